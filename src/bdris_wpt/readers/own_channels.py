"""A user's file as a channel model."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.readers.channel_file import ChannelFile, read_channels
from bdris_wpt.readers.options import ROLES, FileOptions, with_files_renamed

# The other files that the options name, each with its path.
Others = tuple[tuple[str, Path], ...]


@dataclass(frozen=True)
class InputFile:
    """A user's file, with the checksum that it had when the run was planned."""

    path: Path = field(repr=False)  # a report shows the rest, and must not name a folder
    sha256: str


@dataclass(frozen=True)
class OwnChannels(ChannelModel):
    """The channels of a user's file, as a channel model.

    It holds no array, so it is cheap to hand to a job.

    Attributes:
        others: the files that the options name, by that name.
        notes: a description of the file, and then warnings.
        doubts: signs that the file means something else than it was read as.
    """

    file: InputFile
    others: tuple[tuple[str, InputFile], ...]
    options: FileOptions
    realizations: int
    link_size: LinkSize
    band: tuple[tuple[str, float], ...]
    notes: tuple[str, ...] = field(repr=False)
    doubts: tuple[str, ...] = field(repr=False)

    @property
    def size(self) -> LinkSize:
        return self.link_size

    def identity(self) -> dict[str, Value]:
        """Another file counts by its content, not by its name."""
        contents = {name: f"{file.sha256}.sha" for name, file in self.others}
        named = {role: with_files_renamed(getattr(self.options, role), contents.__getitem__) for role in ROLES}
        return self.options.identity() | {role: text for role, text in named.items() if text}

    def draw(self, realization: int) -> Channel:
        return _content(self).channel(realization)


def own_channels(path: Path, options: FileOptions, others: Others) -> OwnChannels:
    """Read a file once, and return it as a channel model."""
    try:
        modified_ns = tuple(each.stat().st_mtime_ns for each in (path, *dict(others).values()) if each.exists())
        return _inspect(path, options, others, modified_ns)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None


@lru_cache
def _inspect(path: Path, options: FileOptions, others: Others, modified_ns: tuple[int, ...]) -> OwnChannels:
    file = read_channels(path, locate=dict(others).__getitem__, **vars(options))
    named = tuple((name, InputFile(each, sha256_of(each))) for name, each in others)
    facts = len(file), file.size, tuple(file.band.items()), (file.description(), *file.warnings), file.doubts
    return OwnChannels(InputFile(path, sha256_of(path)), named, options, *facts)


@lru_cache(maxsize=1)
def _content(source: OwnChannels) -> ChannelFile:
    others = dict(source.others)
    for file in (source.file, *others.values()):
        if sha256_of(file.path) != file.sha256:
            raise InputError(f"{file.path}: changed after the workflow started; run it again")
    return read_channels(source.file.path, locate=lambda name: others[name].path, **vars(source.options))
