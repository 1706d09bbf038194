"""Paired 95% confidence intervals for means and probabilities, and for their differences and ratios."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from bdris_wpt.base.arrays import Real


@dataclass(frozen=True, eq=False)
class Estimate:
    """A value, with each realization's first-order influence on it (the delta method).

    Arithmetic combines the influences realization by realization, which is what pairs the samples.

    Attributes:
        count: the realizations that it rests on; infinite if it has no sampling.
        lowest: the least that the value can be, at which its interval is cut off.
    """

    value: float
    influence: Real
    count: float
    lowest: float = -math.inf

    @staticmethod
    def mean(samples: ArrayLike, exact: bool = False, is_signed: bool = False) -> "Estimate":
        """Return the mean of the samples that are not NaN. One random sample gives no interval at all.

        Args:
            exact: says that there is no sampling.
            is_signed: says that the quantity can be negative, even if none of these samples is.
        """
        values = np.asarray(samples, float)
        is_known = ~np.isnan(values)
        if not (count := int(is_known.sum())):
            return Estimate(math.nan, values, 0)
        mean = float(values[is_known].mean())
        influence = np.where(is_known, values - mean, 0) * (len(values) / count)
        lowest = -math.inf if is_signed or (values < 0).any() else 0
        return Estimate(mean, influence, math.inf if exact else count, lowest)

    @staticmethod
    def probability(events: ArrayLike, exact: bool = False) -> "Estimate":
        """Return the mean of samples that are each 0, 1 or NaN."""
        mean = Estimate.mean(events, exact)
        return _Probability(mean.value, mean.influence, mean.count)

    def __add__(self, other: "Estimate") -> "Estimate":
        return Estimate(self.value + other.value, self.influence + other.influence, min(self.count, other.count))

    def __sub__(self, other: "Estimate") -> "Estimate":
        return self + other * -1

    def __mul__(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.influence * factor, self.count)

    def __truediv__(self, other: "Estimate") -> "Estimate":
        if other.value == 0:
            return self * math.nan
        ratio = self.value / other.value
        influence = (self.influence - ratio * other.influence) / other.value
        lowest = 0 if min(self.lowest, other.lowest) == 0 else -math.inf
        return Estimate(ratio, influence, min(self.count, other.count), lowest)

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Return Student's interval, widened by Bonferroni's rule to hold for all comparisons at once."""
        if self.count == math.inf:
            return self.value, self.value
        if self.count < 2:
            return math.nan, math.nan
        # The last factor is 1 unless some samples are NaN. It then gives the variance of the others alone.
        size = len(self.influence)
        error = self.influence.std(ddof=1) / math.sqrt(size) * math.sqrt((1 - 1 / size) / (1 - 1 / self.count))
        half = float(stdtrit(self.count - 1, 1 - 0.025 / comparisons) * error)
        return float(np.maximum(self.value - half, self.lowest)), self.value + half


class _Probability(Estimate):
    """The share of the realizations in which an event occurs. None in 20 does not make it impossible."""

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Return Wilson's interval."""
        if self.count in (0, math.inf):
            low, high = np.clip(super().interval(comparisons), 0, 1)
            return float(low), float(high)
        weight = float(ndtri(1 - 0.025 / comparisons)) ** 2 / self.count
        centre = self.value + weight / 2
        half = math.sqrt(weight * self.value * (1 - self.value) + weight**2 / 4)
        # Rounding must not put an end past the value, where that is 0 or 1.
        low, high = np.clip([(centre - half) / (1 + weight), (centre + half) / (1 + weight)], 0, 1)
        return min(float(low), self.value), max(float(high), self.value)

    def __truediv__(self, other: Estimate) -> Estimate:
        ratio = super().__truediv__(other)
        if other is self or math.isnan(ratio.value):
            return ratio
        return _RatioOfProbabilities(ratio.value, ratio.influence, ratio.count, above=self, below=other)


@dataclass(frozen=True, eq=False, kw_only=True)
class _RatioOfProbabilities(Estimate):
    above: Estimate
    below: Estimate

    def interval(self, comparisons: int = 1) -> tuple[float, float]:
        """Join the two Wilson intervals by the method of variance estimates recovery (MOVER).

        An end is the ratio ρ at which the interval on above − ρ·below just reaches zero.
        """
        top, bottom = self.above.value, self.below.value
        top_low, top_high = self.above.interval(comparisons)
        bottom_low, bottom_high = self.below.interval(comparisons)
        norms = np.linalg.norm(self.above.influence) * np.linalg.norm(self.below.influence)
        correlation = float(self.above.influence @ self.below.influence / norms) if norms else 0.0

        def quadratic(top_margin: float, bottom_margin: float) -> tuple[float, float, float]:
            """Return a, b + √(b² − ac) and c, for a·ρ² − 2b·ρ + c = 0."""
            a = bottom**2 - bottom_margin**2
            b = top * bottom - correlation * top_margin * bottom_margin
            c = top**2 - top_margin**2
            return a, b + math.sqrt(max(b**2 - a * c, 0)), c

        _, denominator, c = quadratic(top - top_low, bottom_high - bottom)
        a, numerator, _ = quadratic(top_high - top, bottom - bottom_low)
        return (c / denominator if top else 0.0), numerator / a
