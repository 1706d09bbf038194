"""A channel model from coordinates: spherical waves on each tone. docs/positions.md has the model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Range, parameter
from bdris_wpt.base.units import from_db
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import MAX_ANTENNAS, LinkSize
from bdris_wpt.model.propagation.fading import FadingModel
from bdris_wpt.model.propagation.interface import UNCOUPLED, Elements
from bdris_wpt.model.propagation.rician import grid_of
from bdris_wpt.model.propagation.seeds import Stream, stream

SPEED_OF_LIGHT_M_PER_S = 299_792_458
_DISC_POINTS = 128
_ASIDE_M = math.sqrt(2)  # along x and along y, which is 2 m away at 45°


def _coordinate(default_m: float, part: str, axis: str) -> Any:
    label = Label(f"{part.capitalize()}'s", f"${axis}$")
    return parameter(default_m, Range(-1e6, 1e6), f"The {axis} of the {part}'s centre", "ours", "m", label)


@dataclass(frozen=True)
class Geometric(FadingModel):
    """The transmitter, the surface and the receivers at points in space.

    The surface faces +x. Its rows lie above one another along z, and its columns along y, as do the antennas. Each pair
    of ends has the path loss of its own distance, and on each tone the phase of that distance.
    """

    # fmt: off
    transmitter_x_m: float = _coordinate(_ASIDE_M, "transmitter", "x")
    transmitter_y_m: float = _coordinate(-_ASIDE_M, "transmitter", "y")
    transmitter_z_m: float = _coordinate(0.0, "transmitter", "z")
    surface_x_m: float = _coordinate(0.0, "surface", "x")
    surface_y_m: float = _coordinate(0.0, "surface", "y")
    surface_z_m: float = _coordinate(0.0, "surface", "z")
    receiver_x_m: float = _coordinate(_ASIDE_M, "receiver", "x")
    receiver_y_m: float = _coordinate(_ASIDE_M, "receiver", "y")
    receiver_z_m: float = _coordinate(0.0, "receiver", "z")
    receiver_radius_m: float = parameter(
        0.0, Range(0, 1e6), "The radius of the horizontal disc in which each receiver is placed at random", "ours", "m",
        Label("Radius of the receivers' disc"))
    direct_blockage_db: float = parameter(
        math.inf, Range(0, 400, (math.inf,)), "What the direct path loses beyond its path loss; inf is no path", "ours",
        "dB", Label("Blockage of the direct path"))
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        nearest_x_m = {"transmitter": self.transmitter_x_m, "receiver": self.receiver_x_m - self.receiver_radius_m}
        for part, x_m in nearest_x_m.items():
            if x_m < self.surface_x_m:
                raise InputError(
                    f"geometric.{part}_x_m: the {part} can be at x = {x_m:g} m, behind the surface, which is at "
                    f"x = {self.surface_x_m:g} m and faces +x"
                )
        nearest_m = {
            "transmitter and the surface": (_distances_m(self._antennas_m, self._elements_m).min(), 0.0),
            "surface and a receiver": (self._to_nearest_receiver_m(self._elements_m), 0.0),
        }
        if self.direct_blockage_db < math.inf:
            direct = self._to_nearest_receiver_m(self._antennas_m), self.direct_blockage_db
            nearest_m["transmitter and a receiver"] = direct
        for ends, (distance_m, blockage_db) in nearest_m.items():
            if self._is_gain(distance_m, blockage_db):
                raise InputError(f"geometric: the {ends} are {distance_m:.3g} m apart, where path loss would be a gain")

    @property
    def varies(self) -> bool:
        return self.rician_factor_db < math.inf or self.receiver_radius_m > 0

    @property
    def size(self) -> LinkSize:
        has = self.direct_blockage_db < math.inf, self.coupling != "none"
        return LinkSize(self.subcarriers, self.elements, 2 * self.subcarriers, *has, self.antennas, self.receivers)

    def receiver_positions_m(self, realization: int) -> Real:
        """Return where the receivers are in this realization, (U, 3): uniformly over the area of their disc."""
        if not self.receiver_radius_m:
            return np.tile(self._centre_m("receiver"), (self.receivers, 1))
        return self._in_disc_m(*stream(self.seed, realization, Stream.PLACE).random((self.receivers, 2)).T)

    def _in_disc_m(self, areas: Real, turns: Real) -> Real:
        """Return the points, (P, 3), that enclose these shares of the disc's area, at these shares of a turn."""
        offsets_m = self.receiver_radius_m * np.sqrt(areas) * np.exp(2j * np.pi * turns)
        return self._centre_m("receiver") + np.stack([offsets_m.real, offsets_m.imag, 0 * areas], axis=-1)

    def _summed_gains(self) -> tuple[float, float]:
        def summed(ends_m: Real) -> Real:
            distances_m = _distances_m(ends_m, self._elements_m)
            return from_db(-self.reference_loss_db) * np.sum(distances_m**-self.path_loss_exponent, axis=-1)

        # A sunflower's spiral covers the receivers' disc evenly.
        steps = np.arange(_DISC_POINTS if self.receiver_radius_m else 1)
        receivers_m = self._in_disc_m((steps + 0.5) / len(steps), steps * (math.sqrt(5) - 1) / 2)
        return float(summed(self._antennas_m).max()), float(summed(receivers_m).mean())

    def _uncoupled_link(self, realization: int, array: Elements) -> Link:
        receivers_m = self.receiver_positions_m(realization)

        def hop(purpose: Stream, ends_m: Real) -> Complex:
            by_port = enumerate(_distances_m(ends_m, self._elements_m))
            return np.stack([self._path(each, realization, purpose, port, array) for port, each in by_port], axis=-1)

        direct = np.zeros((self.subcarriers, self.receivers, self.antennas), complex)
        if self.direct_blockage_db < math.inf:
            for (u, k), distance_m in np.ndenumerate(_distances_m(receivers_m, self._antennas_m)):
                path = self._path(np.array([distance_m]), realization, Stream.DIRECT, u * MAX_ANTENNAS + k, UNCOUPLED)
                direct[:, u, k] = math.sqrt(from_db(-self.direct_blockage_db)) * path[:, 0]
        return Link(hop(Stream.INCIDENT, self._antennas_m), hop(Stream.REFLECTED, receivers_m), direct)

    def _path(self, distances_m: Real, realization: int, purpose: Stream, port: int, array: Elements) -> Complex:
        """Return the paths, (N, M), from one antenna or receiver to the ends at these distances, (M,)."""
        amplitudes = math.sqrt(from_db(-self.reference_loss_db)) * distances_m ** (-self.path_loss_exponent / 2)
        line_of_sight = self._spherical_waves(array.efficiency**0.5 * amplitudes, distances_m)
        return self._fading(line_of_sight, realization, purpose, port, array, amplitudes)

    def _spherical_waves(self, amplitudes: Real, distances_m: Real) -> Complex:
        """Return a·exp(−j2π·f_n·d/c), (N, M), for amplitudes a and distances d, each (M,)."""
        phases_per_hz = -2j * np.pi * distances_m / SPEED_OF_LIGHT_M_PER_S
        waves = np.empty((self.subcarriers, len(distances_m)), complex)
        waves[0] = amplitudes * np.exp(phases_per_hz * self.carrier_hz)
        # The first n tones, turned by n spacings, give the next n. That is far quicker than an exponential for each.
        turn = np.exp(phases_per_hz * (self.bandwidth_hz / self.subcarriers))
        for known in (2**power for power in range((self.subcarriers - 1).bit_length())):
            following = waves[known : 2 * known]
            np.multiply(waves[: len(following)], turn, out=following)
            turn *= turn
        return waves

    def _centre_m(self, part: str) -> Real:
        return np.array([getattr(self, f"{part}_{axis}_m") for axis in "xyz"], float)

    @cached_property
    def _elements_m(self) -> Real:
        return self._grid_m("surface", *grid_of(self.elements), self._array.spacing_wavelengths)

    @cached_property
    def _antennas_m(self) -> Real:
        return self._grid_m("transmitter", 1, self.antennas, 0.5)

    def _grid_m(self, part: str, rows: int, columns: int, spacing_wavelengths: float) -> Real:
        """Return the points of a grid about a part's centre, (rows·columns, 3), row by row."""
        row, column = np.divmod(np.arange(rows * columns), columns)
        steps = np.stack([0 * row, column - (columns - 1) / 2, row - (rows - 1) / 2], axis=-1)
        return self._centre_m(part) + steps * spacing_wavelengths * SPEED_OF_LIGHT_M_PER_S / self.carrier_hz

    def _to_nearest_receiver_m(self, points_m: Real) -> float:
        """Return the least distance from any of these points, (P, 3), to the receivers' disc."""
        along_x, along_y, along_z = (points_m - self._centre_m("receiver")).T
        return float(np.hypot(np.maximum(np.hypot(along_x, along_y) - self.receiver_radius_m, 0), along_z).min())


def _distances_m(starts_m: Real, ends_m: Real) -> Real:
    """Return the distance from each start, (S, 3), to each end, (E, 3), as (S, E)."""
    offsets_m = starts_m[:, None] - ends_m
    return np.sqrt(np.vecdot(offsets_m, offsets_m))
