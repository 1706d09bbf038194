"""A scenario: where the transmitter, the surface and the receivers are, and the hops of `rician.py` between them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Parameter, Range, Value, counts, parameter
from bdris_wpt.base.units import from_db
from bdris_wpt.model.channel import BANDWIDTH, CARRIER, Channel, channel_of
from bdris_wpt.model.coupling import MAX_COUPLED_ELEMENTS
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import (
    MAX_ANTENNAS,
    MAX_ELEMENTS,
    MAX_RECEIVERS,
    MAX_TONES,
    LinkSize,
    require_within_limits,
)
from bdris_wpt.model.propagation.delay_profiles import DELAY_PROFILES
from bdris_wpt.model.propagation.dipoles import LENGTH_WAVELENGTHS, dipole_array
from bdris_wpt.model.propagation.interface import UNCOUPLED, ChannelModel, Elements
from bdris_wpt.model.propagation.rician import grid_of, path_gain, rician_fading, scattered_part, steering_vector
from bdris_wpt.model.propagation.seeds import Stream, stream

_CODE = "authors' code"
_PROFILES = {name: title for name, (_, title) in DELAY_PROFILES.items()}
# For each value of `coupling`: what makes the elements of a grid, a spacing and an efficiency, and their most.
_ELEMENTS: dict[str, tuple[Callable[[int, int, float, float], Elements], int]] = {
    "none": (lambda *_: UNCOUPLED, MAX_ELEMENTS),
    "dipoles": (dipole_array, MAX_COUPLED_ELEMENTS),
}
_REALIZATION = Parameter(0, counts(0, 2**32 - 1), "")
# Each of these extensions is off at its default, and the keys beside it then have no effect.
_EXTENSIONS = {
    "coupling": ("spacing_wavelengths", "element_efficiency"),
    "antennas": ("departure_deg",),
    "receivers": ("receiver_azimuth_step_deg", "receiver_elevation_step_deg", "receiver_distance_step_m"),
}
_DISTANCE = Range(0.01, 1e6)
_ELEVATION = Range(-90, 90)


@dataclass(frozen=True)
class Scenario(ChannelModel):
    """The paper's model, equation (20). A subclass with its own `draw` is another, and keeps these parameters."""

    # fmt: off
    elements: int = parameter(
        16, counts(1, MAX_ELEMENTS), "The number of elements M", "paper", label=Label("Elements", "$M$"))
    subcarriers: int = parameter(8, counts(1, MAX_TONES), "The number of tones N", label=Label("Tones", "$N$"))
    rician_factor_db: float = parameter(
        0.0, Range(-200, 200, (math.inf, -math.inf)), "The Rician factor κ; inf is LoS, and -inf is Rayleigh", "paper",
        "dB",
        Label("Rician factor", r"$\kappa$", names={math.inf: "LoS", -math.inf: "Rayleigh"}))
    bandwidth_hz: float = parameter(**vars(BANDWIDTH))
    delay_profile: str = parameter("uniform", _PROFILES, "How the scattered part varies from tone to tone", _CODE)
    taps: int = parameter(18, counts(1, 1024), "The number of taps of the uniform profile", "paper")
    max_delay_s: float = parameter(
        2e-6, Range(0, 1e-2), "The longest delay of the uniform profile", _CODE, "s",
        Label("Longest delay", "", "µs", 1e-6))
    reference_loss_db: float = parameter(40.0, Range(0, 200), "The path loss of each hop at 1 m", "paper", "dB")
    path_loss_exponent: float = parameter(2.0, Range(0, 8), "The path-loss exponent of each hop", "paper")
    incident_distance_m: float = parameter(
        2.0, _DISTANCE, "The distance from the transmitter to the surface", "paper", "m",
        Label("Distance from the transmitter", r"$d_\mathrm{I}$"))
    reflected_distance_m: float = parameter(
        2.0, _DISTANCE, "The distance from the surface to the rectenna", "paper", "m",
        Label("Distance to the rectenna", r"$d_\mathrm{R}$"))
    azimuth_deg: float = parameter(
        22.5, Range(-360, 360), "The azimuth φ of both hops", _CODE, "degrees",
        Label("Azimuth", r"$\varphi$", "degrees"))
    incident_elevation_deg: float = parameter(
        22.5, _ELEVATION, "The elevation θ of the first hop", _CODE, "degrees",
        Label("Incident elevation", r"$\theta_\mathrm{I}$", "degrees"))
    reflected_elevation_deg: float = parameter(
        67.5, _ELEVATION, "The elevation θ of the second hop", _CODE, "degrees",
        Label("Reflected elevation", r"$\theta_\mathrm{R}$", "degrees"))
    direct_path_loss_db: float = parameter(
        math.inf, Range(0, 400, (math.inf,)), "The loss of a path past the surface; inf is no path", "paper", "dB")
    seed: int = parameter(0, counts(0, 2**63 - 1), "The seed of all random draws")
    carrier_hz: float = parameter(**vars(CARRIER))
    coupling: str = parameter(
        "none", {"none": "No coupling", "dipoles": "Coupled dipoles"}, "The model of the elements' mutual coupling",
        "paper")
    spacing_wavelengths: float = parameter(
        0.5, Range(LENGTH_WAVELENGTHS, 100), "The spacing of the dipoles, which are a quarter of a wavelength long",
        _CODE,
        "wavelengths", Label("Element spacing"))
    element_efficiency: float = parameter(
        1.0, Range(1e-3, 1), "The share η of a lone dipole's power that it radiates", "ours", "",
        Label("Element efficiency", r"$\eta$"))
    antennas: int = parameter(
        1, counts(1, MAX_ANTENNAS), "The number of transmit antennas K, in a line at half a wavelength", "paper",
        label=Label("Antennas", "$K$"))
    departure_deg: float = parameter(
        30.0, _ELEVATION, "The angle from the antennas' broadside to the surface", "ours", "degrees",
        Label("Departure angle"))
    receivers: int = parameter(
        1, counts(1, MAX_RECEIVERS), "The number of receivers U", "paper", label=Label("Receivers", "$U$"))
    receiver_azimuth_step_deg: float = parameter(
        45.0, Range(-360, 360), "The azimuth that each further receiver adds", "ours", "degrees")
    receiver_elevation_step_deg: float = parameter(
        0.0, Range(-180, 180), "The elevation that each further receiver adds", "ours", "degrees")
    receiver_distance_step_m: float = parameter(
        0.0, Range(0, 1e6), "The distance that each further receiver adds", "ours", "m")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        for key in ("incident_distance_m", "reflected_distance_m"):
            if self.reference_loss_db + 10 * self.path_loss_exponent * math.log10(distance := getattr(self, key)) < 0:
                raise InputError(f"{key}: at {distance:g} m this path loss would be a gain")
        _, most = _ELEMENTS[self.coupling]
        if self.elements > most:
            raise InputError(f"elements: {self.elements} are above the limit of {most} with coupling")
        require_within_limits(self.subcarriers, self.elements, self.antennas, self.receivers)

    @property
    def varies(self) -> bool:
        # Only of its own `draw` does this class know that line of sight has no random part.
        return self.rician_factor_db < math.inf or type(self) is not Scenario

    @property
    def size(self) -> LinkSize:
        rank = 2 * self.subcarriers if self.varies else 2
        has = self.direct_path_loss_db < math.inf, self.coupling != "none"
        return LinkSize(self.subcarriers, self.elements, rank, *has, self.antennas, self.receivers)

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the parameters that the draws do not depend on. Those of a subclass may depend on any."""
        if type(self) is not Scenario:
            return []
        idle = ["carrier_hz"]
        if self.delay_profile != "uniform":
            idle += ["taps", "max_delay_s"]
        if not self.varies:
            idle += ["seed", "bandwidth_hz", "delay_profile", "taps", "max_delay_s"]
        for switch, keys in _EXTENSIONS.items():
            if getattr(self, switch) == getattr(Scenario, switch):
                idle += keys
        return idle

    def draw(self, realization: int) -> Channel:
        """Return the realization with this index, counted from 0: the same that the workflow uses."""
        _REALIZATION.check("realization", realization)
        make_elements, _ = _ELEMENTS[self.coupling]
        array = make_elements(*grid_of(self.elements), self.spacing_wavelengths, self.element_efficiency)

        def hop(
            purpose: Stream, port: int, distance_m: float, angles_deg: tuple[float, float], phase: complex
        ) -> Complex:
            gain = path_gain(distance_m, self.reference_loss_db, self.path_loss_exponent)
            line_of_sight = (
                phase * array.efficiency**0.5 * steering_vector(self.elements, *angles_deg, array.spacing_wavelengths)
            )
            return math.sqrt(gain) * self._fading(line_of_sight, realization, purpose, port, array)

        departures = np.exp(1j * np.pi * math.sin(math.radians(self.departure_deg)) * np.arange(self.antennas))
        incident = [
            hop(Stream.INCIDENT, k, self.incident_distance_m, (self.incident_elevation_deg, self.azimuth_deg), phase)
            for k, phase in enumerate(departures)
        ]
        reflected = [hop(Stream.REFLECTED, u, *self._place(u), 1) for u in range(self.receivers)]
        direct = self._direct_path(realization, departures)
        link = Link(np.stack(incident, axis=-1), np.stack(reflected, axis=-1), direct)
        return channel_of(array.couple(link))

    def _direct_path(self, realization: int, departures: Complex) -> Complex:
        """Return h_D, (N, U, K). `departures` are the antennas' phases in line of sight."""
        direct = np.zeros((self.subcarriers, self.receivers, self.antennas), complex)
        if self.direct_path_loss_db == math.inf:
            return direct
        for u, k in np.ndindex(direct.shape[1:]):
            fading = self._fading(departures[k, None], realization, Stream.DIRECT, u * MAX_ANTENNAS + k)
            direct[:, u, k] = math.sqrt(from_db(-self.direct_path_loss_db)) * fading[:, 0]
        return direct

    def _place(self, receiver: int) -> tuple[float, tuple[float, float]]:
        """Return a receiver's distance in m, and its θ and φ in degrees."""
        return self.reflected_distance_m + receiver * self.receiver_distance_step_m, (
            self.reflected_elevation_deg + receiver * self.receiver_elevation_step_deg,
            self.azimuth_deg + receiver * self.receiver_azimuth_step_deg,
        )

    def _fading(
        self, line_of_sight: Complex, realization: int, purpose: Stream, port: int, array: Elements = UNCOUPLED
    ) -> Complex:
        """Return a hop of unit mean power, (N, M)."""
        if self.rician_factor_db == math.inf:
            return np.tile(line_of_sight, (self.subcarriers, 1))
        offsets_hz = np.linspace(0, self.bandwidth_hz, self.subcarriers, endpoint=False, dtype=float)
        profile, _ = DELAY_PROFILES[self.delay_profile]
        response = profile(stream(self.seed, realization, purpose), offsets_hz, self.taps, self.max_delay_s)
        # A stream per element, and per further antenna or receiver, so that each keeps its taps when a size changes.
        further = [port] if port else []
        rngs = (stream(self.seed, realization, purpose, element, *further) for element in range(len(line_of_sight)))
        scattered = array.correlate(scattered_part(response, rngs))
        return rician_fading(line_of_sight, scattered, self.rician_factor_db)
