"""A rectifier: the logistic model of Boshkovska, Ng, Zlatanov and Schober (IEEE Communications Letters, 2015)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from bdris_wpt import Rectifier


@dataclass
class Logistic(Rectifier):
    """The DC power follows the mean received power along an S-curve, so the waveform's peaks do not matter.

    The first three values are the model's M, a and b. The defaults are illustrative: fit them to your own circuit.
    """

    saturation_w: float = 0.024
    steepness_per_w: float = 150.0
    midpoint_w: float = 0.014
    load_ohm: float = 10e3

    def current_at_power(self, power_w):
        """Return i_dc in A for mean received powers in W."""
        # The curve less its value at no input, in a form that does not cancel for weak signals.
        rise = expit(self.steepness_per_w * (power_w - self.midpoint_w)) * -np.expm1(-self.steepness_per_w * power_w)
        return np.sqrt(self.saturation_w * rise / self.load_ohm)

    def dc_power_w(self, current_a):
        return current_a**2 * self.load_ohm
