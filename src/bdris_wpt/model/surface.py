"""A designed surface: given by its scattering matrix Θ, or by the values of its components."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.components import component_susceptances
from bdris_wpt.model.hardware.levels import available
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link import Link


@dataclass(frozen=True, eq=False)
class Surface(ABC):
    """One setting of a surface of this architecture."""

    architecture: Architecture

    @abstractmethod
    def cascade(self, link: Link) -> Complex:
        """Return h, (N, U, K), from the antennas over this surface to the receivers."""

    @abstractmethod
    def scattering_matrix(self, link: Link) -> Complex:
        """Return Θ as users see it: (M, M), or (N, M, M) if the components follow frequency."""

    @abstractmethod
    def as_components(self, link: Link, hardware: Hardware) -> "ComponentSurface":
        """Return the surface as made of the nearest components that this hardware has."""

    @abstractmethod
    def violation(self) -> str | None:
        """Name the first constraint of the architecture that it breaks."""

    def built(self, link: Link, hardware: Hardware) -> "Surface":
        """Return what becomes of the surface when it is built from this hardware."""
        return self.as_components(link, hardware)

    def require_available(self, hardware: Hardware) -> None:
        """Refuse it if it names components that this hardware would have to round or clip."""
        return


@dataclass(frozen=True, eq=False)
class MatrixSurface(Surface):
    """A lossless surface as the paper has it: its Θ, (M, M)."""

    theta: Complex

    def cascade(self, link: Link) -> Complex:
        return link.cascade(self.theta[None])

    def scattering_matrix(self, link: Link) -> Complex:
        return self.theta

    def as_components(self, link: Link, hardware: Hardware) -> "ComponentSurface":
        is_phase_free = not link.has_direct_path and link.coupling is None
        limit_s = hardware.max_susceptance_s
        components_s, turn = component_susceptances(self.theta, self.architecture, is_phase_free, limit_s)
        return ComponentSurface(self.architecture, components_s, hardware, turn)

    def violation(self) -> str | None:
        return self.architecture.violation(self.theta)

    def built(self, link: Link, hardware: Hardware) -> Surface:
        if hardware.is_ideal:  # which builds any Θ
            return self
        return self.as_components(link, hardware)


@dataclass(frozen=True, eq=False)
class ComponentSurface(Surface):
    """A surface as a network of components.

    Attributes:
        wanted_s: the susceptances that the design asks for, in siemens, (M, M). The hardware gives the nearest it has.
        turn: the common phase in radians that they add to the Θ that they were derived from, if any.
    """

    wanted_s: Real
    hardware: Hardware = field(default_factory=Hardware)
    turn: float = 0.0

    @classmethod
    def of_network(cls, architecture: Architecture, network: Real, hardware: Hardware) -> "ComponentSurface":
        """Return the surface with these normalised susceptances, (C,)."""
        return cls(architecture, architecture.matrix(network / REFERENCE_IMPEDANCE_OHM), hardware)

    @cached_property
    def network(self) -> Real:
        """The normalised susceptances, (C,), as the hardware offers them."""
        return available(self.hardware, self._wanted_network)

    @property
    def components_s(self) -> Real:
        """The same in siemens, (M, M)."""
        return self.architecture.matrix(self.network / REFERENCE_IMPEDANCE_OHM)

    @property
    def _wanted_network(self) -> Real:
        return REFERENCE_IMPEDANCE_OHM * self.wanted_s[*self.architecture.entries]

    def cascade(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).cascades(self.network[None])[0]

    def scattering_matrix(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).theta(self.network)

    def as_components(self, link: Link, hardware: Hardware) -> "ComponentSurface":
        return replace(self, hardware=hardware)

    def violation(self) -> str | None:
        topology = self.architecture.topology()
        wanted_s = self.wanted_s
        if wanted_s.shape != topology.shape or np.iscomplexobj(wanted_s) or not np.isfinite(wanted_s).all():
            return f"the components must be real, finite and of the shape {topology.shape}"
        if not np.allclose(wanted_s, wanted_s.T, rtol=1e-9, atol=0):
            return "the components are not symmetric"
        if wanted_s[~topology].any():
            return f"the design has components that {self.architecture.name} lacks"
        return None

    def require_available(self, hardware: Hardware) -> None:
        wanted = self._wanted_network
        if not np.allclose(np.arctan(wanted), np.arctan(available(hardware, wanted)), rtol=1e-9, atol=0):
            raise InputError("a component is out of range, or not on a level")
