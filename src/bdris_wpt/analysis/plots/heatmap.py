"""Draw one panel of a heat map: a quantity as colour, over two parameters."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import Colormap, LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import MaxNLocator

from bdris_wpt.analysis.plots.labels import axis_label, quantity_axis, tick_label
from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.notes import gaps_at
from bdris_wpt.analysis.plots.panels import Curve, filled_limits, logarithmic_quantities
from bdris_wpt.analysis.plots.series import Selection, is_ordered, selected, shares_with_value, value_column
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.parameters import Label

_MAX_TICKS = 8


def draw_heatmap(
    axis: Axes, table: pd.DataFrame, panel: Selection, name: str, curves: list[Curve], layout: Layout
) -> None:
    """Draw a cell for each point. All panels of a quantity share one scale of colours."""
    column = value_column(name, layout)
    label, unit = quantity_axis(name, float(table[column].max()), layout)
    keys = layout.x, layout.curves[0]
    across, up = (_values(table, key) for key in keys)
    cells = selected(table, panel).pivot(index=column_name(keys[1]), columns=column_name(keys[0]), values=column)
    shown = unit.from_si(cells.reindex(index=up, columns=across))
    scale = _colour_scale(unit.from_si(table[column]), name, layout)
    edges = _edges(axis.xaxis, across, layout.labels[keys[0]]), _edges(axis.yaxis, up, layout.labels[keys[1]])
    mesh = axis.pcolormesh(
        *edges,
        shown,
        cmap=colour_map(layout),
        norm=scale,
        edgecolors="face",  # or a PDF shows seams
        linewidth=0.2,
    )
    rows = selected(table, panel)
    x, y = (
        ((ends[1:] + ends[:-1]) / 2)[list(map(values.index, rows[column_name(key)]))]
        for key, values, ends in zip(keys, (across, up), edges, strict=True)
    )
    on_white = {"facecolor": "white", "linewidth": 0, "pad": 0.5}
    for gap in gaps_at(x, y, shares_with_value(rows, name), "black"):
        axis.text(gap.x, gap.y, gap.text, fontsize="small", ha="center", va="center", bbox=on_white)
    if unit.decibels or isinstance(scale, LogNorm):
        for place in np.c_[x, y][rows[column] <= 0]:
            axis.text(place[0], place[1], "0", fontsize="small", ha="center", va="center")
    axis.grid(False)
    axis.figure.colorbar(mesh, ax=axis, label=label, pad=0.03, extend=_clipped_ends(shown, scale))


def _clipped_ends(values: Real, scale: Normalize) -> Literal["neither", "min", "max", "both"]:
    """Return the ends of the colour bar that get an arrow, because cells lie beyond them."""
    drawn = values[values > 0] if isinstance(scale, LogNorm) else values
    is_below = scale.vmin is not None and (drawn < scale.vmin).any()
    is_above = scale.vmax is not None and (drawn > scale.vmax).any()
    if is_below and is_above:
        return "both"
    return "min" if is_below else "max" if is_above else "neither"


def _values(table: pd.DataFrame, key: str) -> list[Any]:
    values = table[column_name(key)].unique().tolist()
    return sorted(values) if is_ordered(table, key) else values


def _edges(axis: Axis, values: list[Any], label: Label) -> Real:
    """Set up one axis, and return the edges of its cells, which all have one size."""
    axis.set_label_text(axis_label(label))
    if len(values) > _MAX_TICKS and all(type(value) in (int, float) and math.isfinite(value) for value in values):
        centres = np.array(values) / label.scale
        step = (centres[-1] - centres[0]) / (len(values) - 1)
        if np.allclose(np.diff(centres), step, rtol=1e-3, atol=0):  # a true number line
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 4, 5, 10], integer=isinstance(values[0], int)))
            return np.append(centres - step / 2, centres[-1] + step / 2)
    every = 1 if isinstance(values[0], str) else math.ceil(len(values) / _MAX_TICKS)
    axis.set_ticks(range(0, len(values), every), [tick_label(label, value) for value in values[::every]])
    return np.arange(-0.5, len(values), dtype=float)


def colour_map(layout: Layout, default: str = "viridis") -> Colormap:
    """Return a study's own colour map, or this one."""
    colours = layout.style.get("colours", [default])
    return colormaps[colours[0]] if len(colours) == 1 else LinearSegmentedColormap.from_list("own", colours)


def _colour_scale(values: Real, name: str, layout: Layout) -> Normalize:
    is_logarithmic = name in logarithmic_quantities(layout) and (values > 0).any()
    shown = values[values > 0] if is_logarithmic else values[np.isfinite(values)]
    limits = layout.style.get("limits", {})
    low, high = ends = limits.get(name) or limits.get("y") or [None, None]
    if len(shown):
        spread = 0.0 if np.ptp(shown) > 1e-6 * np.abs(shown).max() else 0.01 * abs(shown[0])  # rounding gets no colours
        low, high = filled_limits(ends, (shown.min() - spread, shown.max() + spread))
    return LogNorm(low, high) if is_logarithmic else Normalize(low, high)
