"""How parameters and quantities are worded on a figure."""

from collections.abc import Mapping
from typing import NamedTuple

from bdris_wpt.analysis.plots.layout import Layout, OwnStyle
from bdris_wpt.analysis.quantities import QUANTITIES, quantity_named
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.named_units import Unit, fitting_unit, is_unit, split_unit, unit_named
from bdris_wpt.base.parameters import Label, Value


class OwnAxis(NamedTuple):
    """A study's own words and unit for an axis, where it has any. `whole` is its label, if that names the unit."""

    words: str | None
    unit: Unit | None
    whole: str = ""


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
    words, unit, whole = chosen_axis(name, layout)
    _, text, scale = quantity_named(name).label
    if unit is None:
        unit = fitting_unit(text, largest) if scale is None else Unit(text, scale)
    if words is None:
        words = _gain_words(layout) if name == "gain" else quantity_named(name).label.words
    return whole or with_unit(words, unit), unit


def with_unit(words: str, unit: Unit) -> str:
    """Return an axis label with its unit in brackets, if it has one."""
    return f"{words} ({unit.text})" if unit.text else words


def chosen_axis(name: str, layout: Layout) -> OwnAxis:
    """Return the words and the unit that a study gives a quantity, where it does."""
    return words_and_unit(name, layout.titles, layout.style, si_unit_of(name), _is_amplitude(name, layout))


def is_in_decibels(name: str, layout: Layout) -> bool:
    """Return whether a quantity is shown as a level."""
    unit = chosen_axis(name, layout).unit
    return bool(unit and unit.decibels)


def unit_of(name: str, typed: str, layout: Layout) -> Unit | None:
    """Return the unit that a user typed for a quantity, if it is one of that."""
    return unit_named(typed, si_unit_of(name), _is_amplitude(name, layout))


def _is_amplitude(name: str, layout: Layout) -> bool:
    return name == "gain" and si_unit_of(layout.gain_of) == "A"


def si_unit_of(name: str) -> str | None:
    """Return the unit of a quantity's columns: empty for a ratio, and None for a user's quantity."""
    if name not in QUANTITIES:
        return None
    return "" if QUANTITIES[name].is_share else QUANTITIES[name].label.unit


def words_and_unit(
    key: str, titles: Mapping[str, str], style: OwnStyle, si_unit: str | None, is_amplitude: bool = False
) -> OwnAxis:
    """Return a study's own words and unit for an axis.

    A label that ends in a unit of ours, as in `Current (mA)`, chooses it, so that label and numbers cannot disagree.
    """
    unit = None
    if typed := style.get("units", {}).get(key):
        unit = unit_named(typed, si_unit, is_amplitude)
        if unit is None:
            examples = f"{si_unit} with any prefix, or dB" if si_unit else "%, or dB"
            raise InputError(f"style.units.{key}: cannot be shown in {typed!r}; take {examples}")
    if key not in titles:
        return OwnAxis(None, unit)
    words, bracketed = split_unit(titles[key])
    stated = unit_named(bracketed, si_unit, is_amplitude)
    if stated is None and si_unit is not None and is_unit(bracketed):
        raise InputError(f"labels.{key}: cannot be shown in {bracketed!r}")
    if stated and unit and stated[1:] != unit[1:]:
        raise InputError(f"labels.{key}: ends in ({bracketed}), but style.units has {typed}")
    if stated is None or (si_unit is None and unit is None):  # of a user's quantity, we do not know the unit
        return OwnAxis(as_drawn(titles[key], style), unit)
    return OwnAxis(as_drawn(words, style), stated, as_drawn(titles[key], style))


def _gain_words(layout: Layout) -> str:
    baseline = selection_words(layout.baseline, layout).replace("No surface", "no surface")
    if layout.gain_of == "current":
        return f"Current relative to {baseline}"
    words = quantity_named(layout.gain_of).label.words
    if layout.gain_of in layout.titles:
        words = as_drawn(split_unit(layout.titles[layout.gain_of])[0], layout.style)
    return f"{words}\nrelative to {baseline}"
