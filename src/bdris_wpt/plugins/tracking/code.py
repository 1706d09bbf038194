"""A plug-in's code: found and digested without running it, and imported only by the job that needs it."""

import ast
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import digest_of, imported_files, imports, module_file, normalised_ast, parsed
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.plugins.tracking.environment import variables_and_packages
from bdris_wpt.plugins.tracking.libraries import folder_of_own_package
from bdris_wpt.plugins.tracking.randomness import may_draw
from bdris_wpt.plugins.tracking.reads import ReadWatcher, may_read_unseen
from bdris_wpt.plugins.tracking.scope import Scope

MAX_FILE_BYTES = 4 * 2**20
MAX_INPUT_BYTES = 2**28
# Code that uses one of these may mean a variable, or a file that need not exist, by any of its texts.
_READ_VARIABLES = {"environ", "getenv"}
_LOOK_FOR_FILES = {"exists", "is_file", "isfile", "FileNotFoundError", "OSError"}


class NotRun(Exception):
    """An archive's plug-in, which the argument names, would have had to run."""


class DataFile(NamedTuple):
    """A file that a plug-in reads. `names` are the relative paths by which its code may open it."""

    path: Path
    sha256: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class PluginCode:
    """A function or class, `attribute`, in the first of `files`. The others are the helpers that it imports.

    Attributes:
        files: their names, each relative to one of `folders`.
        uses_package: whether any of them imports bdris-wpt, whose solvers it may then call.
        folders: the plug-in's own, the working folder, and those of any editable packages that it imports. None if it
            is an archive's, and can never be imported.
        inputs: the data files that it reads.
        words: every keyword and one-word text in its code, among which are the names of any extras.
        may_draw: whether its code could draw random numbers.
        code_digest: that of its code alone, whereas `digest` also covers its inputs.
        environment: the state of each environment variable and installed package that it uses, when it was found.
    """

    name: str
    attribute: str
    digest: str
    files: tuple[str, ...] = field(repr=False)
    uses_package: bool = field(repr=False)
    folders: tuple[Path, ...] | None = field(repr=False)
    inputs: tuple[DataFile, ...] = field(default=(), repr=False)
    words: frozenset[str] = field(default=frozenset(), repr=False)
    may_draw: bool = field(default=False, repr=False)
    code_digest: str = field(default="", repr=False)
    environment: tuple[tuple[str, str], ...] = field(default=(), repr=False)

    @property
    def signature(self) -> str:
        """Its function's name and its digest, as records state them."""
        return f"{self.attribute} {self.digest}"

    def paths(self) -> dict[str, Path]:
        """Return where each of its files lies, code and data, by its name beside the plug-in in an archive."""
        folders = self.folders or (Path(),)
        code = {
            name: next((folder / name for folder in folders if (folder / name).is_file()), folders[0] / name)
            for name in self.files
        }
        return code | {name: file.path for file in self.inputs for name in file.names}

    def scope(self) -> Scope:
        """Import the plug-in, once in a process, and return the environment in which it runs."""
        if self.folders is None:
            raise NotRun(self.name)
        return _scope(self.folders, self.files[0], self.digest, self.inputs, self.environment)

    def load(self) -> Any:
        """Return the plug-in's function or class."""
        if not callable(found := getattr(self.scope().module, self.attribute, None)):
            raise InputError(f"{self.files[0]} has no function or class {self.attribute}")
        return found


def find_plugin(
    name: str, path: Path, attribute: str, working_folder: Path | None, inputs: Sequence[Path] = ()
) -> PluginCode:
    """Read a plug-in, its helpers and its inputs. Without a working folder it is an archive's, with all beside it."""
    folders = [path.parent] if working_folder is None else [path.parent, working_folder]
    files = _files_of(path, folders)
    while working_folder is not None and (more := _folders_of_own_packages(files) - set(folders)):
        folders += sorted(more)
        files = _files_of(path, folders)
    names = {name for node in ast.walk(ast.parse(path.read_bytes())) for name in _bound_by(node)}
    if not {attribute, "*"} & names:
        raise InputError(f"{path.name} has no function or class {attribute!r}; {suggestion(attribute, names)}")
    uses_package = any(module.startswith("bdris_wpt") for module in _libraries_of(files))
    resolved = None if working_folder is None else tuple(folder.resolve() for folder in folders)

    data = [_data_file(each, folders) for each in inputs]
    code_digest = _digest(files, [])
    digest = _digest(files, data)
    if _is_archived(path.parent, digest):
        data = [_data_file(each, folders[:1]) for each in inputs]
    places = {name: file.sha256 for file in data for name in file.names}
    if any(places[name] != file.sha256 for file in data for name in file.names):
        raise InputError("inputs: two different files would have one name in an archive; rename one")
    words = frozenset(filter(str.isidentifier, _texts_in(files)))
    is_random = may_draw((parsed(file.read_bytes()) for file in files.values()), _libraries_of(files))
    plugin = PluginCode(
        name, attribute, digest, tuple(files), uses_package, resolved, tuple(data), words, is_random, code_digest
    )
    if working_folder is None:
        return plugin
    variables = words if _names_in(files) & _READ_VARIABLES else ()
    return replace(plugin, environment=tuple(variables_and_packages(variables, _libraries_of(files)).items()))


