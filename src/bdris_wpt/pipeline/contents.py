"""What goes into an archive beside the results: the source, and a config that works anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import Config, as_list
from bdris_wpt.config.studies import Study
from bdris_wpt.pipeline.plan import Plan
from bdris_wpt.plugins.source import Source
from bdris_wpt.project import PACKAGE, PROJECT

CHECKSUMS = "SHA256SUMS"
CONFIG = "config/config.yaml"
CRATE = "ro-crate-metadata.json"
FIRST_PAGE = "README.md"
INSTALLED = "installed.txt"
# No config or cluster profile: a user's edits to those can name folders and accounts.
_PROJECT_FILES = (
    "Snakefile",
    "workflow/**/*.smk",
    "workflow/**/*.rst",
    "workflow/**/*.yaml",
    "profiles/default/*.yaml",
    "examples/*.*",
    "pyproject.toml",
    "requirements.txt",
    "environment.yml",
    "Makefile",
    "LICENSE",
    "CITATION.cff",
)


@dataclass(frozen=True)
class OwnFiles:
    """A user's files by their names in the archive. A report shows a job's params, and must not name a folder."""

    paths: dict[str, Path] = field(repr=False)


def source_files() -> dict[str, Path]:
    """Return the files by their names in the archive, which unpacks as a project that runs."""
    project = {
        path.relative_to(PROJECT).as_posix(): path for pattern in _PROJECT_FILES for path in PROJECT.glob(pattern)
    }
    package = {f"src/bdris_wpt/{path.relative_to(PACKAGE).as_posix()}": path for path in PACKAGE.rglob("*.py")}
    return dict(sorted((project | package).items()))


def input_name(name: str, sha256: str) -> str:
    """Return where a user's channel file is kept in the archive."""
    return f"inputs/{sha256[:16]}/{PurePosixPath(name).name}"


def channel_inputs(studies: list[Study]) -> dict[str, Path]:
    """Return the studies' channel files by their names in the archive."""
    return {input_name(name, file.sha256): file.path for study in studies for name, file in study.files.items()}


def plugin_inputs(plugins: Mapping[str, Source]) -> dict[str, Path]:
    """Return the plug-ins and their helpers by their names in the archive."""
    return {
        f"inputs/{source.digest}/{name}": (source.folder or Path()) / name
        for source in plugins.values()
        for name in source.files
    }


def named_files(config: Config) -> list[str]:
    """Return every channel file and plug-in that a config names."""
    values = [value for key, value in flattened(config.as_data()).items() if key.endswith("channels.file")]
    return [str(name) for value in values for name in as_list(value) if name] + [
        p.file for p in config.plugins.values()
    ]


def portable_config(plan: Plan, studies: list[Study]) -> dict[str, Any]:
    """Return the config of the figures and these studies: references resolved, and files named as in the archive."""
    plugins = {
        name: replace(plan.config.plugins[name], file=f"inputs/{source.digest}/{source.files[0]}")
        for name, source in plan.plugins.items()
    }
    sections = {"figures": plan.figures, "studies": studies}
    resolved = {group: {study.name: _portable(study) for study in members} for group, members in sections.items()}
    data = plan.config.model_copy(update={"plugins": plugins}).as_data()
    return {key: value for key, value in data.items() if key != "grids"} | resolved


def _portable(study: Study) -> dict[str, Any]:
    def moved(value: Any) -> Any:
        return input_name(value, study.files[value].sha256) if value in study.files else value

    fixed, sweep, layout = dict(study.fixed), dict(study.sweep), dict(vars(study.layout))
    for values in (fixed, baseline := dict(study.layout.baseline)):
        values |= {key: moved(values[key]) for key in values.keys() & {"channels.file"}}
    sweep |= {key: list(map(moved, sweep[key])) for key in sweep.keys() & {"channels.file"}}
    layout |= {"baseline": baseline, "labels": {moved(value): words for value, words in layout.pop("names").items()}}
    return {"set": nested(fixed), "sweep": sweep, "caption": study.caption} | layout
