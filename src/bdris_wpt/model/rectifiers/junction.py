"""The operating point of one diode that a source drives through a resistance: the two equations of the rectenna.

Voltages are in units of a = n·v_t: the drive σ(t), the junction's RF swing u(t), and its reverse bias z. Currents are
in units of a/2r, where r is the resistance at RF. With f = f₀·exp(−z) forwards, b = b₀·exp(z) in breakdown, and
c = f + b:

    u + c·I₁(u) = σ                                 at each t
    (f − b)·mean I₀(u) − f₀ + b₀ = g·z              where g is the conductance at DC

SciPy is imported where it is used, so that jobs under the Taylor model start without it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Real, row_dot

_MAX_STEPS = 200  # bisection alone would need about 60
_SERIES_BELOW = 0.1
_ROUGH = 1e-4  # the tolerance from which a table of the Bessel functions will do
_TABLE_STEPS = 4096


class OperatingPoint(NamedTuple):
    """The bias z, (B, 1); the swing u, (B, T); and T·∂z/∂σ over the sample's weight, (B, T)."""

    bias: Real
    swing: Real
    sensitivity: Real


class _Swing(NamedTuple):
    """The first equation's root u, with c·(I₀(u) − 1), c·I₁(u) and ∂u/∂σ, each (B, T)."""

    size: Real
    rectified: Real
    fundamental: Real
    by_drive: Real


@dataclass(frozen=True)
class Junction:
    """One diode in its circuit: log f₀, log b₀ and g. It must conduct more forwards than backwards, f₀ > b₀."""

    log_forward: float
    log_backward: float
    conductance: float

    @property
    def highest_bias(self) -> float:
        """The bias at which breakdown takes back all that the diode rectifies."""
        return (self.log_forward - self.log_backward) / 2

    def bias_bound(self, mean_square_drive: Real) -> Real:
        """Return a bias that no drive of this mean square exceeds.

        The junction takes at most σ²/4 from the source, and is passive, so g·z² is no more than that.
        """
        return np.minimum(np.sqrt(mean_square_drive / (4 * self.conductance)), self.highest_bias)

    def solve(
        self, drive: Real, tolerance: float, near: OperatingPoint | None = None, weights: Real | float = 1.0
    ) -> OperatingPoint:
        """Solve both equations for each row of samples of σ, (B, T), starting from `near` if that is given.

        The second equation falls with z, so Newton's method is kept inside a bracket. The last step is shorter than
        `tolerance`, and the error is about its square. Each sample counts in the means with its entry of `weights`.
        """
        shares = np.full(drive.shape, weights / drive.shape[-1])
        mean_square = row_dot(shares * drive, drive)
        high = self.bias_bound(mean_square)
        low = np.zeros_like(high)
        bias = np.minimum(self._weak_signal_bias(mean_square) if near is None else near.bias, high)
        guess = drive if near is None else near.swing
        for _ in range(_MAX_STEPS):
            log_both = np.logaddexp(self.log_forward - bias, self.log_backward + bias)
            balance = np.tanh(self.highest_bias - bias)  # (f − b)/c
            swing = _solve_swing(drive, log_both, guess, tolerance)
            swing_by_bias = balance * swing.fundamental * swing.by_drive

            rectified = row_dot(shares, swing.rectified)
            excess = balance * rectified - self._dc_current(bias)
            recovered = balance * row_dot(shares * swing.fundamental, swing_by_bias)
            stiffness = rectified + np.exp(log_both) - recovered + self.conductance

            low = np.where(excess > 0, bias, low)
            high = np.where(excess < 0, bias, high)
            newton = bias + excess / stiffness
            step = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2) - bias
            bias = bias + step
            guess = np.maximum(swing.size + swing_by_bias * step, 0)
            if (np.abs(newton - bias) + np.abs(step) <= tolerance * np.minimum(bias, 1) + 1e-300).all():
                break
        return OperatingPoint(bias, guess, swing_by_bias / stiffness)

    def _dc_current(self, bias: Real) -> Real:
        """Return what the load and the undriven junction take at this bias, without cancellation near zero."""
        leaks = math.exp(self.log_forward) + np.exp(self.log_backward + bias)
        return self.conductance * bias - leaks * np.expm1(-bias)

    def _weak_signal_bias(self, mean_square_drive: Real) -> Real:
        """Return the bias by the square law, which holds while u is far below 1."""
        both = math.exp(self.log_forward) + math.exp(self.log_backward)
        rectified = math.tanh(self.highest_bias) * both * mean_square_drive / (2 + both) ** 2
        return rectified / (self.conductance + both)


