"""Max-min fairness among the receivers."""

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.base.smooth import power_norm
from bdris_wpt.model.objective import Objective

_NEARLY_EXACT = 1e9  # a sharpness
_SOFT_BELOW = 150  # likewise


class Weakest(Objective):
    """The current of the weakest receiver, each divided by its weight. Those of weight zero do not count."""

    quantity = "weakest_current"

    def value(self, currents_a: Real, weights: Real) -> Real:
        counts = weights > 0
        return np.min(currents_a[..., counts] / weights[counts], axis=-1)

    def gradient(self, currents_a: Real, weights: Real) -> Real:
        return self.smoothed(currents_a, weights, _NEARLY_EXACT)[1]

    def smoothed(self, currents_a: Real, weights: Real, sharpness: float) -> tuple[Real, Real]:
        counts = weights > 0
        # Far from the optimum some receiver is starved. A search gets on faster if the others count as well.
        power = sharpness**2 / (sharpness + _SOFT_BELOW)
        value, by_ratio = power_norm(currents_a[..., counts] / weights[counts], -power)
        gradient = np.zeros(currents_a.shape)
        gradient[..., counts] = by_ratio / weights[counts]
        return value, gradient
