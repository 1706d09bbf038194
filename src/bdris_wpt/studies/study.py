"""From a study in the config to its checked points. The paper's figures are studies too."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.analysis.latex.names import Number
from bdris_wpt.analysis.plots.fonts import require_installed
from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.points import Point
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.parameters import Value, parameters_of
from bdris_wpt.config.files import (
    ARRAY_KEYS,
    files_named_by,
    rectifier_file_keys,
    renamed,
    use_files,
    use_rectifier_files,
)
from bdris_wpt.config.parameters import PARAMETERS, SCENARIO, without_sections
from bdris_wpt.config.plugins import KINDS, find_plugins, require_free_names
from bdris_wpt.config.reading import flattened, typed_path
from bdris_wpt.config.schema import TOP_LEVEL_KEYS, Config, StudyConfig, checked_config
from bdris_wpt.parts import StandIns
from bdris_wpt.plugins.tracking.code import PluginCode
from bdris_wpt.readers.channel_file import require_settled
from bdris_wpt.readers.own_channels import InputFile, OwnChannels
from bdris_wpt.registry import CHANNEL_MODELS
from bdris_wpt.studies.baselines import DEFAULT_BASELINE, baseline_indices
from bdris_wpt.studies.labels import labels_of
from bdris_wpt.studies.layout import note_of, require_linear_gain, resolve_layout
from bdris_wpt.studies.numbers import resolve_number
from bdris_wpt.studies.pictures import picture_layout
from bdris_wpt.studies.points import make_point
from bdris_wpt.studies.references import read_references
from bdris_wpt.studies.style import require_drawable, require_shared_x
from bdris_wpt.studies.sweeps import Sweep, Values

# With a file, the seed still drives the solvers, and the bandwidth and the carrier still place the tones.
_GENERATOR_ONLY = {"channel_model", *SCENARIO} - {"seed", "bandwidth_hz", "carrier_hz"}


@dataclass(frozen=True, eq=False)
class Study:
    """A study with every `$` name filled in.

    Attributes:
        entry: what the config says of it; `config` and `plugins`: the top level that it stands under.
        fixed: what it sets, and any file that it takes from the top level.
        sweep: the values of each parameter under `points` or `sweep`.
        listed: what each entry of `points` states.
        points: the last swept parameter varies fastest.
        baselines: for each point, the index of the one that its gain is measured against.
        inputs: the files of channels and of rectifiers, by the name that the points use.
        reference_files: those of its references.
        numbers: those that become LaTeX macros.
        dollar_names: the grids and top-level parameters that it names with `$`.
    """

    name: str
    entry: StudyConfig
    config: Config
    plugins: Mapping[str, PluginCode]
    fixed: Values
    sweep: dict[str, list[Value]]
    listed: list[Values]
    layout: Layout
    style: Style
    points: list[Point]
    baselines: list[int | None]
    inputs: dict[str, InputFile]
    reference_files: list[InputFile]
    numbers: list[Number]
    dollar_names: set[str]

    @property
    def quantities(self) -> list[str]:
        """All that its figure and its numbers show."""
        return [*self.layout.quantities, *(number.y for number in self.numbers)]

    def inherits(self, key: str) -> bool:
        """Return whether any point may have this parameter from the top level."""
        return key not in flattened(self.entry.set) and (key not in self.sweep or bool(self.listed))

    @property
    def plugin_names(self) -> list[str]:
        """The plug-ins that its points use, name, or have options of."""
        named = {code.name for point in self.points for code in point.user_code}
        named |= {key.partition(".")[0] for key in self.points[0].values if "." in key}
        named |= {str(point.values[key]) for point in self.points for keys in KINDS.values() for key in keys}
        return [name for name in self.plugins if name in named]

    @property
    def checksums(self) -> dict[str, str]:
        """That of each file of data that it reads, by its name: its own, its references and its plug-ins' inputs."""
        of_plugins = (file for name in self.plugin_names for file in self.plugins[name].inputs)
        files = self.inputs | {file.path.name: file for file in self.reference_files}
        return {file.names[0]: file.sha256 for file in of_plugins} | {name: file.sha256 for name, file in files.items()}

    @property
    def rectifier_files(self) -> dict[str, str]:
        """The checksum of each file that one of our rectifiers reads, by its name."""
        names = (str(point.values[key]) for point in self.points for key in rectifier_file_keys(self.plugins))
        return {name: self.inputs[name].sha256 for name in names if name}

    @property
    def files(self) -> dict[str, OwnChannels]:
        """The channels from files, by the name of the main one."""
        models = {str(point.values["channels.file"]): point.channels.base for point in self.points}
        return {name: model for name, model in models.items() if isinstance(model, OwnChannels)}


