"""A user's file as a channel model."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.readers.channel_file import ChannelFile, read_channels
from bdris_wpt.readers.containers import open_container
from bdris_wpt.readers.formats.excerpt import Original, excerpt_arrays
from bdris_wpt.readers.options import FileOptions

# The other files that the options name, each with its path.
Others = tuple[tuple[str, Path], ...]


@dataclass(frozen=True)
class InputFile:
    """A user's file, with the checksum that it had when the run was planned."""

    path: Path
    sha256: str


@dataclass(frozen=True)
class OwnChannels(ChannelModel):
    """The channels of a user's file, as a channel model.

    It holds no array, so it is cheap to hand to a job.

    Attributes:
        others: the files that the options name, by that name.
        notes: a description of the file, and then warnings.
        ambiguities: signs that the file means something else than it was read as.
        used: each array that is read: the name of its file among `others`, or "" for the main one, and its own.
    """

    file: InputFile
    others: tuple[tuple[str, InputFile], ...]
    options: FileOptions
    realizations: int
    link_size: LinkSize
    band: tuple[tuple[str, float], ...]
    notes: tuple[str, ...]
    ambiguities: tuple[str, ...]
    used: tuple[tuple[str, str], ...]

    @property
    def size(self) -> LinkSize:
        return self.link_size

    def require_reference(self, reference_ohm: float) -> None:
        if reference_ohm != REFERENCE_IMPEDANCE_OHM:  # only then is the file worth reading again
            _content(self).require_reference(reference_ohm)

    def used_arrays(self) -> list[tuple[InputFile, str]]:
        """Return each array that the channels rest on, with its file."""
        files = {"": self.file, **dict(self.others)}
        return [(files[name], array) for name, array in self.used]

    def draw(self, realization: int) -> Channel:
        return _content(self).channel(realization)


def own_channels(path: Path, options: FileOptions, others: Others) -> OwnChannels:
    """Read a file once, and return it as a channel model."""
    try:
        modified_ns = tuple(each.stat().st_mtime_ns for each in (path, *dict(others).values()) if each.exists())
        return _inspect(path, options, others, modified_ns)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None


def excerpt_of(file: InputFile, names: Iterable[str]) -> dict[str, Any]:
    """Return the content of a .npz that holds just these arrays of a file, and is read as that file is."""
    _require_unchanged(file)
    with open_container(file.path) as container:
        entries = {name: container.entry(name) for name in sorted(names)}
        return excerpt_arrays(Original(container.format, entries, file.sha256))


def _checksum(path: Path) -> str:
    """An excerpt counts as the file that it was taken from, so that an archive's results are current beside it."""
    if path.suffix == ".npz":
        with open_container(path) as container:
            if container.original_sha256:
                return container.original_sha256
    return sha256_of(path)


def _require_unchanged(file: InputFile) -> None:
    if _checksum(file.path) != file.sha256:
        raise InputError(f"{file.path}: changed after the workflow started; run it again")


@lru_cache
def _inspect(path: Path, options: FileOptions, others: Others, modified_ns: tuple[int, ...]) -> OwnChannels:
    file = read_channels(path, locate=dict(others).__getitem__, **vars(options))
    named = tuple((name, InputFile(each, _checksum(each))) for name, each in others)
    facts = (
        len(file),
        file.size,
        tuple(file.band.items()),
        (file.description(), *file.warnings),
        file.ambiguities,
        file.used,
    )
    return OwnChannels(InputFile(path, _checksum(path)), named, options, *facts)


@lru_cache(maxsize=1)
def _content(channels: OwnChannels) -> ChannelFile:
    others = dict(channels.others)
    for file in (channels.file, *others.values()):
        _require_unchanged(file)
    return read_channels(channels.file.path, locate=lambda name: others[name].path, **vars(channels.options))
