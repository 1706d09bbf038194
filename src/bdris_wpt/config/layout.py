"""What a study puts on the x axis, in curves and in panels."""

import math

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.tables.quantities import QUANTITIES
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Value
from bdris_wpt.config.parameters import PARAMETERS, label_of
from bdris_wpt.config.schema import StudyConfig, unknown_key

MAX_CURVES = 12
MAX_PANELS = 24
_DERIVED_AXES = {
    "components": Label("Tunable components"),
    "iteration": Label("Iteration"),
    "tone": Label("Tone", "$n$"),
}


def resolve_layout(study: StudyConfig, sweep: dict[str, list[Value]], points: list[Point]) -> Layout:
    """Give each swept parameter one place. By default the first is on x, and the unplaced ones are curves."""
    x = study.x or next(iter(sweep), "components")
    y = study.y or ["tone_power" if x == "tone" else "current"]
    placed = [x, *study.curves, *study.panels]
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
    curves = study.curves + [key for key in sweep if key not in placed]

    for name in y:
        _require_available(name, x, sweep, points)
    if study.bound and ("current" not in y or x == "iteration"):
        raise InputError("bound: needs `y: current` against a parameter")
    if study.log_x and x in sweep and not all(isinstance(v, int | float) and 0 < v < math.inf for v in sweep[x]):
        raise InputError(f"log_x: needs positive, finite values of {x}")
    for role, count, limit in (
        ("curves", math.prod(len(sweep[key]) for key in curves), MAX_CURVES),
        ("panels", math.prod(len(sweep[key]) for key in study.panels) * len(y), MAX_PANELS),
    ):
        if count > limit:
            raise InputError(f"{role}: {count} are more than the {limit} that stay legible; split the study")
    labels = {key: label_of(key, values) for key, values in sweep.items()} | _DERIVED_AXES
    return Layout(x, y, curves, study.panels, study.log_x, study.log_y, study.bound, labels)


def _require_available(name: str, x: str, sweep: dict[str, list[Value]], points: list[Point]) -> None:
    if QUANTITIES[name].per_tone != (x == "tone"):
        raise InputError("y: tone_power and tone_gain go with `x: tone`, and nothing else does")
    if x == "iteration" and name != "current":
        raise InputError("y: `x: iteration` shows the current only")
    if name == "gain" and not ("diagonal" in (swept := sweep.get("architecture", [])) and len(swept) > 1):
        raise InputError("y: gain compares with diagonal, so sweep architecture over diagonal and another")
    if name in ("dc_power", "efficiency") and any(math.isnan(p.true.rectifier.dc_power_w(0)) for p in points):
        raise InputError(f"y: {name} needs a load, so set `rectifier: diode`")
