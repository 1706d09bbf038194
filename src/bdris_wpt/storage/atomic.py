"""Writing a file so that it is either whole or absent."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` once the block has succeeded."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.name[:100]}.{os.urandom(4).hex()}.partial")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())  # a full network disk may only fail here
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    """Write bytes atomically."""
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    """Write text atomically, as UTF-8."""
    write_bytes(path, text.encode())


def write_json(path: Path, content: object, indent: int | None = 1) -> None:
    """Write plain data atomically, as JSON."""
    write_text(path, json.dumps(content, indent=indent) + "\n")


def write_npz(path: Path, arrays: dict[str, Any]) -> None:
    """Write arrays atomically, compressed and without pickles."""
    with atomic_path(path) as temporary, temporary.open("wb") as stream:
        np.savez_compressed(stream, allow_pickle=False, **arrays)


def write_arrays(path: Path, arrays: dict[str, Any]) -> None:
    """Write .npz or .mat, by the suffix."""
    if path.suffix.lower() == ".npz":
        write_npz(path, arrays)
        return
    from scipy.io import savemat

    with atomic_path(path) as temporary, temporary.open("wb") as stream:
        savemat(stream, arrays, oned_as="column", do_compression=True)