def _folders_of_own_packages(files: Mapping[str, Path]) -> set[Path]:
    """Return where the user's packages lie that these files import from elsewhere, as through an editable install."""
    return {folder for module in _libraries_of(files) if (folder := folder_of_own_package(module))}


def _libraries_of(files: Mapping[str, Path]) -> set[str]:
    """Return the modules that these files import, other than each other."""
    own = {"a", *(name.removesuffix(".py").partition("/")[0] for name in files)}  # "a" stands for their package
    imported = {module for file in files.values() for module in imports(file.read_bytes(), "a.b.c.d")}
    return {module for module in imported if module.partition(".")[0] not in own}


def _is_archived(folder: Path, digest: str) -> bool:
    """An archive keeps a plug-in in a folder that is named for its digest, with its inputs as its code names them."""
    return folder.name == digest


def _data_file(path: Path, folders: Sequence[Path]) -> DataFile:
    """Code opens a file from the working folder, or from its own. An archive must offer it either way."""
    place = Path(os.path.abspath(path))  # noqa: PTH100, since a link may lead anywhere
    roots = [Path(os.path.abspath(folder)) for folder in folders]  # noqa: PTH100
    names = [place.relative_to(root).as_posix() for root in roots if place.is_relative_to(root)]
    if not names:
        raise InputError(f"inputs: {path}: must lie in the working folder or the plug-in's, so that it can be archived")
    if not place.is_file():
        raise InputError(f"inputs: {path}: {'is a folder; name each file' if place.is_dir() else 'no such file'}")
    if place.stat().st_size > MAX_INPUT_BYTES:
        raise InputError(f"inputs: {path}: is above the limit of {MAX_INPUT_BYTES:,} bytes")
    return DataFile(place, sha256_of(place), tuple(dict.fromkeys(names)))


def _texts_in(files: Mapping[str, Path]) -> Iterator[str]:
    """Yield every literal text and every keyword in these files, but those that only run in a script."""
    statements = (each for file in files.values() for each in parsed(file.read_bytes()).body)
    for node in (node for each in statements if not _is_for_a_script(each) for node in ast.walk(each)):
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            yield os.fsdecode(node.value)
        elif isinstance(node, ast.keyword) and node.arg:
            yield node.arg


def _is_for_a_script(statement: ast.stmt) -> bool:
    if not isinstance(statement, ast.If) or statement.orelse:
        return False
    return ast.unparse(statement.test) == "__name__ == '__main__'"


def _names_in(files: Mapping[str, Path]) -> set[str]:
    """Return every name and every attribute that these files use."""
    nodes = (node for file in files.values() for node in ast.walk(parsed(file.read_bytes())))
    return {getattr(node, "id", "") or getattr(node, "attr", "") for node in nodes}


def _bound_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.alias):
        yield node.asname or node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id


def _files_of(path: Path, folders: Sequence[Path]) -> dict[str, Path]:
    """Return the file and its helpers, by their paths from the first of the folders that has them."""
    files: dict[str, Path] = {}

    def find(module: str) -> Path | None:
        for folder in folders:
            if found := module_file(folder, module):
                break
        else:
            return None
        if found.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{found}: is above the limit of {MAX_FILE_BYTES:,} bytes")
        try:
            ast.parse(found.read_bytes())
        except (SyntaxError, ValueError) as error:
            line = f", line {error.lineno}" if isinstance(error, SyntaxError) else ""
            raise InputError(f"{found}{line}: {error.args[0]}") from None
        files[found.relative_to(folder).as_posix()] = found
        return found

    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        if path.suffix != ".py" or "." in path.stem or module_file(path.parent, path.stem) != path:
            raise InputError(f"{path}: must be a .py file, with no other dot in its name and no package of that name")
        imported_files([path.stem], find)
        return files
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    except ImportError:
        raise InputError(f"{path}: imports from above its own folder; put its helpers beside it") from None


def _digest(files: Mapping[str, Path], inputs: Sequence[DataFile]) -> str:
    code = digest_of({name: normalised_ast(ast.parse(path.read_bytes())) for name, path in files.items()})
    if not inputs:
        return code
    return digest_of([code, sorted({(file.path.name, file.sha256) for file in inputs})])


@cache
def _scope(
    folders: tuple[Path, ...],
    name: str,
    digest: str,
    inputs: tuple[DataFile, ...],
    environment: tuple[tuple[str, str], ...],
) -> Scope:
    files = _files_of(folders[0] / name, folders)
    if _digest(files, [file._replace(sha256=sha256_of(file.path)) for file in inputs]) != digest:
        raise InputError(f"{name}: it or an input changed after the workflow started; run it again")
    start = folders[0] if inputs and _is_archived(folders[0], digest) else None
    texts = _texts_in(files) if may_read_unseen(_libraries_of(files)) else None
    reads = ReadWatcher(list(files.values()), [file.path for file in inputs], folders, texts)
    reads.follow(dict(environment), _texts_in(files) if _names_in(files) & _LOOK_FOR_FILES else ())
    return Scope(files, folders, digest, reads, start)
