"""Unpack an archive from a stranger: no path may leave the folder, and no size may pass a limit."""

import math
import posixpath
import re
import shutil
import stat
import zipfile
import zlib
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any, NamedTuple

import pyarrow.parquet as pq

from bdris_wpt.archive.members import CHECKSUMS
from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.containers import open_container
from bdris_wpt.readers.formats.entries import MAX_ARRAY_ENTRIES

MAX_MEMBERS = 100_000
MAX_MEMBER_BYTES = 2 * 2**30
MAX_TEXT_BYTES = 256 * 2**20
MAX_TOTAL_BYTES = 16 * 2**30
MAX_TABLE_ROWS = 5_000_000
MAX_SOURCE_BYTES = 4 * 2**20  # parsing takes a hundred times as much memory
_LIMITS = dict.fromkeys((".json", ".csv", ".md", ".txt", ".yaml"), MAX_TEXT_BYTES) | {".py": MAX_SOURCE_BYTES}
_LITTER = re.compile(r"(^|/)(__MACOSX/|(\.DS_Store|\._[^/]*|Thumbs\.db|desktop\.ini)$)")  # of file managers


def require_inside(name: str) -> str:
    """Return a relative path that cannot leave its folder on any system, or refuse it."""
    if re.search(r"[\\\x00-\x1f]|^[A-Za-z]:", name) or {"", ".", ".."} & set(name.split("/")):
        raise InputError(f"the path {name!r} leaves the archive")
    return name


def unpack(path: Path, folder: Path) -> list[str]:
    """Copy the files of a zip, or of a folder that one was unpacked to, into `folder`. Return their names.

    Folders that wrap the whole archive are left out, and so is what a file manager adds.
    """
    try:
        if path.is_dir():
            return _copy(_folder_members(path), folder)
        with zipfile.ZipFile(path) as archive:
            return _copy(_zip_members(archive), folder)
    except FileExistsError as error:
        raise InputError(f"{Path(error.filename).name} is in the archive twice") from None
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"not a zip file, or a damaged one ({error})") from None
    except OSError as error:
        raise InputError(str(error.strerror)) from None


class _Member(NamedTuple):
    name: str
    size_bytes: int
    is_link: bool
    open: Callable[[], IO[Any]]


def _zip_members(archive: zipfile.ZipFile) -> list[_Member]:
    """zipfile never yields more than the size that a member declares."""
    members = []
    for info in archive.infolist():
        require_inside(info.filename.removesuffix("/"))
        is_link = stat.S_ISLNK(info.external_attr >> 16)
        if is_link or not info.is_dir():
            members.append(_Member(info.filename, info.file_size, is_link, partial(archive.open, info)))
    return members


def _folder_members(path: Path) -> list[_Member]:
    if not (path / CHECKSUMS).is_file() and not any(path.glob(f"*/{CHECKSUMS}")):  # before all of a home is listed
        raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS}")
    members = []
    for file in path.rglob("*"):
        if file.is_symlink() or file.is_file():
            name = require_inside(file.relative_to(path).as_posix())
            members.append(_Member(name, file.lstat().st_size, file.is_symlink(), partial(file.open, "rb")))
        if len(members) > MAX_MEMBERS:
            break
    return members


def _copy(members: list[_Member], folder: Path) -> list[str]:
    _require_safe(members, shutil.disk_usage(folder).free)
    members = [member for member in members if not _LITTER.search(member.name)]
    wrapping = posixpath.commonpath([posixpath.dirname(member.name) for member in members] or [""])
    names = [member.name.removeprefix(f"{wrapping}/") for member in members]
    for name, member in zip(names, members, strict=True):
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        with member.open() as stream, target.open("xb") as copy:
            shutil.copyfileobj(stream, copy)
    return names


def _require_safe(members: list[_Member], free_bytes: int) -> None:
    if len(members) > MAX_MEMBERS:
        raise InputError(f"{len(members):,} files are above the limit of {MAX_MEMBERS:,}")
    for member in members:
        if member.is_link:
            raise InputError(f"{member.name} is a link, which could leave the archive")
        if member.size_bytes > (limit := _LIMITS.get(Path(member.name).suffix or ".txt", MAX_MEMBER_BYTES)):
            raise InputError(f"{member.name} unpacks to {member.size_bytes:,} bytes, above the limit of {limit:,}")
    total = sum(member.size_bytes for member in members)
    if total > MAX_TOTAL_BYTES:
        raise InputError(f"it unpacks to {total:,} bytes, above the limit of {MAX_TOTAL_BYTES:,}")
    if total > free_bytes:
        raise InputError(f"it unpacks to {total:,} bytes, more than is free for temporary files; set TMPDIR")


def require_bounded(path: Path) -> None:
    """Refuse a result that is itself compressed, and would expand past the limits when read."""
    if path.suffix == ".npz":
        with open_container(path) as container, zipfile.ZipFile(path) as inner:
            entries = sum(map(math.prod, container.shapes.values()))
            if entries > MAX_ARRAY_ENTRIES or sum(member.file_size for member in inner.infolist()) > MAX_MEMBER_BYTES:
                raise InputError(f"its arrays are above the limit of {MAX_ARRAY_ENTRIES:,} entries")
    elif path.suffix == ".parquet":
        try:
            table = pq.read_metadata(path)
        except (ValueError, OSError):
            raise InputError(f"{path}: is damaged, or not a Parquet file") from None
        size = sum(table.row_group(index).total_byte_size for index in range(table.num_row_groups))
        if table.num_rows > MAX_TABLE_ROWS or size > MAX_MEMBER_BYTES:
            raise InputError(f"{path}: is above the limit of {MAX_TABLE_ROWS:,} rows or {MAX_MEMBER_BYTES:,} bytes")
