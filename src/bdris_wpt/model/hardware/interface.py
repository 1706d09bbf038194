"""What a kind of component offers to the circuit and to the searches.

A *network* holds one number for each component, in whatever measure its kind is best searched in. Each such number
has an *angle*, which for a lossless component is arctan(Z0·B) but for a constant. Bits cut those angles into cells.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Protocol

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Label
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.support import CIRCUIT, Feature

# Takes networks and their derivatives by the variables, each (B, C). Returns y and its derivative, each (B, F, C).
SmoothAdmittances = Callable[[Real, Real], tuple[Complex, Complex]]


class Limits(Protocol):
    """The parameters of a `Hardware`."""

    @property
    def max_susceptance_s(self) -> float: ...
    @property
    def susceptance_bits(self) -> float: ...
    @property
    def quality_factor(self) -> float: ...
    @property
    def leakage_s(self) -> float: ...
    @property
    def frequency_dependent(self) -> bool: ...
    @property
    def carrier_hz(self) -> float: ...


class Component(ABC):
    """A kind of tunable component. Most are a `TunedCircuit`.

    Attributes:
        reference_ohm: the Z0 of the whole link.
        label: the words and the unit of its values.
    """

    reference_ohm: float = REFERENCE_IMPEDANCE_OHM
    label = Label("Value")

    @abstractmethod
    def tuning(self, limits: Limits) -> "Tuning":
        """Return how it is set under these limits."""

    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's component."""
        return [CIRCUIT]


class Tuning(ABC):
    """The states that a component can be set to, and the normalised admittance y = Z0·Y of each.

    `ratios`, (F, 1), are frequencies over the carrier. Arrays of networks, values and levels have any one shape.

    Attributes:
        edge: the angles run from minus this to this.
        level_count: how many states there are; infinite for a continuous range.
    """

    edge: float
    level_count: float

    @abstractmethod
    def values_of(self, networks: Real) -> Real:
        """Return the values as users see them."""

    @abstractmethod
    def networks_of(self, values: Real) -> Real:
        """Undo that, for values that it has or nearly has."""

    @abstractmethod
    def nearest(self, susceptances: Real) -> Real:
        """Return the networks that come nearest to these ideal, normalised susceptances."""

    def values_for(self, susceptances_s: Real) -> Real:
        """Return the values for an ideal design's susceptances, which are in siemens at the usual Z0."""
        return self.values_of(self.nearest(REFERENCE_IMPEDANCE_OHM * susceptances_s))

    @abstractmethod
    def shortfall(self, susceptances: Real) -> Real:
        """Return by what angle it misses these ideal, normalised susceptances, but for any levels."""

    @abstractmethod
    def distance(self, values: Real, others: Real) -> Real:
        """Return how far apart two values are, on a scale where the whole range is about 1."""

    @abstractmethod
    def admittances(self, networks: Real, ratios: Real) -> Complex:
        """Return y, (B, F, C), for networks (B, C)."""

    @abstractmethod
    def susceptances_s(self, networks: Real) -> Real:
        """Return Im Y in siemens at the carrier."""

    @abstractmethod
    def angles_of(self, networks: Real) -> Real:
        """Return the angles."""

    @abstractmethod
    def at_angles(self, angles: Real) -> Real:
        """Undo that."""

    @abstractmethod
    def variables_of(self, networks: Real, smoothing: float) -> Real:
        """Return the free variables for a search by gradient."""

    @abstractmethod
    def at_variables(self, variables: Real) -> tuple[Real, Real]:
        """Undo that, and also return each entry's derivative by its variable."""

    @abstractmethod
    def smooth_admittances(self, ratios: Real, smoothing: float) -> SmoothAdmittances:
        """Return `admittances` for such a search: with slopes, and with any kinks rounded off by about this angle."""

    @abstractmethod
    def in_range(self, networks: Real) -> Real:
        """Return the nearest within its range."""

    def nearest_level(self, networks: Real) -> Real:
        """Return the number of each one's cell, counted from 0."""
        # Zero lies between two cells. Rounding keeps numerical noise from choosing the side.
        position = np.round((self.angles_of(networks) + self.edge) / (2 * self.edge / self.level_count), 6)
        return np.clip(np.floor(position), 0, self.level_count - 1)

    def at_levels(self, levels: Real) -> Real:
        """Return the networks at the centres of these cells."""
        return self.at_angles((levels + 0.5) * (2 * self.edge / self.level_count) - self.edge)

    def available(self, networks: Real) -> Real:
        """Return the nearest that it can be set to."""
        return self.at_levels(self.nearest_level(networks)) if self.level_count < math.inf else self.in_range(networks)

    def _unbounded(self, networks: Real, smoothing: float) -> Real:
        """Return u with angle = edge·sin u. It stays off the very edge, where there is no slope to leave it by."""
        return np.arcsin(np.clip(self.angles_of(networks) / self.edge, smoothing - 1, 1 - smoothing))
