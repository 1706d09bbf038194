"""A scenario: where the transmitter, the surface and the receivers are, and the hops of `rician.py` between them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Range, Value, parameter
from bdris_wpt.base.units import from_db
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import (
    MAX_ANTENNAS,
    LinkSize,
)
from bdris_wpt.model.propagation.fading import FadingModel
from bdris_wpt.model.propagation.interface import Elements
from bdris_wpt.model.propagation.rician import path_gain, steering_vector
from bdris_wpt.model.propagation.seeds import Stream

_CODE = "authors' code"
# Each of these extensions is off at its default, and the keys beside it then have no effect.
_EXTENSIONS = {
    "antennas": ("departure_deg",),
    "receivers": ("receiver_azimuth_step_deg", "receiver_elevation_step_deg", "receiver_distance_step_m"),
}
_DISTANCE = Range(0.01, 1e6)
_ELEVATION = Range(-90, 90)


@dataclass(frozen=True)
class Scenario(FadingModel):
    """The paper's model, equation (20). A subclass with its own `draw` is another, and keeps these parameters."""

    # fmt: off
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
    departure_deg: float = parameter(
        30.0, _ELEVATION, "The angle from the antennas' broadside to the surface", "ours", "degrees",
        Label("Departure angle"))
    receiver_azimuth_step_deg: float = parameter(
        45.0, Range(-360, 360), "The azimuth that each further receiver adds", "ours", "degrees")
    receiver_elevation_step_deg: float = parameter(
        0.0, Range(-180, 180), "The elevation that each further receiver adds", "ours", "degrees")
    receiver_distance_step_m: float = parameter(
        0.0, Range(0, 1e6), "The distance that each further receiver adds", "ours", "m")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        for path, key in ((Stream.INCIDENT, "incident_distance_m"), (Stream.REFLECTED, "reflected_distance_m")):
            if self._is_gain(path, distance := getattr(self, key)):
                raise InputError(f"{key}: at {distance:g} m this path loss would be a gain")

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
        idle = [*super().idle_parameters(point), "carrier_hz"]
        if not self.varies:
            idle.append("bandwidth_hz")
        for switch, keys in _EXTENSIONS.items():
            if getattr(self, switch) == getattr(Scenario, switch):
                idle += keys
        return idle

    def _summed_gains(self) -> tuple[float, float]:
        def summed(distance_m: float) -> float:
            return self.elements * path_gain(distance_m, self.reference_loss_db, self.path_loss_exponent)

        return summed(self.incident_distance_m), summed(self.reflected_distance_m)  # the first receiver is the nearest

    def _uncoupled_link(self, realization: int, array: Elements) -> Link:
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
        return Link(np.stack(incident, axis=-1), np.stack(reflected, axis=-1), direct)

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
