"""Named arrays from a user's file. Its content tells its format, but for Touchstone, whose name holds its size."""

import math
import re
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.readers.formats import excerpt, matlab, numpy_files, touchstone
from bdris_wpt.readers.formats.entries import DAMAGED, MAX_ARRAY_ENTRIES, MAX_LISTED_MEMBERS, Entries, StoredArray

MEMBER = re.compile(r"\{\s*(-?\d{1,9})\s*\}")
_HDF5 = b"\x89HDF\r\n\x1a\n"
_REFUSED = {
    b"version https://git-lfs": "is a Git LFS pointer, not the data; fetch that with `git lfs pull`",
    b"# Created by Octave": "is in Octave's text format; save with -v7",
    b"# name:": "is in Octave's text format; save with -v7",
    b"Octave-1-": "is in Octave's own binary format; save with -v7",
    b"\x1f\x8b": "is compressed with gzip; unpack it first, or in Octave save with -v7",
    **dict.fromkeys(
        (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05", b"(dp0", b"(lp0", b"cnumpy", b"}q\x00"),
        "is a pickle, as from PyTorch or joblib, which can run code and so is never loaded; save with numpy.savez",
    ),
}


@dataclass(frozen=True)
class Container:
    """An open file of named arrays.

    `format` is in words, such as "MATLAB v7.3". A field of a struct, or a member of a group, has a dotted name.
    `used` gathers the names of the arrays that were loaded. An archive's excerpt has the `original_sha256` of its file.
    """

    format: str
    entries: Entries
    original_sha256: str | None = None
    used: set[str] = field(default_factory=set)

    @property
    def is_matlab(self) -> bool:
        """Whether MATLAB's conventions hold for its shapes."""
        return self.format.startswith("MATLAB")

    @property
    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each array, by name."""
        return {name: entry.shape for name, entry in self.entries.items()}

    @property
    def names(self) -> list[str]:
        """The arrays, and after a cell that is no one array, its first members as `NAME{k}`."""
        names = []
        for name, entry in self.entries.items():
            names.append(name)
            if isinstance(entry.read, str):
                members = enumerate(entry.members[:MAX_LISTED_MEMBERS], start=1)
                names += [f"{name}{{{number}}}" for number, member in members if member]
        return names

    def entry(self, name: str) -> StoredArray:
        """Return an array by its name, in which `{k}` picks a cell's member, counted from 1."""
        if name in self.entries:
            return self.entries[name]
        entry = self.entries[cell := MEMBER.sub("", name)]
        for number in map(int, MEMBER.findall(name)):
            if not entry.members:
                raise InputError(f"{name}: {cell} is no cell, or not one that deep")
            if not 1 <= number <= len(entry.members):
                raise InputError(f"{name}: the cell's members are counted from 1 to {len(entry.members)}")
            if (member := entry.members[number - 1]) is None:
                raise InputError(f"{name}: that member is of another kind, or has other fields")
            entry = member
        return entry

    def load(self, name: str) -> NDArray[Any]:
        """Read an array that a result will rest on, or say why it cannot be read."""
        values = self.peek(name)
        self.used.add(name)
        return values

    def peek(self, name: str) -> NDArray[Any]:
        """Read an array only to see what it is, so that it does not count as used."""
        shape, read, _, members = self.entry(name)
        if (count := math.prod(shape)) > MAX_ARRAY_ENTRIES:
            raise InputError(f"{name} has {count:,} entries, above the limit of {MAX_ARRAY_ENTRIES:,}")
        if isinstance(read, str):
            way_out = f"name one member, as in {name}{{1}}" if members else "save it as a plain numeric array"
            raise InputError(f"{name} is {read}; {way_out}")
        with _parsing():
            return read()

    def described(self, name: str) -> str:
        """Return an array's shape in words, or what it is instead."""
        shape, read, *_ = self.entry(name)
        return read if isinstance(read, str) else " x ".join(map(str, shape)) or "scalar"

    def listing(self) -> str:
        """Return its arrays and their shapes in one line.

        The largest come first where not all fit, since those are the channels.
        """
        names = self.names
        if len(names) > 40:
            names = sorted(names, key=lambda name: -math.prod(self.entry(name).shape))[:40]
        described = [f"{printable(name)} ({self.described(name)})" for name in names]
        if len(names) < len(self.names):
            described.append("...")
        return ", ".join(described) or "no arrays"


def printable(name: str) -> str:
    """Return a name that is safe to print."""
    return name if name.isprintable() else repr(name)


@contextmanager
def _parsing() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except PermissionError:
        raise InputError("permission denied") from None
    except Exception as error:  # each parser has its own kinds of error
        raise InputError(f"{DAMAGED} ({error})") from None


@contextmanager
def open_container(path: Path) -> Iterator[Container]:
    """Open a file. An `InputError` while it is open gets its name."""
    with error_context(path), ExitStack() as stack:
        with _parsing():
            container = _opened(path, stack)
        yield container


def _opened(path: Path, stack: ExitStack) -> Container:
    if not path.is_file():
        raise InputError("is a folder, not a file" if path.is_dir() else "no such file")
    stream = stack.enter_context(path.open("rb"))
    if not (head := stream.read(520)):
        raise InputError("the file is empty")
    if cause := next((cause for start, cause in _REFUSED.items() if head.startswith(start)), None):
        raise InputError(cause)
    if head.startswith(b"PK"):
        entries = numpy_files.npz_entries(stack.enter_context(zipfile.ZipFile(stream)))
        if excerpt.DESCRIPTION not in entries:
            return Container("NumPy .npz", entries)
        if sum(math.prod(entry.shape) for entry in entries.values()) > 4 * MAX_ARRAY_ENTRIES:  # all are read at once
            raise InputError(f"its arrays are above the limit of {4 * MAX_ARRAY_ENTRIES:,} entries")
        return Container(*excerpt.original_of(entries))
    if head.startswith(b"\x93NUMPY"):
        return Container("NumPy .npy", {path.stem: numpy_files.npy_entry(lambda: path.open("rb"))})
    if _HDF5 in (head[:8], head[512:]):
        import h5py

        from bdris_wpt.readers.formats.hdf5 import Hdf5

        is_matlab = head.startswith(b"MATLAB")
        entries = Hdf5(stack.enter_context(h5py.File(path, "r")), is_matlab).entries()
        return Container("MATLAB v7.3" if is_matlab else "HDF5", entries)
    if head[126:128] in (b"IM", b"MI") and b"\0" not in head[:4] and not head.startswith(b"MATLAB 7.3"):
        return Container("MATLAB v5 to v7", matlab.Version5(stream).entries())
    if matlab.version_4_order(head):
        return Container("MATLAB v4", matlab.version_4_entries(stream))
    if touchstone.SUFFIX.fullmatch(path.suffix):
        return Container("Touchstone", touchstone.touchstone_entries(path))
    formats = "is damaged, or is no NumPy, MATLAB, HDF5 or Touchstone (.sNp) file"
    raise InputError(DAMAGED if head.startswith(b"MATLAB") else formats)
