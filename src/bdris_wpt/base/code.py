"""What Python source means and imports, found without running it."""

import ast
import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path


def digest_of(content: object) -> str:
    """Return a short digest of plain data."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


def module_file(folder: Path, module: str) -> Path | None:
    """Return the file of a module below this folder, if there is one."""
    base = folder.joinpath(*module.split("."))
    return next((path for path in (base / "__init__.py", base.with_name(f"{base.name}.py")) if path.is_file()), None)


def imported_files(starts: Iterable[str], find: Callable[[str], Path | None]) -> dict[str, Path]:
    """Return the files that `find` gives for these modules, their packages, and all that they import, at any depth."""
    found: dict[str, Path] = {}
    pending = list(starts)
    for module in pending:
        if module and module not in found and (path := find(module)):
            found[module] = path
            parent = module.rpartition(".")[0]
            pending += [parent, *imports(path.read_bytes(), module if path.name == "__init__.py" else parent)]
    return found


@cache
def parsed(code: bytes) -> ast.Module:
    """Return the syntax tree of a module."""
    return ast.parse(code)


def _statements(tree: ast.AST) -> Iterator[ast.AST]:
    """Walk a tree like `ast.walk`, but not into expressions, which are most of it and hold no import."""
    pending = [tree]
    for node in pending:
        pending += [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]
        yield node


@cache
def imports(code: bytes, package: str) -> list[str]:
    """Return the modules that this code, in this package, may import."""
    imported = []
    for node in _statements(parsed(code)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            # Below a stand-in package, so that a lone file can import from `.` too.
            origin = resolve_name("." * node.level + (node.module or ""), f"_.{package}".strip("."))
            names = [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
            imported += [name[2:] if node.level else name for name in names]
    return imported


def normalised_ast(node: object, declarations: Collection[str] = ()) -> object:
    """Return a tree as plain data, without docstrings. Of a call to one of `declarations`, the first argument.

    `ast.unparse` and `ast.dump` differ between versions of Python. This leaves out what they differ in: the empty
    fields that later versions add, and how the literal text of an f-string is split.
    """
    if isinstance(node, list):
        return [normalised_ast(item, declarations) for item in node if not _is_bare_text(item)]
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") in declarations and node.args:
        return normalised_ast(node.args[0], declarations)
    if isinstance(node, ast.JoinedStr):
        pieces = (
            each.value if isinstance(each, ast.Constant) else f"\0{normalised_ast(each)}\0" for each in node.values
        )
        return ["JoinedStr", ascii("".join(map(str, pieces)))]
    fields = {
        name: normalised_ast(value, declarations)
        for name, value in sorted(ast.iter_fields(node))
        if value not in (None, [])
    }
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


def _is_bare_text(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
