"""What our channel models share: the sizes, the band, the seed, the law of path loss, the fading and the elements."""

import importlib
import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Parameter, Range, Value, counts, parameter
from bdris_wpt.model.channel import BANDWIDTH, CARRIER, Channel, channel_of
from bdris_wpt.model.coupling import MAX_COUPLED_ELEMENTS
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import MAX_ANTENNAS, MAX_ELEMENTS, MAX_RECEIVERS, MAX_TONES, require_within_limits
from bdris_wpt.model.propagation.delay_profiles import DELAY_PROFILES
from bdris_wpt.model.propagation.interface import DIPOLE_WAVELENGTHS, UNCOUPLED, ChannelModel, Elements
from bdris_wpt.model.propagation.rician import grid_of, rician_fading, scattered_part
from bdris_wpt.model.propagation.seeds import Stream, stream

_CODE = "authors' code"
_RAYLEIGH_CODE = "authors' Rayleigh_channel_time.m"  # their Rician channel has no delays
_PROFILES = {name: title for name, (_, title) in DELAY_PROFILES.items()}
# For each `coupling` but none, the module whose `grid` makes the elements. It is loaded by name, so that an edit to it
# draws no uncoupled channel again.
COUPLINGS = {"dipoles": "bdris_wpt.model.propagation.dipoles"}
_REALIZATION = Parameter(0, counts(0, 2**32 - 1), "")


