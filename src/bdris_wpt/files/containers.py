"""Named arrays from .npz and MATLAB files. The content tells the format, and nothing is ever unpickled."""

import math
import zipfile
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError

MAX_ARRAY_ENTRIES = 2**26  # 1 GiB as complex doubles
_HDF5 = b"\x89HDF\r\n\x1a\n"


class Container(ABC):
    """A file's arrays. Their shapes are known before any is loaded."""

    is_matlab = True
    shapes: dict[str, tuple[int, ...]]

    def load(self, name: str) -> NDArray[Any]:
        if (entries := math.prod(self.shapes[name])) > MAX_ARRAY_ENTRIES:
            raise InputError(f"{name} has {entries:,} entries, above the limit of {MAX_ARRAY_ENTRIES:,}")
        return self._load(name)

    @abstractmethod
    def _load(self, name: str) -> NDArray[Any]: ...

    def listing(self) -> str:
        described = [f"{name} ({' x '.join(map(str, shape)) or 'scalar'})" for name, shape in self.shapes.items()]
        return ", ".join(described[:40]) + (", ..." if len(described) > 40 else "") or "no arrays"


class _Npz(Container):
    is_matlab = False

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self.shapes, self._dtypes = archive, {}, {}
        for member in archive.namelist():
            if member.endswith(".npy"):
                with archive.open(member) as stream:
                    old = np.lib.format.read_magic(stream) == (1, 0)
                    read = np.lib.format.read_array_header_1_0 if old else np.lib.format.read_array_header_2_0
                    self.shapes[member[:-4]], _, self._dtypes[member[:-4]] = read(stream)

    def _load(self, name: str) -> NDArray[Any]:
        if self._dtypes[name].hasobject:
            raise InputError(f"{name} holds pickled Python objects, which are never loaded; save a numeric array")
        if self._dtypes[name].itemsize * math.prod(self.shapes[name]) > 32 * MAX_ARRAY_ENTRIES:
            raise InputError(f"{name} is above the limit of {32 * MAX_ARRAY_ENTRIES:,} bytes")
        with self._archive.open(f"{name}.npy") as stream:
            return np.lib.format.read_array(stream, allow_pickle=False)


class _Mat5(Container):
    def __init__(self, path: Path) -> None:
        from scipy.io import whosmat

        self._path = path
        self._require_whole()
        variables = whosmat(path, appendmat=False)
        self.shapes = {name: shape for name, shape, _ in variables}
        self._classes = {name: kind for name, _, kind in variables}

    def _require_whole(self) -> None:
        """SciPy lists a cut-off file without complaint, less its last variables, such as a direct path."""
        size, position = self._path.stat().st_size, 128
        with self._path.open("rb") as stream:
            is_little = stream.read(128)[126:] == b"IM"
            while position + 8 <= size:
                stream.seek(position + 4)
                position += 8 + int.from_bytes(stream.read(4), "little" if is_little else "big")
        if position != size:
            raise InputError("the file is cut off or damaged")

    def _load(self, name: str) -> NDArray[Any]:
        from scipy.io import loadmat

        _require_plain(name, self._classes[name])
        return np.asarray(loadmat(self._path, appendmat=False, variable_names=[name])[name])


class _Mat73(Container):
    """HDF5 underneath, with the axes in reverse order."""

    def __init__(self, file: Any) -> None:
        import h5py

        self._file = file
        names = [n for n in file if not n.startswith("#") and isinstance(file.get(n, getlink=True), h5py.HardLink)]
        self.shapes = {
            name: (0, 0) if file[name].attrs.get("MATLAB_empty") else getattr(file[name], "shape", (1, 1))[::-1]
            for name in names
        }

    def _load(self, name: str) -> NDArray[Any]:
        node = self._file[name]
        kind = node.attrs.get("MATLAB_class", b"double")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        _require_plain(name, kind if hasattr(node, "shape") else "struct or sparse")
        if node.external or node.is_virtual:
            raise InputError(f"{name} is stored in another file")
        if 0 in self.shapes[name]:
            return np.zeros(self.shapes[name])
        values: NDArray[Any] = np.asarray(node[()]).T
        if kind == "char":
            return np.array("".join(map(chr, values.ravel())))
        return values["real"] + 1j * values["imag"] if values.dtype.names == ("real", "imag") else values


def _require_plain(name: str, kind: str) -> None:
    if kind not in ("double", "single", "char") and not kind.startswith(("int", "uint")):
        raise InputError(f"{name} is a MATLAB {kind}; save it as a plain numeric array")


@contextmanager
def open_container(path: Path) -> Iterator[Container]:
    """Open a file. Any failure while it is open becomes an `InputError` that names it."""
    try:
        if not path.is_file():
            raise InputError("is a folder, not a file" if path.is_dir() else "no such file")
        with path.open("rb") as stream:
            head = stream.read(520)
        if head.startswith(b"PK"):
            with zipfile.ZipFile(path) as archive:
                yield _Npz(archive)
        elif head[512:] == _HDF5:
            import h5py

            with h5py.File(path, "r") as file:
                yield _Mat73(file)
        elif head[126:128] in (b"IM", b"MI") and not head.startswith(b"MATLAB 7.3"):
            yield _Mat5(path)
        else:
            raise InputError(_why_unknown(head))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except PermissionError:
        raise InputError(f"{path}: permission denied") from None
    except Exception as error:  # three parsers, each with its own kinds of error
        raise InputError(f"{path}: the file is cut off or damaged ({error})") from None


def _why_unknown(head: bytes) -> str:
    if not head:
        return "the file is empty"
    if head.startswith(b"MATLAB"):
        return "the file is cut off or damaged"
    if head.startswith(b"\x93NUMPY"):
        return "a .npy file holds one array; save both hops with numpy.savez"
    if head.startswith((b"# Created by Octave", _HDF5)):
        return "Octave's text format and plain HDF5 are not MATLAB files; save with -v7"
    return "not a .npz file or a MATLAB file (v5 to v7.3)"
