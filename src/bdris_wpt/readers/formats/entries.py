"""An array in a file, whose shape is known before it is read."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError

MAX_ARRAY_ENTRIES = 2**26  # 1 GiB as complex doubles
MAX_ARRAY_BYTES = 32 * MAX_ARRAY_ENTRIES
MAX_MEMBERS = 500_000  # of all cells, structs and groups in a file
MAX_LISTED_MEMBERS = 20  # of a cell whose members differ; any other can still be named
DAMAGED = "the file is cut off or damaged"


class StoredArray(NamedTuple):
    """An array in a file, which is read only when it is needed.

    `read` is the cause, in words, if it cannot be read. The last `cell_axes` axes run over a cell's members.

    `members` are those of a cell, each on its own, in MATLAB's order; None for one that lacks this field.
    """

    shape: tuple[int, ...]
    read: Callable[[], NDArray[Any]] | str
    cell_axes: int = 0
    members: tuple["StoredArray | None", ...] = ()


# A variable's entries, by what follows its name: "" for itself, and ".field" for those within it.
Entries = dict[str, StoredArray]


def unreadable(kind: str, shape: tuple[int, ...] = ()) -> Entries:
    """Return the entry of a variable that is no array of numbers."""
    return {"": StoredArray(shape, kind)}


def within(fields: dict[str, Entries], separator: str = ".") -> Entries:
    """Return the entries of a struct's or a group's fields, by their dotted names."""
    return {f"{separator}{name}{rest}": entry for name, entries in fields.items() for rest, entry in entries.items()}


def gathered(members: list[Entries], shape: tuple[int, ...]) -> Entries:
    """Stack the members of a cell or a struct array, given in MATLAB's order, along further axes."""
    axes = tuple(size for size in shape if size != 1) or (1,)
    stacked = {}
    for key in dict.fromkeys(key for member in members[:MAX_LISTED_MEMBERS] for key in member):
        each_member = tuple(member.get(key) for member in members)
        first = next(filter(None, each_member))
        readers = [each.read for each in each_member if each and each.shape == first.shape and callable(each.read)]
        if len(readers) < len(members):
            stacked[key] = StoredArray(shape, "a cell whose members differ in shape or are no arrays", 0, each_member)
        else:
            read = partial(_stack, readers, axes)
            stacked[key] = StoredArray(first.shape + axes, read, first.cell_axes + len(axes), each_member)
    return stacked or unreadable("an empty cell", shape)


def _stack(readers: list[Callable[[], NDArray[Any]]], axes: tuple[int, ...]) -> NDArray[Any]:
    values = np.stack([read() for read in readers], axis=-1)
    return values.reshape(values.shape[:-1] + axes, order="F")


def joined(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    """Return real + j·imaginary, without the arithmetic that would turn an infinity into a warning."""
    values = np.empty(real.shape, complex)
    with np.errstate(invalid="ignore"):
        values.real = real
        values.imag = imaginary
    return values


class Budget:
    """Counts members, since a small file can describe endlessly many."""

    def __init__(self) -> None:
        self._left = MAX_MEMBERS

    def spend(self, shape: tuple[int, ...]) -> None:
        """Count the members of one more cell, and refuse a file that has too many."""
        self._left -= math.prod(shape)
        if self._left < 0:
            raise InputError(f"it has over {MAX_MEMBERS:,} members of cells, structs and groups; save plain arrays")
