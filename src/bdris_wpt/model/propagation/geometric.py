"""A channel model from coordinates: spherical waves on each tone. docs/positions.md has the model."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import SAME, Label, Range, Value, counts, parameter, parameters_of
from bdris_wpt.base.units import from_db
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import MAX_ANTENNAS, MAX_RECEIVERS, LinkSize
from bdris_wpt.model.propagation.fading import FadingModel
from bdris_wpt.model.propagation.interface import UNCOUPLED, Elements
from bdris_wpt.model.propagation.rician import grid_of
from bdris_wpt.model.propagation.seeds import Stream, stream

SPEED_OF_LIGHT_M_PER_S = 299_792_458
_DISC_POINTS = 128
_ASIDE_M = math.sqrt(2)  # along x and along y, which is 2 m away at 45°


_PATHS = {Stream.INCIDENT: "incident", Stream.REFLECTED: "reflected", Stream.DIRECT: "direct"}
_OF_A_PATH = {"path_loss_exponent": "exponent", "rician_factor_db": "rician_db"}


def _coordinate(default_m: float, part: str, axis: str) -> Any:
    label = Label(f"{part.capitalize()}'s", f"${axis}$")
    return parameter(default_m, Range(-1e6, 1e6), f"The {axis} of the {part}'s centre", "ours", "m", label)


def _of_one_path(path: str, key: str, noun: str) -> Any:
    """Declare one path's own value of a key that all paths share."""
    shared = parameters_of(FadingModel)[key]
    label = replace(shared.label, words=f"{path.capitalize()} path's {noun}")
    meaning = f"The {path} path's own {noun}; `same` takes {key}"
    return parameter(SAME, shared.allowed, meaning, "ours", shared.unit, label, same_as=key)


class _Disc(NamedTuple):
    """The horizontal disc in which a group of receivers lies. `part` starts its keys."""

    part: str
    centre_m: Real
    radius_m: float
    receivers: slice

    def points_m(self, areas: Real, turns: Real) -> Real:
        """Return the points, (P, 3), that enclose these shares of its area, at these shares of a turn."""
        offsets_m = self.radius_m * np.sqrt(areas) * np.exp(2j * np.pi * turns)
        return self.centre_m + np.stack([offsets_m.real, offsets_m.imag, 0 * areas], axis=-1)

    def least_distance_m(self, points_m: Real) -> float:
        """Return the least distance from any of these points, (P, 3)."""
        along_x, along_y, along_z = (points_m - self.centre_m).T
        return float(np.hypot(np.maximum(np.hypot(along_x, along_y) - self.radius_m, 0), along_z).min())


