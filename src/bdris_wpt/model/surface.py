"""A designed surface as it is built: the parts that it takes, and the cascade that they give."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel, arriving
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.components import component_susceptances
from bdris_wpt.model.hardware.levels import available
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.rectifiers.taylor import Taylor

REBUILD_TOLERANCE = 1e-6  # relative, in the current


class Candidate(Protocol):
    """s in √W, (N,) or (N, K); and a lossless Θ, or the components in siemens, or both, each (M, M)."""

    @property
    def theta(self) -> Complex | None: ...
    @property
    def waveform(self) -> Complex: ...
    @property
    def components_s(self) -> Real | None: ...


@dataclass(frozen=True, eq=False)
class Surface:
    """The one route from a design to its cascade. Parts that the hardware lacks become the nearest that it has."""

    channel: Channel
    architecture: Architecture
    hardware: Hardware
    designed_theta: Complex | None
    designed_components_s: Real | None = None

    @property
    def is_theta(self) -> bool:
        """Whether Θ itself gives the cascade, as in the paper. Its parts are then found only if they are asked for."""
        return self.designed_theta is not None and self.hardware.is_ideal

    @cached_property
    def _wanted(self) -> tuple[Real, float]:
        if self.designed_components_s is not None:
            return self.designed_components_s, 0.0
        assert self.designed_theta is not None
        phase_is_free = not self.channel.has_direct_path and self.channel.coupling is None
        limit_s = self.hardware.max_susceptance_s
        return component_susceptances(self.designed_theta, self.architecture, phase_is_free, limit_s)

    @property
    def turn(self) -> float:
        """The common phase in radians that the parts add to the designed Θ, where that changes no current."""
        return self._wanted[1]

    @property
    def network(self) -> Real:
        """The normalised susceptances, (C,), that the hardware offers for the wanted ones."""
        return available(self.hardware, REFERENCE_IMPEDANCE_OHM * self._wanted[0][*self.architecture.entries])

    @property
    def components_s(self) -> Real:
        return self.architecture.matrix(self.network / REFERENCE_IMPEDANCE_OHM)

    @property
    def _circuit(self) -> Circuit:
        return Circuit(self.channel, self.architecture, self.hardware)

    def theta(self) -> Complex:
        """Return Θ, (M, M), or (N, M, M) if the parts follow frequency."""
        if self.is_theta and self.designed_theta is not None:
            return self.designed_theta
        return self._circuit.theta(self.network)

    def cascade(self) -> Complex:
        """Return h, shaped like the direct path."""
        if self.is_theta:
            return self.channel.cascade(self.theta())
        return self._circuit.cascades(self.network[None]).reshape(self.channel.direct.shape)

    def rebuild_warning(self, waveform: Complex) -> str | None:
        """Say so if the parts, as exported, do not give the current of Θ. Rounding can swamp very unequal ones."""
        if not self.is_theta:
            return None
        rebuilt = Surface(self.channel, self.architecture, self.hardware, None, self.components_s)
        built, designed = (Taylor().current(arriving(each.cascade(), waveform)).sum() for each in (rebuilt, self))
        if (error := abs(built - designed) / max(built, designed, 1e-300)) <= REBUILD_TOLERANCE:
            return None
        return (
            f"the component values do not rebuild the design: their current is off by {100 * error:.2g}%. "
            "Design for parts of a limited range (max_susceptance_s)"
        )
