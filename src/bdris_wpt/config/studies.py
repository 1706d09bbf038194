"""From a study in the config to its checked points. The paper's figures are studies too."""

import itertools
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.base.errors import InputError, error_context, suggestion
from bdris_wpt.base.parameters import Value
from bdris_wpt.config.files import ARRAY_KEYS, files_named_by, renamed, use_files
from bdris_wpt.config.layout import DEFAULT_BASELINE, baseline_indices, resolve_layout
from bdris_wpt.config.parameters import LIST_KEYS, PARAMETERS, SCENARIO, parsed
from bdris_wpt.config.plugins import definitions_with
from bdris_wpt.config.points import make_point
from bdris_wpt.config.reading import as_text, flattened, typed_path
from bdris_wpt.config.schema import Config, StudyConfig, as_list, unknown_key
from bdris_wpt.plugins.source import Source
from bdris_wpt.readers.own_channels import InputFile, OwnChannels

MAX_POINTS = 2000
# With a file, the seed still drives the solvers, and the bandwidth and the carrier still place the tones.
_GENERATOR_ONLY = {"channel_model", *SCENARIO} - {"seed", "bandwidth_hz", "carrier_hz"}


@dataclass(frozen=True, eq=False)
class Study:
    """A study with every reference filled in.

    Attributes:
        fixed: what it sets; `sweep`: the values of each swept parameter.
        points: the last swept parameter varies fastest.
        baselines: for each point, the index of the one that its gain is measured against.
        inputs: the channel files, by the name that the points use.
        references: the grids and top-level parameters that it names with `$`.
    """

    name: str
    caption: str
    fixed: dict[str, Value]
    sweep: dict[str, list[Value]]
    layout: Layout
    points: list[Point]
    baselines: list[int | None]
    inputs: dict[str, InputFile]
    references: set[str]

    @property
    def files(self) -> dict[str, OwnChannels]:
        """The channels from files, by the name of the main one."""
        sources = {str(point.values["channels.file"]): point.channels.source for point in self.points}
        return {name: source for name, source in sources.items() if isinstance(source, OwnChannels)}


@dataclass(frozen=True)
class Folder:
    """Where a config's files are. `file_names` has other names for channel files, by study and by the config's name."""

    root: Path
    plugins: Mapping[str, Source]
    file_names: Mapping[tuple[str, str], str]


def resolve_studies(
    config: Config, group: str, entries: Mapping[str, StudyConfig | None], folder: Folder
) -> list[Study]:
    """Resolve a section of the config. An empty entry is switched off."""
    studies = []
    for name, entry in entries.items():
        with error_context(f"{group}.{name}"):
            if entry is not None:
                studies.append(_resolve(name, entry, config, folder))
    # The tables of the figures are joined, so they need the same columns.
    studies = [_without_idle_plugins(each, config, studies if group == "figures" else [each]) for each in studies]
    for study in studies:
        with error_context(f"{group}.{study.name}"):
            _require_own_columns(study.points)
    return studies


def least_points(config: Config) -> int:
    """Count the points of all figures and studies from their sweeps alone. A repeated value counts once."""
    total = 0
    for entry in filter(None, [*config.figures.values(), *config.studies.values()]):
        count = 1
        for values in flattened(entry.sweep).values():
            texts: set[str] = set()
            for item in as_list(values):
                if isinstance(item, str) and item.startswith("$"):
                    texts.update(map(str, as_list(config.grids.get(item[1:], []))))
                else:
                    texts.add(str(item))
            count *= max(len(texts), 1)
        if count <= MAX_POINTS:  # a larger study is refused by its name
            total += count
    return total


def _without_idle_plugins(study: Study, config: Config, joined: list[Study]) -> Study:
    """A plug-in's options are columns only where it is used, so that declaring one leaves other tables alone."""
    idle = config.plugins.keys() - {code.name for each in joined for point in each.points for code in point.user_code}
    idle -= {key.rpartition(".")[0] for each in joined for key in (*each.fixed, *each.sweep)}
    kept = [key for key in study.points[0].values if key.rpartition(".")[0] not in idle]
    return replace(study, points=[replace(p, values={key: p.values[key] for key in kept}) for p in study.points])


