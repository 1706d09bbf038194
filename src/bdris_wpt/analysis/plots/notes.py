"""What a figure says of realizations that miss a rate or have no value, and of zeros in decibels."""

from collections.abc import Iterator
from typing import NamedTuple

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bdris_wpt.analysis.plots.labels import is_in_decibels
from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.plots.series import has_gaps, has_rate, value_column
from bdris_wpt.base.arrays import Real

ZEROS = "zeros"  # names the markers that stand on the frame, and not at their values
_BEHIND_TEXT = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
_LEAST_PANEL_PT = 90  # a panel gets its size only when the figure is laid out


def notes_on_values(rows: pd.DataFrame, layout: Layout) -> Iterator[str]:
    """Yield a sentence for each thing without which the plotted rows would mislead."""
    if "rate_outage_mean" in rows and "information_missed" in rows:
        counted = rows[rows["information_missed"] == "zero"]
        if counted["rate_outage_mean"].any():
            yield "A realization that misses the rate counts as harvesting nothing"
            if "gain" in layout.quantities and counted[value_column("gain", layout)].isna().any():
                yield "There is no gain where the baseline harvests nothing"
    if any(has_gaps(rows, name) for name in layout.quantities):
        condition = "reach the rate" if has_rate(rows) else "have a value"
        if layout.x == "distribution":
            yield f"A curve is of the realizations that {condition}"
        else:
            yield f"A mean is over the realizations that {condition}: all, or the share beside it"
            yield "With none, it is left out"
    has_logarithmic_colours = layout.is_heatmap and layout.log_y
    levels = [name for name in layout.quantities if is_in_decibels(name, layout) or has_logarithmic_colours]
    if any((rows[value_column(name, layout)] <= 0).any() for name in levels):
        mark = "A cell with a 0" if layout.is_heatmap else "A triangle on the frame"
        yield f"{mark} stands for a value of zero or less, which has no logarithm"


def mark_zeros(axis: Axes, places: Real, colour: str, along: str) -> None:
    """Mark values without a level by triangles that point out of the frame, at these places along x or y."""
    if not len(places):
        return
    edge = np.zeros(len(places))
    x, y, marker = (places, edge, "v") if along == "x" else (edge, places, "<")
    transform = axis.get_xaxis_transform() if along == "x" else axis.get_yaxis_transform()
    axis.plot(x, y, marker, markersize=5, color=colour, transform=transform, clip_on=False, zorder=25, gid=ZEROS)


class Gap(NamedTuple):
    """The place of a mean that rests on only some of its realizations, and their share in words."""

    x: float
    y: float
    text: str
    colour: str


def gaps_at(x: Real, y: Real, shares: Real, colour: str) -> Iterator[Gap]:
    """Yield those of these means whose share of realizations with a value lies between 0 and 1."""
    for place, share in zip(zip(x, y, strict=True), shares, strict=True):
        if 0 < share < 1 and np.isfinite(place).all():
            yield Gap(*place, f"{min(max(round(100 * share), 1), 99)}%", colour)


def mark_beside_points(axis: Axes, gaps: list[Gap]) -> None:
    """Write each share beside its point, from the lowest up. One that would cover another stands above that."""
    line_pt = 1.1 * mpl.rcParams["font.size"]
    to_share = axis.transScale + axis.transLimits
    taken: list[tuple[float, float]] = []
    for gap in sorted(gaps, key=lambda each: each.y):
        x_pt, y_pt = _LEAST_PANEL_PT * to_share.transform((gap.x, gap.y))
        above_others = [other_y + line_pt for other_x, other_y in taken if abs(other_x - x_pt) < 1.5 * line_pt]
        height_pt = max([y_pt, *above_others])
        taken.append((x_pt, height_pt))
        axis.annotate(
            gap.text,
            (gap.x, gap.y),
            xytext=(-4, 3 + height_pt - y_pt),
            textcoords="offset points",
            color=gap.colour,
            fontsize="small",
            ha="right",
            bbox=_BEHIND_TEXT,
            zorder=30,
        )