@dataclass(frozen=True)
class Geometric(FadingModel):
    """The transmitter, the surface and the receivers at points in space.

    The surface faces +x. Its rows lie above one another along z, and its columns along y, as do the antennas. Each pair
    of ends has the path loss of its own distance, and on each tone the phase of that distance.

    With two faces, each cell of the grid has two ports: 2i looks towards +x, and 2i + 1 towards −x.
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
    faces: int = parameter(
        1, counts(1, 2), "1 for a surface that only reflects, or 2 for one with a port on either side of each cell",
        label=Label("Faces"))
    second_receivers: int = parameter(
        0, counts(0, MAX_RECEIVERS), "How many receivers, counted from the last, form a second group",
        label=Label("Receivers in the second group"))
    second_x_m: float = _coordinate(_ASIDE_M, "second group", "x")
    second_y_m: float = _coordinate(_ASIDE_M, "second group", "y")
    second_z_m: float = _coordinate(0.0, "second group", "z")
    second_radius_m: float = parameter(
        0.0, Range(0, 1e6), "The radius of the second group's disc", "ours", "m",
        Label("Radius of the second group's disc"))
    incident_exponent: float | str = _of_one_path("incident", "path_loss_exponent", "exponent")
    reflected_exponent: float | str = _of_one_path("reflected", "path_loss_exponent", "exponent")
    direct_exponent: float | str = _of_one_path("direct", "path_loss_exponent", "exponent")
    incident_rician_db: float | str = _of_one_path("incident", "rician_factor_db", "Rician factor")
    reflected_rician_db: float | str = _of_one_path("reflected", "rician_factor_db", "Rician factor")
    direct_rician_db: float | str = _of_one_path("direct", "rician_factor_db", "Rician factor")
    # fmt: on

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.second_receivers > self.receivers:
            raise InputError(f"geometric.second_receivers: {self.second_receivers} are more than all {self.receivers}")
        if self.faces == 1:
            self._require_all_in_front()
        elif self.elements % 2:
            raise InputError(f"geometric.faces: two faces need an even number of elements, not {self.elements}")
        elif self.coupling != "none":
            raise InputError("geometric.faces: no coupling is modelled for two faces; use coupling: none")
        nearest_m = {
            Stream.INCIDENT: ("transmitter and the surface", _distances_m(self.antennas_m, self.cells_m).min()),
            Stream.REFLECTED: ("surface and a receiver", self._to_nearest_receiver_m(self.cells_m)),
            Stream.DIRECT: ("transmitter and a receiver", self._to_nearest_receiver_m(self.antennas_m)),
        }
        for path in self._paths:
            ends, distance_m = nearest_m[path]
            if self._is_gain(path, distance_m, self.direct_blockage_db if path is Stream.DIRECT else 0):
                raise InputError(f"geometric: the {ends} are {distance_m:.3g} m apart, where path loss would be a gain")

    def _require_all_in_front(self) -> None:
        nearest_x_m = {"transmitter": self.transmitter_x_m}
        nearest_x_m |= {disc.part: disc.centre_m[0] - disc.radius_m for disc in self._discs}
        for part, x_m in nearest_x_m.items():
            if x_m < self.surface_x_m:
                raise InputError(
                    f"geometric.{part}_x_m: the {part.replace('second', 'second group')} can be at x = {x_m:g} m, "
                    f"behind the surface, which is at x = {self.surface_x_m:g} m and faces +x. For a surface that "
                    "serves both sides, set geometric.faces: 2"
                )

    @property
    def varies(self) -> bool:
        return self._scatters or any(disc.radius_m > 0 for disc in self._discs)

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the parameters that the draws do not depend on, and those that add nothing at their defaults."""
        idle = [*super().idle_parameters(point), *(["faces"] if self.faces == 1 else [])]
        if not self.second_receivers:
            idle += [name for name in parameters_of(self) if name.startswith("second_")]
        for shared, ending in _OF_A_PATH.items():
            own = [name for path in self._paths if getattr(self, name := f"{_PATHS[path]}_{ending}") != SAME]
            idle += [name for path in _PATHS.values() if (name := f"{path}_{ending}") not in own]
            idle += [shared] if len(own) == len(self._paths) else []
        return idle

    @property
    def _paths(self) -> list[Stream]:
        return [path for path in _PATHS if path is not Stream.DIRECT or self.direct_blockage_db < math.inf]

    @property
    def _scatters(self) -> bool:
        return any(self._rician_db_of(path) < math.inf for path in self._paths)

    def _exponent_of(self, path: Stream) -> float:
        return self._value_for(path, "path_loss_exponent")

    def _rician_db_of(self, path: Stream) -> float:
        return self._value_for(path, "rician_factor_db")

    def _value_for(self, path: Stream, shared: str) -> float:
        own = getattr(self, f"{_PATHS[path]}_{_OF_A_PATH[shared]}")
        return float(getattr(self, shared) if own == SAME else own)

    @property
    def size(self) -> LinkSize:
        has = self.direct_blockage_db < math.inf, self.coupling != "none"
        return LinkSize(self.subcarriers, self.elements, 2 * self.subcarriers, *has, self.antennas, self.receivers)

    def receiver_positions_m(self, realization: int) -> Real:
        """Return where the receivers are in this realization, (U, 3): uniformly over the area of their disc."""
        shares = stream(self.seed, realization, Stream.PLACE).random((self.receivers, 2))
        return np.concatenate([disc.points_m(*shares[disc.receivers].T) for disc in self._discs])

    @cached_property
    def _discs(self) -> list[_Disc]:
        """Those of the groups that have any receiver."""
        first = self.receivers - self.second_receivers
        groups = {"receiver": slice(0, first), "second": slice(first, self.receivers)}
        return [
            _Disc(part, self._centre_m(part), getattr(self, f"{part}_radius_m"), group)
            for part, group in groups.items()
            if group.stop > group.start
        ]

    def _summed_gains(self) -> tuple[float, float]:
        def summed(path: Stream, ends_m: Real) -> Real:
            distances_m = _distances_m(ends_m, self.cells_m)
            return from_db(-self.reference_loss_db) * np.sum(distances_m ** -self._exponent_of(path), axis=-1)

        def mean_over(disc: _Disc) -> float:
            # A sunflower's spiral covers the disc evenly.
            steps = np.arange(_DISC_POINTS if disc.radius_m else 1)
            points_m = disc.points_m((steps + 0.5) / len(steps), steps * (math.sqrt(5) - 1) / 2)
            return float(summed(Stream.REFLECTED, points_m).mean())

        return float(summed(Stream.INCIDENT, self.antennas_m).max()), max(map(mean_over, self._discs))

    def _uncoupled_link(self, realization: int, array: Elements) -> Link:
        receivers_m = self.receiver_positions_m(realization)

        def hop(purpose: Stream, ends_m: Real) -> Complex:
            paths = np.zeros((self.subcarriers, self.elements, len(ends_m)), complex)
            for end, distances_m in enumerate(_distances_m(ends_m, self.cells_m)):
                face = int(self.faces == 2 and ends_m[end, 0] < self.surface_x_m)
                paths[:, face :: self.faces, end] = self._path(distances_m, realization, purpose, end, array)
            return paths

        direct = np.zeros((self.subcarriers, self.receivers, self.antennas), complex)
        if self.direct_blockage_db < math.inf:
            for (u, k), distance_m in np.ndenumerate(_distances_m(receivers_m, self.antennas_m)):
                path = self._path(np.array([distance_m]), realization, Stream.DIRECT, u * MAX_ANTENNAS + k, UNCOUPLED)
                direct[:, u, k] = math.sqrt(from_db(-self.direct_blockage_db)) * path[:, 0]
        return Link(hop(Stream.INCIDENT, self.antennas_m), hop(Stream.REFLECTED, receivers_m), direct)

    def _path(self, distances_m: Real, realization: int, purpose: Stream, port: int, array: Elements) -> Complex:
        """Return the paths, (N, M), from one antenna or receiver to the ends at these distances, (M,)."""
        amplitudes = math.sqrt(from_db(-self.reference_loss_db)) * distances_m ** (-self._exponent_of(purpose) / 2)
        line_of_sight = self._spherical_waves(array.efficiency**0.5 * amplitudes, distances_m)
        return self._fading(line_of_sight, realization, purpose, port, array, amplitudes)

    def link_to_elements(self, realization: int) -> Link:
        """Return the link whose M receivers each get just the wave that one element sends out."""
        incident = self._uncoupled_link(realization, self._array).incident
        own = np.broadcast_to(np.eye(self.elements, dtype=complex), (self.subcarriers, self.elements, self.elements))
        return self._array.couple(Link(incident, own, np.zeros_like(incident)))

    def at_probes(self, probes_m: Real, leaving: Complex, sent: Complex) -> Complex:
        """Return the S signals, (N, P, S), that isotropic probes at these points, (P, 3), get by line of sight.

        The elements send out `leaving`, (N, M, S), and the antennas `sent`, (N, K, S). A probe gets NaN where no
        receiver could stand: behind a surface with one face, or so near a source that the path loss would be a gain.
        """

        def arriving(path: Stream, places_m: Real, sources_m: Real, signals: Complex, loss_db: float) -> Complex:
            distances_m = np.maximum(_distances_m(places_m, sources_m), 1e-9)
            at_one_metre = math.sqrt(from_db(-self.reference_loss_db - loss_db))
            amplitudes = at_one_metre * distances_m ** (-self._exponent_of(path) / 2)
            waves = self._spherical_waves(amplitudes.ravel(), distances_m.ravel())
            received = waves.reshape(self.subcarriers, *distances_m.shape) @ signals
            received[:, amplitudes.max(axis=-1) > 1] = np.nan
            return received

        found = np.full((self.subcarriers, len(probes_m), sent.shape[-1]), np.nan, complex)
        is_behind = probes_m[:, 0] < self.surface_x_m
        for face in range(self.faces):
            signals = math.sqrt(self._array.efficiency) * leaving[:, face :: self.faces]
            is_seen = is_behind == face
            found[:, is_seen] = arriving(Stream.REFLECTED, probes_m[is_seen], self.cells_m, signals, 0)
        if Stream.DIRECT in self._paths:
            found += arriving(Stream.DIRECT, probes_m, self.antennas_m, sent, self.direct_blockage_db)
        return found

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
    def cells_m(self) -> Real:
        """Where the elements are, or with two faces the cells, (cells, 3)."""
        return self._grid_m("surface", *grid_of(self.elements // self.faces), self._array.spacing_wavelengths)

    @cached_property
    def antennas_m(self) -> Real:
        """Where the transmitter's antennas are, (K, 3)."""
        return self._grid_m("transmitter", 1, self.antennas, 0.5)

    def _grid_m(self, part: str, rows: int, columns: int, spacing_wavelengths: float) -> Real:
        """Return the points of a grid about a part's centre, (rows·columns, 3), row by row."""
        row, column = np.divmod(np.arange(rows * columns), columns)
        steps = np.stack([0 * row, column - (columns - 1) / 2, row - (rows - 1) / 2], axis=-1)
        return self._centre_m(part) + steps * spacing_wavelengths * SPEED_OF_LIGHT_M_PER_S / self.carrier_hz

    def _to_nearest_receiver_m(self, points_m: Real) -> float:
        return min(disc.least_distance_m(points_m) for disc in self._discs)


def _distances_m(starts_m: Real, ends_m: Real) -> Real:
    """Return the distance from each start, (S, 3), to each end, (E, 3), as (S, E)."""
    offsets_m = starts_m[:, None] - ends_m
    return np.sqrt(np.vecdot(offsets_m, offsets_m))
