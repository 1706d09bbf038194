"""A plug-in's code: found and digested without running it, and imported only by the job that needs it."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from bdris_wpt.base.code import digest_of, imported_files, imports, module_file, normalised_ast
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.parameters import Value
from bdris_wpt.plugins.scope import Scope

MAX_FILE_BYTES = 4 * 2**20


class NotRun(Exception):
    """A sealed plug-in, which the argument names, would have had to run."""


@dataclass(frozen=True)
class Source:
    """A function or class, `attribute`, in the first of `files`. The others are the helpers that it imports.

    Attributes:
        files: their names, each relative to one of `folders`.
        uses_package: whether any of them imports bdris-wpt, whose solvers it may then call.
        folders: the plug-in's own and the working folder. None if it is sealed, and can never be imported.
    """

    name: str
    attribute: str
    digest: str
    files: tuple[str, ...] = field(repr=False)
    uses_package: bool = field(repr=False)
    folders: tuple[Path, ...] | None = field(repr=False)  # a report shows the rest, and must not name a folder

    def identity(self, options: Mapping[str, Value]) -> dict[str, Value]:
        """Return all that the plug-in's results depend on."""
        return {**options, "plug-in": f"{self.attribute} {self.digest}"}

    def paths(self) -> dict[str, Path]:
        """Return where each of the files lies."""
        folders = self.folders or (Path(),)
        return {
            name: next((folder / name for folder in folders if (folder / name).is_file()), folders[0] / name)
            for name in self.files
        }

    def scope(self) -> Scope:
        """Import the plug-in, once in a process, and return the surroundings in which it runs."""
        if self.folders is None:
            raise NotRun(self.name)
        return _scope(self.folders, self.files[0], self.digest)

    def load(self) -> Any:
        """Return the plug-in's function or class."""
        if not callable(found := getattr(self.scope().module, self.attribute, None)):
            raise InputError(f"{self.files[0]} has no function or class {self.attribute}")
        return found


def find_source(name: str, path: Path, attribute: str, working_folder: Path | None) -> Source:
    """Read a plug-in and its helpers. Without a working folder it is sealed: an archive has all helpers beside it."""
    folders = [path.parent] if working_folder is None else [path.parent, working_folder]
    files = _files_of(path, folders)
    names = {name for node in ast.walk(ast.parse(path.read_bytes())) for name in _bound_by(node)}
    if not {attribute, "*"} & names:
        raise InputError(f"{path.name} has no function or class {attribute!r}; {suggestion(attribute, names)}")
    imported = [module for file in files.values() for module in imports(file.read_bytes(), "a.b.c.d")]
    uses_package = any(module.startswith("bdris_wpt") for module in imported)
    resolved = None if working_folder is None else tuple(folder.resolve() for folder in folders)
    return Source(name, attribute, _digest(files), tuple(files), uses_package, resolved)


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


def _digest(files: Mapping[str, Path]) -> str:
    return digest_of({name: normalised_ast(ast.parse(path.read_bytes())) for name, path in files.items()})


@cache
def _scope(folders: tuple[Path, ...], name: str, digest: str) -> Scope:
    files = _files_of(folders[0] / name, folders)
    if _digest(files) != digest:
        raise InputError(f"{name}: changed after the workflow started; run it again")
    return Scope(files, folders, digest)