@dataclass(frozen=True)
class StoredRun:
    """What the records of a stored run have settled, so that a plan of that run does not decide it anew.

    Attributes:
        file_names: the names that the author had for files, by study and by the name in the archive.
        wording: by study, the fields of its layout that rules decided: its labels, its references and its note.
        plugins_may_draw: whether a plug-in that could draw random numbers got all its realizations in line of sight.
        stand_ins: what makes a part in place of its class, with the rules of the run's release.
    """

    file_names: Mapping[tuple[str, str], str]
    wording: Mapping[str, Mapping[str, Any]]
    plugins_may_draw: bool
    stand_ins: StandIns


def plugins_of(config: Config, root: Path, stored: StoredRun | None) -> dict[str, PluginCode]:
    """Return the code of a config's plug-ins. Those of a stored run can never run."""
    if stored is None:  # a stored run is checked under the names that its author could use
        require_free_names(config.plugins, TOP_LEVEL_KEYS)
    codes = find_plugins(config.plugins, root, from_archive=stored is not None)
    if stored and not stored.plugins_may_draw:
        return {name: replace(code, may_draw=False) for name, code in codes.items()}
    return codes


@dataclass(frozen=True)
class Folder:
    """Where a config's files are, and what is known of its run if that is a stored one."""

    root: Path
    plugins: Mapping[str, PluginCode]
    stored: StoredRun | None

    @property
    def from_archive(self) -> bool:
        """Whether it is a stored run's, whose plug-ins may never run."""
        return self.stored is not None


def resolve_studies(
    config: Config, group: str, entries: Mapping[str, StudyConfig | None], folder: Folder
) -> list[Study]:
    """Resolve a section of the config. An empty entry is switched off."""
    studies = []
    for name, entry in entries.items():
        with error_context(f"{group}.{name}"):
            if entry is not None:
                if entry.top_level is not None and group == "figures":
                    raise InputError("top_level: the paper's figures share one; move this one to `studies`")
                studies.append(_resolve(name, entry, config, folder))
    # The tables of the figures are joined, so they need the same columns.
    return [_without_idle_plugins(each, studies if group == "figures" else [each]) for each in studies]


def _without_idle_plugins(study: Study, joined: list[Study]) -> Study:
    """A plug-in's options are columns only where it is used, so that declaring one leaves other tables alone."""
    idle = study.plugins.keys() - {code.name for each in joined for point in each.points for code in point.user_code}
    idle -= {key.rpartition(".")[0] for each in joined for key in (*each.fixed, *each.sweep)}
    kept = [key for key in study.points[0].values if key.rpartition(".")[0] not in idle]
    return replace(study, points=[replace(p, values={key: p.values[key] for key in kept}) for p in study.points])


def _resolve(name: str, entry: StudyConfig, config: Config, folder: Folder) -> Study:
    if entry.top_level is not None:
        with error_context("top_level"):
            config = checked_config(entry.top_level)
            folder = replace(folder, plugins=plugins_of(config, folder.root, folder.stored))

    def called(typed: object) -> str:
        """Name a file without the folders of this machine."""
        path = typed_path(str(typed))
        plain = path.name if path.is_absolute() or ".." in path.parts else str(PurePosixPath(path))
        return folder.stored.file_names.get((name, plain), plain) if folder.stored else plain

    stated = Sweep(entry, config)
    inputs: dict[str, InputFile] = {}
    # A value can come twice, as in [inf, $rician_factor_db] when that is inf too. It counts once.
    unique: dict[tuple[Value, ...], tuple[Point, list[str]]] = {}
    combinations = stated.combinations()
    rectifiers = {values[key] for values, _ in combinations for key in ("rectifier", "design_rectifier")}
    file_keys = rectifier_file_keys(config.plugins)
    idle_files = {key: "" for key in file_keys if key.partition(".")[0] not in rectifiers}
    stand_ins = folder.stored.stand_ins if folder.stored else {}
    for values, keys in combinations:
        values |= idle_files
        file = _file_of(values, {*stated.fixed, *stated.crossed, *keys}, called, folder.root, inputs)
        if file and not folder.from_archive:  # a stored run is checked as its author read the file
            require_settled(file.file.path, file.ambiguities)
        located = use_rectifier_files(values, file_keys, called, folder.root, inputs)
        point = make_point(values | located, folder.plugins, file, config.quantities, stand_ins)
        as_run = values | ({"design_hardware": "ideal"} if point.cannot_design_for_hardware else {})
        unique[tuple(as_run.values())] = replace(point, values=as_run), keys
    points = [point for point, _ in unique.values()]
    listed_keys = [keys for _, keys in unique.values()]
    _require_channel_keys_in_use({*stated.fixed, *stated.varied_keys}, points, config)

    # A file has changed its own name, and may have lowered the count.
    sweep = {key: list(dict.fromkeys(values[key] for values, _ in combinations)) for key in stated.varied_keys}
    fixed = {}
    inherited_files = [key for key in file_keys if config.parameters[key] and key not in {*idle_files, *stated.crossed}]
    for key in (*stated.fixed, *inherited_files):  # an archive names a file in each study that reads it
        if taken := [values[key] for values, keys in combinations if key not in keys]:
            fixed[key] = max(taken)
    listed = [{key: values[key] for key in keys} for values, keys in combinations]
    listed = list({repr(values): values for values in listed}.values()) if entry.points else []
    baseline = {
        key: renamed(key, value, called, config.plugins) for key, value in stated.baseline.items()
    } or DEFAULT_BASELINE
    labels = {}
    for value, words in entry.labels.items():  # a label is for the value as it was typed
        now = (new for key in sweep if (new := renamed(key, value, called, config.plugins)) in sweep[key])
        labels[str(next(now, value))] = words

    layout = (picture_layout if entry.picture else resolve_layout)(
        entry, sweep, stated.listed_keys, points, baseline, labels
    )
    if not folder.from_archive:
        require_linear_gain(layout)
    baselines = baseline_indices(points, sweep, listed_keys, layout)
    paths = [folder.root / typed_path(each.file) for each in entry.reference]
    numbers = []
    for macro, number in entry.numbers.items():
        at = {key: renamed(key, value, called, config.plugins) for key, value in stated.places[macro].items()}
        with error_context(f"numbers.{macro}"):
            numbers.append(resolve_number(macro, number.y, at, points, sweep))
            if number.y == "gain" and baselines[numbers[-1].point] is None:
                raise InputError("y: gain needs a baseline for this point; sweep or list the `baseline` too")
    quantities = [*layout.quantities, *(number.y for number in numbers)]
    stated_wording = folder.stored.wording.get(name, {}) if folder.stored else {}
    layout = worded(layout, entry, paths, points, quantities, stated_wording)
    if "labels" not in stated_wording:
        require_drawable(layout, quantities)
    with error_context("style"):
        style = replace(config.style, **entry.style.sizes())
    if entry.figure and not folder.from_archive:
        require_installed(style.font)
        require_shared_x(layout, sweep)
    return Study(
        name=name,
        entry=entry,
        config=config,
        plugins=folder.plugins,
        fixed=fixed,
        sweep=sweep,
        listed=listed,
        layout=layout,
        style=style,
        points=points,
        baselines=baselines,
        inputs=inputs,
        reference_files=[InputFile(path, sha256_of(path)) for path in paths],
        numbers=numbers,
        dollar_names=stated.dollar_names,
    )


