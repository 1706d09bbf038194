"""HDF5: plain, with its axes as stored; or as MATLAB's `-v7.3` writes it, with them reversed."""

from functools import partial
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.formats.entries import (
    MAX_ARRAY_BYTES,
    Budget,
    Entries,
    StoredArray,
    gathered,
    joined,
    unreadable,
    within,
)
from bdris_wpt.readers.formats.matlab import text_of

_PARTS = (("real", "imag"), ("re", "im"), ("r", "i"))


class Hdf5:
    """Lists the arrays of an open HDF5 file."""

    def __init__(self, file: h5py.File, is_matlab: bool) -> None:
        self._file = file
        self._is_matlab = is_matlab
        self._budget = Budget()

    def entries(self) -> Entries:
        """Return its arrays by name."""
        return within(self._members(self._file, ()), separator="")

    def _members(self, group: h5py.Group, ancestors: tuple[Any, ...]) -> dict[str, Entries]:
        """A link can lead to another file, so only what this one holds is followed."""
        self._budget.spend((len(group),))
        names = [n for n in group if not n.startswith("#") and isinstance(group.get(n, getlink=True), h5py.HardLink)]
        return {name: self._node(group[name], (*ancestors, group.id)) for name in names}

    def _node(self, node: Any, ancestors: tuple[Any, ...]) -> Entries:
        if "OCTAVE_NEW_FORMAT" in node.attrs:
            raise InputError("is in Octave's HDF5 format; save with -v7")
        if node.id in ancestors or isinstance(node, h5py.Datatype):
            return {}
        kind = node.attrs.get("MATLAB_class", b"") if self._is_matlab else b""
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if isinstance(node, h5py.Group):
            is_struct = kind in ("", "struct")
            return within(self._members(node, ancestors)) if is_struct else unreadable(f"a MATLAB sparse or {kind}")
        shape = (node.shape or ())[:: -1 if self._is_matlab else 1]
        if node.attrs.get("MATLAB_empty"):
            return {"": StoredArray((0, 0), partial(np.zeros, (0, 0)))}
        if node.external or node.is_virtual:
            return unreadable("stored in another file", shape)
        if h5py.check_ref_dtype(node.dtype) is h5py.Reference:  # a cell, or a field of a struct array
            self._budget.spend(shape)
            members = [self._node(self._file[each], (*ancestors, node.id)) for each in np.ravel(node[()])]
            return gathered(members, shape)
        if kind not in ("", "double", "single", "char") and not kind.startswith(("int", "uint")):
            return unreadable(f"a MATLAB {kind}", shape)
        if node.nbytes > MAX_ARRAY_BYTES:
            return unreadable(f"above the limit of {MAX_ARRAY_BYTES:,} bytes", shape)
        return {"": StoredArray(shape, partial(self._read, node, kind))}

    def _read(self, node: Any, kind: str) -> NDArray[Any]:
        if h5py.check_string_dtype(node.dtype):
            return np.asarray(node.asstr()[()], str)
        values = np.asarray(node[()]).T if self._is_matlab else np.asarray(node[()])
        if (names := values.dtype.names) and tuple(map(str.lower, names)) in _PARTS:
            return joined(values[names[0]], values[names[1]])
        return text_of(values) if kind == "char" else values
