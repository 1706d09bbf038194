"""What goes into an archive beside the results: the source, and a config that works anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.config.files import files_named_by, renamed
from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import Config, as_list
from bdris_wpt.config.studies import Study
from bdris_wpt.plugins.source import Source
from bdris_wpt.project import PACKAGE, PROJECT

CHECKSUMS = "SHA256SUMS"
CONFIG = "config/config.yaml"
CRATE = "ro-crate-metadata.json"
README = "README.md"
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
    return {input_name(name, file.sha256): file.path for study in studies for name, file in study.inputs.items()}


def plugin_inputs(plugins: Mapping[str, Source]) -> dict[str, Path]:
    """Return the plug-ins and their helpers by their names in the archive."""
    return {
        f"inputs/{source.digest}/{name}": path for source in plugins.values() for name, path in source.paths().items()
    }


def named_files(config: Config) -> list[str]:
    """Return every channel file and plug-in that a config names."""
    keyed = [(".".join(key.split(".")[-2:]), values) for key, values in flattened(config.as_data()).items()]
    channels = [name for key, values in keyed for value in as_list(values) for name in files_named_by(key, value)]
    return channels + [name for plugin in config.plugins.values() for name in (plugin.file, *plugin.inputs)]


def portable_config(
    config: Config, sources: Mapping[str, Source], figures: list[Study], studies: list[Study]
) -> dict[str, Any]:
    """Return the config of the figures and these studies: references resolved, and files named as in the archive."""
    plugins = {}
    for name, source in sources.items():
        folder = f"inputs/{source.digest}"
        inputs = tuple(dict.fromkeys(f"{folder}/{each}" for file in source.inputs for each in file.names))
        plugins[name] = replace(config.plugins[name], file=f"{folder}/{source.files[0]}", inputs=inputs)
    sections = {"figures": figures, "studies": studies}
    resolved = {group: {study.name: _portable(study) for study in members} for group, members in sections.items()}
    data = config.model_copy(update={"plugins": plugins}).as_data()
    return {key: value for key, value in data.items() if key != "grids"} | resolved


def _portable(study: Study) -> dict[str, Any]:
    def moved(key: str, value: Any) -> Any:
        return renamed(key, value, lambda name: input_name(name, study.inputs[name].sha256))

    layout = dict(vars(study.layout))
    fixed, baseline = ({key: moved(key, v) for key, v in each.items()} for each in (study.fixed, layout["baseline"]))
    sweep = {key: [moved(key, value) for value in values] for key, values in study.sweep.items()}
    places = {value: moved(key, value) for key, values in study.sweep.items() for value in values}
    layout |= {"baseline": baseline, "labels": {places[value]: words for value, words in layout.pop("names").items()}}
    return {"set": nested(fixed), "sweep": sweep, "caption": study.caption} | layout
