"""What a design maximises: one number from the receivers' currents."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.model.support import OBJECTIVE, Feature


@dataclass(frozen=True)
class Objective(ABC):
    """A function of the currents i in A, (..., U), and the weights ξ, (U,), that never falls when a current rises.

    So its value at the receivers' own upper bounds is a bound on it.

    Attributes:
        is_convex: whether it is convex in the currents. The closed-form steps of `direct` then never lower it.
        quantity: the name under which the tables hold it, and a history is plotted.
    """

    is_convex: ClassVar[bool] = False
    quantity: ClassVar[str] = "current"

    @abstractmethod
    def value(self, currents_a: Real, weights: Real) -> Real:
        """Return the objective in A, (...)."""

    @abstractmethod
    def gradient(self, currents_a: Real, weights: Real) -> Real:
        """Return its derivative by each current, (..., U)."""

    def smoothed(self, currents_a: Real, weights: Real, sharpness: float) -> tuple[Real, Real]:
        """Return the value and the gradient for a search, with any kinks rounded off: the less, the sharper."""
        return self.value(currents_a, weights), self.gradient(currents_a, weights)

    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's objective."""
        return [] if isinstance(self, WeightedSum) else [OBJECTIVE]

    def bound(self, bounds_a: Real, weights: Real) -> Real:
        """Return an upper bound in A, (...), from those on the currents, (..., U), which may be infinite."""
        return self.value(np.where(weights > 0, bounds_a, 0), weights)


class WeightedSum(Objective):
    """The paper's objective: the sum of the currents, each times its weight."""

    is_convex = True

    def value(self, currents_a: Real, weights: Real) -> Real:
        return np.vecdot(currents_a, weights)

    def gradient(self, currents_a: Real, weights: Real) -> Real:
        return np.full(currents_a.shape, weights)
