"""The numbers that a figure shows, as a booktabs table."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from bdris_wpt.analysis.latex.text import NO_VALUE, as_latex, numbers_as_latex
from bdris_wpt.analysis.plots.labels import axis_label, quantity_axis, tick_label
from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.series import (
    has_gaps,
    has_surface,
    is_ordered,
    value_column,
    varying,
    with_surfaces_named,
)
from bdris_wpt.analysis.quantities import QUANTITIES, column_name, quantity_named
from bdris_wpt.analysis.rounding import rounded, rounded_in

# A heading, and the cells below it.
Column = tuple[str, list[str]]


def booktabs(rows: pd.DataFrame, layout: Layout) -> str:
    """Return a `tabular` with a line for each of the `plotted_rows`, panel by panel and curve by curve."""
    rows, layout = with_surfaces_named(rows, layout)
    keys = varying(rows, layout.panels + layout.curves)
    rows = _without_repeats(rows, [*keys, layout.x], layout)
    groups = rows.groupby([column_name(key) for key in keys], sort=False, dropna=False).ngroup() if keys else 0
    along = rows[column_name(layout.x)] if is_ordered(rows, layout.x) else 0
    rows = rows.assign(_group=groups, _along=along).sort_values(["_group", "_along"], kind="stable")

    parameters = [_parameter_column(rows, key, layout, "surface" in (*keys, layout.x)) for key in (*keys, layout.x)]
    columns = parameters + [column for name in layout.quantities for column in _quantity_columns(rows, name, layout)]
    return _tabular(columns, len(keys), np.diff(rows["_group"], prepend=0) > 0, layout)


def picture_booktabs(rows: pd.DataFrame, layout: Layout) -> str:
    """Return a `tabular` with a line for each panel of a picture, and what its design gives."""
    rows, layout = with_surfaces_named(rows.drop_duplicates("panel"), layout)
    columns = [_parameter_column(rows, key, layout, "surface" in layout.panels) for key in layout.panels]
    columns += _quantity_columns(rows, layout.y[0], layout)
    return _tabular(columns, len(layout.panels), [False] * len(rows), layout)


def _tabular(columns: list[Column], on_the_left: int, starts_group: Iterable[bool], layout: Layout) -> str:
    headings, cells = zip(*columns, strict=True)
    lines = [rf"\begin{{tabular}}{{{'l' * on_the_left}{'r' * (len(columns) - on_the_left)}}}", r"\toprule"]
    lines += [" & ".join(headings) + r" \\", r"\midrule"]
    for line, is_first in zip(zip(*cells, strict=True), starts_group, strict=True):
        lines += [r"\addlinespace"] * int(is_first) + [" & ".join(line) + r" \\"]
    lines += [r"\bottomrule", r"\end{tabular}"]
    notes = ["Needs \\usepackage{booktabs}.", *filter(None, [as_latex(layout.note)])]
    return "".join(f"{line}\n" for line in (*(f"% {note}" for note in notes), *lines))


def _without_repeats(rows: pd.DataFrame, keys: list[str], layout: Layout) -> pd.DataFrame:
    """Without a surface, all architectures are one."""
    telling = [column_name(key) for key in keys if key != "architecture"]
    shown = [value_column(name, layout) for name in layout.quantities]
    return rows[has_surface(rows) | ~rows.assign(_has=has_surface(rows)).duplicated(["_has", *telling, *shown])]


def _parameter_column(rows: pd.DataFrame, key: str, layout: Layout, names_surface: bool) -> Column:
    label = layout.labels[key]
    cells = [as_latex(tick_label(label, value)) for value in rows[column_name(key)].tolist()]
    if key == "architecture":
        without = NO_VALUE if names_surface else "No surface"
        cells = [cell if has else without for cell, has in zip(cells, has_surface(rows), strict=True)]
    return as_latex(axis_label(label)), cells


def _quantity_columns(rows: pd.DataFrame, name: str, layout: Layout) -> list[Column]:
    """Return a quantity's values in the figure's unit; their intervals, if they have any; and what else is drawn."""
    quantity = quantity_named(name)
    shown = value_column(name, layout)
    heading, unit = quantity_axis(name, float(rows[shown].max()), layout)
    names = quantity.columns()[1:] if layout.kind.shows_means else [shown] * 3
    means, lows, highs = (unit.from_si(rows[each]) for each in names)
    texts = [numbers_as_latex(rounded_in(unit, *each)) for each in rows[names].to_numpy(float)]
    columns = [(as_latex(heading), [mean for mean, _, _ in texts])]
    if (rows[names[2]] > rows[names[1]]).any():
        intervals = [NO_VALUE if high == NO_VALUE else f"{low} to {high}" for _, low, high in texts]
        columns.append((r"95\% interval", intervals))
    if layout.kind.shows_means and has_gaps(rows, name):
        counts = zip(rows[quantity.count_column], rows["realizations"], strict=True)
        columns.append(("Realizations", [f"{count:.0f} of {total}" for count, total in counts]))
    if layout.bound and quantity is QUANTITIES["current"]:
        bounds = zip(unit.from_si(rows["upper_bound_mean_a"]), means - lows, highs - means, strict=True)
        texts = [numbers_as_latex(rounded(bound, bound - below, bound + above)) for bound, below, above in bounds]
        columns.append(("Upper bound", [bound for bound, _, _ in texts]))
    return columns
