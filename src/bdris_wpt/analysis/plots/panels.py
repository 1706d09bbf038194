"""Draw one panel of curves: against a parameter or an index, or as a distribution."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bdris_wpt.analysis.plots.fitting import tick_text
from bdris_wpt.analysis.plots.labels import as_drawn, axis_label, is_in_decibels, quantity_axis, tick_label
from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.notes import ZEROS, Gap, gaps_at, mark_beside_points, mark_zeros
from bdris_wpt.analysis.plots.series import (
    Selection,
    has_surface,
    is_level,
    is_ordered,
    selected,
    shares_with_value,
    value_column,
)
from bdris_wpt.analysis.quantities import column_name, quantity_named
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.named_units import Unit

BOUND_LOOK: dict[str, Any] = {"color": "0.35", "linestyle": (0, (1, 1.5)), "linewidth": 0.9}
LEVEL_LOOK: dict[str, Any] = {"marker": "none", "linestyle": (0, (6, 2))}
_MAX_OWN_TICKS = 9
_REFERENCE_MARKERS = "x+1234"

# The values that pick a curve's rows, and the arguments that give it its look.
Curve = tuple[Selection, dict[str, Any]]


def x_positions(axis: Axes, table: pd.DataFrame, layout: Layout) -> tuple[dict[Any, float], bool]:
    """Set up the x axis. Return each value's position, and whether a line between them has a meaning."""
    key = layout.x
    label = layout.labels[layout.x]
    values = table[column_name(key)].unique().tolist()
    ordered = is_ordered(table, key)
    values = sorted(values) if ordered else values
    # Names and infinities have no place on a number line, so they are spaced evenly.
    is_numeric = ordered and all(map(math.isfinite, values))
    positions = {value: value / label.scale if is_numeric else i for i, value in enumerate(values)}
    if is_numeric and layout.log_x:
        axis.set_xscale("log")
        if values[0] == 0:  # tones and iterations count from 0, so their axis is linear up to 1
            axis.set_xscale("symlog", linthresh=1, linscale=0.3)
            axis.xaxis.set_major_formatter("{x:g}")
        axis.tick_params(axis="x", which="minor", bottom=False, labelbottom=False)
    steps = np.diff(axis.xaxis.get_transform().transform(np.array(list(positions.values()), float)))
    if not is_numeric or (len(values) <= _MAX_OWN_TICKS and steps.min(initial=math.inf) > 0.04 * steps.sum()):
        axis.set_xticks(list(positions.values()), [tick_label(label, value) for value in values])
    elif isinstance(values[0], int) and not layout.log_x:
        axis.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 4, 5, 10]))
    if not ordered:
        axis.set_xlim(-0.5, len(values) - 0.5)
    axis.set_xlabel(axis_label(label))
    return positions, ordered


def logarithmic_quantities(layout: Layout) -> list[str]:
    """Return those that lie on a logarithmic axis. Beside other quantities, a count of tones does not."""
    linear = [name for name in layout.y if not is_in_decibels(name, layout)]
    if layout.x == "distribution":
        return linear if layout.log_x else []
    if not layout.log_y:
        return []
    return [name for name in linear if name != "active_tones" or len(layout.y) == 1]


def reference_look(index: int) -> dict[str, Any]:
    """Return the look of a reference's markers, which no curve has."""
    marker = _REFERENCE_MARKERS[index % len(_REFERENCE_MARKERS)]
    colour = "black" if index < len(_REFERENCE_MARKERS) else "0.5"
    return {
        "color": colour,
        "linestyle": "none",
        "marker": marker,
        "markersize": 5,
        "markeredgewidth": 0.9,
        "zorder": 20,
    }


