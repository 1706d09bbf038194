"""The workflow's stored channels and designs: one .npz for each run of realizations."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel, stacked
from bdris_wpt.model.design import Modulation, Slot, StoredDesign
from bdris_wpt.model.surface import ComponentSurface, MatrixSurface, Surface
from bdris_wpt.storage.atomic import write_npz

FORMAT_VERSION = 4
_EXTRA = "extra_"
_COMPONENTS = "component_susceptance_s"
_SECOND = "second_"  # before the names of the second slot
_DESIGN = ("waveform", "history", "stop_reason")


def _write(path: Path, start: int, columns: dict[str, Any]) -> None:
    count = len(next(iter(columns.values())))
    write_npz(path, columns | {"realization": start + np.arange(count), "format_version": FORMAT_VERSION})


def _read(paths: Iterable[Path], wanted: range) -> Iterator[dict[str, Any]]:
    """Yield each wanted realization's entries by name, with one file in memory at a time."""
    expected = wanted.start
    for path in paths:
        with np.load(path, allow_pickle=False) as chunk:
            columns = dict(chunk)
        if (version := columns.pop("format_version")) not in range(1, FORMAT_VERSION + 1):
            raise InputError(f"{path.name}: format {version} needs a newer bdris-wpt")
        for index, realization in enumerate(columns.pop("realization")):
            if realization == expected < wanted.stop:
                yield {name: column[index] for name, column in columns.items()}
                expected += 1
    if expected < wanted.stop:
        raise InputError(f"realization {expected} is missing from the stored chunks")


def chunks_by_name(paths: Iterable[Path]) -> dict[str, Path]:
    """Return the files by their names in results/, which are cache/KIND/POINT/CHUNK."""
    return {"/".join(path.parts[-4:]): path for path in paths}


def require_holds(path: Path, realizations: range) -> None:
    """Refuse a chunk that holds other realizations than these.

    A row that its name does not promise would be read, but never checked.
    """
    with np.load(path, allow_pickle=False) as chunk:
        lengths = {len(chunk[name]) for name in chunk.files if name != "format_version"}
        if lengths != {len(realizations)} or not np.array_equal(chunk["realization"], realizations):
            raise InputError(f"does not hold just the realizations {realizations[0]} to {realizations[-1]} of its name")


def write_channel_chunk(path: Path, start: int, channels: list[Channel]) -> None:
    """Store the channels of the realizations from `start` on."""
    _write(path, start, stacked(channels))


def read_channel_chunks(paths: Iterable[Path], wanted: range) -> Iterator[Channel]:
    """Yield the wanted realizations' channels."""
    return (Channel(**row) for row in _read(paths, wanted))


def write_design_chunk(path: Path, start: int, designs: list[StoredDesign], waveform_shape: tuple[int, ...]) -> None:
    """Store designs with their waveforms in the shape that users see. Each count and extra is one more array."""
    histories = np.full((len(designs), max(len(design.history) for design in designs)), np.nan)
    for row, design in zip(histories, designs, strict=True):
        row[: len(design.history)] = design.history
    columns = _surface_column([design.surface for design in designs])
    columns["waveform"] = np.array([design.waveform.reshape(waveform_shape) for design in designs])
    columns["history"] = histories
    columns["stop_reason"] = np.array([design.stop_reason for design in designs])
    if modulations := [design.modulation for design in designs if design.modulation]:
        columns |= _modulation_columns(modulations, waveform_shape)
    for name in designs[0].counts:
        columns[name] = [design.counts[name] for design in designs]
    for name in sorted({name for design in designs for name in design.extras}):
        columns[_EXTRA + name] = [design.extras.get(name, np.nan) for design in designs]
    _write(path, start, columns)


def _surface_column(surfaces: list[Surface]) -> dict[str, Any]:
    thetas = [surface.theta for surface in surfaces if isinstance(surface, MatrixSurface)]
    components = [surface.wanted_s for surface in surfaces if isinstance(surface, ComponentSurface)]
    if thetas and components:
        raise InputError("the designs must be of one kind in all realizations: Θ, or component values")
    return {"theta": np.array(thetas)} if thetas else {_COMPONENTS: np.array(components)}


def _modulation_columns(modulations: list[Modulation], shape: tuple[int, ...]) -> dict[str, Any]:
    modulated, splitting, least_rate_bits, slots = zip(*modulations, strict=True)
    columns = {
        "modulated": np.reshape(modulated, (-1, *shape)),
        "splitting": splitting,
        "least_rate_bits": least_rate_bits,
    }
    if slots[0] is None:
        return columns
    surfaces, waveform, modulated, splitting, time_share = zip(*slots, strict=True)
    second = _surface_column(list(surfaces)) | {"splitting": splitting, "time_share": time_share}
    second |= {"waveform": np.reshape(waveform, (-1, *shape)), "modulated": np.reshape(modulated, (-1, *shape))}
    return columns | {_SECOND + name: column for name, column in second.items()}


def _taken_surface(row: dict[str, Any], architecture: Architecture) -> Surface:
    if "theta" in row:
        return MatrixSurface(architecture, row.pop("theta"))
    return ComponentSurface(architecture, row.pop(_COMPONENTS))


def _taken_section(row: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): row.pop(name) for name in list(row) if name.startswith(prefix)}


def _taken_modulation(row: dict[str, Any], architecture: Architecture) -> Modulation | None:
    if "modulated" not in row:
        return None
    slot = None
    if second := _taken_section(row, _SECOND):
        signals = _by_antenna(second["waveform"]), _by_antenna(second["modulated"])
        slot = Slot(_taken_surface(second, architecture), *signals, second["splitting"], second["time_share"])
    return Modulation(_by_antenna(row.pop("modulated")), row.pop("splitting"), row.pop("least_rate_bits"), slot)


def _by_antenna(signal: Complex) -> Complex:
    return signal.reshape(len(signal), -1)


def read_design_chunks(paths: Iterable[Path], wanted: range, architecture: Architecture) -> Iterator[StoredDesign]:
    """Yield the wanted realizations' designs, which were made for this architecture."""
    for row in _read(paths, wanted):
        waveform, history, reason = map(row.pop, _DESIGN)
        surface = _taken_surface(row, architecture)
        modulation = _taken_modulation(row, architecture)
        extras = {name: float(value) for name, value in _taken_section(row, _EXTRA).items() if not np.isnan(value)}
        counts = {name: int(count) for name, count in row.items()}
        history = history[~np.isnan(history)]
        yield StoredDesign(surface, _by_antenna(waveform), history, str(reason), counts, extras, modulation)


def stored_extras(paths: Iterable[Path]) -> list[str]:
    """Return the names of the extras that any design in these chunks has."""
    names: set[str] = set()
    for path in paths:
        with np.load(path, allow_pickle=False) as chunk:
            names.update(name.removeprefix(_EXTRA) for name in chunk.files if name.startswith(_EXTRA))
    return sorted(names)


def write_certificate_chunk(path: Path, start: int, bounds_a: list[float]) -> None:
    """Store the certificates of the realizations from `start` on."""
    _write(path, start, {"certificate_a": bounds_a})


def read_certificate_chunks(paths: Iterable[Path], wanted: range) -> Real:
    """Return the wanted realizations' certificates in A."""
    return np.array([row["certificate_a"] for row in _read(paths, wanted)], float)
