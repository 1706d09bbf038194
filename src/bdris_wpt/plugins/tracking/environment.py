"""What a plug-in's results rest on beside its code and its inputs, and whether that has changed since.

These are the environment variables that it reads, the installed packages that it imports, the folders that it lists,
and the other files that it reads or looks for. A job's record keeps a digest of each, under a subject such as
`package cvxpy`.
"""

import os
import re
import sys
from collections.abc import Callable, Collection, Iterable, Mapping
from functools import cache
from importlib import metadata
from pathlib import Path

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import digest_of

CONTENT = "input"  # the kind of subject of a file that was read
# These say where a job runs, and so differ between the planner and a cluster's node.
_OF_THE_MACHINE = re.compile(
    r"(SLURM|SNAKEMAKE|CONDA|XDG)_.*|.*(_THREADS|_VISIBLE_DEVICES|PATH)|TMPDIR|TE?MP|HOME|HOSTNAME|USER|PWD|DISPLAY|_"
)
# As for our own code, an upgrade of these reruns nothing.
_NOT_FOLLOWED = {"numpy", "scipy", "bdris_wpt", *sys.stdlib_module_names}


def _variable(name: str) -> object:
    return os.environ.get(name)


@cache
def _distributions() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()


@cache
def _package(name: str) -> object:
    """A lab's own package is often installed again under the same version, so its modules' checksums count too."""
    found = [metadata.distribution(each) for each in sorted(set(_distributions().get(name, ())))]
    modules = [file for each in found for file in each.files or () if file.suffix == ".py" and file.parts[0] != ".."]
    checksums = sorted((file.as_posix(), file.hash and file.hash.value) for file in modules)
    return digest_of([[each.version for each in found], checksums])  # so that the long list is digested only once


def _folder(name: str) -> object:
    names = [path.name for path in Path(name).glob("*")]
    return sorted(each for each in names if not each.startswith((".", "__pycache__")))


def _content(name: str | Path) -> object:
    try:
        found = Path(name).stat()
        return _checksum(Path(name).absolute(), found.st_ctime_ns, found.st_size)
    except OSError:
        return None


@cache
def _checksum(path: Path, *state: int) -> str:
    """Many jobs read the same file, which may be large."""
    return sha256_of(path)


def content_state(path: Path) -> str:
    """Return the digest of a file as it is now."""
    return digest_of(_content(path))


_STATES: dict[str, Callable[[str], object]] = {
    "variable": _variable,
    "package": _package,
    "folder": _folder,
    "file": os.path.isfile,
    CONTENT: _content,
}


def states(kind: str, names: Iterable[str]) -> dict[str, str]:
    """Return the digest of each of these things as it is now, by its subject."""
    return {f"{kind} {name}": digest_of(_STATES[kind](name)) for name in sorted(names)}


def variables_and_packages(words: Collection[str], libraries: Iterable[str]) -> dict[str, str]:
    """Return the states of the variables that these words may name, and of the packages that hold these modules."""
    variables = (word for word in words if not _OF_THE_MACHINE.fullmatch(word))
    packages = {module.partition(".")[0] for module in libraries} - _NOT_FOLLOWED
    return states("variable", variables) | states("package", packages)


def changed_subjects(recorded: Mapping[str, str]) -> list[str]:
    """Return those whose state is no longer the recorded one."""
    now: dict[str, str] = {}
    for kind, _, name in (subject.partition(" ") for subject in recorded):
        now |= states(kind, [name]) if kind in _STATES else {}
    return [subject for subject, digest in recorded.items() if now.get(subject) != digest]


def files_read(recorded: Iterable[str]) -> list[str]:
    """Return the files among these subjects whose content counts, from the working folder."""
    return [name for kind, _, name in (subject.partition(" ") for subject in recorded) if kind == CONTENT]
