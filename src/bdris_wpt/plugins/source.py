"""A plug-in's code: found and digested without running it, and imported only by the job that needs it."""

import ast
import importlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from bdris_wpt.base.code import digest_of, imported_files, imports, meaning, module_file
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.parameters import Value

MAX_FILE_BYTES = 4 * 2**20


class NotRun(Exception):
    """A sealed plug-in, which the argument names, would have had to run."""


@dataclass(frozen=True)
class Source:
    """A function or class, `attribute`, in the first of `files`. The others are the helpers that it imports.

    Attributes:
        files: relative to `folder`, which is None if the plug-in is sealed and can never be imported.
        uses_package: whether any of them imports bdris-wpt, whose solvers it may then call.
    """

    name: str
    attribute: str
    digest: str
    files: tuple[str, ...] = field(repr=False)
    uses_package: bool = field(repr=False)
    folder: Path | None = field(repr=False)  # a report shows the rest, and must not name a folder

    def identity(self, options: Mapping[str, Value]) -> dict[str, Value]:
        return {**options, "plug-in": f"{self.attribute} {self.digest}"}

    def load(self) -> Any:
        if self.folder is None:
            raise NotRun(self.name)
        module = _imported(self.folder / self.files[0], self.digest)
        if not callable(found := getattr(module, self.attribute, None)):
            raise InputError(f"{self.files[0]} has no function or class {self.attribute}")
        return found


def find_source(name: str, path: Path, attribute: str, is_sealed: bool = False) -> Source:
    files = _code_of(path)
    code = next(iter(files.values()))
    names = {name for node in ast.walk(ast.parse(code)) for name in _bound_by(node)}
    if not {attribute, "*"} & names:
        raise InputError(f"{path.name} has no function or class {attribute!r}; {suggestion(attribute, names)}")
    uses_package = any(each.startswith("bdris_wpt") for code in files.values() for each in imports(code, "a.b.c.d"))
    return Source(name, attribute, _digest(files), tuple(files), uses_package, None if is_sealed else path.parent)


def _bound_by(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        yield node.name
    elif isinstance(node, ast.alias):
        yield node.asname or node.name
    elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        yield node.id


def _code_of(path: Path) -> dict[str, bytes]:
    """Return the file and its helpers, by their paths from its folder."""

    def find(module: str) -> Path | None:
        if (found := module_file(path.parent, module)) is None:
            return None
        if found.stat().st_size > MAX_FILE_BYTES:
            raise InputError(f"{found}: is above the limit of {MAX_FILE_BYTES:,} bytes")
        try:
            ast.parse(found.read_bytes())
        except (SyntaxError, ValueError) as error:
            line = f", line {error.lineno}" if isinstance(error, SyntaxError) else ""
            raise InputError(f"{found}{line}: {error.args[0]}") from None
        return found

    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        if path.suffix != ".py" or "." in path.stem or module_file(path.parent, path.stem) != path:
            raise InputError(f"{path}: must be a .py file, with no other dot in its name and no package of that name")
        files = imported_files([path.stem], find).values()
        return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}") from None
    except ImportError:
        raise InputError(f"{path}: imports from above its own folder; put its helpers beside it") from None


def _digest(files: Mapping[str, bytes]) -> str:
    return digest_of({name: meaning(ast.parse(code)) for name, code in files.items()})


@cache
def _imported(path: Path, digest: str) -> ModuleType:
    """Import the file as part of a package of its own, so that its name hides no other module."""
    if _digest(files := _code_of(path)) != digest:
        raise InputError(f"{path}: changed after the workflow started; run it again")
    folder, package = str(path.parent.resolve()), ModuleType(f"_plugin_{digest}")
    package.__path__ = [folder]
    sys.modules[package.__name__] = package
    for helper in list(files)[1:]:  # another plug-in may have had one of the same name
        sys.modules.pop(helper.removesuffix(".py").removesuffix("/__init__").replace("/", "."), None)
    sys.path.insert(0, folder)
    with _no_bytecode():
        return importlib.import_module(f"{package.__name__}.{path.stem}")


@contextmanager
def _no_bytecode() -> Iterator[None]:
    """Python would take a stored file for current after a quick edit that keeps the size."""
    before, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        yield
    finally:
        sys.dont_write_bytecode = before
