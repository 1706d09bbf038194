"""The limits of real components."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from bdris_wpt.base.parameters import Checked, Label, Range, Value, parameter
from bdris_wpt.model.channel import BANDWIDTH, CARRIER
from bdris_wpt.model.support import COMPONENTS, FREQUENCY, Feature


@dataclass(frozen=True)
class Hardware(Checked):
    """Limits of every component, the same for all architectures. The defaults are ideal."""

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

    @property
    def is_ideal(self) -> bool:
        """Whether the components have no limit, no loss and no dependence on frequency."""
        limits = (self.max_susceptance_s, self.susceptance_bits, self.quality_factor)
        return min(limits) == math.inf and not (self.leakage_s or self.frequency_dependent)

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the band, unless the components follow frequency."""
        return [] if self.frequency_dependent else ["carrier_hz", "bandwidth_hz"]

    def features(self) -> list[Feature]:
        """Return the ways in which these components go beyond the paper's."""
        return [] if self.is_ideal else [COMPONENTS, *([FREQUENCY] if self.frequency_dependent else [])]

    def circuits(self, tones: int) -> int:
        """Return the number of different Θ that the components give on this many tones."""
        return tones if self.frequency_dependent else 1
