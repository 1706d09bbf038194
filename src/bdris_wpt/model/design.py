"""A design as users see it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel, link_of
from bdris_wpt.model.component_surface import ComponentSurface, as_components
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import StopReason
from bdris_wpt.model.surface import Surface

_REBUILD_TOLERANCE = 1e-4  # relative, in the current


@dataclass
class SdpCounts:
    """How many SDPs a solve took, how many of them the structured solver handed to SCS, and how many stayed inexact."""

    solved: int = 0
    handed_to_scs: int = 0
    inaccurate: int = 0


@dataclass(frozen=True, eq=False)
class BuiltSurface:
    """A surface as it was built on one channel, in the shapes that users see. `signals` are those sent, (S, N, K)."""

    surface: Surface
    channel: Channel
    hardware: Hardware
    signals: Complex

    @cached_property
    def as_components(self) -> ComponentSurface:
        """The components that build it. For a Θ they are found only when they are asked for."""
        return as_components(self.surface, link_of(self.channel), self.hardware)

    @property
    def components_s(self) -> Real:
        """Their susceptances in siemens, (M, M)."""
        return self.as_components.components_s

    @property
    def component_values(self) -> Real:
        """Their values, (M, M)."""
        return self.components_s if self.hardware.has_susceptances else self.as_components.component_values

    def theta(self) -> Complex:
        """Return Θ, (M, M), or (N, M, M) if the components follow frequency."""
        return self.surface.scattering_matrix(link_of(self.channel))

    def cascade(self) -> Complex:
        """Return h, shaped like the channel's direct path."""
        return self.surface.cascade(link_of(self.channel)).reshape(self.channel.direct.shape)

    def rebuild_fault(self) -> str | None:
        """Say so if the components, as exported, do not give its current. Rounding can swamp very unequal ones."""
        link = link_of(self.channel)
        rebuilt = ComponentSurface(self.surface.architecture, self.component_values, self.hardware)
        built, designed = (
            Taylor().current(received_tones(each.cascade(link), self.signals)).sum() for each in (rebuilt, self.surface)
        )
        error = abs(built - designed) / max(built, designed, 1e-300)
        if error <= _REBUILD_TOLERANCE:
            return None
        return (
            f"the component values do not rebuild the design: their current is off by {100 * error:.2g}%. "
            "Design for components of a limited range (max_susceptance_s)"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A feasible surface and waveform, and the current that they give.

    Attributes:
        theta: Θ, (M, M); or (N, M, M), one per tone, for components that follow frequency.
        waveform: s, (N,) or (N, K), in √W, with ½·Σ|s|² = P_T, or less under a peak limit or with a rate.
        i_dc: the current in A, recomputed from s, and from Θ or the components; of several receivers, the weighted sum.
        upper_bound: a current in A that provably no design of this architecture exceeds; infinite if none
            is proven, as for a rectifier of your own.
        history: the objective in A at the start and after each iteration. For the sum, the last entry is `i_dc`.
        stop_reason: why the solver stopped.
        sdps: counts of the SDPs solved; zero for `direct`.
        full_series_ratio: the diode's law to all orders over `i_dc`, under the Taylor model; else None.
        receiver_i_dc: each receiver's own current in A, (U,).
        extras: further numbers that your own method states of its design, by name.
        modulated: m in √W, which scales each tone's Gaussian symbols; zero without a rate. It is shaped like s, and
            with several decoders has a last axis for their streams.
        receiver_splitting: the share ρ of each receiver's power that goes to its rectifier, (U,); 1 without a rate.
        splitting: the mean of that over the receivers that harvest.
        receiver_rates: each receiver's rate in bit/s/Hz, (U,), recomputed like the current; 0 if it does not decode.
        rate: the least of that among the decoders.
        end_points: under time switching, the design for the most current and that for the capacity; else empty.
            Currents, rates and splittings are then means over the time, and Θ and the signals are those of the first.
        time_shares: the shares of the time that the end points take.
    """

    theta: Complex
    waveform: Complex
    i_dc: float
    upper_bound: float
    history: Real
    stop_reason: StopReason
    sdps: SdpCounts
    full_series_ratio: float | None
    receiver_i_dc: Real
    extras: Mapping[str, float]
    modulated: Complex
    receiver_splitting: Real
    splitting: float
    receiver_rates: Real
    rate: float
    end_points: tuple["Design", ...]
    time_shares: tuple[float, ...]
    _surface: BuiltSurface
    _variables: Mapping[str, Any]

    def __getattr__(self, name: str) -> Any:
        """Return any further variable that a part of the problem declares."""
        if name not in vars(self).get("_variables", ()):
            raise AttributeError(f"'Design' object has no attribute {name!r}")
        return self._variables[name]

    @cached_property
    def component_susceptance_s(self) -> Real:
        """The components' susceptances in siemens at the carrier, (M, M), laid out as `component_values`."""
        return self._with_sound_components.components_s

    @cached_property
    def component_values(self) -> Real:
        """The components, (M, M): entry (m, m) joins element m to ground, and (m, k) joins m and k.

        They are siemens for a susceptance, and farads for a varactor. An entry outside the topology is 0.
        Where a common phase changes no current, they build Θ at the phase that keeps them small.

        Raises:
            InputError: if rounding has swamped them, so that they do not give `i_dc`.
        """
        return self._with_sound_components.component_values

    @property
    def _with_sound_components(self) -> BuiltSurface:
        if fault := self._surface.rebuild_fault():
            raise InputError(fault)
        return self._surface

    def __repr__(self) -> str:
        bound = f"upper bound {self.upper_bound:.4g} A" if math.isfinite(self.upper_bound) else "no proven bound"
        size = f"M = {self.theta.shape[-1]} elements, N = {len(self.waveform)} tones"
        power_w = np.sum(abs(self._surface.signals) ** 2) / 2
        rate = f" at {self.rate:.4g} bit/s/Hz" if self.rate else ""
        return f"<Design: i_dc = {self.i_dc:.4g} A{rate}, {bound}; {size}, {power_w:.4g} W; {self.stop_reason}>"


def built_surface(design: Design) -> BuiltSurface:
    """Return a design's surface as it was built."""
    return design._surface


def dc_power_of(design: Design, rectifier: Rectifier) -> float:
    """Return the power in W in all of a design's loads. Under time switching it is not that of the mean currents."""
    ends = zip(design.end_points or [design], design.time_shares or [1], strict=True)
    return float(sum(share * sum(map(rectifier.dc_power_w, end.receiver_i_dc)) for end, share in ends))