def _resolve(name: str, entry: StudyConfig, config: Config, folder: Folder) -> Study:
    defaults = config.with_options()
    definitions = definitions_with(config.plugins)
    known = defaults | config.grids
    references = set()

    def looked_up(value: object) -> object:
        if not (isinstance(value, str) and value.startswith("$")):
            return value
        if value[1:] not in known:
            raise InputError(f"{value} is no grid or top-level parameter; {suggestion(value[1:], known)}")
        references.add(value[1:])
        return as_text(known[value[1:]])

    def swept(key: str, item: object) -> list[object]:
        return [item] if key in LIST_KEYS and isinstance(item, list) else as_list(looked_up(item))

    def called(typed: object) -> str:
        """Name a channel file without the folders of this machine."""
        path = typed_path(str(typed))
        plain = path.name if path.is_absolute() or ".." in path.parts else str(PurePosixPath(path))
        return folder.file_names.get((name, plain), plain)

    set_text, baseline_text = (
        {k: looked_up(v) for k, v in flattened(each).items()} for each in (entry.set, entry.baseline)
    )
    sweep_text = {
        key: [value for item in as_list(values) for value in swept(key, item)]
        for key, values in flattened(entry.sweep).items()
    }
    _check_keys(set_text, sweep_text, baseline_text, definitions)
    fixed, baseline = (
        {k: parsed(k, text, definitions) for k, text in each.items()} for each in (set_text, baseline_text)
    )
    sweep = {key: [parsed(key, text, definitions) for text in texts] for key, texts in sweep_text.items()}
    sweep |= {key: _of_one_type(key, sweep[key]) for key in sweep.keys() - config.parameters.keys()}

    # A value can come twice, as in [inf, $rician_factor_db] when that is inf too. It counts once.
    unique = dict[tuple[Value, ...], Point]()
    inputs = dict[str, InputFile]()
    for combination in itertools.product(*sweep.values()):
        values = defaults | fixed | dict(zip(sweep, combination, strict=True))
        file = None
        if values["channels.file"]:
            if unused := sorted(_GENERATOR_ONLY & {*fixed, *sweep}):
                raise InputError(f"{unused[0]} has no effect, because the channels come from a file")
            file = use_files(values, called, folder.root, inputs)
            if unused := sorted(dict(file.band).keys() & {*fixed, *sweep}):
                raise InputError(f"{unused[0]} has no effect, because the file's frequencies place the tones")
        elif named := [key for key in ARRAY_KEYS if files_named_by(key, values[key])]:
            raise InputError(f"{named[0]} has no effect without channels.file")
        unique[tuple(values.values())] = make_point(values, folder.plugins, file, config.quantities)
    points = list(unique.values())

    # A file has changed its own name, and may have lowered the count.
    sweep = {key: list(dict.fromkeys(point.values[key] for point in points)) for key in sweep}
    fixed = {key: max(point.values[key] for point in points) for key in fixed}
    baseline = {key: renamed(key, value, called) for key, value in baseline.items()} or DEFAULT_BASELINE
    names = {}
    for value, words in entry.labels.items():  # a label is for the value as it was typed
        now = (new for key in sweep if (new := renamed(key, value, called)) in sweep[key])
        names[str(next(now, value))] = words
    layout = resolve_layout(entry, sweep, points, baseline, names)
    baselines = baseline_indices(points, sweep, baseline)
    return Study(name, entry.caption, fixed, sweep, layout, points, baselines, inputs, references)


def _require_own_columns(points: list[Point]) -> None:
    """A plug-in's option keeps its column where a later parameter has that name. That parameter must then be idle."""
    columns = {column_name(key): key for key in points[0].values}
    for key in points[0].values:
        option = columns[column_name(key)]
        if option != key and any(point.values[key] != PARAMETERS[key].default for point in points):
            raise InputError(f"{key} and plugins.{option} would share a column of the tables; rename the option")


def _of_one_type(key: str, values: list[Value]) -> list[Value]:
    """A plug-in's option becomes a column, which has one type."""
    kinds = set(map(type, values))
    if kinds == {int, float}:
        return list(map(float, values))
    if len(kinds) > 1:
        raise InputError(f"sweep.{key}: must be all numbers, all text, or true and false")
    return values


def _check_keys(
    fixed: dict[str, object], sweep: dict[str, list[object]], baseline: dict[str, object], known: Collection[str]
) -> None:
    for role, keys in (("set", fixed), ("sweep", sweep), ("baseline", baseline)):
        for key in keys:
            if key not in known:
                raise InputError(f"{role}.{key}: {unknown_key(key, known)}")
    for key, values in sweep.items():
        if key in fixed:
            raise InputError(f"{key} is both set and swept")
        if key == "realizations":
            raise InputError("sweep.realizations: can be set, but not swept")
        if not values:
            raise InputError(f"sweep.{key}: has no values")
    if (count := math.prod(map(len, sweep.values()))) > MAX_POINTS:
        raise InputError(f"sweep: {count:,} points are above the limit of {MAX_POINTS:,}")
