"""Draw the pictures of a design, with a panel for each point: its surface, and its field."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from bdris_wpt.analysis.plots.fitting import add_legend, add_note, write_out_powers_of_ten
from bdris_wpt.analysis.plots.heatmap import colour_map
from bdris_wpt.analysis.plots.labels import quantity_axis, selection_words
from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.panels import filled_limits
from bdris_wpt.analysis.plots.series import Selection, csv_title, with_surfaces_named
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.base.arrays import Real

_RANGE_DB = 30  # of a field's colours
_FINER = 3  # pixels for each probe, along either axis
_NEGLIGIBLE = 0.01  # the |Θ| below which an entry is left blank
_CURVE_POINTS = 17
_SIGNED = LinearSegmentedColormap.from_list("signed", ["#0050A0", "0.7", "#C02000"])  # whose middle shows on white
_CYCLIC = LinearSegmentedColormap.from_list("cyclic", ["#882255", "#332288", "#44AA99", "#DDCC77", "#882255"])
_MARK = {"linestyle": "none", "markeredgecolor": "black", "markeredgewidth": 0.6, "markerfacecolor": "white"}
_MARKS: dict[str, dict[str, Any]] = {
    "transmitter": _MARK | {"marker": "^", "markersize": 7, "label": "Transmitter"},
    "surface": {"color": "#00B4D8", "linewidth": 3, "solid_capstyle": "projecting", "label": "Surface"},
    "receiver": _MARK | {"marker": "o", "markersize": 4, "label": "Receiver"},
    "decoder": _MARK | {"marker": "s", "markersize": 4, "label": "Decoder"},
}


def read(table: list[Path], layout: Layout) -> pd.DataFrame:
    """Read a picture's table. Threads would each hold memory of their own."""
    return pq.ParquetFile(table[0]).read(use_threads=False).to_pandas(use_threads=False)


def _panels(rows: pd.DataFrame, layout: Layout) -> Iterator[tuple[Selection, pd.DataFrame]]:
    for _, own in rows.groupby("panel"):
        yield {key: own[column_name(key)].iloc[:1].tolist()[0] for key in layout.panels}, own


def _title(selection: Selection, rows: pd.DataFrame, layout: Layout, width_in: float) -> str:
    """Return a panel's title, broken after its commas where it would be wider than the panel."""
    words = selection_words(selection, layout)
    is_long = len(words) * mpl.rcParams["font.size"] / 72 * 0.5 > width_in
    words = words.replace(", ", ",\n") if is_long else words
    return words if rows["reaches_rate"].iloc[0] else f"{words}\n(misses the rate)".strip()


def _side_by_side(rows: pd.DataFrame, layout: Layout, index: list[str], columns: list[str]) -> pd.DataFrame:
    found: dict[str, pd.Series] = {}
    for selection, own in _panels(rows, layout):
        for column in columns:
            title = csv_title(column, selection)
            found[f"{title}_{len(found)}" if title in found else title] = own.set_index(index)[column]
    return pd.DataFrame(found).reset_index()


def _finished(figure: Figure, layout: Layout, style: Style) -> Figure:
    for axis in figure.axes:
        write_out_powers_of_ten(axis)
    if layout.note:
        add_note(figure, layout.note, layout.style.get("legend") == "below", figure.get_figwidth(), style)
    return figure


# The field


