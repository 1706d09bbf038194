"""What a design maximises: one number from the receivers' currents."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bdris_wpt.base.arrays import Real


@dataclass(frozen=True)
class Objective(ABC):
    """A function of the currents i in A, (..., U), and the weights ξ, (U,), that never falls when a current rises.

    So its value at the receivers' own upper bounds is a bound on it.

    Attributes:
        is_convex: whether it is convex in the currents. The closed-form steps of `direct` then never lower it.
    """

    is_convex: ClassVar[bool] = False

    @abstractmethod
    def value(self, currents_a: Real, weights: Real) -> Real:
        """Return the objective in A, (...)."""

    @abstractmethod
    def gradient(self, currents_a: Real, weights: Real) -> Real:
        """Return its derivative by each current, (..., U)."""

    def bound(self, bounds_a: Real, weights: Real) -> Real:
        """Return an upper bound in A, (...), from those on the currents, (..., U), which may be infinite."""
        return self.value(np.where(weights > 0, bounds_a, 0), weights)


class WeightedSum(Objective):
    """The paper's objective: the sum of the currents, each times its weight."""

    is_convex = True

    def value(self, currents_a: Real, weights: Real) -> Real:
        return np.vecdot(currents_a, weights)

    def gradient(self, currents_a: Real, weights: Real) -> Real:
        return np.broadcast_to(weights, currents_a.shape)
