"""A digest of the source that a job runs, since Snakemake does not notice edits to imported modules."""

from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from bdris_wpt.base.code import digest_of, imported_files, module_file, normalised_ast, parsed
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.project import PACKAGE
from bdris_wpt.registry import all_loaded_by_name

# These word errors, move bytes and name files. They cannot change a number.
_NEUTRAL = {
    f"bdris_wpt{name}"
    for name in (
        "",
        ".base.errors",
        ".model.support",
        ".storage.atomic",
        ".base.checksums",
        ".project",
        ".pipeline.stages.stage",
        ".pipeline.jobs",
    )
}
# What each digest that has been handed out is made of: the digest of each module.
DIGESTED: dict[str, dict[str, str]] = {}
# And what a job with that digest imports: those modules, and any library that it loads by name.
IMPORTED: dict[str, set[str]] = {}
# The date in ns that each module's file had before it was read for a digest.
_DATES_NS: dict[str, int] = {}


def source_digest(stage_module: str, parts: Sequence[object], further: Iterable[str]) -> str:
    """Digest a stage, the classes of the objects that its job is handed, and the modules that those load by name."""
    modules = {*further, *(type(part).__module__ for part in parts)}
    modules |= {module for part in parts for module in getattr(part, "loaded_by_name", ())}
    if any(code.calls_solvers for code in user_code_in(*parts)):
        modules |= {"bdris_wpt.api", *all_loaded_by_name()}
    return _digest(stage_module, *sorted(modules))


def dates_ns(digest: str) -> dict[str, int]:
    """Return the dates that the files behind a digest had when they were read; for any other text, those of all."""
    paths = filter(None, map(_path_of, DIGESTED.get(digest, ())))
    return {name: _DATES_NS[name] for name in [path.relative_to(PACKAGE).as_posix() for path in paths] or _DATES_NS}


@cache
def _digest(*starts: str) -> str:
    modules = {module: module_digest(path.read_bytes()) for module, path in modules_from(*starts).items()}
    DIGESTED[digest_of(modules)] = modules
    IMPORTED.setdefault(digest_of(modules), set()).update(starts, modules)
    return digest_of(modules)


@cache
def module_digest(code: bytes) -> str:
    """Return the digest of what a module's code does. The words around a parameter's default cannot change a number."""
    return digest_of(normalised_ast(parsed(code), ("parameter", "Parameter")))


def modules_from(*starts: str) -> dict[str, Path]:
    """Return these modules, their packages, and all of this package's that they import, at any depth."""
    return imported_files(starts, _path_of)


@cache
def _path_of(module: str) -> Path | None:
    is_ours = module.partition(".")[0] == PACKAGE.name and module not in _NEUTRAL
    if not is_ours or (path := module_file(PACKAGE.parent, module)) is None:
        return None
    _DATES_NS[path.relative_to(PACKAGE).as_posix()] = path.stat().st_mtime_ns
    return path
