"""A digest of the source that a job runs, since Snakemake does not notice edits to imported modules."""

import ast
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

from bdris_wpt.pipeline.jobs import digest_of
from bdris_wpt.project import PACKAGE

# These word errors and move bytes. They cannot change a number.
_NEUTRAL = {
    f"bdris_wpt{name}"
    for name in ("", ".base.errors", ".files.atomic", ".files.checksums", ".project", ".pipeline.running")
}
# What each digest that has been handed out is made of: the digest of each module.
DIGESTED: dict[str, dict[str, str]] = {}


def source_digest(stage: str, *parts: object) -> str:
    """Digest a stage, and the classes of the objects that its job is handed."""
    return _digest(f"bdris_wpt.pipeline.stages.{stage}", *sorted({type(part).__module__ for part in parts}))


@cache
def _digest(*starts: str) -> str:
    modules = {module: module_digest(path.read_bytes()) for module, path in modules_from(*starts).items()}
    DIGESTED[digest_of(modules)] = modules
    return digest_of(modules)


@cache
def module_digest(code: bytes) -> str:
    return digest_of(meaning(ast.parse(code)))


def modules_from(*starts: str) -> dict[str, Path]:
    """Return these modules, their packages, and all of this package's that they import, at any depth."""
    found: dict[str, Path] = {}
    pending = list(starts)
    for module in pending:
        if module not in found and module not in _NEUTRAL and (path := _path_of(module)):
            found[module] = path
            pending += [module.rpartition(".")[0], *_imports(path, module)]
    return found


@cache
def _path_of(module: str) -> Path | None:
    if module.partition(".")[0] != PACKAGE.name:
        return None
    base = PACKAGE.parent.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)


@cache
def _imports(path: Path, module: str) -> list[str]:
    tree = ast.parse(path.read_bytes(), path.name)
    package = module if path.name == "__init__.py" else module.rpartition(".")[0]
    imported = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            imported += [origin, *(f"{origin}.{alias.name}" for alias in node.names)]
    return imported


def meaning(node: object) -> object:
    """Return a syntax tree as plain data, without docstrings or the words around a parameter's default.

    `ast.unparse` and `ast.dump` differ between versions of Python. This leaves out what they differ in: the empty
    fields that later versions add, and how the literal text of an f-string is split.
    """
    if isinstance(node, list):
        return [meaning(item) for item in node if not _is_bare_text(item)]
    if not isinstance(node, ast.AST):
        return ascii(node)
    if isinstance(node, ast.Call) and getattr(node.func, "id", "").lower() == "parameter" and node.args:
        return meaning(node.args[0])
    if isinstance(node, ast.JoinedStr):
        pieces = (each.value if isinstance(each, ast.Constant) else f"\0{meaning(each)}\0" for each in node.values)
        return ["JoinedStr", ascii("".join(map(str, pieces)))]
    fields = {name: meaning(value) for name, value in sorted(ast.iter_fields(node)) if value not in (None, [])}
    return [type(node).__name__, {name: value for name, value in fields.items() if value}]


def _is_bare_text(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str)