def fields_side_by_side(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return `x_m`, `y_m`, and the power in W for each panel."""
    return _side_by_side(rows[rows["part"] == "probe"], layout, ["x_m", "y_m"], ["power_w"])


def draw_fields(rows: pd.DataFrame, layout: Layout, style: Style) -> Figure:
    """Draw the power over the receivers' plane as seen from above. All panels share one scale of colours."""
    from scipy.ndimage import zoom  # only here, so that other figures start sooner

    rows, layout = with_surfaces_named(rows, layout)
    panels = list(_panels(rows, layout))
    columns = min(layout.style.get("columns", 2 if len(panels) == 4 else 3), len(panels))
    lines = math.ceil(len(panels) / columns)
    width_in = style.column_width_in if columns == 1 else style.page_width_in
    probes = rows[rows["part"] == "probe"]
    aspect = np.ptp(probes["y_m"]) / np.ptp(probes["x_m"])
    panel_in = min((width_in - 1.2) / columns, 0.5 * style.page_width_in / aspect / lines**0.5)

    figure = Figure(layout="compressed")
    axes = figure.subplots(lines, columns, squeeze=False, sharex=True, sharey=True).ravel()
    label, unit = quantity_axis("received_power", float(rows["received_power_w"].max()), layout)
    # Beside a source the power has no bound, so the scale ends a little below the highest.
    highest_w = max(
        np.nan_to_num(probes["power_w"].quantile(0.999)), np.nan_to_num(rows["received_power_w"].max()), 1e-30
    )
    ends = unit.from_si(np.array([highest_w / 10 ** (_RANGE_DB / 10), highest_w]))
    scale = Normalize(*filled_limits(layout.style.get("limits", {}).get("received_power", [None, None]), tuple(ends)))
    colours = ScalarMappable(scale, colour_map(layout, "inferno").with_extremes(bad="0.85"))
    for index, (axis, (selection, own)) in enumerate(zip(axes, panels, strict=False)):
        grid = own[own["part"] == "probe"].pivot(index="y_m", columns="x_m", values="power_w")
        # The probes at the receivers lie off the even grid, which an image needs.
        y_m, x_m = (np.linspace(each[0], each[-1], len(each)) for each in grid.axes)
        powers_w = grid.reindex(index=y_m, columns=x_m, method="nearest").to_numpy()
        shown = unit.from_si(np.maximum(powers_w, 1e-15 * highest_w))
        half_x_m, half_y_m = (x_m[1] - x_m[0]) / 2, (y_m[1] - y_m[0]) / 2
        extent = x_m[0] - half_x_m, x_m[-1] + half_x_m, y_m[0] - half_y_m, y_m[-1] + half_y_m
        # Matplotlib's own smoothing would take far more memory, and would store every pixel of the print in the PDF.
        finer = zoom(shown, _FINER, order=1, mode="nearest", grid_mode=True)
        axis.imshow(colours.to_rgba(finer, bytes=True), origin="lower", extent=extent, interpolation="none")
        axis.set(
            xlim=grid.columns[[0, -1]],
            ylim=grid.index[[0, -1]],
            aspect="equal",
            title=_title(selection, own, layout, panel_in),
        )
        _mark(axis, own)
        axis.grid(False)
        is_lowest = index + columns >= len(panels)
        axis.set(xlabel="$x$ (m)" if is_lowest else "", ylabel="" if index % columns else "$y$ (m)")
        axis.tick_params(labelbottom=is_lowest)
    for axis in axes[len(panels) :]:
        axis.remove()
    figure.colorbar(colours, ax=list(axes[: len(panels)]), label=label, extend="both", pad=0.02, aspect=25)

    marks = [look for part, look in _MARKS.items() if part in set(rows["part"])]
    entries = [(Line2D([], [], **look), look["label"]) for look in marks]
    legend_in = add_legend(figure, entries, layout.style.get("legend", "above"), width_in, style)
    figure.set_size_inches(width_in, lines * (panel_in * aspect + 0.25) + 0.4 + legend_in)
    return _finished(figure, layout, style)


def _mark(axis: Axes, rows: pd.DataFrame) -> None:
    """Mark the transmitter, the surface and the receivers. One on the panel's edge is drawn whole."""
    (left, right), (bottom, top) = axis.get_xlim(), axis.get_ylim()
    for part, look in _MARKS.items():
        own = rows[rows["part"] == part]
        is_inside = bool((own["x_m"].between(left, right) & own["y_m"].between(bottom, top)).all())
        axis.plot(
            own["x_m"], own["y_m"], **look, clip_on=not is_inside, in_layout=False, zorder=3, scalex=False, scaley=False
        )


# The surface


def surfaces_side_by_side(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return `row` and `column`, and for each panel Θ and the value of any component there."""
    return _side_by_side(rows, layout, ["row", "column"], ["theta_real", "theta_imag", "component_value"])


def draw_surfaces(rows: pd.DataFrame, layout: Layout, style: Style) -> Figure:
    """Draw the wiring, |Θ| and the phase of Θ: side by side for one point, and else one above another for each."""
    rows, layout = with_surfaces_named(rows, layout)
    panels = list(_panels(rows, layout))
    is_alone = len(panels) == 1
    panel_in = min((style.page_width_in - 1.1) / len(panels), 1.9)
    size_in = (
        (style.page_width_in, 0.3 * style.page_width_in)
        if is_alone
        else (len(panels) * panel_in + 1.1, 3 * panel_in + 0.7)
    )
    figure = Figure(size_in, layout="constrained")
    axes = figure.subplots(1, 3, squeeze=False).T if is_alone else figure.subplots(3, len(panels))

    sizes = ScalarMappable(Normalize(0, 1), colour_map(layout, "Blues"))
    phases = ScalarMappable(Normalize(-180, 180), _CYCLIC)
    by_kind = {words: _value_colours(own) for words, own in rows.groupby("value_words", sort=False)}
    for (wiring, magnitude, phase), (selection, own) in zip(axes.T, panels, strict=True):
        elements = own["row"].max() + 1
        theta = (own["theta_real"] + 1j * own["theta_imag"]).to_numpy().reshape(elements, elements)
        values = (own["component_value"] / own["value_scale"]).to_numpy().reshape(elements, elements)
        _draw_wiring(wiring, values, by_kind[own["value_words"].iloc[0]], panel_in)
        wiring.set_title(_title(selection, own, layout, panel_in))
        for axis, shown, colours in ((magnitude, np.abs(theta), sizes), (phase, np.angle(theta, deg=True), phases)):
            axis.imshow(
                np.where(np.abs(theta) > _NEGLIGIBLE, shown, np.nan), colours.cmap, colours.norm, interpolation="none"
            )
            axis.grid(False)
            for each in (axis.xaxis, axis.yaxis):
                each.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
    for axis in axes[1:, 0]:
        axis.set_ylabel("Element")
    for axis in axes[1:, 0] if is_alone else axes[2]:
        axis.set_xlabel("Element")

    bar: dict[str, Any] = {"shrink": 0.85, "pad": 0.03, "aspect": 16}
    for words, colours in by_kind.items():
        own = rows[rows["value_words"] == words]
        every = own["component_value"] / own["value_scale"]
        is_clipped = every.max() > colours.norm.vmax or every.min() < colours.norm.vmin
        label = f"{words!s} ({own['value_unit'].iloc[0]})".removesuffix(" ()")
        figure.colorbar(colours, ax=list(axes[0]), label=label, extend="both" if is_clipped else "neither", **bar)
    figure.colorbar(sizes, ax=list(axes[1]), label=r"$|\Theta|$", **bar)
    figure.colorbar(phases, ax=list(axes[2]), label=r"Phase of $\Theta$ (degrees)", ticks=range(-180, 181, 90), **bar)
    return _finished(figure, layout, style)


def _value_colours(rows: pd.DataFrame) -> ScalarMappable:
    """Values of both signs lie about zero, and a few of those can be nearly infinite."""
    values = (rows["component_value"] / rows["value_scale"]).dropna()
    if values.min() < 0 < values.max():
        return ScalarMappable(CenteredNorm(halfrange=float(values.abs().quantile(0.8))), _SIGNED)
    return ScalarMappable(Normalize(values.min(), values.max()), "viridis")


def _draw_wiring(axis: Axes, values: Real, colours: ScalarMappable, width_in: float) -> None:
    """Draw the elements on a circle, clockwise from the top. Each has the colour of its component to ground."""
    elements = len(values)
    places = 1j * np.exp(-2j * np.pi * np.arange(elements) / elements)
    first, second = np.nonzero(np.triu(~np.isnan(values), 1))
    order = np.argsort(np.abs(values[first, second] - np.nanmedian(values)), kind="stable")  # the unusual ones on top
    first, second = first[order], second[order]
    # Each link bends towards the centre, so that those between neighbours show too.
    starts, ends = places[first, None], places[second, None]
    bends = (starts + ends) / 2 * np.maximum(0.7 - np.abs(starts - ends) / 2, 0)
    along = np.linspace(0, 1, _CURVE_POINTS)
    curves = (1 - along) ** 2 * starts + 2 * along * (1 - along) * bends + along**2 * ends
    width_pt = float(np.clip(12 / math.sqrt(max(len(first), 1)), 0.1, 1.8)) * min(width_in / 1.5, 1)
    links = LineCollection(
        list(np.stack([curves.real, curves.imag], -1)), linewidths=width_pt, rasterized=len(first) > 2000
    )
    links.set_color(colours.to_rgba(values[first, second]).tolist())
    axis.add_collection(links)
    diameter_pt = min(8, 150 * width_in / elements)
    edge_pt = min(0.5, diameter_pt / 12)
    axis.scatter(
        places.real,
        places.imag,
        diameter_pt**2,
        colours.to_rgba(np.diag(values)),
        edgecolors="black",
        linewidths=edge_pt,
        zorder=3,
    )
    for element in range(0, elements, math.ceil(elements / 8)):
        at = 1.27 * places[element]
        axis.text(at.real, at.imag, str(element), ha="center", va="center", fontsize="small", color="0.35")
    axis.set(xlim=(-1.38, 1.38), ylim=(-1.38, 1.38), aspect="equal")
    axis.set_axis_off()
