"""What a study puts on the x axis, in curves and in panels."""

import math
from collections.abc import Collection

from bdris_wpt.analysis.plots.layout import RECEIVER, Layout, kind_of
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import PER_SOLVE, QUANTITIES, is_our_name, per_receiver, quantity_named
from bdris_wpt.base.errors import InputError, error_context, require_choice, suggestion
from bdris_wpt.base.headings import read_heading
from bdris_wpt.base.named_units import split_unit, unit_named
from bdris_wpt.base.parameters import Value
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.schema import StudyConfig, unknown_key
from bdris_wpt.parts import assumed_rectifier
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.solvers.certificate.bound import SUPPORT as CERTIFICATE
from bdris_wpt.solvers.sdr.method import Sdr
from bdris_wpt.studies.labels import DERIVED_AXES, parameter_label

MAX_CURVES = 12
MAX_PANELS = 24
_OF_FILES = ("elements", "subcarriers", "antennas", "receivers")
Swept = dict[str, list[Value]]


def resolve_layout(
    study: StudyConfig,
    sweep: Swept,
    listed_keys: list[str],
    points: list[Point],
    baseline: dict[str, Value],
    labels: dict[str, str],
) -> Layout:
    """Give each swept parameter one place, and check that the quantities go with it.

    `listed_keys` are the parameters under `points`, and `labels` the study's own words.
    """
    x_quantity = _quantity_on_x(study.x, sweep, points)
    if study.heatmap:
        _require_plain_heatmap(study)
        x, *curves = study.heatmap
    elif x_quantity:
        free = [key for key in sweep if _is_numeric(sweep[key]) and key not in (*study.curves, *study.panels)]
        followed = [key for key in quantity_named(x_quantity).follows if key in free]
        x = next(iter([*followed, *free]), "components")
        curves = study.curves
    else:
        numeric = [key for key in sweep if listed_keys and _is_numeric(sweep[key])]
        x = study.x or next(iter([*numeric, *sweep]), "components")
        curves = study.curves
    y = study.y or (_followed(points) if x == "iteration" else [kind_of(x).default_quantity])
    placed = [x, *curves, *study.panels]
    sizes = [key for key in _OF_FILES if key in placed and key not in sweep and points[0].values["channels.file"]]
    if of_each := per_receiver([x_quantity, *y]):
        if y != [of_each] or x_quantity == of_each:
            raise InputError(f"{of_each} has a curve for each receiver, so it must be the study's only `y`")
        sweep = sweep | {RECEIVER: list(range(max(point.channels.size.receivers for point in points)))}
    sweep = sweep | {key: list(dict.fromkeys(point.values[key] for point in points)) for key in sizes}
    roles = {"heatmap": study.heatmap} if study.heatmap else {"x": [x], "curves": curves}
    _require_one_place_each(roles | {"panels": study.panels}, sweep)
    if x == "components":
        placed.append("elements")  # the count follows from it
    if sizes and "channels.file" not in placed:
        _require_sizes_tell_files_apart(points, sizes)
        placed.append("channels.file")
    rest = _needing_a_place(placed, sweep, listed_keys, points)
    curves, panels = (curves, study.panels + rest) if study.heatmap else (curves + rest, study.panels)

    for name in y:
        require_available(name, x, points)
    if x_quantity:
        require_available(x_quantity, x, points, role="x")
    _require_known("gain_of", study.gain_of, PER_SOLVE, points)
    _require_defined("gain_of", study.gain_of, points)
    if study.average and x != "iteration":
        raise InputError("average: is for `x: iteration`; all other means are over the realizations anyway")
    if study.bound and ("current" not in y or not kind_of(x).shows_means):
        raise InputError("bound: needs `y: current` against a parameter")
    on_axis = [] if x_quantity else sweep.get(x, [x != "time"])
    if study.log_x and not all(isinstance(value, int | float) and 0 < value < math.inf for value in on_axis):
        raise InputError(f"log_x: needs positive, finite values of {x}")
    if study.figure:
        _require_legible("curves", 1 if study.heatmap else _count(curves, points), MAX_CURVES)
        _require_legible("panels", _count(panels, points) * len(y), MAX_PANELS)

    names, titles = sorted_labels(
        labels, sweep, [x_quantity or x, *sweep, *y, study.gain_of, *(each.y for each in study.numbers.values())]
    )
    return Layout(
        x=x,
        y=y,
        curves=curves,
        panels=panels,
        log_x=study.log_x,
        log_y=study.log_y,
        bound=study.bound,
        baseline=baseline,
        names=names,
        gain_of=study.gain_of,
        titles=titles,
        style=study.style.look(),
        is_heatmap=bool(study.heatmap),
        x_quantity=x_quantity,
        average=study.average,
    )


