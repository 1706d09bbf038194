"""What the solvers ask of a rectifier."""

import math
from abc import ABC, abstractmethod

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Checked


class Rectifier(Checked, ABC):
    """A model whose current rises with a convex function of x, and is highest for in-phase tones."""

    @abstractmethod
    def current(self, received: Complex | Real) -> Real:
        """Return i_dc in A, (...), for the received tones x in √W, (..., N)."""

    @abstractmethod
    def objective(self, magnitudes: Real) -> tuple[Real, Real]:
        """Return that convex function, (...), and its gradient, (..., N), for in-phase tones |x|, (..., N)."""

    def gradient(self, magnitudes: Real) -> Real:
        """Return the gradient alone. A model may have a cheaper way."""
        return self.objective(magnitudes)[1]

    @abstractmethod
    def upper_bound(self, gains: Real, power_w: float) -> float:
        """Return a current in A that no waveform within the budget exceeds while |h_n| ≤ gains, (N,)."""

    def dc_power_w(self, current_a: float) -> float:
        """Return the power in the load, or NaN for a model that has none."""
        return math.nan
