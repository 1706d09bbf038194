"""MATLAB's formats 4 and 5, the latter being that of `save -v6` and `-v7`.

SciPy's reader cannot list a struct's fields or pass over a string, and a damaged file can crash it.
"""

import math
import struct
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.formats.entries import (
    DAMAGED,
    MAX_ARRAY_BYTES,
    Budget,
    Entries,
    StoredArray,
    gathered,
    joined,
    unreadable,
    within,
)

_NUMBERS = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_LETTERS = {16: "u1", 17: "u2", 18: "u4"}
_MATRIX = 14
_COMPRESSED = 15
_UTF_8 = 16
_CELL = 1
_STRUCT = 2
_CHAR = 4
_SPARSE = 5
_OPAQUE = 17
_NUMERIC = range(6, 16)
_IS_LOGICAL = 0x200
_IS_COMPLEX = 0x800
_HEAD_BYTES = 4096  # hold a variable's class, shape and name


def _exactly(stream: IO[bytes], start: int, count: int) -> bytes:
    if not 0 <= count <= stream.seek(0, 2) - start:
        raise InputError(DAMAGED)
    stream.seek(start)
    return stream.read(count)


def text_of(codes: NDArray[Any]) -> NDArray[Any]:
    """Return the rows of a char array as strings."""
    return np.array(["".join(map(chr, row)) for row in codes.reshape(len(codes), codes[:1].size).astype(int).tolist()])


def version_4_order(head: bytes) -> str | None:
    """Return the byte order, if these bytes start a variable of format 4, which has no mark of its own."""
    if len(head) < 20:
        return None
    for machine, order in enumerate("<>"):
        kind, rows, columns, is_complex, letters = struct.unpack_from(f"{order}5i", head)
        if kind // 100 == 10 * machine and kind % 100 < 53 and min(rows, columns) >= 0 and is_complex in (0, 1):
            return order if 0 < letters < _HEAD_BYTES else None
    return None


