"""The figure of any study: quantities against one parameter, in curves and panels."""

import itertools
import math
from collections.abc import Iterable
from dataclasses import replace

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.panels import BOUND_LOOK, PANELS, selection_words
from bdris_wpt.analysis.plots.series import is_ordered, selected, selections, varying
from bdris_wpt.analysis.plots.style import COLOURS, curve_look

_FULLY = "Fully connected"
_MAX_COLUMNS = 4


def draw_study(table: pd.DataFrame, layout: Layout, style: Style) -> Figure:
    """Draw `plotted_rows`: means with their 95% bands. One panel has a column's width, and several a page's."""
    if not set(table["architecture"]) <= {"fully", "diagonal"} and "fully" not in layout.names:  # all are BD-RIS
        table = table.assign(architecture=table["architecture"].replace("fully", _FULLY))
        layout = replace(layout, baseline={key: _FULLY if v == "fully" else v for key, v in layout.baseline.items()})
    panels = selections(table, varying(table, layout.panels))
    cells = list(itertools.product(layout.y, panels))
    rows, columns = _grid(table, layout, len(panels))
    width = style.column_width_in if columns == 1 else style.page_width_in
    figure = Figure(layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False).ravel()

    keys = varying(table, layout.curves)
    curves = selections(table, keys)
    per_first = len(selections(table, keys[1:]))
    looks = [curve_look(i, i // per_first, i % per_first if per_first > 1 else None) for i in range(len(curves))]
    if 1 < per_first <= len(COLOURS) < len(curves):  # colours would repeat, so they follow the markers
        looks = [curve_look(i % per_first, *divmod(i, per_first)) for i in range(len(curves))]
    kind = PANELS[layout.kind.name]
    if not kind.has_markers:
        looks = [look | {"marker": "none"} for look in looks]
    elif not is_ordered(table, layout.x) or all(len(selected(table, panels[0] | curve)) == 1 for curve in curves):
        looks = [look | {"linestyle": "none"} for look in looks]
    for index, (axis, (name, panel)) in enumerate(zip(axes, cells, strict=False)):
        kind.draw(axis, table, panel, name, list(zip(curves, looks, strict=True)), layout)
        axis.set_title(selection_words(panel, layout))
        if index % columns and name == cells[index - 1][0]:
            axis.set_ylabel("")
        if index + columns < len(cells) and kind.shares_x:
            axis.set_xlabel("")
    for axis in axes[len(cells) :]:
        axis.remove()
    for first in range(0, len(cells), columns):
        if len({name for name, _ in cells[first : first + columns]}) == 1:
            _share_y_if_alike(axes[first : min(first + columns, len(cells))])

    entries = [
        (Line2D([], [], **look), selection_words(curve, layout))
        for curve, look in zip(curves, looks, strict=True)
        if curve
    ]
    if layout.bound:
        entries.append((Line2D([], [], **BOUND_LOOK), "Upper bound"))
    legend_height = _add_legend(figure, entries, width, style)
    figure.set_size_inches(width, rows * min(0.6 * width / columns + 0.7, 0.68 * style.column_width_in) + legend_height)
    return figure


def _share_y_if_alike(axes: Iterable[Axes]) -> None:
    """Panels side by side get one scale, unless that would flatten one of them."""
    lows, highs = zip(*(axis.get_ylim() for axis in axes), strict=True)
    if max(highs) < 4 * min(highs):
        for axis in axes:
            axis.set_ylim(min(lows), max(highs))


def _grid(table: pd.DataFrame, layout: Layout, panels: int) -> tuple[int, int]:
    cells = panels * len(layout.y)
    keys = varying(table, layout.panels)
    columns = cells if panels == 1 else len(selections(table, keys[-1:]))
    if columns > _MAX_COLUMNS:
        columns = 3
    return math.ceil(cells / columns), columns


def _add_legend(figure: Figure, entries: list[tuple[Line2D, str]], width_in: float, style: Style) -> float:
    """Put the legend above the panels, where it hides no data. Return its height in inches."""
    if not entries:
        return 0.0
    handles, labels = zip(*entries, strict=True)
    figure.set_size_inches(width_in, width_in)
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(handles, labels, loc="outside upper center", ncols=math.ceil(len(entries) / rows))
        if legend.get_window_extent().width <= 0.98 * figure.bbox.width or rows == len(entries):
            break
        legend.remove()
    return (1.5 * rows + 1) * style.font_size_pt / 72
