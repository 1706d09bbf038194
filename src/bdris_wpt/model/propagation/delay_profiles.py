"""Delay profiles: how the scattered part of a hop varies from tone to tone."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bdris_wpt.base.arrays import Complex, Real

# (delay in ns, power in dB) of the TGn models, IEEE 802.11-03/940r4, with the clusters summed.
# fmt: off
_TGN_D = (
    (0, 0.0), (10, -0.9), (20, -1.7), (30, -2.6), (40, -3.5), (50, -4.3), (60, -5.2), (70, -6.1), (80, -6.9),
    (90, -7.8), (110, -4.626), (140, -7.2164), (170, -9.8164), (200, -12.4164), (240, -13.6524),
    (290, -17.9509), (340, -22.3371), (390, -26.7),
)
_TGN_E = (
    (0, -2.6), (10, -3.0), (20, -3.5), (30, -3.9), (50, 0.0668), (80, -1.226), (110, -2.526), (140, -3.826),
    (180, -3.3547), (230, -5.5349), (280, -7.6426), (330, -9.8553), (380, -12.0426), (430, -14.2147),
    (490, -15.3285), (560, -18.3366), (640, -20.7), (730, -24.6),
)
# fmt: on

# (generator, tone offsets in Hz, taps, longest delay in s) → the response of each tone to each tap, (N, taps).
# Every row has unit norm.
DelayProfile = Callable[[np.random.Generator, Real, int, float], Complex]


def _tap_response(offsets_hz: Real, delays_s: Real, powers: Real) -> Complex:
    return np.sqrt(powers / powers.sum()) * np.exp(-2j * np.pi * np.outer(offsets_hz, delays_s))


def _uniform(rng: np.random.Generator, offsets_hz: Real, taps: int, max_delay_s: float) -> Complex:
    return _tap_response(offsets_hz, np.linspace(0, max_delay_s, taps), 1 - rng.random(taps))


def _independent(rng: np.random.Generator, offsets_hz: Real, taps: int, max_delay_s: float) -> Complex:
    return np.eye(len(offsets_hz), dtype=complex)


def _tabulated(
    table: tuple[tuple[int, float], ...], rng: np.random.Generator, offsets_hz: Real, taps: int, max_delay_s: float
) -> Complex:
    delays_ns, powers_db = np.array(table).T
    return _tap_response(offsets_hz, delays_ns * 1e-9, 10 ** (powers_db / 10))


# name → the profile, and its words on a figure
DELAY_PROFILES: dict[str, tuple[DelayProfile, str]] = {
    "uniform": (_uniform, "Uniform"),
    "independent": (_independent, "Independent"),
    "tgn-d": (partial(_tabulated, _TGN_D), "TGn D"),
    "tgn-e": (partial(_tabulated, _TGN_E), "TGn E"),
}