@dataclass(frozen=True)
class FadingModel(ChannelModel):
    """A model whose paths each have a line of sight and Rician fading. A subclass says where their ends are."""

    # fmt: off
    elements: int = parameter(
        16, counts(1, MAX_ELEMENTS), "The number of elements M", "paper", label=Label("Elements", "$M$"))
    subcarriers: int = parameter(8, counts(1, MAX_TONES), "The number of tones N", label=Label("Tones", "$N$"))
    rician_factor_db: float = parameter(
        0.0, Range(-200, 200, (math.inf, -math.inf)), "The Rician factor κ; inf is LoS, and -inf is Rayleigh", "paper",
        "dB",
        Label("Rician factor", r"$\kappa$", names={math.inf: "LoS", -math.inf: "Rayleigh"}))
    bandwidth_hz: float = parameter(**vars(BANDWIDTH))
    delay_profile: str = parameter(
        "uniform", _PROFILES, "How the scattered part varies from tone to tone", _RAYLEIGH_CODE)
    taps: int = parameter(18, counts(1, 1024), "The number of taps of the uniform profile", "paper")
    max_delay_s: float = parameter(
        2e-6, Range(0, 1e-2), "The longest delay of the uniform profile", _RAYLEIGH_CODE, "s",
        Label("Longest delay", "", "µs", 1e-6))
    reference_loss_db: float = parameter(40.0, Range(0, 200), "The path loss of each hop at 1 m", "paper", "dB")
    path_loss_exponent: float = parameter(2.0, Range(0, 8), "The path-loss exponent of each hop", "paper")
    seed: int = parameter(0, counts(0, 2**63 - 1), "The seed of all random draws")
    carrier_hz: float = parameter(**vars(CARRIER))
    coupling: str = parameter(
        "none", {"none": "No coupling", "dipoles": "Coupled dipoles"}, "The model of the elements' mutual coupling",
        "paper")
    spacing_wavelengths: float = parameter(
        0.5, Range(DIPOLE_WAVELENGTHS, 100), "The spacing of the dipoles, which are a quarter of a wavelength long",
        _CODE,
        "wavelengths", Label("Element spacing"))
    element_efficiency: float = parameter(
        1.0, Range(1e-3, 1), "The share η of a lone dipole's power that it radiates", "ours", "",
        Label("Element efficiency", r"$\eta$"))
    antennas: int = parameter(
        1, counts(1, MAX_ANTENNAS), "The number of transmit antennas K, in a line at half a wavelength", "paper",
        label=Label("Antennas", "$K$"))
    receivers: int = parameter(
        1, counts(1, MAX_RECEIVERS), "The number of receivers U", "paper", label=Label("Receivers", "$U$"))
    # fmt: on

    _may_collect_more: bool = field(default=False, kw_only=True, repr=False)  # than was sent, as in a stored run

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.coupling in COUPLINGS and self.elements > MAX_COUPLED_ELEMENTS:
            raise InputError(f"elements: {self.elements} are above the limit of {MAX_COUPLED_ELEMENTS} with coupling")
        require_within_limits(self.subcarriers, self.elements, self.antennas, self.receivers)

    def draw(self, realization: int) -> Channel:
        """Return the realization with this index, counted from 0: the same that the workflow uses."""
        _REALIZATION.check("realization", realization)
        self.require_passive()
        array = self._array
        return channel_of(array.couple(self._uncoupled_link(realization, array)))

    def require_passive(self) -> None:
        for end, share in self._collected_shares.items():
            if share > 1 + 1e-9 and not self._may_collect_more:
                raise InputError(
                    f"the {self.elements:,} elements would collect {share:.3g} times what {end} sends, on average. "
                    f"Raise reference_loss_db to at least {self.reference_loss_db + 10 * math.log10(share) + 0.05:.1f}"
                    ", or take a longer distance or fewer elements"
                )

    @cached_property
    def _collected_shares(self) -> dict[str, float]:
        efficiency = 1 if self.coupling == "none" else self.element_efficiency
        gains = zip(("an antenna", "a receiver"), self._summed_gains(), strict=True)
        return {end: efficiency * gain for end, gain in gains}

    @abstractmethod
    def _summed_gains(self) -> tuple[float, float]:
        """Return the highest mean power gain from an antenna, and from a receiver, summed over lone elements."""

    @abstractmethod
    def _uncoupled_link(self, realization: int, array: Elements) -> Link:
        """Return the paths as they would be if each of these elements stood alone."""

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the parameters that the draws do not depend on."""
        idle = ["spacing_wavelengths", "element_efficiency"] if self.coupling == "none" else []
        if self.delay_profile != "uniform" or not self._scatters:
            idle += ["taps", "max_delay_s"]
        if not self._scatters:
            idle.append("delay_profile")
        return idle if self.varies else [*idle, "seed"]

    @property
    def loaded_by_name(self) -> list[str]:
        return [COUPLINGS[self.coupling]] if self.coupling in COUPLINGS else []

    @property
    def _array(self) -> Elements:
        if self.coupling not in COUPLINGS:
            return UNCOUPLED
        module = importlib.import_module(COUPLINGS[self.coupling])
        return module.grid(*grid_of(self.elements), self.spacing_wavelengths, self.element_efficiency)

    @property
    def _scatters(self) -> bool:
        """Whether any path has more than a line of sight."""
        return self.rician_factor_db < math.inf

    def _exponent_of(self, path: Stream) -> float:
        """Return the path-loss exponent of the incident, the reflected or the direct path."""
        return self.path_loss_exponent

    def _rician_db_of(self, path: Stream) -> float:
        """Return its Rician factor."""
        return self.rician_factor_db

    @property
    def _offsets_hz(self) -> Real:
        """How far each tone lies above the carrier, (N,)."""
        return np.arange(self.subcarriers, dtype=float) * (self.bandwidth_hz / self.subcarriers)

    def _is_gain(self, path: Stream, distance_m: float, further_loss_db: float = 0) -> bool:
        """Return whether the law of path loss would give more power than is sent, over so short a path."""
        loss_db = self.reference_loss_db + further_loss_db
        return distance_m == 0 or loss_db + 10 * self._exponent_of(path) * math.log10(distance_m) < 0

    def _fading(
        self,
        line_of_sight: Complex,
        realization: int,
        purpose: Stream,
        port: int,
        array: Elements = UNCOUPLED,
        amplitudes: Real | float = 1,
    ) -> Complex:
        """Return a hop, (N, M), whose scattered part has these root-mean-square amplitudes, (M,).

        Its line of sight is (N, M), or (M,) if all tones have the same.
        """
        if (rician_db := self._rician_db_of(purpose)) == math.inf:
            return np.broadcast_to(line_of_sight, (self.subcarriers, line_of_sight.shape[-1]))
        profile, _ = DELAY_PROFILES[self.delay_profile]
        response = profile(stream(self.seed, realization, purpose), self._offsets_hz, self.taps, self.max_delay_s)
        # A stream per element, and per further antenna or receiver, so that each keeps its taps when a size changes.
        further = [port] if port else []
        rngs = (
            stream(self.seed, realization, purpose, element, *further) for element in range(line_of_sight.shape[-1])
        )
        scattered = amplitudes * array.correlate(scattered_part(response, rngs))
        return rician_fading(line_of_sight, scattered, rician_db)
