"""What the solvers ask of a rectifier."""

import math
from abc import ABC
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.energy import ROUNDING, power_w
from bdris_wpt.model.support import RECTIFIER, Feature

NO_CURRENT_AT_POWER = (
    "a rate needs a rectifier with `current_at_power(power_w)`, since `current` says nothing of Gaussian symbols. "
    "If only the mean power matters to yours, give it that in place of `current`"
)
_RELATIVE_STEP = 1e-5
_POWER_STEP = 1e-6  # relative
CurrentAndSlope = Callable[[Complex], tuple[Real, Complex]]
SlopesWithSymbols = Callable[[Complex, Real], tuple[Real, Complex, Real]]


class Rectifier(ABC):  # noqa: B024, since a subclass may give either of two methods
    """A model of the DC current. A subclass needs only `current`, or `current_at_power` if only the mean power matters.

    Attributes:
        is_convex: whether the current rises with a convex function of x, and is highest for tones in phase. The
            closed-form steps of `direct` need that. Without it `direct` takes a slower search that does not.
    """

    is_convex: ClassVar[bool] = True

    # Whether a row's current is the same to the last bit in any batch, so that realizations can share a call.
    is_batch_invariant: ClassVar[bool] = False

    # What to tell a user when its DC power comes out above the power that it receives.
    advice_on_excess_power: ClassVar[str] = "Check the units of its `current`, in A, and of its `dc_power_w`"

    def current(self, received: Complex | Real) -> Real:
        """Return i_dc in A, (...), for the received tones x in √W, (..., N)."""
        return self.current_at_power(power_w(received))

    def current_at_power(self, power_w: Real) -> Real:
        """Return i_dc in A, (...), at these mean received powers in W, (...)."""
        raise InputError(NO_CURRENT_AT_POWER)

    def current_with_symbols(self, received: Complex, symbols_w: Real) -> Real:
        """Return i_dc in A, (...), when Gaussian symbols of this power in W, (...), arrive beside the tones."""
        return self.current_at_power(power_w(received) + symbols_w)

    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's rectifier."""
        return [RECTIFIER]

    def for_realization(self, seed: int) -> "Rectifier":
        """Return the rectifier that evaluates the realization of this seed. Only a model with noise depends on that."""
        return self

    def objective(self, magnitudes: Real) -> tuple[Real, Real]:
        """Return that convex function, (...), and its gradient, (..., N), for in-phase tones |x|, (..., N)."""
        return self.current(magnitudes), self.gradient(magnitudes)

    def gradient(self, magnitudes: Real) -> Real:
        """Return the gradient alone; here by central differences of the current."""
        return _central_differences(self.current, magnitudes, 1)

    def current_and_slope(self, received: Complex) -> tuple[Real, Complex]:
        """Return i_dc, (...), and γ, (..., N), with which it changes by Re Σ conj(γ)·dx, for tones at any phases."""
        slopes = _central_differences(self.current, received, 1) + 1j * _central_differences(self.current, received, 1j)
        return self.current(received), slopes

    def for_search(self) -> CurrentAndSlope:
        """Return `current_and_slope` for calls on tones that change little. It may be rougher, and may keep a state."""
        return self.current_and_slope

    def slopes_with_symbols(self, received: Complex, symbols_w: Real) -> tuple[Real, Complex, Real]:
        """Return `current_with_symbols`, its γ, and its derivative by the symbols' power; here by differences."""
        mean_w = power_w(received) + symbols_w
        step_w = _POWER_STEP * mean_w + 1e-300
        below, current_a, above = self.current_at_power(
            np.array([np.maximum(mean_w - step_w, 0), mean_w, mean_w + step_w])
        )
        per_watt = (above - below) / (2 * step_w)
        return current_a, per_watt[..., None] * received, per_watt

    def for_search_with_symbols(self) -> SlopesWithSymbols:
        """Return `slopes_with_symbols` for a search, as `for_search` does."""
        return self.slopes_with_symbols

    def upper_bound(self, gains: Real, power_w: float) -> float:
        """Return a current in A that no waveform within the budget exceeds while |h_n| ≤ gains, (N,); or infinity."""
        return math.inf

    def upper_bounds(self, gains: Real, power_w: float) -> Real:
        """Return `upper_bound`, (B,), for each row of gains, (B, N)."""
        return np.array([self.upper_bound(row, power_w) for row in gains])

    def upper_bounds_with_symbols(self, gains: Real, power_w: float) -> Real:
        """Return the same for any mix of a multisine and symbols. A bound from the mean power holds for both."""
        return self.upper_bounds(gains, power_w)

    def dc_power_w(self, current_a: float) -> float:
        """Return the power in the load, or NaN for a model that has none."""
        return math.nan

    def require_passive(self, received_w: Real, dc_powers_w: Real) -> None:
        """Refuse DC powers above the powers at the rectifiers, each (settings, U). A NaN stands for no load."""
        if (is_above := dc_powers_w > received_w * (1 + ROUNDING)).any():
            raise InputError(
                f"the rectifier gets {received_w[is_above][0]:.3g} W and gives {dc_powers_w[is_above][0]:.3g} W, "
                f"but no efficiency is above 100%. {self.advice_on_excess_power}"
            )

    def require_in_range(self, received_w: Real) -> None:
        """Refuse a result that lies outside the range that the model was made for.

        `received_w` holds the mean power of each receiver in all the realizations of that result, (R, U).
        """
        return

    def as_read(self) -> dict[str, str]:
        """Return the numbers that it took from a file, by a digest of that file and of how it was read."""
        return {}

    def for_design(self) -> "Rectifier":
        """Return the rectifier that a method is shown. A search may try any power, so that refuses no range."""
        return self

    @property
    def has_load(self) -> bool:
        """Whether the model has a load, and so a DC power."""
        return not math.isnan(self.dc_power_w(0))

    @property
    def is_planned_as_convex(self) -> bool:
        """`is_convex`, as far as it is known without running a user's code."""
        return self.is_convex


def _central_differences(current: Callable[[Complex | Real], Real], tones: Complex | Real, direction: complex) -> Real:
    step = _RELATIVE_STEP * np.linalg.norm(tones, axis=-1, keepdims=True) + 1e-150
    rises = [
        current(tones + step * unit) - current(tones - step * unit) for unit in direction * np.eye(tones.shape[-1])
    ]
    return np.stack(rises, axis=-1) / (2 * step)
