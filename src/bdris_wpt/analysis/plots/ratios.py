"""Draw a panel of our means over someone else's values, for a comparison that spans decades."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.panels import Curve, draw_interval, x_positions
from bdris_wpt.analysis.plots.series import Selection, selected
from bdris_wpt.analysis.quantities import column_name, quantity_named

RATIOS = "over the reference"  # stands among a figure's quantities, none of whose names has a space


def draw_ratios(axis: Axes, table: pd.DataFrame, panel: Selection, _: str, curves: list[Curve], layout: Layout) -> None:
    """Draw the first quantity over the references, at each x that both have. These take the curves in turn."""
    table = selected(table, panel)
    positions, _ordered = x_positions(axis, table, layout)
    for reference, (selection, look) in zip(layout.references, itertools.cycle(curves)):
        theirs = dict(zip(reference["x"], reference["y"], strict=True))
        rows = selected(table, selection).set_index(column_name(layout.x))
        shared = [value for value in rows.index if theirs.get(value)]
        ours = rows.loc[shared, quantity_named(layout.y[0]).columns()[1:]]
        mean, low, high = ours.to_numpy(float).T / np.array([theirs[value] for value in shared], float)
        x = np.array([positions[value] for value in shared], float)
        (markers_alone,) = axis.plot(x, mean, **look)
        markers_alone.set_linestyle("none")
        if layout.style.get("bands", True):
            draw_interval(axis, x, np.minimum(low, high), np.maximum(low, high), look["color"], is_band=False)
    axis.axhline(1, color="0.3", linewidth=0.7)
    axis.set_ylabel("This work over the reference")
