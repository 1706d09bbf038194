"""From a study in the config to its checked points. The paper's figures are studies too."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from bdris_wpt.analysis.points import Point, is_deterministic, section
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.config.layout import resolve_layout
from bdris_wpt.config.parameters import Parameters
from bdris_wpt.config.reading import flattened, nested
from bdris_wpt.config.schema import PARAMETER_NAMES, Config, StudyConfig, as_list, unknown_key, validated
from bdris_wpt.files.channel_file import read_channels
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.model.channel import LinkSize
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.registry import METHODS, make_architecture

MAX_POINTS = 2000
# With a file, the seed still drives the solvers, and the bandwidth still spaces the tones.
_GENERATOR_ONLY = {field.name for field in fields(Scenario)} - {"seed", "bandwidth_hz"}


@dataclass(frozen=True)
class OwnChannels:
    """What planning needs to know of a user's file."""

    path: Path
    sha256: str
    shape: tuple[int, ...]
    has_direct_path: bool
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Study:
    """A study with every reference filled in.

    Attributes:
        fixed: what it sets; `sweep`: the values of each swept parameter.
        points: every parameter of each point, flat. The last swept parameter varies fastest.
        files: the channel files, by the name that the points use.
    """

    name: str
    fixed: dict[str, Any]
    sweep: dict[str, list[Any]]
    layout: dict[str, Any]
    points: list[Point]
    files: dict[str, OwnChannels]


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
    top = config.parameters()
    references = top | config.grids
    fixed = {key: _dereference(value, references) for key, value in flattened(entry.set).items()}
    sweep = {
        key: [value for item in as_list(values) for value in as_list(_dereference(item, references))]
        for key, values in flattened(entry.sweep).items()
    }
    _check_keys(fixed, sweep)

    points, files = [], dict[str, OwnChannels]()
    for values in itertools.product(*sweep.values()):
        given = top | fixed | dict(zip(sweep, values, strict=True))
        point = flattened(validated(Parameters, nested(given)).model_dump())
        file = None
        if point["channels.file"]:
            if unused := sorted(_GENERATOR_ONLY & {*fixed, *sweep}):
                raise InputError(f"{unused[0]} has no effect, because the channels come from a file")
            file = _use_file(point, root, files)
        _check_point(point, file)
        points.append(point)

    # A value can come twice, as in [inf, $rician_factor_db] when that is inf too. It counts once.
    points = list({tuple(point.values()): point for point in points}.values())
    typed = {key: list(dict.fromkeys(point[key] for point in points)) for key in sweep}
    typed_fixed = {key: points[0][key] for key in fixed} | (
        {"realizations": max(point["realizations"] for point in points)} if "realizations" in fixed else {}
    )
    return Study(name, typed_fixed, typed, resolve_layout(entry, typed, points), points, files)


def _dereference(value: Any, references: Mapping[str, Any]) -> Any:
    if not (isinstance(value, str) and value.startswith("$")):
        return value
    if value[1:] not in references:
        raise InputError(f"{value} is no grid or top-level parameter; {suggestion(value[1:], references)}")
    return references[value[1:]]


def _check_keys(fixed: dict[str, Any], sweep: dict[str, list[Any]]) -> None:
    for role, keys in (("set", fixed), ("sweep", sweep)):
        for key in keys:
            if key not in PARAMETER_NAMES:
                raise InputError(f"{role}.{key}: {unknown_key(key, PARAMETER_NAMES)}")
    for key, values in sweep.items():
        if key in fixed:
            raise InputError(f"{key} is both set and swept")
        if key == "realizations":
            raise InputError("sweep.realizations: can be set, but not swept")
        if not values:
            raise InputError(f"sweep.{key}: has no values")
    if (count := math.prod(map(len, sweep.values()))) > MAX_POINTS:
        raise InputError(f"sweep: {count:,} points are above the limit of {MAX_POINTS:,}")


def _use_file(point: Point, root: Path, files: dict[str, OwnChannels]) -> OwnChannels:
    """Take the point's sizes from its file, and name the file without the folders of this machine."""
    options = section(point, "channels")
    typed = Path(options.pop("file").replace("\\", "/")).expanduser()
    file = _inspect(root / typed, **options)
    name = typed.name if typed.is_absolute() or ".." in typed.parts else str(PurePosixPath(typed))
    if files.setdefault(name, file).sha256 != file.sha256:
        raise InputError(f"channels.file: two different files are called {name}")
    realizations, point["subcarriers"], point["elements"] = file.shape
    point["realizations"] = min(point["realizations"], realizations)
    point["channels.file"] = name
    return file


def _inspect(path: Path, **options: str) -> OwnChannels:
    return _inspect_version(path, path.stat().st_mtime_ns if path.exists() else 0, **options)


@cache
def _inspect_version(path: Path, modified_ns: int, **options: str) -> OwnChannels:
    file = read_channels(path, **options)
    notes = (file.description(), *filter(None, [file.gain_warning()]))
    return OwnChannels(path, sha256_of(path), file.incident.shape, bool(file.direct.any()), notes)


def _check_point(point: Point, file: OwnChannels | None) -> None:
    """Refuse combinations that no solver supports or that would exhaust memory."""
    if point["method"] == "sdr" and point["design_rectifier"] not in ("same", "taylor"):
        raise InputError("design_rectifier: method 'sdr' can design for taylor only")
    if file is None:
        for key in ("incident_distance_m", "reflected_distance_m"):
            if point["reference_loss_db"] + 10 * point["path_loss_exponent"] * math.log10(point[key]) < 0:
                raise InputError(f"{key}: at {point[key]:g} m this path loss would be a gain")
    size = LinkSize(
        point["subcarriers"],
        point["elements"],
        2 if is_deterministic(point) else 2 * point["subcarriers"],
        file.has_direct_path if file else point["direct_path_loss_db"] < math.inf,
    )
    method = METHODS[point["method"]](**section(point, point["method"]))
    method.check(make_architecture(point["architecture"], point["elements"]), size)