def _solve_swing(drive: Real, log_both: Real, guess: Real, tolerance: float) -> _Swing:
    """Solve u + c·I₁(u) = σ. It is convex, so Newton's method descends to the root once it is above it."""
    bessel = scaled_bessel_within(tolerance)
    both = np.exp(log_both)
    # Both lie above the root: the first since I₁(u) ≥ u/2, and the second since c·I₁ alone exceeds σ there.
    exponent = np.maximum(np.log(drive + 1e-300) - log_both, 0)
    ceiling = np.minimum(drive / (1 + both / 2), exponent + np.log(exponent + 2) / 2 + 1.3)
    swing = np.minimum(guess, ceiling)
    for _ in range(_MAX_STEPS):
        swing = np.maximum(swing, 1e-200)
        growth = np.exp(log_both + swing)
        average, fundamental = (growth * each for each in bessel(swing))
        slope = average - fundamental / swing
        step = np.minimum((drive - swing - fundamental) / (1 + slope), ceiling - swing)
        swing = swing + step
        if (np.abs(step) <= tolerance * np.minimum(swing, 1) + 1e-15 * swing + 1e-199).all():
            break
    square = np.minimum(swing, _SERIES_BELOW) ** 2 / 4
    series = both * square * (1 + square / 4 * (1 + square / 9 * (1 + square / 16 * (1 + square / 25))))
    rectified = np.where(swing < _SERIES_BELOW, series, average + fundamental * step - both)
    return _Swing(swing, rectified, fundamental + slope * step, 1 / (1 + slope))


def scaled_bessel_within(tolerance: float) -> Callable[[Real], tuple[Real, Real]]:
    """Return the quickest function for exp(−u)·I₀(u) and exp(−u)·I₁(u) that this tolerance allows."""
    return _interpolated_bessel if tolerance >= _ROUGH else _scaled_bessel


def _scaled_bessel(swing: Real) -> tuple[Real, Real]:
    """Return exp(−u)·I₀(u) and exp(−u)·I₁(u)."""
    from scipy.special import i0e, i1e

    return i0e(swing), i1e(swing)


def _interpolated_bessel(swing: Real) -> tuple[Real, Real]:
    """Return the same to six digits, in a fifth of the time."""
    root = 1 / np.sqrt(1 + swing)
    place = root * _TABLE_STEPS
    index = place.astype(np.intp)
    zeroth, first, zeroth_rise, first_rise = _bessel_table().take(index, axis=1, mode="clip")
    share = place - index
    return root * (zeroth + share * zeroth_rise), root * (swing / (1 + swing)) * (first + share * first_rise)


@cache
def _bessel_table() -> Real:
    """Return both functions and their rises, (4, steps + 1), at even steps of 1/√(1 + u).

    Each is divided by its trend for small and large u, which leaves a gentle curve.
    """
    root = np.linspace(0, 1, _TABLE_STEPS + 1).clip(1e-6, 1 - 1e-12)
    swing = 1 / root**2 - 1
    zeroth, first = _scaled_bessel(swing)
    curves = np.array([zeroth, first * (1 + swing) / swing]) / root
    return np.concatenate([curves, np.diff(curves, append=curves[:, -1:])])