def panels_for(stated: list[str], sweep: Swept, listed_keys: list[str], points: list[Point]) -> list[str]:
    """Return the parameters that tell the points apart when each has a panel, with the `stated` ones first."""
    _require_one_place_each({"panels": stated}, sweep)
    return stated + _needing_a_place(stated, sweep, listed_keys, points)


def _quantity_on_x(typed: str, sweep: Swept, points: list[Point]) -> str:
    """Return the quantity that a study's `x` names, if it names one and no parameter."""
    is_parameter = typed in sweep or typed in PARAMETERS or typed in DERIVED_AXES
    is_quantity = typed in QUANTITIES or typed in points[0].quantities or _may_be_extra(typed, points)
    return typed if is_quantity and not is_parameter else ""


def note_of(layout: Layout, points: list[Point]) -> str:
    """Return what stands at a figure's edge, and says what its labels do not."""
    return "; ".join([*_notes_on_designs(points, layout), *_notes_on_times(points, layout.quantities)])


def _notes_on_designs(points: list[Point], layout: Layout) -> list[str]:
    """Say where a method designs for something simpler than it is evaluated on, because it cannot do otherwise."""
    assumptions: dict[Value, dict[str, None]] = {}
    for point in points:
        assumed = assumptions.setdefault(point.values["method"], {})
        if point.cannot_design_for_hardware:
            assumed["ideal components"] = None
        rectifier = assumed_rectifier(point.values, point.method)
        if point.values["design_rectifier"] == "same" and rectifier != point.values["rectifier"]:
            assumed[f"the {rectifier.capitalize()} model"] = None
    titles = parameter_label("method", list(assumptions), layout).names
    return [f"{titles[method]}: designed for {' and '.join(each)}" for method, each in assumptions.items() if each]


def _notes_on_times(points: list[Point], quantities: list[str]) -> list[str]:
    """Say where the times of the paper's method are those of our own SDP solver, which is far faster than its route."""
    is_structured = any(
        isinstance(point.method, Sdr) and point.values["sdr.backend"] == "structured" for point in points
    )
    if "solve_time" in quantities and is_structured:
        return ["SDR is timed with this package's own SDP solver, not with the paper's general one"]
    return []


def require_linear_gain(layout: Layout) -> None:
    """Refuse the gain of a user's quantity whose name or label says that it is in decibels."""
    name = layout.gain_of
    is_converted = name in layout.style.get("units", {})  # only for the figure, from linear values
    unit = unit_named(split_unit(layout.titles.get(name, ""))[1], None) or unit_named(read_heading(name).unit, None)
    if name not in QUANTITIES and unit and unit.decibels and not is_converted:
        raise InputError(
            f"gain_of: {name} is in {unit.text}, and a ratio of levels says nothing. "
            "Return it on a linear scale, and show decibels with style.units"
        )


def _require_plain_heatmap(study: StudyConfig) -> None:
    if len(study.heatmap) != 2:
        raise InputError("heatmap: takes two swept parameters, as in [elements, subcarriers]")
    for key in ("x", "curves", "log_x", "bound", "reference"):
        if getattr(study, key):
            raise InputError(f"{key}: does not go with `heatmap`")
    if study.style.limits.keys() & {"x", *study.heatmap}:
        raise InputError("style.limits: a heat map shows all its cells, so only `y`, the colour, has limits")


def _require_one_place_each(roles: dict[str, list[str]], sweep: Swept) -> None:
    placed = [key for keys in roles.values() for key in keys]
    for role, keys in roles.items():
        for key in keys:
            known = [*sweep, *(DERIVED_AXES if role == "x" else ())]
            if key not in known:
                known += PER_SOLVE if role == "x" else []
                problem = "is not swept" if key in PARAMETERS else unknown_key(key, known)
                raise InputError(f"{role}: {key}: {problem}")
            if placed.count(key) > 1:
                raise InputError(f"{key} has more than one place among x, curves and panels")


