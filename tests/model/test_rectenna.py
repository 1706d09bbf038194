import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import central_difference, gaussian

from bdris_wpt import Channel, Diode, InputError, Rectenna, dc_current, spice_netlist
from bdris_wpt.analysis.validation.single_values import MEASURED


def in_phase(power_dbm, tones):
    return np.full(tones, np.sqrt(2e-3 * 10 ** (power_dbm / 10) / tones))


def wire(tones):
    """A channel that delivers the waveform as it is."""
    return Channel(np.ones((tones, 1)), np.ones((tones, 1)))


@pytest.mark.parametrize(("power_dbm", "load_ohm", "measured_v"), MEASURED)
def test_it_meets_the_measured_board(power_dbm, load_ohm, measured_v):
    voltage_v = load_ohm * Rectenna(load_ohm=load_ohm).current(in_phase(power_dbm, 1))
    assert voltage_v == pytest.approx(measured_v, rel=0.03)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(
    ("received", "rectenna"),
    [
        (in_phase(-17, 1), Rectenna()),
        (in_phase(5, 1), Rectenna()),
        (in_phase(-17, 4), Rectenna(load_ohm=5e4)),
        (in_phase(-5, 4) * np.exp(1j * np.arange(4) ** 2), Rectenna(load_ohm=3e3, diodes=1)),
    ],
    ids=["one tone", "in breakdown", "four tones", "one diode, tones out of phase"],
)
def test_it_meets_ngspice(received, rectenna):
    netlist = spice_netlist(wire(len(received)), [[1]], received, rectenna)
    # The netlist starts at our own answer. From a tenth below it, the agreement is the circuit's own.
    netlist = re.sub(r"IC=(\S+)", lambda start: f"IC={0.9 * float(start[1])}", netlist)
    output = subprocess.run(["ngspice", "-b"], input=netlist, capture_output=True, text=True).stdout
    simulated_a = float(re.search(r"^i_dc\s*=\s*(\S+)", output, re.MULTILINE)[1])
    assert simulated_a == pytest.approx(rectenna.current(received), rel=0.05)


def test_a_weak_signal_follows_the_square_law():
    """Without loss and series resistance, one diode is the resistance a/I_s, at RF and at DC."""
    rectenna = Rectenna(diodes=1, loss_s=0, series_ohm=0)
    slope_v = 1.05 * 0.02586
    video_ohm = slope_v / 5e-6
    received = in_phase(-120, 3)
    mean_square_v = 4 * 770 * np.sum(received**2) / 2 * (video_ohm / (video_ohm + 770)) ** 2
    expected_a = mean_square_v / (2 * slope_v) / (video_ohm + 1e4)
    assert rectenna.current(received) == pytest.approx(expected_a, rel=1e-8)


@pytest.mark.parametrize("tones", [1, 3, 64, 1024])
def test_from_the_weakest_to_the_strongest_signal(tones):
    powers_dbm = np.arange(-120, 31, 30 if tones > 64 else 5)
    currents_a = Rectenna().current(np.array([in_phase(power, tones) for power in powers_dbm]))
    assert currents_a[0] > 0
    assert (np.diff(currents_a) > 0).all()
    assert (currents_a**2 * 1e4 < 1e-3 * 10 ** (powers_dbm / 10)).all()
    assert currents_a[-1] * 1e4 < 2  # the doubler's breakdown


@given(st.integers(0, 10**6), st.integers(1, 9), st.floats(-60, 25), st.floats(1, 7), st.integers(1, 2))
def test_it_never_returns_more_than_it_receives(seed, tones, power_dbm, log_load, diodes):
    rng = np.random.default_rng(seed)
    rectenna = Rectenna(10**log_load, diodes, match_ohm=10 ** rng.uniform(1, 4), loss_s=0, series_ohm=0)
    received = in_phase(power_dbm, tones) * gaussian(rng, tones)
    power_w = np.sum(np.abs(received) ** 2) / 2
    current_a = rectenna.current(received)
    assert 0 < current_a <= rectenna.upper_bound(np.ones(tones), power_w)
    assert rectenna.dc_power_w(rectenna.upper_bound(np.ones(tones), power_w)) <= power_w * (1 + 1e-12)


@pytest.mark.parametrize("power_dbm", [-70, -20, -3])
def test_the_slope_meets_finite_differences(power_dbm):
    received = in_phase(power_dbm, 5) * gaussian(np.random.default_rng(0), 5)
    step = 1e-4 * np.abs(received).max()
    numeric = central_difference(lambda parts: Rectenna().current(parts.view(complex)), received.view(float), step)
    _, slope = Rectenna().current_and_slope(received)
    np.testing.assert_allclose(slope, numeric.view(complex), atol=1e-4 * np.abs(slope).max())


def test_no_signal_gives_no_current():
    assert Rectenna().current(np.zeros(4)) == pytest.approx(0, abs=1e-100)


@pytest.mark.parametrize(
    ("fields", "words"),
    [({"diodes": 3}, "diodes must be"), ({"loss_s": -1}, "loss_s must be"), ({"breakdown_v": 0.05}, "backwards")],
)
def test_bad_values_are_refused(fields, words):
    with pytest.raises(InputError, match=words):
        Rectenna(**fields)


def test_the_diode_is_refused_when_it_returns_more_than_it_receives():
    diode = Diode(load_ohm=1.6e3)
    assert diode.dc_power_w(dc_current(wire(4), [[1]], in_phase(-20, 4), diode)) < 1e-5
    with pytest.raises(InputError, match=r"gets 1e-05 W and gives 1\.93e-05 W.*rectenna"):
        dc_current(wire(256), [[1]], in_phase(-20, 256), diode)


@pytest.mark.parametrize("power_w", [1e-12, 1e-7, 1e-5, 1e-3, 1.0])
def test_the_searchs_table_of_bessel_functions_gives_the_current_and_the_slope(power_w):
    """One tone has a constant envelope, so the search's fewer samples lose nothing."""
    received = np.sqrt(2 * power_w * np.linspace(0.1, 1, 50))[:, None] + 0j
    for rough, exact in zip(Rectenna().for_search()(received), Rectenna().current_and_slope(received), strict=True):
        np.testing.assert_allclose(rough, exact, rtol=2e-3)
    np.testing.assert_allclose(Rectenna().for_search()(received)[0], Rectenna().current(received), rtol=3e-5)