def worded(
    layout: Layout,
    entry: StudyConfig,
    reference_files: list[Path],
    points: list[Point],
    quantities: list[str],
    stated: Mapping[str, Any],
) -> Layout:
    """Return the layout with its labels, references and note. Today's rules decide those that are not `stated`."""
    layout = replace(layout, **stated)
    if "labels" not in stated:
        keys = [key for key in points[0].values if key in (*layout.parameters, *layout.titles)]
        taken = {key: list(dict.fromkeys(point.values[key] for point in points)) for key in keys}
        layout = replace(layout, labels=labels_of(layout, taken, quantities))
    if "references" not in stated:
        layout = replace(layout, references=read_references(layout, entry, reference_files, points))
    if "note" not in stated:
        layout = replace(layout, note=note_of(layout, points))
    return layout


def _require_channel_keys_in_use(stated: set[str], points: list[Point], config: Config) -> None:
    """Refuse a key of one channel model in a study that has only others, since it would place nothing."""
    models = {str(point.values["channel_model"]) for point in points if not point.values["channels.file"]}
    known = set()
    for name in models:  # a plug-in is shown the parameters of the default model
        own = SCENARIO if name in config.plugins else parameters_of(CHANNEL_MODELS[name])
        known |= {key if key in SCENARIO else f"{name}.{key}" for key in own}
    of_models = {key for key in without_sections(PARAMETERS, config.plugins) if key.partition(".")[0] in CHANNEL_MODELS}
    if idle := stated & (of_models | SCENARIO.keys() if models else of_models) - known:
        origin = f"channel_model: {', '.join(sorted(models))}" if models else "channels from a file"
        raise InputError(f"{min(idle)} has no effect under {origin}")


def _file_of(
    values: Values, stated: set[str], called: Callable[[str], str], root: Path, inputs: dict[str, InputFile]
) -> OwnChannels | None:
    """Return a point's channel file, if it has one. Refuse a key that the study states and that this leaves idle."""
    if not values["channels.file"]:
        if named := [key for key in ARRAY_KEYS if files_named_by(key, values[key])]:
            raise InputError(f"{named[0]} has no effect without channels.file")
        return None
    if unused := sorted(_GENERATOR_ONLY & stated):
        raise InputError(f"{unused[0]} has no effect, because the channels come from a file")
    file = use_files(values, called, root, inputs)
    # The default says how many channels to draw. It is no reason to leave out part of a measurement.
    is_limited = "realizations" in stated or values["realizations"] != PARAMETERS["realizations"].default
    values["realizations"] = min(int(values["realizations"]), file.realizations) if is_limited else file.realizations
    with error_context(f"{values['channels.file']} has too many"):
        PARAMETERS["realizations"].check("realizations", values["realizations"])
    if unused := sorted(dict(file.band).keys() & stated):
        raise InputError(f"{unused[0]} has no effect, because the file's frequencies place the tones")
    return file
