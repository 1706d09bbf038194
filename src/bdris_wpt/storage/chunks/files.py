"""What all chunks share: an array for each name, with a row for each realization."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.storage.atomic import write_npz

FORMAT_VERSION = 4


def write_rows(path: Path, start: int, columns: dict[str, Any]) -> None:
    """Store the rows of the realizations from `start` on."""
    count = len(next(iter(columns.values())))
    write_npz(path, columns | {"realization": start + np.arange(count), "format_version": FORMAT_VERSION})


def read_rows(paths: Iterable[Path], wanted: range) -> Iterator[dict[str, Any]]:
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

    Extra rows would enter the tables without being verified.
    """
    with np.load(path, allow_pickle=False) as chunk:
        lengths = {len(chunk[name]) for name in chunk.files if name != "format_version"}
        if lengths != {len(realizations)} or not np.array_equal(chunk["realization"], realizations):
            raise InputError(f"does not hold just the realizations {realizations[0]} to {realizations[-1]} of its name")
