import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import gaussian, peak_power_w

from bdris_wpt.model.peak_limit import PeakLimit
from bdris_wpt.model.transmitter import Transmitter


@given(st.integers(0, 10**6), st.integers(1, 12), st.integers(1, 3), st.floats(0, 6))
def test_a_backed_off_waveform_just_meets_the_limit_at_all_times(seed, tones, antennas, headroom_db):
    transmitter = Transmitter(100, (PeakLimit(headroom_db),))
    sent = transmitter.backed_off(1e3 * gaussian(np.random.default_rng(seed), tones, antennas))
    allowed_w = 100 / antennas * 10 ** (headroom_db / 10)
    assert 1 - 1e-4 < peak_power_w(sent).max() / allowed_w <= 1 + 1e-12


def test_a_peak_between_the_samples_is_a_violation():
    transmitter = Transmitter(100, (PeakLimit(6),))
    # Eight tones in phase, delayed by half of one of 8·8 samples. At those samples they just meet the limit.
    waveform = np.exp(1j * np.pi * np.arange(8) / 64)[:, None]
    waveform *= np.sqrt(2 * 100 * 10**0.6) / np.abs(np.fft.fft(waveform, 64, axis=0)).max()
    assert "1.3% above the limit headroom_db = 6" in transmitter.violation(waveform)
    assert transmitter.violation(transmitter.backed_off(waveform)) is None


def test_no_headroom_leaves_one_tone_at_full_power():
    waveform = np.array([[0], [200**0.5], [0]], complex)
    assert Transmitter(100, (PeakLimit(0),)).backed_off(waveform) == pytest.approx(waveform, rel=1e-12)
