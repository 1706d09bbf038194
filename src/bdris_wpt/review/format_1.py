"""What is particular to archives of format 1. None of this may change."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from bdris_wpt.base.code import digest_of
from bdris_wpt.pipeline.provenance.records import Record

LATER_COLUMNS = {f"first_{name}_{part}" for name in ("sent", "received") for part in ("real", "imag")}
# The released plotting code. Today's draws the same, but for intervals on shares, an index on a log axis, and more
# curves than it had colours.
FIGURE_SOURCE = "b27b15fe4e1e6191"
COLOURS = 7
_NEUTRAL = ("errors", "files.atomic", "project", "provenance", "stages.task")


def lacks(result: str) -> bool:
    """Return whether format 1 did not have this result."""
    return result == "claims/agreement.csv" or (result.startswith("figures/") and result.endswith(".csv"))


def spelled(label: str, digest: str) -> str:
    """Return the name in results/cache/ of what today has this label."""
    folder, _, words = label.rpartition("/")
    return f"{folder}/{words.partition('-')[0]}/{digest}" if folder == "cache/probes" else f"{folder}/{digest}"


def source_of(package: Path, record: Record) -> tuple[str, list[Path]]:
    """Return the digest that this package's source gives for a job, and the files that it covers."""
    skipped = tuple(f"{name}." for name in (*_NEUTRAL, *_unused(record)))
    found: dict[str, Path] = {}
    pending = [f"stages.{record.stage}"]
    for module in pending:
        base = package.joinpath(*module.split("."))
        path = next((path for path in (base.with_suffix(".py"), base / "__init__.py") if path.is_file()), None)
        if path and module not in found and not f"{module}.".startswith(skipped):
            found[module] = path
            pending += _read(path.read_bytes())[1]
    return digest_of({module: _read(path.read_bytes())[0] for module, path in found.items()}), list(found.values())


def _unused(record: Record) -> Iterator[str]:
    spec = record.spec
    if record.stage == "channels":
        yield "propagation" if "file_sha256" in spec else "files.channel_file"
    elif record.stage == "probe":
        yield "direct"
    elif record.stage == "optimize":
        idle = {
            "direct": spec["method"] == "sdr",
            "sdr": spec["method"] == "direct",
            "direct.tree": spec["architecture"] != "tree",
            "sdr.structured": spec["settings"].get("backend") == "scs",
            "rectifiers.diode": spec["rectifier"] == "taylor",
            "propagation.estimation": spec["estimation_error_db"] == float("-inf"),
        }
        yield from (module for module, is_idle in idle.items() if is_idle)


@cache
def _read(code: bytes) -> tuple[str, list[str]]:
    """Return a module's code without its docstrings, and the names that it imports from the package."""
    try:
        tree = ast.parse(code)
    except (SyntaxError, ValueError):
        return code.hex(), []
    imported = []
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            imported += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    return ast.unparse(tree), [name.removeprefix("bdris_wpt.") for name in imported if name.startswith("bdris_wpt.")]
