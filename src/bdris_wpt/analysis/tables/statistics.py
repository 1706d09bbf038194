"""Paired confidence intervals for means, and for differences and ratios of means."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from bdris_wpt.base.arrays import Real


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value, with each realization's first-order influence on it (the delta method).

    Arithmetic combines the influences realization by realization, which is what pairs the samples.
    """

    value: float
    influence: Real

    @classmethod
    def mean(cls, samples: ArrayLike, exact: bool = False) -> "Estimate":
        """Return the mean of the samples.

        `exact` says that there is no sampling. One random sample gives no interval at all.
        """
        values = np.asarray(samples, float)
        mean = float(values.mean())
        return cls(mean, values - mean if exact or len(values) > 1 else np.full(1, math.nan))

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.influence + other.influence)

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other * -1

    def __mul__(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.influence * factor)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if other.value == 0:
            return self * math.nan
        ratio = self.value / other.value
        return Estimate(ratio, (self.influence - ratio * other.influence) / other.value)

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Return Student's 95% interval, widened by Bonferroni's rule to hold for all comparisons at once."""
        count = len(self.influence)
        half = abs(float(self.influence[0]))
        if count > 1:
            half = float(stdtrit(count - 1, 1 - 0.025 / comparisons) * self.influence.std(ddof=1)) / math.sqrt(count)
        return self.value - half, self.value + half
