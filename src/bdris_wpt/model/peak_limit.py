"""The peak limit: each antenna has an amplifier that is linear up to its saturation, and may not pass it."""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.envelope import envelope_of, summed_by_tone
from bdris_wpt.base.parameters import Label, Range, parameter
from bdris_wpt.base.smooth import power_norm
from bdris_wpt.model.transmitter import Limit

_SAMPLES_PER_TONE = 256  # the bound on the peak is then within 4e-5 of it
_BATCH_SAMPLES = 2**18


@dataclass(frozen=True)
class PeakLimit(Limit):
    """At all times t, each of the K antennas keeps ½·|Σ_n s_nk·exp(j2πnΔf·t)|² within (P_T/K)·10^(headroom_db/10)."""

    headroom_db: float = parameter(
        math.inf,
        Range(0, 100, (math.inf,)),
        "How far each antenna's envelope power may peak above its share of P_T",
        "ours",
        "dB",
        Label("Headroom"),
    )

    def _allowed_w(self, power_w: float, antennas: int) -> float:
        return power_w / antennas * 10 ** (self.headroom_db / 10)

    def usage(self, waveforms: Complex, power_w: float) -> Real:
        *batch, tones, antennas = waveforms.shape
        rows = waveforms.mT.reshape(-1, tones)
        step = max(1, _BATCH_SAMPLES // (_SAMPLES_PER_TONE * tones))
        peaks_w = np.concatenate([_peak_bound_w(rows[first : first + step]) for first in range(0, len(rows), step)])
        return peaks_w.reshape(*batch, antennas).max(axis=-1) / self._allowed_w(power_w, antennas)

    def smoothed_usage(self, waveforms: Complex, power_w: float, sharpness: float) -> tuple[Real, Complex]:
        count, tones, antennas = waveforms.shape
        # A sharper maximum needs finer samples, or a search would hide its peaks between them.
        samples = tones * 2 ** round(math.log2(2 * sharpness**0.5)) if tones > 1 else 1
        allowed_w = self._allowed_w(power_w, antennas)
        envelopes = envelope_of(waveforms.mT, samples)
        squares = envelopes.real**2 + envelopes.imag**2
        highest, shares = power_norm(squares.reshape(count, -1), sharpness)
        slopes = summed_by_tone(shares.reshape(squares.shape) * envelopes, tones)
        return highest / (2 * allowed_w), slopes.mT / allowed_w


def _peak_bound_w(rows: Complex) -> Real:
    """Return a power, (B,), that the envelope of each row of tones, (B, N), passes at no time, sampled or not.

    The power is a trigonometric polynomial of degree N − 1. By Bernstein's inequality it curves by at most (N − 1)²
    times half of its range, and its peak is at most half a step from a sample. The bound is exact for one tone.
    """
    tones = rows.shape[-1]
    samples = _SAMPLES_PER_TONE * tones
    envelopes = np.fft.fft(rows, samples)
    powers_w = (envelopes.real**2 + envelopes.imag**2) / 2
    sag = (math.pi * (tones - 1) / samples) ** 2 / 2
    highest_w = powers_w.max(axis=-1)
    return highest_w + sag / (1 - sag) * (highest_w - powers_w.min(axis=-1)) / 2
