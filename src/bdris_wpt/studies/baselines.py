"""For each point of a study, the point that its gain is measured against."""

from collections.abc import Mapping

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value

DEFAULT_BASELINE: dict[str, Value] = {"architecture": "diagonal"}


def baseline_indices(
    points: list[Point], sweep: Mapping[str, list[Value]], listed_keys: list[list[str]], layout: Layout
) -> list[int | None]:
    """Return, for each point, the index of its baseline: the point with the baseline's values, and otherwise its own.

    `listed_keys` are those that each point states under `points`. One that a baseline leaves open need not match.
    """
    baseline = layout.baseline
    if "gain" in layout.quantities or baseline != DEFAULT_BASELINE:
        _require_swept(baseline, sweep)
    listed = {key for keys in listed_keys for key in keys}
    all_keys = tuple(key for key in sweep if key not in baseline)

    # The baselines, by the keys that they are matched on and by their values there. A match on all keys comes first.
    baselines: dict[tuple[str, ...], dict[tuple[Value, ...], int]] = {all_keys: {}}
    for index, (point, own) in enumerate(zip(points, listed_keys, strict=True)):
        if baseline.items() <= point.values.items():
            for keys in (all_keys, tuple(key for key in all_keys if key in own or key not in listed)):
                baselines.setdefault(keys, {})[tuple(point.values[key] for key in keys)] = index

    def matching(values: Mapping[str, Value]) -> int | None:
        matches = (known.get(tuple(values[key] for key in keys)) for keys, known in baselines.items())
        return next((each for each in matches if each is not None), None)

    found = []
    for point in points:
        match = matching(point.values)
        if match is None:  # a method that cannot design for the components has its ideal design alone
            ideal = matching({**point.values, "design_hardware": "ideal"})
            match = ideal if ideal is not None and points[ideal].cannot_design_for_hardware else None
        if match is None and "gain" in layout.quantities:
            values = ", ".join(f"{key}: {point.values[key]}" for key in sweep)
            raise InputError(f"y: gain needs a baseline for the point {{{values}}}; add one to `points`")
        if match is not None:
            _require_pairs(point, points[match])
        found.append(match)
    return found


def _require_swept(baseline: Mapping[str, Value], sweep: Mapping[str, list[Value]]) -> None:
    for key, value in baseline.items():
        if value not in sweep.get(key, []) or len(sweep[key]) < 2:
            raise InputError(f"y: gain compares with the baseline, so sweep {key} over {value} and another")


def _require_pairs(*pair: Point) -> None:
    if len({len(each.realizations) for each in pair if not each.is_deterministic}) > 1:
        raise InputError("baseline: pairs need as many realizations on both sides; set `realizations` to the fewest")
