"""What a study puts on the x axis, in curves and in panels, and what its gain is measured against."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from bdris_wpt.analysis.plots.layout import KINDS, Layout, kind_of
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import PER_SOLVE, QUANTITIES, is_our_name, quantity_named
from bdris_wpt.base.errors import InputError, error_context, require_choice, suggestion
from bdris_wpt.base.parameters import Label, Value
from bdris_wpt.config.parameters import PARAMETERS, label_of
from bdris_wpt.config.schema import StudyConfig, unknown_key
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.solvers.certificate.bound import require_covered

MAX_CURVES = 12
MAX_PANELS = 24
DEFAULT_BASELINE: dict[str, Value] = {"architecture": "diagonal"}
_DERIVED_AXES = {"components": Label("Tunable components")} | {name: kind.label for name, kind in KINDS.items()}
_OF_FILES = ("elements", "subcarriers", "antennas", "receivers")
Sweep = dict[str, list[Value]]


def resolve_layout(
    study: StudyConfig, sweep: Sweep, points: list[Point], baseline: dict[str, Value], names: dict[str, str]
) -> Layout:
    """Give each swept parameter one place. By default the first is on x, and the unplaced ones are curves."""
    x = study.x or next(iter(sweep), "components")
    y = study.y or (_followed(points) if x == "iteration" else [kind_of(x).default_quantity])
    placed = [x, *study.curves, *study.panels]
    sizes = [key for key in _OF_FILES if key in placed and key not in sweep and points[0].values["channels.file"]]
    sweep = sweep | {key: list(dict.fromkeys(point.values[key] for point in points)) for key in sizes}
    for role, keys in (("x", [x]), ("curves", study.curves), ("panels", study.panels)):
        for key in keys:
            known = [*sweep, *(_DERIVED_AXES if role == "x" else ())]
            if key not in known:
                problem = "is not swept" if key in PARAMETERS else unknown_key(key, known)
                raise InputError(f"{role}: {key}: {problem}")
            if placed.count(key) > 1:
                raise InputError(f"{key} has more than one place among x, curves and panels")
    if x == "components":
        placed.append("elements")  # the count follows from it
    if sizes and "channels.file" not in placed:
        _require_sizes_tell_files_apart(points, sizes)
        placed.append("channels.file")
    curves = study.curves + [key for key in sweep if key not in placed]

    for name in y:
        _require_known("y", name, QUANTITIES, points)
        _require_available(name, x, points)
    _require_known("gain_of", study.gain_of, PER_SOLVE, points)
    _require_load("gain_of", study.gain_of, points)
    if "gain" in y or baseline != DEFAULT_BASELINE:
        _require_baseline(baseline, sweep)
    if study.bound and ("current" not in y or not kind_of(x).shows_means):
        raise InputError("bound: needs `y: current` against a parameter")
    if study.log_x and not all(isinstance(v, int | float) and 0 < v < math.inf for v in sweep.get(x, [x != "time"])):
        raise InputError(f"log_x: needs positive, finite values of {x}")
    for role, count, limit in (
        ("curves", math.prod(len(sweep[key]) for key in curves), MAX_CURVES),
        ("panels", math.prod(len(sweep[key]) for key in study.panels) * len(y), MAX_PANELS),
    ):
        if count > limit:
            raise InputError(f"{role}: {count} are more than the {limit} that stay legible; split the study")
    texts = [value for values in sweep.values() for value in values if isinstance(value, str)]
    for value in names.keys() - set(texts):
        hint = f"; {suggestion(value, texts)}" if texts else ""
        raise InputError(f"labels: {value} is no swept name or file{hint}")
    labels = labels_of(sweep, names)
    return Layout(
        x, y, curves, study.panels, study.log_x, study.log_y, study.bound, baseline, names, labels, study.gain_of
    )


def labels_of(sweep: Sweep, names: Mapping[str, str]) -> dict[str, Label]:
    """Return the words for each parameter, with a study's own `names` for some values."""
    labels = {}
    for key, values in sweep.items():
        label = label_of(key, values)
        labels[key] = replace(label, names={**label.names, **{v: names[v] for v in map(str, values) if v in names}})
    return labels | _DERIVED_AXES


def _require_sizes_tell_files_apart(points: list[Point], sizes: list[str]) -> None:
    files: dict[tuple[Value, ...], Value] = {}
    for point in points:
        name = point.values["channels.file"]
        if (other := files.setdefault(tuple(point.values[key] for key in sizes), name)) != name:
            raise InputError(f"{other} and {name} have the same {' and '.join(sizes)}; add `curves: channels.file`")


def _require_known(key: str, name: str, ours: Collection[str], points: list[Point]) -> None:
    """A method's extras are known only once it has run, so any name that stands in its code is taken for one."""
    for point in points:
        for code in user_code_in(point.method):
            if not is_our_name(name) and (name in code.code.words or name in code.options.values()):
                return
    require_choice(key, name, [*ours, *points[0].quantities])


def _require_available(name: str, x: str, points: list[Point]) -> None:
    def is_shown(quantity: str) -> bool:
        return kind_of(x).name in quantity_named(quantity).axes

    if not is_shown(name):
        raise InputError(f"y: {name} does not go with `x: {x}`; choose from {', '.join(filter(is_shown, QUANTITIES))}")
    if x == "iteration" and name not in _followed(points):
        raise InputError(f"y: a history follows the objective, so choose {' or '.join(_followed(points))}")
    _require_load("y", name, points)
    if name != "certified_share":
        return
    for point in points:
        with error_context(f"y: {name}"):
            require_covered(point.true_shape, point.true.rectifier)


def _followed(points: list[Point]) -> list[str]:
    """Return the quantities that these points' histories follow."""
    return list(dict.fromkeys(point.assumed.objective.quantity for point in points))


def _require_load(key: str, name: str, points: list[Point]) -> None:
    if quantity_named(name).needs_load and not all(point.true.rectifier.has_load for point in points):
        raise InputError(f"{key}: {name} needs a load, so set `rectifier: rectenna` or `rectifier: diode`")


def _require_baseline(baseline: dict[str, Value], sweep: Sweep) -> None:
    for key, value in baseline.items():
        if value not in sweep.get(key, []) or len(sweep[key]) < 2:
            raise InputError(f"y: gain compares with the baseline, so sweep {key} over {value} and another")


def baseline_indices(points: list[Point], sweep: Sweep, baseline: dict[str, Value]) -> list[int | None]:
    """Return, for each point, the index of the one that its gain is measured against."""
    indices = {tuple(point.values[key] for key in sweep): index for index, point in enumerate(points)}
    found: list[int | None] = []
    for point in points:
        index = indices.get(tuple(baseline.get(key, point.values[key]) for key in sweep))
        if index is None or not baseline.items() <= points[index].values.items():
            index = None
        elif len({len(each.realizations) for each in (point, points[index]) if not each.is_deterministic}) > 1:
            raise InputError(
                "baseline: pairs need as many realizations on both sides; set `realizations` to the fewest"
            )
        found.append(index)
    return found
