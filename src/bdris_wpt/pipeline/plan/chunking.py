"""Which runs of realizations are stored together.

A realization's result does not depend on its chunk, so chunks that exist are used as they are. More
realizations then add chunks, and fewer need none.
"""

import math
import re
from pathlib import Path

from bdris_wpt.analysis.points import Point

_MAX_CHUNK_BYTES = 2**26
_FEW_REALIZATIONS = 10
_JOBS_PER_POINT = 8  # for a search, so that even a study of one point keeps several cores busy


def chunk_limit(point: Point, chunk_size: int, is_solving: bool = True) -> int:
    """Return the realizations per job: fewer than configured where they are large or slow."""
    size = point.channels.size
    bytes_each = 16 * (size.elements**2 * (1 + size.tones * size.is_coupled) + size.entries - size.tones)
    if is_solving and point.method.is_slow(point.shape):
        chunk_size = min(chunk_size, _FEW_REALIZATIONS)
    elif is_solving and not point.method.is_quick(point.shape):
        chunk_size = min(chunk_size, max(_FEW_REALIZATIONS, math.ceil(len(point.realizations) / _JOBS_PER_POINT)))
    return int(max(1, min(chunk_size, _MAX_CHUNK_BYTES // bytes_each)))


def stored_chunks(folder: Path) -> list[range]:
    """Return the runs of realizations that a folder holds."""
    matches = (re.fullmatch(r"(0|[1-9]\d{0,4})-([1-9]\d{0,5})", path.stem, re.ASCII) for path in folder.glob("*.npz"))
    return [chunk for match in matches if match and (chunk := range(int(match[1]), int(match[2])))]


def cover(wanted: range, stored: list[range], size: int) -> list[range]:
    """Cover the wanted realizations with stored chunks, and with new ones that end on multiples of `size`.

    Once the new chunks are stored, the answer is the same.
    """
    chunks = []
    position = wanted.start
    while position < wanted.stop:
        if holding := [chunk for chunk in stored if position in chunk]:
            # The one that reaches furthest into what is wanted, and then the smallest.
            chunk = min(holding, key=lambda c: (-min(c.stop, wanted.stop), len(c), c.start))
        else:
            later = [chunk.start for chunk in stored if chunk.start > position]
            chunk = range(position, min((position // size + 1) * size, wanted.stop, *later))
        chunks.append(chunk)
        position = chunk.stop
    return chunks
