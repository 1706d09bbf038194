"""A digest of the source that a stage runs, since Snakemake does not notice edits to imported modules."""

import ast
import re
from functools import cache
from pathlib import Path

from bdris_wpt.pipeline.records import digest_of
from bdris_wpt.project import PACKAGE

# These word errors and move bytes. They cannot change a number.
_NEUTRAL = (
    "base.errors",
    "files.atomic",
    "files.checksums",
    "project",
    "pipeline.records",
    "pipeline.environment",
    "pipeline.manifest",
    "pipeline.stages.task",
)


def _path_of(module: str) -> Path | None:
    base = PACKAGE.joinpath(*module.split("."))
    return next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)


@cache
def _read(module: str) -> tuple[str, tuple[str, ...]]:
    """Return a module's code without comments, docstrings or layout, and the package's modules that it imports."""
    path = _path_of(module)
    assert path is not None
    tree = ast.parse(path.read_bytes(), path.name)
    imported = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            imported += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    if module == "registry":
        imported += [f"bdris_wpt.{name}" for name in re.findall(r'"([\w.]+):[A-Z]\w+"', path.read_text())]
    own = (name.removeprefix("bdris_wpt.") for name in imported if name.startswith("bdris_wpt."))
    return ast.unparse(tree), tuple(name for name in own if _path_of(name))


def modules_of(stage: str, unused: tuple[str, ...] = ()) -> list[str]:
    """Return all that a stage imports, at any depth, less the modules and packages that this job never calls."""
    skipped = tuple(f"{name}." for name in (*_NEUTRAL, *unused))
    found, pending = set(), [f"pipeline.stages.{stage}"]
    while pending:
        module = pending.pop()
        if module not in found and not f"{module}.".startswith(skipped):
            found.add(module)
            pending += _read(module)[1]
    return sorted(found)


@cache
def source_digest(stage: str, unused: tuple[str, ...] = ()) -> str:
    return digest_of({module: _read(module)[0] for module in modules_of(stage, unused)})