def _is_numeric(values: list[Value]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _count(keys: list[str], points: list[Point]) -> int:
    """Return how many combinations of these parameters occur."""
    rows = [{**point.values, RECEIVER: u} for point in points for u in range(point.channels.size.receivers)]
    return len({tuple(row.get(key) for key in keys) for row in rows})


def _needing_a_place(placed: list[str], sweep: Swept, listed_keys: list[str], points: list[Point]) -> list[str]:
    """Return the parameters without a place. A number or file under `points` needs none if the others imply it."""
    rest = [key for key in sweep if key not in placed]
    for key in reversed(listed_keys):
        if key in rest and (_is_numeric(sweep[key]) or key == "channels.file"):
            others = [each for each in placed + rest if each != key]
            if _count([each for each in others if each != RECEIVER], points) == len(points):
                rest.remove(key)
    return rest


def _require_legible(role: str, count: int, limit: int) -> None:
    if count > limit:
        advice = "split the study, draw a `heatmap`, or set `figure: false`"
        raise InputError(f"{role}: {count} are more than the {limit} that stay legible; {advice}")


def sorted_labels(labels: dict[str, str], sweep: Swept, axes: list[str]) -> tuple[dict[str, str], dict[str, str]]:
    """Return the labels of values, and those of parameters and quantities."""
    texts = [value for values in sweep.values() for value in values if isinstance(value, str)]
    if unknown := labels.keys() - {*texts, *axes}:
        key = min(unknown)
        hint = suggestion(key, {*texts, *axes})
        raise InputError(f"labels: {key} is no swept name or file, and no parameter or quantity of the figure; {hint}")
    names = {key: words for key, words in labels.items() if key in texts}
    return names, {key: words for key, words in labels.items() if key not in names}


def _require_sizes_tell_files_apart(points: list[Point], sizes: list[str]) -> None:
    files: dict[tuple[Value, ...], Value] = {}
    for point in points:
        name = point.values["channels.file"]
        if (other := files.setdefault(tuple(point.values[key] for key in sizes), name)) != name:
            raise InputError(f"{other} and {name} have the same {' and '.join(sizes)}; add `curves: channels.file`")


def _require_known(key: str, name: str, ours: Collection[str], points: list[Point]) -> None:
    if not _may_be_extra(name, points):
        require_choice(key, name, [*ours, *points[0].quantities])


def _may_be_extra(name: str, points: list[Point]) -> bool:
    """A method's extras are known only once it has run, so any name that stands in its code is taken for one."""
    codes = (code for point in points for code in user_code_in(point.method))
    return not is_our_name(name) and any(name in code.code.words or name in code.options.values() for code in codes)


def require_available(name: str, x: str, points: list[Point], role: str = "y") -> None:
    """Refuse a quantity that these points lack, or that cannot be shown against `x`. `role` is its key."""
    _require_known(role, name, QUANTITIES, points)

    def is_shown(quantity: str) -> bool:
        return kind_of(x).name in quantity_named(quantity).axes

    if not is_shown(name):
        fault = f"does not go with `x: {x}`" if role == "y" else "has no one value at each point"
        raise InputError(f"{role}: {name} {fault}; choose from {', '.join(filter(is_shown, QUANTITIES))}")
    if x == "time" and _has_rate(points):
        raise InputError("x: time does not go with a rate, since Gaussian symbols make the envelope random")
    if x == "iteration" and name not in _followed(points):
        raise InputError(f"y: a history follows the objective, so choose {' or '.join(_followed(points))}")
    _require_defined(role, name, points)
    if name != "certified_share":
        return
    for point in points:
        with error_context(f"{role}: {name}"):
            CERTIFICATE.require(point.true_shape.features())


def _followed(points: list[Point]) -> list[str]:
    """Return the quantities that these points' histories follow."""
    return list(dict.fromkeys(point.assumed.objective.quantity for point in points))


def _has_rate(points: list[Point]) -> bool:
    return any(point.true.receiver.has_decoder for point in points)


def _require_defined(key: str, name: str, points: list[Point]) -> None:
    if quantity_named(name).needs_load and not all(point.true.rectifier.has_load for point in points):
        raise InputError(f"{key}: {name} needs a load, so set `rectifier: rectenna` or `rectifier: diode`")
    if quantity_named(name).needs_rate and not _has_rate(points):
        raise InputError(f"{key}: {name} needs a rate, so set information.rate_bits or information.rate_share")
    if quantity_named(name).needs_multisine and _has_rate(points):
        raise InputError(f"{key}: {name} does not go with a rate, since Gaussian symbols have no highest peak")
