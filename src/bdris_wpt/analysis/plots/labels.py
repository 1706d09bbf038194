"""How parameters and quantities are worded on a figure."""

from collections.abc import Mapping

from bdris_wpt.analysis.plots.layout import Layout, OwnStyle
from bdris_wpt.analysis.quantities import quantity_named
from bdris_wpt.base.named_units import Unit, fitting_unit, split_unit
from bdris_wpt.base.parameters import Label, Value


def as_drawn(text: str, style: OwnStyle) -> str:
    """Return a user's text for Matplotlib. A dollar starts a formula only under `math: true`."""
    return text if style.get("math") else text.replace("$", r"\$")


def axis_label(label: Label) -> str:
    """Return an axis's words, symbol and unit as one text."""
    return label.whole or " ".join(filter(None, (label.words, label.symbol, label.unit and f"({label.unit})")))


def tick_label(label: Label, value: Value) -> str:
    """Return the text for one value of a parameter."""
    if value in label.names:
        return label.names[value]
    if isinstance(value, str):
        return as_drawn(value, {})
    text = str(value) if isinstance(value, bool) else f"{value / label.scale:g}"
    return text.replace("inf", "∞").replace("-", "\u2212")


def value_label(label: Label, value: Value) -> str:
    """Return a legend's or a title's words for one value, such as `M = 16` or `D-RIS`."""
    if isinstance(value, str) or value in label.names:
        return tick_label(label, value)
    return f"{label.symbol or label.words} = {tick_label(label, value)} {label.unit}".strip()


def selection_words(selection: Mapping[str, Value], layout: Layout) -> str:
    """Return a legend's or a title's words for some parameters' values."""
    shown = dict(selection)
    if shown.get("surface") is False:
        shown.pop("architecture", None)
    elif len(shown) > 1:  # a surface goes without saying
        shown.pop("surface", None)
    return ", ".join(value_label(layout.labels[key], value) for key, value in shown.items())


def quantity_axis(name: str, largest: float, layout: Layout) -> tuple[str, Unit]:
    """Return a quantity's axis label, and the unit that it names. `largest` is the highest value, in SI."""
    label = layout.labels[name]
    unit = fitting_unit(label.unit, largest) if label.takes_prefix else Unit(label.unit, label.scale, label.decibels)
    words = _gain_words(layout) if name == "gain" and name not in layout.titles else label.words
    return label.whole or with_unit(words, unit), unit


def with_unit(words: str, unit: Unit) -> str:
    """Return an axis label with its unit in brackets, if it has one."""
    return f"{words} ({unit.text})" if unit.text else words


def is_in_decibels(name: str, layout: Layout) -> bool:
    """Return whether a quantity is shown as a level."""
    return bool(layout.labels[name].decibels)


def _gain_words(layout: Layout) -> str:
    baseline = selection_words(layout.baseline, layout).replace("No surface", "no surface")
    if layout.gain_of == "current":
        return f"Current relative to {baseline}"
    words = quantity_named(layout.gain_of).label.words
    if layout.gain_of in layout.titles:
        words = as_drawn(split_unit(layout.titles[layout.gain_of])[0], layout.style)
    return f"{words}\nrelative to {baseline}"
