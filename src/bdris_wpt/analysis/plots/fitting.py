"""Make a figure's legend and text fit its size."""

import itertools
import math
import re
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, ScalarFormatter

from bdris_wpt.analysis.plots.layout import Style

Entries = list[tuple[Line2D, str]]
_OUTSIDE: dict[str, Any] = {"above": "outside upper center", "below": "outside lower center"}
LEAST_PANEL_WIDTH_IN = 1.7


def add_legend(figure: Figure, entries: Entries, place: str, width_in: float, style: Style) -> float:
    """Add the legend, and return the height in inches that it takes beside the panels."""
    if not entries or place == "none":
        return 0.0
    handles, labels = zip(*entries, strict=True)
    if place not in _OUTSIDE:
        box: dict[str, Any] = {"loc": place, "frameon": True, "framealpha": 0.9, "edgecolor": "0.8", "fancybox": False}
        legend = figure.axes[0].legend(handles, labels, **box)
        legend.set(zorder=30, in_layout=False)
        legend.get_frame().set_linewidth(0.5)
        return 0.0
    figure.set_size_inches(width_in, width_in)
    for rows in range(1, len(entries) + 1):
        legend = figure.legend(handles, labels, loc=_OUTSIDE[place], ncols=math.ceil(len(entries) / rows))
        if legend.get_window_extent().width <= 0.98 * figure.bbox.width or rows == len(entries):
            break
        legend.remove()
    further_lines = sum(_wrap(text, width_in - 0.7) for text in legend.get_texts())
    return (1.5 * (rows + further_lines) + 1) * style.font_size_pt / 72


def add_note(figure: Figure, note: str, is_at_top: bool, width_in: float, style: Style) -> None:
    """Add a note along the lower or the upper edge, and make the figure taller by its height."""
    edge = "top" if is_at_top else "bottom"
    text = figure.text(0.5, 0.99 if is_at_top else 0.01, note, ha="center", va=edge, style="italic")
    height_in = (1.2 * (1 + _wrap(text, width_in - 0.1)) + 0.4) * style.font_size_pt / 72
    figure.set_figheight(figure.get_figheight() + height_in)
    share = height_in / figure.get_figheight()
    figure.set_layout_engine("constrained", rect=(0, 0 if is_at_top else share, 1, 1 - share))


def fit_text(figure: Figure, columns: int, row_height_in: float) -> None:
    """Break the labels that are longer than their panel, and slant ticks that would overlap."""
    panel_width_in = figure.get_figwidth() / columns
    is_narrow = panel_width_in < LEAST_PANEL_WIDTH_IN
    for axis in figure.axes:
        _wrap(axis.yaxis.label, row_height_in - 0.3)
        for text in (axis.title, axis.xaxis.label):
            _wrap(text, panel_width_in - (0.45 if is_narrow else 0.1))
        if axis.get_label() != "<colorbar>":
            _part_ticks(axis, panel_width_in - 0.45)
    if is_narrow:  # broken titles and slanted ticks have taken some of the height
        figure.draw_without_rendering()
        for axis in figure.axes:
            _wrap(axis.yaxis.label, axis.bbox.height / figure.dpi)


def write_out_powers_of_ten(axes: Axes) -> None:
    """Give each tick its own power of ten, where Matplotlib would put a bare `1e−8` at the end of the axis."""
    for axis in (axes.xaxis, axes.yaxis):
        formatter = axis.get_major_formatter()
        if isinstance(formatter, ScalarFormatter):
            formatter.set_locs(list(axis.get_majorticklocs()))
            if formatter.get_offset():
                axis.set_major_formatter(FuncFormatter(lambda value, _: tick_text(value, is_scientific=True)))


def tick_text(value: float, is_scientific: bool = False) -> str:
    """Return a number on an axis, with a power of ten if it is asked for, or if the number is very small or large."""
    if not value or not (is_scientific or "e" in f"{value:g}"):
        return f"{value:g}"
    digits, exponent = f"{value:.5e}".split("e")
    digits = digits.rstrip("0").rstrip(".")
    return f"$10^{{{int(exponent)}}}$" if digits == "1" else rf"${digits}{{\times}}10^{{{int(exponent)}}}$"


def _length_in(text: Text) -> float:
    figure = text.get_figure(root=True)
    assert figure is not None
    extent = text.get_window_extent()
    return float(extent.height if text.get_rotation() == 90 else extent.width) / figure.dpi


def _wrap(text: Text, most_in: float) -> int:
    """Break a text between words, but never inside a formula or a unit. Return the number of lines that it gained."""
    whole = text.get_text()
    if not whole or _length_in(text) <= most_in:
        return 0
    lines: list[str] = []
    for word in re.findall(r"(?:\\\$|\$(?:\\.|[^$])*\$|\([^()$]{1,12}\)|\S)+", whole):
        text.set_text(f"{lines[-1]} {word}" if lines else word)
        if lines and _length_in(text) <= most_in:
            lines[-1] = text.get_text()
        else:
            lines.append(word)
    text.set_text("\n".join(lines))
    return len(lines) - 1 - whole.count("\n")


def _part_ticks(axis: Axes, width_in: float) -> None:
    """Only ticks at the swept values need this. Matplotlib spaces its own."""
    if not isinstance(axis.xaxis.get_major_locator(), FixedLocator):
        return
    labels = axis.get_xticklabels()
    to_share = axis.get_xaxis_transform() - axis.transAxes
    places_in = [width_in * to_share.transform((tick, 0))[0] for tick in axis.get_xticks()]
    lengths_in = list(map(_length_in, labels))
    for (left, left_length), (right, right_length) in itertools.pairwise(zip(places_in, lengths_in, strict=True)):
        if abs(right - left) < (left_length + right_length) / 2:
            for label in labels:
                label.set(rotation=45, horizontalalignment="right", rotation_mode="anchor")
            return
