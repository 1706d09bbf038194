"""What goes into an archive beside the results: the inputs that they rest on, and a config that works anywhere."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.config.files import files_named_by, rectifier_file_keys, renamed
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.plugins import KINDS
from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import Config, as_list, checked_config
from bdris_wpt.plugins.tracking.code import PluginCode
from bdris_wpt.readers.own_channels import InputFile, OwnChannels
from bdris_wpt.studies.study import Study

CHECKSUMS = "SHA256SUMS"
CONFIG = "config/config.yaml"
CRATE = "ro-crate-metadata.json"
README = "README.md"
INSTALLED = "installed.txt"
TERMS = (
    "The MIT licence in LICENSE covers the source of bdris-wpt alone. The config, the inputs and the results remain "
    "their owners', and this archive grants no licence for them."
)


@dataclass(frozen=True)
class OwnFiles:
    """A user's files by their names in the archive.

    Attributes:
        whole: those that are copied as they are.
        excerpts: the files of channels, each with the names of its arrays that are used. Only those are packed.
    """

    whole: dict[str, Path]
    excerpts: dict[str, tuple[InputFile, set[str]]]


def input_name(name: str, sha256: str) -> str:
    """Return where a user's file is kept in the archive."""
    return f"inputs/{sha256[:16]}/{PurePosixPath(name).name}"


def excerpt_name(name: str, sha256: str) -> str:
    """Return where the excerpt of a file of channels is kept in the archive."""
    return f"{input_name(name, sha256).removesuffix('.npz')}.npz"


def own_files(plugins: Iterable[PluginCode], studies: list[Study]) -> OwnFiles:
    """Return these plug-ins' files, and all that these studies read."""
    files = OwnFiles({}, {})
    for plugin in plugins:
        files.whole.update({f"inputs/{plugin.digest}/{name}": path for name, path in plugin.paths().items()})
    for study in studies:
        tables = [(name, study.inputs[name]) for name in study.rectifier_files]
        for name, file in [*tables, *((each.path.name, each) for each in study.reference_files)]:
            files.whole[input_name(name, file.sha256)] = file.path
        models = {point.channels.base for point in study.points if point.values["channels.file"]}
        used = {pair for each in models if isinstance(each, OwnChannels) for pair in each.used_arrays()}
        for name, file in study.inputs.items():
            if arrays := {array for each, array in used if each.sha256 == file.sha256}:
                files.excerpts.setdefault(excerpt_name(name, file.sha256), (file, set()))[1].update(arrays)
    return files


def needed_plugins(studies: list[Study]) -> list[PluginCode]:
    """Return the plug-ins that these studies rest on. Another that is declared may be the author's next paper."""
    needed = {
        (name, study.plugins[name].digest): study.plugins[name] for study in studies for name in study.plugin_names
    }
    return list(needed.values())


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
    config: Config, codes: Mapping[str, PluginCode], figures: list[Study], studies: list[Study]
) -> dict[str, Any]:
    """Return the config of the figures and these studies: references resolved, and files named as in the archive."""
    needed = {(plugin.name, plugin.digest) for plugin in needed_plugins(figures + studies)}
    portable = _with_archived_plugins(config, codes, needed)
    shared = _without_grids(portable.top_level())
    sections = {"figures": figures, "studies": studies}
    resolved = {
        group: {each.name: _portable(each, shared, needed) for each in members} for group, members in sections.items()
    }
    return _without_grids(portable.as_data()) | resolved


def _without_grids(data: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key != "grids"}


def _with_archived_plugins(config: Config, codes: Mapping[str, PluginCode], needed: set[tuple[str, str]]) -> Config:
    """Return the config with just the `needed` plug-ins, which are given by name and digest."""
    plugins = {}
    for name, plugin in codes.items():
        if (name, plugin.digest) not in needed:
            continue
        folder = f"inputs/{plugin.digest}"
        inputs = tuple(dict.fromkeys(f"{folder}/{each}" for file in plugin.inputs for each in file.names))
        plugins[name] = replace(config.plugins[name], file=f"{folder}/{plugin.files[0]}", inputs=inputs)
    parameters = config.parameters | dict.fromkeys(rectifier_file_keys(config.plugins), "")  # each study names its own
    for key in (key for keys in KINDS.values() for key in keys if parameters[key] in codes.keys() - plugins.keys()):
        parameters[key] = PARAMETERS[key].default  # no point has that value
    return config.model_copy(update={"plugins": plugins, "parameters": parameters})


def _portable(study: Study, shared_top_level: dict[str, Any], needed: set[tuple[str, str]]) -> dict[str, Any]:
    def moved(key: str, value: Any) -> Any:
        in_archive = excerpt_name if key.startswith("channels.") else input_name
        return renamed(key, value, lambda name: in_archive(name, study.inputs[name].sha256), study.plugins)

    def all_moved(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: moved(key, value) for key, value in values.items()}

    layout = study.layout
    listed_keys = {key for values in study.listed for key in values}
    crossed = {key: values for key, values in study.sweep.items() if key not in listed_keys}
    places = {value: moved(key, value) for key, values in study.sweep.items() for value in values}
    axes = {"x": layout.x_quantity or layout.x, "curves": layout.curves}
    if layout.is_heatmap:
        axes = {"heatmap": study.entry.heatmap}
    always = {
        "set": nested(all_moved(study.fixed)),
        "sweep": {key: [moved(key, value) for value in values] for key, values in crossed.items()},
        "caption": study.entry.caption,
        **({"picture": layout.picture} if layout.picture else axes | {"y": layout.y}),
        **{key: getattr(layout, key) for key in ("panels", "log_x", "log_y", "bound", "gain_of")},
        "baseline": all_moved(layout.baseline),
        "labels": {places[value]: words for value, words in layout.names.items()} | layout.titles,
    }
    references = zip(study.reference_files, layout.references, strict=True)
    if_stated = {
        "points": list(map(all_moved, study.listed)),
        "reference": [{"file": input_name(f.path.name, f.sha256), "label": each["label"]} for f, each in references],
        "average": layout.average,
        "numbers": {each.name: {"y": each.y, "at": all_moved(each.at)} for each in study.numbers},
        "style": study.entry.style.model_dump(exclude_defaults=True),
    }
    data = always | {key: value for key, value in if_stated.items() if value}
    if not study.entry.figure:
        data["figure"] = False
    top_level = _without_grids(_with_archived_plugins(study.config, study.plugins, needed).top_level())
    if top_level != shared_top_level:
        data["top_level"] = top_level
    return data
