"""NumPy's .npy and .npz."""

import math
import zipfile
from collections.abc import Callable
from functools import partial
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.formats.entries import MAX_ARRAY_BYTES, Entries, StoredArray


def npy_entry(opened: Callable[[], IO[bytes]]) -> StoredArray:
    """Return the array of a .npy file, of which only the header is read now."""

    def read() -> NDArray[Any]:
        with opened() as stream:
            values = np.lib.format.read_array(stream, allow_pickle=False)
            stream.read(1)  # a zip member's checksum is compared at its end
        return values

    with opened() as stream:
        is_old = np.lib.format.read_magic(stream) == (1, 0)
        header = np.lib.format.read_array_header_1_0 if is_old else np.lib.format.read_array_header_2_0
        shape, _, dtype = header(stream)
    if dtype.hasobject:
        return StoredArray(shape, "made of pickled Python objects, which are never loaded")
    if dtype.itemsize * math.prod(shape) > MAX_ARRAY_BYTES:
        return StoredArray(shape, f"above the limit of {MAX_ARRAY_BYTES:,} bytes")
    return StoredArray(shape, read)


def npz_entries(archive: zipfile.ZipFile) -> Entries:
    """Return the arrays of a .npz file by name."""
    members = archive.namelist()
    if any(member.endswith("/data.pkl") for member in members):
        raise InputError(
            "is a PyTorch file, which is pickled and so never loaded; save tensor.numpy() with numpy.savez"
        )
    for member in members:  # which compares its two stored names, so that a damaged one is not passed over
        archive.open(member).close()
    return {member[:-4]: npy_entry(partial(archive.open, member)) for member in members if member.endswith(".npy")}