def _make_logarithmic(axis: Axes, direction: str, values: "pd.Series[float]") -> None:
    """A zero has no logarithm, so with one the axis is linear below the decade of the least other value."""
    if values.min() > 0:
        axis.set(**{f"{direction}scale": "log"})
        return
    others = values[values.abs() > 0].abs()
    linear_below = 10.0 ** math.floor(math.log10(others.min())) if len(others) else 1.0
    set_scale = axis.set_xscale if direction == "x" else axis.set_yscale
    set_scale("symlog", linthresh=linear_below, linscale=0.5)
    axis.set(**{f"{direction}lim": (2 * values.min(), 2 * max(values.max(), linear_below))})


def draw_distribution(
    axis: Axes,
    table: pd.DataFrame,
    panel: Selection,
    name: str,
    curves: list[Curve],
    layout: Layout,
) -> None:
    """Draw the quantity along x, under the share of realizations that stay at or below it."""
    column = value_column(name, layout)
    label, unit = quantity_axis(name, float(table[column].max()), layout)
    for selection, look in curves:
        if len(rows := selected(table, panel | selection).dropna(subset=column)):
            values = unit.from_si(rows[column])
            shares = np.r_[0, rows["distribution"]]
            if zeros := int(np.isnan(values).sum()):  # which have no level, and come first
                mark_zeros(axis, shares[[zeros]], look["color"], along="y")
            if zeros < len(values):
                axis.step(np.r_[values[zeros], values[zeros:]], shares[zeros:], where="post", **look)
    axis.set(xlabel=label, ylabel="Cumulative share of realizations")
    if "distribution" in layout.titles:
        axis.set_ylabel(axis_label(layout.labels["distribution"]))
    if name in logarithmic_quantities(layout):
        _make_logarithmic(axis, "x", table[column] / unit.scale)
    if layout.log_y:
        axis.set_yscale("log")
    axis.set_ylim(0.5 * table["distribution"].min() if layout.log_y else 0, 1.02)
    _set_limits(axis, layout, x_key=name, y_key="distribution")


def filled_limits(ends: list[float | None], usual: tuple[float, float]) -> tuple[float, float]:
    """Return a study's limits with the usual end for an open one. Where that would turn them around, go beyond it."""
    low, high = (usual[side] if end is None else end for side, end in enumerate(ends))
    if low < high or ends == [None, None]:
        return low, high
    if ends[1] is None:
        return low, low + (abs(low) or 1)
    return high - (abs(high) / 2 or 1), high


def _set_limits(axis: Axes, layout: Layout, x_key: str, y_key: str) -> None:
    """Apply the study's own limits, which are in the units that the axes show."""
    limits = layout.style.get("limits", {})
    x_ends = limits.get(x_key) or limits.get("x")
    y_ends = limits.get(y_key) or limits.get("y")
    if x_ends:
        axis.set_xlim(filled_limits(x_ends, axis.get_xlim()))
    if y_ends:
        axis.set_ylim(filled_limits(y_ends, axis.get_ylim()))
    if x_ends or y_ends:  # a marker on the frame stays whole, unless its curve leaves the frame
        view = axis.viewLim
        for line in (line for line in axis.lines if line.get_gid() != ZEROS):
            if not all(view.contains(x, y) for x, y in np.asarray(line.get_xydata())):
                line.set_clip_on(True)


