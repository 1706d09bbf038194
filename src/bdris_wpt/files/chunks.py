"""The workflow's stored channels and designs: one .npz for each run of realizations."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.files.atomic import write_npz
from bdris_wpt.model.channel import Channel

FORMAT_VERSION = 1
_PATHS = ("incident", "reflected", "direct")


class StoredDesign(NamedTuple):
    """Θ, (M, M); s, (N,); and the currents in A that the solver saw, under its own model and channel."""

    theta: Complex
    waveform: Complex
    history: Real
    stop_reason: str
    sdps: int
    sdps_handed_to_scs: int
    sdps_inaccurate: int


def _write(path: Path, start: int, columns: dict[str, Any]) -> None:
    count = len(next(iter(columns.values())))
    write_npz(path, columns | {"realization": start + np.arange(count), "format_version": FORMAT_VERSION})


def _read(paths: Iterable[Path], names: Iterable[str], start: int, stop: int) -> Iterator[list[Any]]:
    """Yield realizations start…stop − 1, with one file in memory at a time."""
    expected = start
    for path in paths:
        with np.load(path, allow_pickle=False) as chunk:
            if chunk["format_version"] != FORMAT_VERSION:
                raise InputError(f"{path.name}: format {chunk['format_version']} needs a newer bdris-wpt")
            realizations, columns = chunk["realization"], [chunk[name] for name in names]
        for index, realization in enumerate(realizations):
            if realization == expected < stop:
                yield [column[index] for column in columns]
                expected += 1
    if expected < stop:
        raise InputError(f"realization {expected} is missing from the stored chunks")


def write_channel_chunk(path: Path, start: int, channels: list[Channel]) -> None:
    _write(path, start, {name: np.array([getattr(channel, name) for channel in channels]) for name in _PATHS})


def read_channel_chunks(paths: Iterable[Path], start: int, stop: int) -> Iterator[Channel]:
    return (Channel(*row) for row in _read(paths, _PATHS, start, stop))


def write_design_chunk(path: Path, start: int, designs: list[StoredDesign]) -> None:
    longest = max(len(design.history) for design in designs)
    padded = [d._replace(history=np.append(d.history, np.full(longest - len(d.history), np.nan))) for d in designs]
    _write(path, start, {name: np.array([getattr(d, name) for d in padded]) for name in StoredDesign._fields})


def read_design_chunks(paths: Iterable[Path], start: int, stop: int) -> Iterator[StoredDesign]:
    for theta, waveform, history, reason, *counts in _read(paths, StoredDesign._fields, start, stop):
        yield StoredDesign(theta, waveform, history[~np.isnan(history)], str(reason), *map(int, counts))
