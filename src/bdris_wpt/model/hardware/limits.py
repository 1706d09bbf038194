"""The limits of real components."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Checked, Label, Range, Value, parameter
from bdris_wpt.model.channel import BANDWIDTH, CARRIER
from bdris_wpt.model.hardware.interface import Component, Tuning
from bdris_wpt.model.hardware.susceptance import Susceptance
from bdris_wpt.model.support import COMPONENTS, FREQUENCY, Feature

_OF_A_SUSCEPTANCE = ("max_susceptance_s", "quality_factor", "leakage_s", "frequency_dependent")


@dataclass(frozen=True)
class Hardware(Checked):
    """The components of a surface, the same for all architectures. The defaults are ideal.

    Attributes:
        component: their kind: a susceptance with these limits, a `Varactor`, or an object of your own. Of the limits,
            another kind takes only `susceptance_bits`.
    """

    # fmt: off
    max_susceptance_s: float = parameter(
        math.inf, Range(1e-6, 1e9, (math.inf,)), "The largest susceptance of a component, of either sign", "paper", "S",
        Label("Largest susceptance", "", "mS", 1e-3))
    susceptance_bits: float = parameter(
        math.inf, Range(1, 32, (math.inf,), whole=True), "The bits that set each component", "paper", "",
        Label("Bits per component", "$b$"))
    quality_factor: float = parameter(
        math.inf, Range(0.1, 1e15, (math.inf,)), "The quality factor Q of every component", "paper", "",
        Label("Quality factor", "$Q$"))
    leakage_s: float = parameter(
        0.0, Range(0, 1e3), "A fixed conductance beside every component", "paper", "S",
        Label("Leakage per component", "", "mS", 1e-3))
    frequency_dependent: bool = parameter(
        False, None, "Whether susceptances follow frequency, as real C and L do", "paper", "",
        Label(names={True: "Real C and L", False: "Flat susceptances"}))
    carrier_hz: float = parameter(**vars(CARRIER))
    bandwidth_hz: float = parameter(**vars(BANDWIDTH))
    # fmt: on
    component: Any = field(default_factory=Susceptance)

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in () if self.has_susceptances else _OF_A_SUSCEPTANCE:
            if getattr(self, name) != getattr(Hardware, name):
                raise InputError(
                    f"{name} is a limit of `component: susceptance`; any other component has its own circuit"
                )

    @property
    def has_susceptances(self) -> bool:
        """Whether the components are of the paper's kind."""
        return isinstance(self.component, Susceptance)

    @property
    def members(self) -> tuple[Component]:
        """The parts within it."""
        return (self.component,)

    @cached_property
    def tuning(self) -> Tuning:
        """How the components are set. For a plug-in, this runs its code."""
        return self.component.tuning(self)

    @property
    def has_levels(self) -> bool:
        """Whether the components have only some states."""
        return self.tuning.level_count < math.inf

    @property
    def can_leave_out(self) -> bool:
        """Whether a component can be set to an open circuit, and so leave its link out."""
        return self.has_susceptances and self.susceptance_bits == math.inf

    @property
    def follows_frequency(self) -> bool:
        """Whether each tone has its own Θ."""
        return self.frequency_dependent or not self.has_susceptances

    @property
    def is_ideal(self) -> bool:
        """Whether the components have no limit, no loss and no dependence on frequency."""
        limits = (self.max_susceptance_s, self.susceptance_bits, self.quality_factor)
        return min(limits) == math.inf and not (self.leakage_s or self.follows_frequency)

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the band, unless the components follow frequency."""
        return [] if self.follows_frequency else ["carrier_hz", "bandwidth_hz"]

    def features(self) -> list[Feature]:
        """Return the ways in which these components go beyond the paper's."""
        if self.is_ideal or not self.has_susceptances:  # another kind names its own
            return []
        return [COMPONENTS, *([FREQUENCY] if self.frequency_dependent else [])]

    def circuits(self, tones: int) -> int:
        """Return the number of different Θ that the components give on this many tones."""
        return tones if self.follows_frequency else 1
