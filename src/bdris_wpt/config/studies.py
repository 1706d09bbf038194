"""From a study in the config to its checked points. The paper's figures are studies too."""

import itertools
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.parameters import Value
from bdris_wpt.config.layout import resolve_layout
from bdris_wpt.config.parameters import PARAMETERS, SCENARIO, parsed, section
from bdris_wpt.config.points import make_point
from bdris_wpt.config.reading import as_text, flattened
from bdris_wpt.config.schema import Config, StudyConfig, as_list, unknown_key
from bdris_wpt.files.own_channels import FileOptions, OwnChannels, own_channels

MAX_POINTS = 2000
# With a file, the seed still drives the solvers, and the bandwidth still spaces the tones.
_GENERATOR_ONLY = {"channel_model", *SCENARIO} - {"seed", "bandwidth_hz"}


@dataclass(frozen=True, eq=False)
class Study:
    """A study with every reference filled in.

    Attributes:
        fixed: what it sets; `sweep`: the values of each swept parameter.
        points: the last swept parameter varies fastest.
        files: the channel files, by the name that the points use.
        references: the grids and top-level parameters that it names with `$`.
    """

    name: str
    caption: str
    fixed: dict[str, Value]
    sweep: dict[str, list[Value]]
    layout: Layout
    points: list[Point]
    files: dict[str, OwnChannels]
    references: set[str]


def resolve_studies(config: Config, group: str, entries: Mapping[str, StudyConfig | None], root: Path) -> list[Study]:
    """Resolve a section of the config. Channel files are found from `root`; an empty entry is switched off."""
    studies = []
    for name, entry in entries.items():
        try:
            if entry is not None:
                studies.append(_resolve(name, entry, config, root))
        except InputError as error:
            raise InputError(f"{group}.{name}: {error}") from None
    return studies


def _resolve(name: str, entry: StudyConfig, config: Config, root: Path) -> Study:
    known, references = config.parameters | config.grids, set()

    def looked_up(value: object) -> object:
        if not (isinstance(value, str) and value.startswith("$")):
            return value
        if value[1:] not in known:
            raise InputError(f"{value} is no grid or top-level parameter; {suggestion(value[1:], known)}")
        references.add(value[1:])
        return as_text(known[value[1:]])

    set_text = {key: looked_up(value) for key, value in flattened(entry.set).items()}
    sweep_text = {
        key: [value for item in as_list(values) for value in as_list(looked_up(item))]
        for key, values in flattened(entry.sweep).items()
    }
    _check_keys(set_text, sweep_text)
    fixed = {key: parsed(key, text) for key, text in set_text.items()}
    sweep = {key: [parsed(key, text) for text in texts] for key, texts in sweep_text.items()}

    # A value can come twice, as in [inf, $rician_factor_db] when that is inf too. It counts once.
    unique, files = dict[tuple[Value, ...], Point](), dict[str, OwnChannels]()
    for combination in itertools.product(*sweep.values()):
        values, file = config.parameters | fixed | dict(zip(sweep, combination, strict=True)), None
        if values["channels.file"]:
            if unused := sorted(_GENERATOR_ONLY & {*fixed, *sweep}):
                raise InputError(f"{unused[0]} has no effect, because the channels come from a file")
            file = _use_file(values, root, files)
        unique[tuple(values.values())] = make_point(values, file)
    points = list(unique.values())

    # A file has changed its own name, and may have lowered the count.
    sweep = {key: list(dict.fromkeys(point.values[key] for point in points)) for key in sweep}
    fixed = {key: max(point.values[key] for point in points) for key in fixed}
    return Study(name, entry.caption, fixed, sweep, resolve_layout(entry, sweep, points), points, files, references)


def _check_keys(fixed: dict[str, object], sweep: dict[str, list[object]]) -> None:
    for role, keys in (("set", fixed), ("sweep", sweep)):
        for key in keys:
            if key not in PARAMETERS:
                raise InputError(f"{role}.{key}: {unknown_key(key, PARAMETERS)}")
    for key, values in sweep.items():
        if key in fixed:
            raise InputError(f"{key} is both set and swept")
        if key == "realizations":
            raise InputError("sweep.realizations: can be set, but not swept")
        if not values:
            raise InputError(f"sweep.{key}: has no values")
    if (count := math.prod(map(len, sweep.values()))) > MAX_POINTS:
        raise InputError(f"sweep: {count:,} points are above the limit of {MAX_POINTS:,}")


def _use_file(values: dict[str, Value], root: Path, files: dict[str, OwnChannels]) -> OwnChannels:
    """Take the point's sizes from its file, and name the file without the folders of this machine."""
    options = {key: str(value) for key, value in section(values, "channels").items()}
    typed = Path(options.pop("file").replace("\\", "/"))
    with suppress(RuntimeError):  # no such user: the name then stands as it is, as in a shell
        typed = typed.expanduser()
    file = own_channels(root / typed, FileOptions(**options))
    name = typed.name if typed.is_absolute() or ".." in typed.parts else str(PurePosixPath(typed))
    if files.setdefault(name, file).sha256 != file.sha256:
        raise InputError(f"channels.file: two different files are called {name}")
    realizations, values["subcarriers"], values["elements"] = file.shape
    values["realizations"] = min(int(values["realizations"]), realizations)
    values["channels.file"] = name
    return file
