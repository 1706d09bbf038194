"""Someone else's values for a study's figure: read from its `reference`, and converted to the study's units."""

import math
from pathlib import Path

import numpy as np

from bdris_wpt.analysis.plots.layout import Layout, Reference
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.headings import read_heading
from bdris_wpt.base.named_units import converted, split_unit, unit_named
from bdris_wpt.base.parameters import Value
from bdris_wpt.base.xy_table import Column, Wanted, read_xy_table
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.schema import ReferenceConfig, StudyConfig
from bdris_wpt.studies.labels import DERIVED_AXES, si_unit_of, unit_of

_HIGHEST_SHARE = 1.05  # a value that was read from a plot can lie a little above 1


def read_references(layout: Layout, study: StudyConfig, paths: list[Path], points: list[Point]) -> list[Reference]:
    """Return the values of the study's `reference`, whose files lie at these paths."""
    if paths and layout.x == "distribution":
        raise InputError("reference: does not go with `x: distribution`")
    references = []
    for entry, path in zip(study.reference, paths, strict=True):
        with error_context(f"reference: {path}"):
            references.append(_reference_in(path, entry, layout, points))
    return references


def _reference_in(path: Path, entry: ReferenceConfig, layout: Layout, points: list[Point]) -> Reference:
    x_unit = _unit_of_quantity(layout.x_quantity) if layout.x_quantity else _unit_of_parameter(layout)
    words = {str(point.values.get(layout.x)).lower() for point in points}
    table = read_xy_table(
        path,
        Wanted(x_unit, "x", "x", "x_unit", entry.x, entry.x_unit, words),
        Wanted(_unit_of_quantity(layout.y[0]), "y", "y", "y_unit", entry.y, entry.y_unit),
    )
    if table.ambiguities:
        raise InputError(table.ambiguities[0])
    if layout.x_quantity:
        x = _quantity_values(table.x, "x", layout.x_quantity, layout).tolist()
    else:
        x = _on_axis(_x_values(table.x, x_unit or "", layout), layout, points)
    y = _quantity_values(table.y, "y", layout.y[0], layout)
    return Reference(label=entry.label or path.stem, x=x, y=y.tolist())


def _unit_of_parameter(layout: Layout) -> str | None:
    """Return the unit of the parameter on x: empty for a count, and None for a plug-in's option that states none."""
    if layout.x in PARAMETERS:
        return PARAMETERS[layout.x].unit
    return "" if layout.x in DERIVED_AXES else _unit_of_users(layout.x, layout) or None


def _unit_of_quantity(name: str) -> str | None:
    """Return the unit of a quantity's axis: % for a ratio, and None for a user's quantity."""
    return "%" if (unit := si_unit_of(name)) == "" else unit


def _unit_of_users(name: str, layout: Layout) -> str:
    """Return the unit in which a user's quantity or option has its values, as far as its label or its name says."""
    if name in layout.style.get("units", {}):  # which converts it from SI
        return ""
    return split_unit(layout.titles.get(name, ""))[1] or read_heading(name).unit


def _x_values(column: Column, own_unit: str, layout: Layout) -> list[float | str]:
    if not column.unit:
        return column.values
    places: list[float | str] = []
    for value in column.values:
        if not isinstance(value, str):
            number = converted(value, column.unit, own_unit)
            if number is None:
                wanted = f"if it is in {own_unit}, set x_unit: {own_unit}" if own_unit else "for none, set x_unit: 1"
                raise InputError(f"its x is in {column.unit}, which is no unit of {layout.x}; {wanted}")
            if np.isnan(number):
                raise InputError(f"an x of {value:g} {column.unit} has no level in {own_unit}")
            value = float(f"{number:.12g}")  # so that 100 mW meets a swept 20 dBm
        places.append(value)
    return places


def _quantity_values(column: Column, axis: str, name: str, layout: Layout) -> Real:
    if texts := [value for value in column.values if isinstance(value, str)]:
        raise InputError(f"{axis} must be a finite number, not {texts[0]!r:.40}")
    values = np.array(column.values, float)
    if column.unit:
        values = (_in_si if name in QUANTITIES else _in_users_unit)(values, column.unit, axis, name, layout)
    if not np.isfinite(values).all():
        raise InputError(f"its {axis} does not give finite values of {name}; is it really in {column.unit}?")
    if name in QUANTITIES and QUANTITIES[name].is_share and values.max() > _HIGHEST_SHARE:
        raise InputError(
            f"its {axis} reaches {values.max():g}, but {name} is from 0 to 1; for per cent, head it `{axis} (%)`"
        )
    if name in QUANTITIES and not column.unit and (values < 0).all():
        raise InputError(
            f"its {axis} is below zero, which {name} never is; for a level, state the unit, as in `{axis} (dB)`"
        )
    return values


def _in_si(values: Real, typed: str, axis: str, name: str, layout: Layout) -> Real:
    if (unit := unit_of(name, typed, layout)) is None:
        wanted = f"{si_unit} with any prefix" if (si_unit := si_unit_of(name)) else "1 for none, %"
        raise InputError(f"its {axis} is in {typed}, which is no unit of {name}; set {axis}_unit to {wanted}, or dB")
    return unit.to_si(values)


def _in_users_unit(values: Real, typed: str, axis: str, name: str, layout: Layout) -> Real:
    """A user's quantity counts as SI, unless its label or its name gives a unit. A level could be either."""
    unit = unit_named(typed, None)
    if own_unit := _unit_of_users(name, layout):
        if (in_own_unit := converted(values, typed, own_unit)) is None:
            raise InputError(f"its {axis} is in {typed}, which is no unit of {name}; give it in {own_unit}")
        return in_own_unit
    if unit is None or (unit.decibels and name not in layout.style.get("units", {})):
        raise InputError(
            f"its {axis} is in {typed}, and the unit of {name} is not known. If it is {typed} too, end its label in "
            f"({typed}); if it is in SI, give the unit to show under style.units"
        )
    return unit.to_si(values)


def _on_axis(places: list[float | str], layout: Layout, points: list[Point]) -> list[Value]:
    """An axis of names, or with an infinity, has no place between its own values."""
    swept = list(dict.fromkeys(point.values.get(layout.x, 1) for point in points))
    is_continuous = all(type(value) in (int, float) and math.isfinite(float(value)) for value in swept)
    by_text = {str(value).lower(): value for value in swept}
    found: list[Value] = []
    for place in places:
        if is_continuous and (isinstance(place, str) or math.isinf(place)):
            raise InputError(f"x must be a finite number, not {place!r:.40}")
        value = by_text.get(place.lower(), place) if isinstance(place, str) else place
        if not is_continuous and value not in swept:
            raise InputError(f"{place!r:.40} has no place on the axis, which has {', '.join(map(str, swept))}")
        found.append(value)
    return found