def draw_curves(
    axis: Axes,
    table: pd.DataFrame,
    panel: Selection,
    name: str,
    curves: list[Curve],
    layout: Layout,
) -> None:
    """Draw the quantity against x: a line with its band for each curve, or markers with bars between names."""
    quantity = quantity_named(name)
    x_column = column_name(layout.x)
    mean = value_column(name, layout)
    label, unit = quantity_axis(name, float(table[mean].max()), layout)
    x_axis = _quantity_along_x(axis, table, layout) if layout.x_quantity else None
    whole_table, table = table, selected(table, panel)
    levels = [selection for selection, _ in curves if is_level(table, selection, name, layout)]
    are_all_level = levels == [selection for selection, _ in curves if not selection.get("surface", True)]
    placed = table[has_surface(table)] if levels and are_all_level else table
    positions, ordered = ({}, True) if x_axis else x_positions(axis, placed, layout)

    bands = []
    gaps: list[Gap] = []
    marked = [selection for selection, _ in curves if selection not in levels]
    for selection, look in curves:
        rows = selected(table, selection).sort_values(x_column)
        if rows.empty or (name == "gain" and layout.baseline.items() <= selection.items()):
            continue
        if selection in levels:
            _draw_level(axis, rows.iloc[0], name, unit, look, layout)
            continue
        if not selection.get("surface", True) and look["marker"] == LEVEL_LOOK["marker"] and len(rows) == 1:
            look = look | {"marker": "D"}  # it is a level in another panel
        if x_axis:
            x = x_axis.from_si(rows[value_column(layout.x_quantity, layout)])
        else:
            x = np.array([positions[value] for value in rows[x_column]], float)
        if not ordered:  # side by side
            x += 0.5 * (marked.index(selection) - (len(marked) - 1) / 2) / len(marked)
        y = unit.from_si(rows[mean])
        is_zero = np.isnan(y) & rows[mean].notna().to_numpy()
        is_zero_x = np.isnan(x) & ~np.isnan(y) & bool(x_axis and x_axis.decibels)
        if is_zero.any() or is_zero_x.any():  # seaborn would join the points on either side
            axis.plot(x, y, clip_on=False, **look)
            mark_zeros(axis, x[is_zero], look["color"], along="x")
            mark_zeros(axis, y[is_zero_x], look["color"], along="y")
        else:
            import seaborn as sns  # only here, since a picture does without its 50 MB

            sns.lineplot(x=x, y=y, ax=axis, estimator=None, sort=False, legend=False, clip_on=False, **look)
        shares = np.min([shares_with_value(rows, each) for each in (name, layout.x_quantity or name)], axis=0)
        gaps += gaps_at(x, y, shares, look["color"])
        is_line = ordered and len(x) > 1
        if mean == quantity.column("mean") and layout.style.get("bands", True):
            low, high = (rows[quantity.column(end)].to_numpy() for end in ("ci_low", "ci_high"))
            if unit.decibels:  # zero has no level, so an interval that reaches it runs off the axis
                bands += list(unit.from_si(low))
                low = np.maximum(low, 1e-9 * rows[mean].to_numpy())
            draw_interval(axis, x, unit.from_si(low), unit.from_si(high), look["color"], is_line and not x_axis)
            if x_axis:
                left, right = (
                    x_axis.from_si(rows[column]) for column in quantity_named(layout.x_quantity).columns()[2:]
                )
                axis.hlines(y, left, right, color=look["color"], linewidth=0.6)
        if layout.bound and name == "current":
            bound = unit.from_si(rows["upper_bound_mean_a"])
            axis.plot(x, bound, marker="" if is_line else "_", label="Upper bound", **BOUND_LOOK)
    if name == layout.y[0]:
        _draw_references(axis, positions, x_axis, unit, layout)

    for line in axis.lines:
        line.set_in_layout(False)
    axis.set_ylabel(label)
    if name == "gain":
        axis.axhline(float(unit.from_si(1)), color="0.3", linewidth=0.7)
    if unit.decibels:
        _hide_endless_intervals(axis, bands)
    elif quantity.is_near_full and name not in logarithmic_quantities(layout):
        _scale_near_full(axis, whole_table[quantity.column("ci_low")], unit)
    else:
        _scale_y(axis, name, table[mean] / unit.scale, layout)
    _set_limits(axis, layout, x_key=layout.x_quantity or layout.x, y_key=name)
    mark_beside_points(axis, gaps)


