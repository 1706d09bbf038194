"""The paper's component: a susceptance B, here with optional limits. Its networks hold x = Z0·B.

Its levels are the centres of 2^b equal cells of arctan x. For a lone element they are equal steps of its phase.
"""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Label
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.hardware.interface import Component, Limits, SmoothAdmittances, Tuning
from bdris_wpt.model.network import LARGEST_LINK
from bdris_wpt.model.support import Feature


@dataclass(frozen=True)
class Susceptance(Component):
    """A capacitor or an inductor of any size. Its limits are the parameters of `Hardware`."""

    label = Label("Susceptance", "", "mS", 1e-3)

    def tuning(self, limits: Limits) -> Tuning:
        return _SusceptanceTuning(limits)

    def features(self) -> list[Feature]:
        return []


class _SusceptanceTuning(Tuning):
    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._largest = limits.max_susceptance_s * REFERENCE_IMPEDANCE_OHM
        self._has_range = self._largest < math.inf
        self.edge = math.atan(self._largest)
        self.level_count = 2**limits.susceptance_bits

    def values_of(self, networks: Real) -> Real:
        return networks / REFERENCE_IMPEDANCE_OHM

    def networks_of(self, values: Real) -> Real:
        return REFERENCE_IMPEDANCE_OHM * values

    def nearest(self, susceptances: Real) -> Real:
        return susceptances

    def values_for(self, susceptances_s: Real) -> Real:
        return susceptances_s

    def shortfall(self, susceptances: Real) -> Real:
        return np.maximum(np.arctan(np.abs(susceptances)) - self.edge, 0)

    def distance(self, values: Real, others: Real) -> Real:
        return np.abs(self.angles_of(self.networks_of(values)) - self.angles_of(self.networks_of(others)))

    def admittances(self, networks: Real, ratios: Real) -> Complex:
        return self._reactive(networks, np.abs(networks), ratios) + REFERENCE_IMPEDANCE_OHM * self._limits.leakage_s

    def _reactive(self, values: Real, sizes: Real, ratios: Real) -> Complex:
        """Return y less the leakage, (B, F, C), from x and |x|, each (B, C). It is linear in the two.

        A capacitor's susceptance rises with frequency, and an inductor's shrinks. Each loses |B|/Q.
        """
        loss = 1 / self._limits.quality_factor
        if not self._limits.frequency_dependent:
            return (loss * sizes + 1j * values)[:, None]
        capacitive = (sizes + values)[:, None] / 2
        inductive = (sizes - values)[:, None] / 2
        return capacitive * ((loss + 1j) * ratios) + inductive * ((loss - 1j) / ratios)

    def susceptances_s(self, networks: Real) -> Real:
        return self.values_of(networks)

    def angles_of(self, networks: Real) -> Real:
        return np.arctan(networks)

    def at_angles(self, angles: Real) -> Real:
        return np.tan(angles)

    def variables_of(self, networks: Real, smoothing: float) -> Real:
        """Without a range they are the angles, so that a component can pass through a short circuit."""
        return self._unbounded(networks, smoothing) if self._has_range else self.angles_of(networks)

    def at_variables(self, variables: Real) -> tuple[Real, Real]:
        angles = self.edge * np.sin(variables) if self._has_range else variables
        networks = np.tan(angles).clip(-LARGEST_LINK, LARGEST_LINK)
        return networks, (1 + networks**2) * (self.edge * np.cos(variables) if self._has_range else 1)

    def smooth_admittances(self, ratios: Real, smoothing: float) -> SmoothAdmittances:
        """Loss and frequency put a kink at x = 0."""
        rounding = smoothing * min(self.edge, 1)
        leakage = REFERENCE_IMPEDANCE_OHM * self._limits.leakage_s

        def at(networks: Real, stretch: Real) -> tuple[Complex, Complex]:
            root = np.sqrt(networks**2 + rounding**2)
            admittances = self._reactive(networks, root - rounding, ratios) + leakage
            return admittances, self._reactive(stretch, stretch * networks / root, ratios)

        return at

    def in_range(self, networks: Real) -> Real:
        return np.clip(networks, -self._largest, self._largest)
