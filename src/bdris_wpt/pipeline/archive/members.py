"""What goes into an archive beside the results: the source, and a config that works anywhere."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.config.files import files_named_by, rectifier_file_keys, renamed
from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import Config, as_list, checked_config
from bdris_wpt.config.studies import Study
from bdris_wpt.plugins.source import Source
from bdris_wpt.project import PACKAGE, PROJECT

CHECKSUMS = "SHA256SUMS"
CONFIG = "config/config.yaml"
CRATE = "ro-crate-metadata.json"
README = "README.md"
INSTALLED = "installed.txt"
# Not config.yaml or the cluster profile: a user's edits to those can name folders and accounts.
_PROJECT_FILES = (
    "Snakefile",
    "workflow/**/*.smk",
    "workflow/**/*.rst",
    "workflow/**/*.yaml",
    "profiles/default/*.yaml",
    "examples/*.*",
    "config/validation.yaml",
    "config/published/*.csv",
    "config/robustness.yaml",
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


def input_files(plugins: Mapping[str, Source], studies: list[Study]) -> dict[str, Path]:
    """Return these plug-ins' files, and all that these studies read, by their names in the archive."""
    files = {}
    for study in studies:
        for name, file in [*study.inputs.items(), *((each.path.name, each) for each in study.reference_files)]:
            files[input_name(name, file.sha256)] = file.path
    for source in [*plugins.values(), *(each for study in studies for each in study.plugins.values())]:
        files |= {f"inputs/{source.digest}/{name}": path for name, path in source.paths().items()}
    return files


def named_files(config: Config) -> list[str]:
    """Return every file that a config names."""
    names = [name for plugin in config.plugins.values() for name in (plugin.file, *plugin.inputs)]
    names += filter(None, (config.parameters[key] for key in rectifier_file_keys(config.plugins)))
    for entry in filter(None, [*config.figures.values(), *config.studies.values()]):
        names += [reference.file for reference in entry.reference]
        own_top_level = config if entry.top_level is None else checked_config(entry.top_level)
        if own_top_level is not config:
            names += named_files(own_top_level)
        for stated in (entry.set, entry.sweep, entry.baseline, *entry.points):
            for key, values in flattened(stated).items():
                for value in as_list(values):  # a `$name` could stand for any file
                    names += (
                        [value] if str(value).startswith("$") else files_named_by(key, value, own_top_level.plugins)
                    )
    return names


def portable_config(
    config: Config, sources: Mapping[str, Source], figures: list[Study], studies: list[Study]
) -> dict[str, Any]:
    """Return the config of the figures and these studies: references resolved, and files named as in the archive."""
    portable = _with_archived_plugins(config, sources)
    shared = _without_grids(portable.top_level())
    sections = {"figures": figures, "studies": studies}
    resolved = {group: {each.name: _portable(each, shared) for each in members} for group, members in sections.items()}
    return _without_grids(portable.as_data()) | resolved


def _without_grids(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key != "grids"}


def _with_archived_plugins(config: Config, sources: Mapping[str, Source]) -> Config:
    plugins = {}
    for name, source in sources.items():
        folder = f"inputs/{source.digest}"
        inputs = tuple(dict.fromkeys(f"{folder}/{each}" for file in source.inputs for each in file.names))
        plugins[name] = replace(config.plugins[name], file=f"{folder}/{source.files[0]}", inputs=inputs)
    parameters = config.parameters | dict.fromkeys(rectifier_file_keys(config.plugins), "")  # each study names its own
    return config.model_copy(update={"plugins": plugins, "parameters": parameters})


def _portable(study: Study, shared_top_level: dict[str, Any]) -> dict[str, Any]:
    def moved(key: str, value: Any) -> Any:
        return renamed(key, value, lambda name: input_name(name, study.inputs[name].sha256), study.plugins)

    def all_moved(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: moved(key, value) for key, value in values.items()}

    layout = study.layout
    listed_keys = {key for values in study.listed for key in values}
    crossed = {key: values for key, values in study.sweep.items() if key not in listed_keys}
    places = {value: moved(key, value) for key, values in study.sweep.items() for value in values}
    always = {
        "set": nested(all_moved(study.fixed)),
        "sweep": {key: [moved(key, value) for value in values] for key, values in crossed.items()},
        "caption": study.entry.caption,
        **({"heatmap": study.entry.heatmap} if layout.is_heatmap else {"x": layout.x, "curves": layout.curves}),
        **{key: getattr(layout, key) for key in ("y", "panels", "log_x", "log_y", "bound", "gain_of")},
        "baseline": all_moved(layout.baseline),
        "labels": {places[value]: words for value, words in layout.names.items()} | layout.titles,
    }
    references = zip(study.reference_files, layout.markers, strict=True)
    if_stated = {
        "points": list(map(all_moved, study.listed)),
        "reference": [{"file": input_name(f.path.name, f.sha256), "label": each["label"]} for f, each in references],
        "style": study.entry.style.model_dump(exclude_defaults=True),
    }
    data = always | {key: value for key, value in if_stated.items() if value}
    if not study.entry.figure:
        data["figure"] = False
    top_level = _without_grids(_with_archived_plugins(study.config, study.plugins).top_level())
    if top_level != shared_top_level:
        data["top_level"] = top_level
    return data
