"""The two kinds of figure, plots and pictures, behind one interface."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from bdris_wpt.analysis.latex.table import booktabs, picture_booktabs
from bdris_wpt.analysis.plots import pictures
from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.panels import logarithmic_quantities
from bdris_wpt.analysis.plots.series import read_rows, side_by_side, value_column
from bdris_wpt.analysis.plots.study import draw_study


class FigureKind(NamedTuple):
    """How a figure's rows are read from its tables, and what is made of those rows."""

    read: Callable[[list[Path], Layout], pd.DataFrame]
    draw: Callable[[pd.DataFrame, Layout, Style], Figure]
    as_csv: Callable[[pd.DataFrame, Layout], pd.DataFrame]
    as_latex: Callable[[pd.DataFrame, Layout], str]
    warnings: Callable[[pd.DataFrame, Layout], list[str]] = lambda rows, layout: []


def _warnings_of_plot(rows: pd.DataFrame, layout: Layout) -> list[str]:
    empty = [name for name in layout.y if rows[value_column(name, layout)].isna().all()]
    on_axes = [] if layout.is_heatmap else logarithmic_quantities(layout)
    with_zeros = [name for name in on_axes if (rows[value_column(name, layout)] <= 0).any()]
    return [
        *(f"{name} has no value at any point, so its panel is empty" for name in empty),
        *(f"{name} reaches zero, so its logarithmic axis is linear near zero" for name in with_zeros),
    ]


_KINDS = {
    "": FigureKind(read_rows, draw_study, side_by_side, booktabs, _warnings_of_plot),
    "surface": FigureKind(pictures.read, pictures.draw_surfaces, pictures.surfaces_side_by_side, picture_booktabs),
    "field": FigureKind(pictures.read, pictures.draw_fields, pictures.fields_side_by_side, picture_booktabs),
}


def kind_of_figure(layout: Layout) -> FigureKind:
    """Return how this figure is made."""
    return _KINDS[layout.picture]
