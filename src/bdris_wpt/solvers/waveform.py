"""Algorithm 1 of the paper: the best multisine for a given cascade h."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, phase_of
from bdris_wpt.model.rectifiers.interface import Rectifier


def at_full_power(shape: Real, power_w: float) -> Real:
    """Scale amplitudes (..., N) to ½·Σ|s|² = P_T. All zeros, as on a dead link, become equal amplitudes."""
    # Dividing by the largest first keeps the squares in range. The offset only matters where all are zero.
    offset = np.abs(shape) + 1e-305
    unit = offset / offset.max(axis=-1, keepdims=True)
    return unit * np.sqrt(2 * power_w / np.vecdot(unit, unit))[..., None]


def matched_filter(gains: Real, power_w: float, beta: float) -> Real:
    """Return the scaled matched filter |s_n| ∝ |h_n|^β, (..., N), in √W."""
    return at_full_power(at_full_power(gains, 0.5) ** beta, power_w)


def in_phase(amplitudes: Real, cascade: Complex) -> Complex:
    """Return s, (N,): the amplitudes with the phases −arg h_n, so that all tones arrive in phase."""
    return amplitudes * phase_of(cascade).conj()


def optimise_amplitudes(
    gains: Real, amplitudes: Real, power_w: float, rectifier: Rectifier, tolerance: float, max_steps: int
) -> tuple[Real, bool]:
    """Algorithm 1: maximise the linearised current on the power ball, again and again.

    Args:
        gains: |h|, (..., N).
        amplitudes: |s| to start from, (..., N), in √W.
        tolerance: υ, the relative change of gᵀ|s| at which to stop.

    Returns:
        |s|, (..., N), and whether the tolerance was met within `max_steps`.
    """
    previous = np.full(gains.shape[:-1], -1.0)
    for _ in range(max_steps):
        gradient = gains * rectifier.objective(gains * amplitudes)[1]
        amplitudes = at_full_power(gradient, power_w)
        value = np.vecdot(gradient, amplitudes)
        if (np.abs(value - previous) <= tolerance * value).all():
            return amplitudes, True
        previous = value
    return amplitudes, False