def version_4_entries(stream: IO[bytes]) -> Entries:
    """Return the arrays of a file of format 4 by name."""

    def read(start: int, dtype: np.dtype[Any], shape: tuple[int, int, int], is_text: bool) -> NDArray[Any]:
        stored = _exactly(stream, start, dtype.itemsize * math.prod(shape))
        parts = np.frombuffer(stored, dtype).reshape(shape).mT
        return text_of(parts[0]) if is_text else joined(*parts) if len(parts) == 2 else parts[0]

    entries = {}
    position = 0
    size = stream.seek(0, 2)
    while position < size:
        if (order := version_4_order(head := _exactly(stream, position, 20))) is None:
            raise InputError(DAMAGED)
        kind, rows, columns, is_complex, letters = struct.unpack(f"{order}5i", head)
        name = _exactly(stream, position + 20, letters).rstrip(b"\0").decode()
        dtype = np.dtype(order + ("f8", "f4", "i4", "i2", "u2", "u1")[kind // 10 % 10])
        start = position + 20 + letters
        shape = (1 + is_complex, columns, rows)
        reader = partial(read, start, dtype, shape, kind % 10 == 1)
        entries[name] = StoredArray((rows, columns), reader if kind % 10 < 2 else "a MATLAB sparse")
        position = start + dtype.itemsize * math.prod(shape)
    if position != size:
        raise InputError(DAMAGED)
    return entries


class Version5:
    """Lists the arrays of an open file of format 5.

    A file is a run of tagged elements. A matrix is one of them, and holds more: flags, shape, name and content.
    """

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._budget = Budget()
        self._order = "<" if _exactly(stream, 126, 2) == b"IM" else ">"

    def entries(self) -> Entries:
        """Return its arrays by name."""
        variables = {}
        position = 128
        size = self._stream.seek(0, 2)
        while position < size:
            kind, count = struct.unpack(f"{self._order}2I", _exactly(self._stream, position, 8))
            if kind not in (_MATRIX, _COMPRESSED) or position + 8 + count > size:
                raise InputError(DAMAGED)
            content = partial(self._content, position + 8, count, kind == _COMPRESSED)
            name, entries = self._matrix(content(_HEAD_BYTES), partial(content, None))
            variables[name] = entries
            position += 8 + count
        variables.pop("", None)  # where MATLAB keeps its objects' data
        return within(variables, separator="")

    def _content(self, start: int, count: int, is_compressed: bool, head: int | None) -> memoryview:
        """Return a variable's bytes, or just the first of them."""
        stored = _exactly(self._stream, start, min(count, 2 * head) if head else count)
        if not is_compressed:
            return memoryview(stored)
        inflater = zlib.decompressobj()
        inflated = inflater.decompress(stored, head or MAX_ARRAY_BYTES)
        if not head and not inflater.eof:
            too_large = f"a variable is above the limit of {MAX_ARRAY_BYTES:,} bytes"
            raise InputError(too_large if len(inflated) == MAX_ARRAY_BYTES else DAMAGED)
        return memoryview(inflated)[8:]

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """Yield each element's type and bytes. To ask for one more than there are is an error."""
        while len(data) >= 8:
            kind, count = struct.unpack_from(f"{self._order}2I", data)
            if kind >> 16:  # up to four bytes share their eight with the tag
                yield kind & 0xFFFF, data[4 : 4 + (kind >> 16)]
                data = data[8:]
            else:
                yield kind, data[8 : 8 + count]
                data = data[8 + count + -count % 8 :]
        raise InputError(DAMAGED)

    def _numbers(self, element: tuple[int, memoryview]) -> NDArray[Any]:
        return np.frombuffer(element[1], self._order + (_NUMBERS | _LETTERS)[element[0]])

    def _matrix(self, head: memoryview, whole: Callable[[], memoryview]) -> tuple[str, Entries]:
        if not head:  # an unset member of a cell or a struct
            return "", {"": StoredArray((0, 0), partial(np.zeros, (0, 0)))}
        elements = self._elements(head)
        flags = int(self._numbers(next(elements))[0])
        kind = flags & 0xFF
        shape = () if kind == _OPAQUE else tuple(self._numbers(next(elements)).tolist())
        name = bytes(next(elements)[1]).decode()
        if not 0 < kind <= _OPAQUE + 1 or min(shape, default=0) < 0:
            raise InputError(DAMAGED)

        def content() -> Iterator[tuple[int, memoryview]]:
            elements = self._elements(whole())
            for _ in range(3):
                next(elements)
            return elements

        def read() -> NDArray[Any]:
            elements = content()
            if (first := next(elements))[0] == _UTF_8 and len(first[1]) != math.prod(shape):
                return np.array([bytes(first[1]).decode(errors="replace")])
            values = self._numbers(first).reshape(shape, order="F")
            if flags & _IS_COMPLEX:
                return joined(values, self._numbers(next(elements)).reshape(shape, order="F"))
            return text_of(values) if kind == _CHAR else values

        if kind in (_CELL, _STRUCT):
            return name, self._members(content(), shape, kind == _STRUCT)
        if kind == _CHAR or (kind in _NUMERIC and not flags & _IS_LOGICAL):
            return name, {"": StoredArray(shape, read)}
        words = "logical" if flags & _IS_LOGICAL else "sparse" if kind == _SPARSE else "string or other object"
        return name, unreadable(f"a MATLAB {words}", shape)

    def _members(self, elements: Iterator[tuple[int, memoryview]], shape: tuple[int, ...], is_struct: bool) -> Entries:
        def member() -> Entries:
            data = next(elements)[1]
            return self._matrix(data, lambda: data)[1]

        self._budget.spend(shape)
        if not is_struct:
            return gathered([member() for _ in range(math.prod(shape))], shape)
        width = int(self._numbers(next(elements))[0])
        letters = bytes(next(elements)[1])
        fields = [letters[at : at + width].partition(b"\0")[0].decode() for at in range(0, len(letters), width or 1)]
        structs = [within({field: member() for field in fields}) for _ in range(math.prod(shape))]
        return structs[0] if len(structs) == 1 else gathered(structs, shape)
