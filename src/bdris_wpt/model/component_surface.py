"""A surface as a network of components, and what becomes of any surface when it is built from real ones."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.nodal import component_susceptances
from bdris_wpt.model.hardware.susceptance import available
from bdris_wpt.model.link import Link
from bdris_wpt.model.surface import MatrixSurface, Surface


@dataclass(frozen=True, eq=False)
class ComponentSurface(Surface):
    """A surface as a network of components.

    Attributes:
        wanted_s: the susceptances that the design asks for, in siemens, (M, M). The hardware gives the nearest it has.
        turn: the common phase in radians that they add to the Θ that they were derived from, if any.
    """

    stored_as = "component_susceptance_s"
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
        return available(self.hardware, self.wanted_network)

    @property
    def components_s(self) -> Real:
        """The same in siemens, (M, M)."""
        return self.architecture.matrix(self.network / REFERENCE_IMPEDANCE_OHM)

    @property
    def wanted_network(self) -> Real:
        """The normalised susceptances, (C,), that the design asks for."""
        return REFERENCE_IMPEDANCE_OHM * self.wanted_s[*self.architecture.entries]

    @property
    def values(self) -> Real:
        return self.wanted_s

    def cascade(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).cascades(self.network[None])[0]

    def scattering_matrix(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).theta(self.network)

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


def as_components(surface: Surface, link: Link, hardware: Hardware) -> ComponentSurface:
    """Return a surface as made of the nearest components that this hardware has."""
    if isinstance(surface, ComponentSurface):
        return replace(surface, hardware=hardware)
    is_phase_free = not link.has_direct_path and link.coupling is None
    architecture = surface.architecture
    components_s, turn = component_susceptances(surface.values, architecture, is_phase_free, hardware.max_susceptance_s)
    return ComponentSurface(architecture, components_s, hardware, turn)


def built(surface: Surface, link: Link, hardware: Hardware) -> Surface:
    """Return what becomes of a surface when it is built from this hardware. Ideal components build any Θ."""
    if hardware.is_ideal and isinstance(surface, MatrixSurface):
        return surface
    return as_components(surface, link, hardware)


def require_available(surface: Surface, hardware: Hardware) -> None:
    """Refuse a surface that names components which this hardware would have to round or clip."""
    if isinstance(surface, ComponentSurface):
        wanted = surface.wanted_network
        if not np.allclose(np.arctan(wanted), np.arctan(available(hardware, wanted)), rtol=1e-9, atol=0):
            raise InputError("a component is out of range, or not on a level")