def _draw_level(axis: Axes, row: "pd.Series[Any]", name: str, unit: Unit, look: dict[str, Any], layout: Layout) -> None:
    """Draw a mean that holds for all x as a level line, with its band."""
    mean, low, high = (float(row[column]) for column in quantity_named(name).columns()[1:])
    axis.axhline(float(unit.from_si(mean)), **look | LEVEL_LOOK)
    if unit.decibels and mean <= 0:
        mark_zeros(axis, np.array([axis.get_xlim()[0]]), look["color"], along="x")
    if layout.style.get("bands", True) and high > low:
        ends = unit.from_si([max(low, 1e-9 * mean) if unit.decibels else low, high])
        limits = axis.dataLim.frozen()
        axis.axhspan(*ends, color=look["color"], alpha=0.2, linewidth=0)
        if unit.decibels and low <= 0:  # the band runs off the axis, and does not stretch it
            axis.dataLim.y0 = min(limits.y0, float(unit.from_si(mean)) - 3)


def _quantity_along_x(axis: Axes, table: pd.DataFrame, layout: Layout) -> Unit:
    """Set up the x axis for a quantity's means, and return their unit."""
    means = table[value_column(layout.x_quantity, layout)]
    label, unit = quantity_axis(layout.x_quantity, float(means.max()), layout)
    axis.set_xlabel(label)
    if layout.log_x and not unit.decibels and means.notna().any():
        _make_logarithmic(axis, "x", means / unit.scale)
    return unit


def draw_interval(axis: Axes, x: Real, low: Real, high: Real, colour: str, is_band: bool) -> None:
    """Draw intervals as a band, or as bars."""
    if is_band:
        axis.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    else:
        bars = {"fmt": "none", "ecolor": colour, "elinewidth": 0.6, "capsize": 2, "capthick": 0.6}
        axis.errorbar(x, (low + high) / 2, (high - low) / 2, **bars)  # type: ignore[arg-type]


def _draw_references(axis: Axes, positions: dict[Any, float], x_unit: Unit | None, unit: Unit, layout: Layout) -> None:
    """Draw someone else's values. The planner has checked that each x has a place."""
    scale = layout.labels[layout.x].scale
    for index, reference in enumerate(layout.references):
        x = [positions.get(value, math.nan if isinstance(value, str) else value / scale) for value in reference["x"]]
        label = as_drawn(reference["label"], layout.style)
        axis.plot(
            x_unit.from_si(reference["x"]) if x_unit else x,
            unit.from_si(reference["y"]),
            label=label,
            clip_on=False,
            **reference_look(index),
        )


def _hide_endless_intervals(axis: Axes, lower_ends: list[float]) -> None:
    """If an interval on a level has no lower end, start the axis just below all else."""
    lines = [line for line in axis.lines if line.get_marker() != "_" and line.get_gid() != ZEROS]
    drawn = [y for line in lines for y in np.asarray(line.get_ydata(), float)]
    if np.isnan(lower_ends).any() and np.isfinite(drawn).any():
        axis.set_ylim(np.nanmin([*drawn, *lower_ends]) - 3, axis.dataLim.ymax + 1)


def _scale_near_full(axis: Axes, lower_ends: "pd.Series[float]", unit: Unit) -> None:
    """All panels get one range of at least a tenth, so that none magnifies a difference that means nothing."""
    span = np.fmax(1 - lower_ends.min(), 0.1)
    axis.set_ylim((1 - 1.05 * span) / unit.scale, (1 + 0.05 * span) / unit.scale)


def _scale_y(axis: Axes, name: str, means: "pd.Series[float]", layout: Layout) -> None:
    is_logarithmic = name in logarithmic_quantities(layout)
    if is_logarithmic and (means <= 0).any():
        _make_logarithmic(axis, "y", means)
    elif is_logarithmic and means.notna().any():
        axis.set_yscale("log")
        low_limit, high_limit = axis.get_ylim()
        if high_limit < 3 * low_limit:  # too narrow to hold enough of 1, 2 and 5
            axis.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        elif high_limit < 300 * low_limit:
            axis.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        else:
            axis.yaxis.set_major_locator(LogLocator(subs=(1,)))
        axis.yaxis.set_major_formatter(FuncFormatter(lambda value, _: tick_text(value)))
        axis.yaxis.set_minor_formatter(NullFormatter())
    elif name != "gain" and not (means < 0).any():
        axis.set_ylim(0, 1.04 * axis.get_ylim()[1])
