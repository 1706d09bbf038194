"""The source that goes into an archive, which unpacks as a project that runs.

Each file is found from what uses it. So nothing else that lies in a checkout is packed, and neither are the examples,
config.yaml or the cluster profile, in which a user's edits can name folders, accounts and unpublished ideas.
"""

import re
from collections.abc import Collection
from functools import cache
from pathlib import Path

from bdris_wpt.analysis.latex.names import RESERVED
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import imported_files, module_file
from bdris_wpt.pipeline.snakemake.snakefiles import workflow_files
from bdris_wpt.pipeline.stages.stage import stage_named
from bdris_wpt.project import PACKAGE, PROJECT
from bdris_wpt.registry import all_loaded_by_name

_PROJECT_FILES = (
    "profiles/default/config.yaml",
    "pyproject.toml",
    "requirements.txt",
    "environment.yml",
    "Makefile",
    "LICENSE",
    "CITATION.cff",
)


@cache
def source_files() -> dict[str, Path]:
    """Return the package, the workflow and the files that install them, by their names in the archive."""
    workflow = [path for path in workflow_files(PROJECT / "Snakefile") if path.is_relative_to(PROJECT)]
    project = [*workflow, *filter(Path.is_file, (PROJECT / name for name in _PROJECT_FILES))]
    files = {path.relative_to(PROJECT).as_posix(): path for path in project}
    files |= {f"src/{path.relative_to(PACKAGE.parent).as_posix()}": path for path in (*_modules(), RESERVED)}
    return dict(sorted(files.items()))


def suite_files(suites: Collection[str], references_sha256: Collection[str]) -> dict[str, Path]:
    """Return our configs of these suites, and those of our files of cited values that have these checksums."""
    cited = [path for path in PROJECT.glob("config/published/*.csv") if sha256_of(path) in references_sha256]
    paths = [*(PROJECT / f"config/{name}.yaml" for name in suites), *cited] if suites else []
    return {path.relative_to(PROJECT).as_posix(): path for path in paths if path.is_file()}


def _modules() -> list[Path]:
    """Return all that the command and the rules import, with the stages, choices and routes that are loaded by name."""
    snakefile = (PROJECT / "Snakefile").read_text(encoding="utf-8")
    starts = [
        "bdris_wpt.__main__",
        "bdris_wpt.pipeline.snakemake.fork_server",
        *re.findall(r"^from (bdris_wpt[\w.]+)", snakefile, re.MULTILINE),
        *all_loaded_by_name(),
    ]
    for name in {path.stem for path in PACKAGE.glob("pipeline/stages/[!_]*.py")} - {"stage"}:
        stage = stage_named(name)
        starts += [stage.module, *stage.preloaded]
    return list(imported_files(starts, _file_of).values())


def _file_of(module: str) -> Path | None:
    return module_file(PACKAGE.parent, module) if PACKAGE.name in module.partition(".")[0] else None
