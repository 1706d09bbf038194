"""Chunks of certificates."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.storage.chunks.files import read_rows, write_rows


def write_certificate_chunk(path: Path, start: int, bounds_a: list[float]) -> None:
    """Store the certificates of the realizations from `start` on."""
    write_rows(path, start, {"certificate_a": bounds_a})


def read_certificate_chunks(paths: Iterable[Path], wanted: range) -> Real:
    """Return the wanted realizations' certificates in A."""
    return np.array([row["certificate_a"] for row in read_rows(paths, wanted)], float)
