"""A surface as a network of components, and what becomes of any surface when it is built from real ones."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.nodal import component_susceptances
from bdris_wpt.model.link import Link
from bdris_wpt.model.surface import MatrixSurface, Surface

# The names under which it is stored.
SUSCEPTANCES = "component_susceptance_s"
VALUES = "component_values"


@dataclass(frozen=True, eq=False)
class ComponentSurface(Surface):
    """A surface as a network of components.

    Attributes:
        wanted: the values that the design asks for, (M, M). The hardware gives the nearest that it has.
        turn: the common phase in radians that they add to the Θ that they were derived from, if any.
    """

    wanted: Real
    hardware: Hardware = field(default_factory=Hardware)
    turn: float = 0.0

    @classmethod
    def of_network(cls, architecture: Architecture, network: Real, hardware: Hardware) -> "ComponentSurface":
        """Return the surface with this network, (C,)."""
        return cls(architecture, architecture.matrix(hardware.tuning.values_of(network)), hardware)

    @property
    def stored_as(self) -> str:  # type: ignore[override]
        return SUSCEPTANCES if self.hardware.has_susceptances else VALUES

    @cached_property
    def network(self) -> Real:
        """Its network, (C,), as the hardware offers it."""
        tuning = self.hardware.tuning
        return tuning.available(tuning.networks_of(self.wanted[*self.architecture.entries]))

    @property
    def component_values(self) -> Real:
        """The same as users see it, (M, M)."""
        return self.architecture.matrix(self.hardware.tuning.values_of(self.network))

    @property
    def components_s(self) -> Real:
        """The components' susceptances in siemens at the carrier, (M, M)."""
        return self.architecture.matrix(self.hardware.tuning.susceptances_s(self.network))

    @property
    def values(self) -> Real:
        return self.wanted

    def cascade(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).cascades(self.network[None])[0]

    def scattering_matrix(self, link: Link) -> Complex:
        return Circuit(link, self.architecture, self.hardware).theta(self.network)

    def violation(self) -> str | None:
        topology = self.architecture.topology()
        wanted = self.wanted
        if wanted.shape != topology.shape or np.iscomplexobj(wanted) or not np.isfinite(wanted).all():
            return f"the components must be real, finite and of the shape {topology.shape}"
        if not np.allclose(wanted, wanted.T, rtol=1e-9, atol=0):
            return "the components are not symmetric"
        if wanted[~topology].any():
            return f"the design has components that {self.architecture.name} lacks"
        return None


def as_components(surface: Surface, link: Link, hardware: Hardware) -> ComponentSurface:
    """Return a surface as made of the nearest components that this hardware has."""
    architecture = surface.architecture
    if not isinstance(surface, ComponentSurface):
        is_phase_free = not link.has_direct_path and link.coupling is None
        wanted_s, turn = component_susceptances(surface.values, architecture, is_phase_free, hardware.tuning.shortfall)
    elif surface.hardware.has_susceptances:
        wanted_s, turn = surface.wanted, surface.turn
    else:
        return replace(surface, hardware=hardware)
    wanted = architecture.matrix(hardware.tuning.values_for(wanted_s[*architecture.entries]))
    return ComponentSurface(architecture, wanted, hardware, turn)


def built(surface: Surface, link: Link, hardware: Hardware) -> Surface:
    """Return what becomes of a surface when it is built from this hardware. Ideal components build any Θ."""
    if hardware.is_ideal and isinstance(surface, MatrixSurface):
        return surface
    return as_components(surface, link, hardware)


def require_available(surface: Surface, hardware: Hardware) -> None:
    """Refuse a surface that names components which this hardware would have to round or clip."""
    if isinstance(surface, ComponentSurface):
        offered = replace(surface, hardware=hardware).component_values
        is_missing = surface.architecture.topology() & (hardware.tuning.distance(surface.wanted, offered) > 1e-9)
        if is_missing.any():
            raise InputError(f"a component is out of range, or not on a level: {surface.wanted[is_missing][0]:g}")
