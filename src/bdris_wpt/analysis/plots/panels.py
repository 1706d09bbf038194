"""Draw one panel of a figure. Each kind of plot is one function, which `PANELS` names."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from bdris_wpt.analysis.plots.labels import axis_label, gain_label, quantity_axis, tick_label, value_label
from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.series import Selection, is_ordered, selected, value_column
from bdris_wpt.analysis.quantities import column_name, quantity_named

BOUND_LOOK: dict[str, Any] = {"color": "0.35", "linestyle": (0, (1, 1.5)), "linewidth": 0.9}
_MAX_OWN_TICKS = 9

# The values that pick a curve's rows, and the arguments that give it its look.
Curve = tuple[Selection, dict[str, Any]]


def selection_words(selection: Selection, layout: Layout) -> str:
    """Return a legend's or a title's words for some parameters' values."""
    return ", ".join(value_label(layout.labels[key], value) for key, value in selection.items())


def _x_positions(axis: Axes, table: pd.DataFrame, layout: Layout) -> tuple[dict[Any, float], bool]:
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
    if layout.x == "distribution":
        return list(layout.y) if layout.log_x else []
    if not layout.log_y:
        return []
    return [name for name in layout.y if name != "active_tones"] or list(layout.y)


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
    label, scale = quantity_axis(name, float(table[column].max()))
    for selection, look in curves:
        if len(rows := selected(table, panel | selection)):
            values = rows[column].to_numpy() / scale
            axis.step(np.r_[values[0], values], np.r_[0, rows["distribution"]], where="post", **look)
    axis.set(xlabel=label, ylabel="Cumulative share of realizations")
    if layout.log_x:
        _make_logarithmic(axis, "x", table[column] / scale)
    if layout.log_y:
        axis.set_yscale("log")
    axis.set_ylim(0.5 * table["distribution"].min() if layout.log_y else 0, 1.02)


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
    label, scale = quantity_axis(name, float(table[mean].max()))
    table = selected(table, panel)
    positions, ordered = _x_positions(axis, table, layout)

    for index, (selection, look) in enumerate(curves):
        rows = selected(table, selection).sort_values(x_column)
        x = np.array([positions[value] for value in rows[x_column]], float)
        if rows.empty or (name == "gain" and layout.baseline.items() <= selection.items()):
            continue
        if not ordered:  # side by side
            x += 0.5 * (index - (len(curves) - 1) / 2) / len(curves)
        sns.lineplot(x=x, y=rows[mean].to_numpy() / scale, ax=axis, estimator=None, legend=False, clip_on=False, **look)
        if mean == quantity.column("mean"):
            low, high = (rows[quantity.column(end)].to_numpy() / scale for end in ("ci_low", "ci_high"))
            if ordered and len(x) > 1:
                axis.fill_between(x, low, high, color=look["color"], alpha=0.2, linewidth=0)
            else:
                bars = {"fmt": "none", "ecolor": look["color"], "elinewidth": 0.6, "capsize": 2, "capthick": 0.6}
                axis.errorbar(x, (low + high) / 2, (high - low) / 2, **bars)
        if layout.bound and name == "current":
            marker = "" if ordered and len(x) > 1 else "_"
            axis.plot(x, rows["upper_bound_mean_a"] / scale, marker=marker, **BOUND_LOOK)

    for line in axis.lines:
        line.set_in_layout(False)
    axis.set_ylabel(label)
    if name == "gain":
        axis.set_ylabel(gain_label(layout.gain_of, selection_words(layout.baseline, layout)))
        axis.axhline(1, color="0.3", linewidth=0.7)
    is_logarithmic = name in logarithmic_quantities(layout)
    if is_logarithmic and (table[mean] <= 0).any():
        _make_logarithmic(axis, "y", table[mean] / scale)
    elif is_logarithmic and table[mean].notna().any():
        axis.set_yscale("log")
        low_limit, high_limit = axis.get_ylim()
        axis.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high_limit < 300 * low_limit else (1,)))
        axis.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.yaxis.set_minor_formatter(NullFormatter())
    elif quantity.is_near_full:
        axis.set_ylim(top=100 + 0.03 * max(100 - axis.get_ylim()[0], 1))
    elif name != "gain":
        axis.set_ylim(0, 1.04 * axis.get_ylim()[1])


class Panel(NamedTuple):
    """How a kind of plot is drawn.

    Attributes:
        draw: takes the axes, all rows, the panel's selection, the quantity, the curves and the layout.
        has_markers: whether its curves have few enough points to mark each.
        shares_x: whether panels above one another have the same x axis.
    """

    draw: Callable[[Axes, pd.DataFrame, Selection, str, list[Curve], Layout], None]
    has_markers: bool = True
    shares_x: bool = True


PANELS = {
    "parameter": Panel(draw_curves),
    "iteration": Panel(draw_curves),
    "tone": Panel(draw_curves),
    "time": Panel(draw_curves, has_markers=False),
    "distribution": Panel(draw_distribution, has_markers=False, shares_x=False),
}
