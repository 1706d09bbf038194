"""The figure of any study: quantities against one parameter, in curves and panels."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from bdris_wpt.analysis.plots.fitting import (
    LEAST_PANEL_WIDTH_IN,
    Entries,
    add_legend,
    add_note,
    fit_text,
    write_out_powers_of_ten,
)
from bdris_wpt.analysis.plots.heatmap import draw_heatmap
from bdris_wpt.analysis.plots.labels import as_drawn, selection_words
from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.notes import notes_on_values
from bdris_wpt.analysis.plots.panels import (
    BOUND_LOOK,
    LEVEL_LOOK,
    Curve,
    draw_curves,
    draw_distribution,
    reference_look,
)
from bdris_wpt.analysis.plots.ratios import RATIOS, draw_ratios
from bdris_wpt.analysis.plots.series import (
    Selection,
    is_level,
    is_ordered,
    original_name,
    selected,
    selections,
    varying,
    with_surfaces_named,
)
from bdris_wpt.analysis.plots.style import OWN_COLOURS, colours_of, curve_look

_MAX_COLUMNS = 4


class Panel(NamedTuple):
    """How a kind of plot is drawn.

    Attributes:
        draw: takes the axes, all rows, the panel's selection, the quantity, the curves and the layout.
        has_markers: whether its curves have few enough points to mark each.
        shares_x: whether panels above one another have the same x axis.
        has_curves: whether it has any, and so a legend and a quantity along y.
    """

    draw: Callable[[Axes, pd.DataFrame, Selection, str, list[Curve], Layout], None]
    has_markers: bool = True
    shares_x: bool = True
    has_curves: bool = True


PANELS = {
    "parameter": Panel(draw_curves),
    "iteration": Panel(draw_curves),
    "tone": Panel(draw_curves),
    "time": Panel(draw_curves, has_markers=False),
    "distribution": Panel(draw_distribution, has_markers=False, shares_x=False),
    "heatmap": Panel(draw_heatmap, has_curves=False),
}


def draw_study(table: pd.DataFrame, layout: Layout, style: Style) -> Figure:
    """Draw `plotted_rows`: means with their 95% bands. One panel has a column's width, and several a page's."""
    table, layout = with_surfaces_named(table, layout)
    kind = PANELS[layout.kind.name]
    panels = selections(table, varying(table, layout.panels))
    shown = [*layout.y, RATIOS] if layout.style.get("ratios") else layout.y
    cells = list(itertools.product(shown, panels))
    rows, columns, width_in = _grid(table, layout, style, len(panels), len(cells))
    figure = Figure(layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False).ravel()

    curves = _curves(table, layout, panels[0]) if kind.has_curves else []
    for index, (axis, (name, panel)) in enumerate(zip(axes, cells, strict=False)):
        draw = draw_ratios if name == RATIOS else kind.draw
        draw(axis, table, panel, name, curves, layout)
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

    for axis in figure.axes:  # which include the colour bars
        write_out_powers_of_ten(axis)
    row_height_in = min(0.6 * max(width_in / columns, LEAST_PANEL_WIDTH_IN) + 0.7, 0.68 * style.column_width_in)
    legend_height_in = add_legend(
        figure, _entries(curves, layout), layout.style.get("legend", "above"), width_in, style
    )
    figure.set_size_inches(width_in, rows * row_height_in + legend_height_in)
    if note := ". ".join(filter(None, [layout.note, *notes_on_values(table, layout)])):
        add_note(figure, note, layout.style.get("legend") == "below", width_in, style)
    fit_text(figure, columns, row_height_in)
    return figure


def _curves(table: pd.DataFrame, layout: Layout, first_panel: Selection) -> list[Curve]:
    """Give each curve its look and its words in the legend."""
    curves = selections(table, varying(table, layout.curves))
    has_lone_points = all(len(selected(table, first_panel | curve)) == 1 for curve in curves)
    has_lines = is_ordered(table, layout.x) and not has_lone_points
    has_markers = PANELS[layout.kind.name].has_markers
    without_surface = [curve for curve in curves if curve.get("surface") is False]
    found = []
    for curve, look in zip(curves, _looks(curves, table, layout, has_lines and has_markers), strict=True):
        if is_level(selected(table, first_panel), curve, layout.y[0], layout):
            look |= LEVEL_LOOK
        elif not has_markers:
            look["marker"] = "none"
        elif not has_lines:
            look["linestyle"] = "none"
        telling: Selection = {"surface": False} if without_surface == [curve] else curve
        found.append((curve, look | {"label": selection_words(telling, layout) or "This work"}))
    return found


def _looks(curves: list[Selection], table: pd.DataFrame, layout: Layout, has_both: bool) -> Iterator[dict[str, Any]]:
    """Yield each curve's look. The colour follows one parameter, and the dashes follow the others.

    That parameter is the architecture if the curves differ in it, and else the method or the first. No two curves
    differ in colour alone, so unless they have both lines and markers, each has its own dashes and marker.
    """
    keys = [key for key in curves[0] if len({curve[key] for curve in curves}) > 1] or list(curves[0])
    leading = next((key for key in (*OWN_COLOURS, *keys) if key in keys), "")
    leads = [curve.get(leading) if curve.get("surface", True) else None for curve in curves]
    rests = [tuple(curve[key] for key in keys if key != leading) for curve in curves]
    distinct_leads, distinct_rests = list(dict.fromkeys(leads)), list(dict.fromkeys(rests))
    palette = colours_of(leading, [original_name(value) for value in distinct_leads])
    if not leading and table["architecture"].nunique() == 1 and table.get("surface", pd.Series([True])).all():
        palette = colours_of("architecture", [original_name(table["architecture"].iloc[0])])
    own = layout.style.get("colours")
    for index, (lead, rest) in enumerate(zip(leads, rests, strict=True)):
        place = distinct_leads.index(lead)
        colour = own[index % len(own)] if own else palette[place]
        if has_both and len(distinct_rests) > 1:
            yield curve_look(colour, distinct_rests.index(rest), place if leading in OWN_COLOURS else index)
        else:
            yield curve_look(colour, index, index)


def _entries(curves: list[Curve], layout: Layout) -> Entries:
    """A lone curve needs no entry, unless someone else's values stand beside it."""
    entries = [(Line2D([], [], **look), look["label"]) for curve, look in curves if curve or layout.references]
    if layout.bound:
        entries.append((Line2D([], [], **BOUND_LOOK), "Upper bound"))
    for index, reference in enumerate(layout.references):
        entries.append((Line2D([], [], **reference_look(index)), as_drawn(reference["label"], layout.style)))
    return entries


def _share_y_if_alike(axes: Iterable[Axes]) -> None:
    """Panels side by side get one scale, unless that would flatten one of them."""
    lows, highs = zip(*(axis.get_ylim() for axis in axes), strict=True)
    if max(highs) < 4 * min(highs):
        for axis in axes:
            axis.set_ylim(min(lows), max(highs))


def _grid(table: pd.DataFrame, layout: Layout, style: Style, panels: int, cells: int) -> tuple[int, int, float]:
    """Return the rows and the columns of panels, and the figure's width in inches."""
    keys = varying(table, layout.panels)
    columns = cells if panels == 1 else len(selections(table, keys[-1:]))
    if columns > _MAX_COLUMNS:
        columns = 3
    if "columns" in layout.style:
        columns = min(layout.style["columns"], cells)
    elif style.page_width_in / columns < LEAST_PANEL_WIDTH_IN:
        fitting = int(style.page_width_in // LEAST_PANEL_WIDTH_IN)
        columns = max(count for count in range(1, fitting + 1) if cells % count == 0)
        return cells // columns, columns, style.page_width_in
    return math.ceil(cells / columns), columns, style.column_width_in if columns == 1 else style.page_width_in
