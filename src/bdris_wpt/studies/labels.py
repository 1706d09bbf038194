"""The rules that give each axis its words and its unit. A figure's record holds what they decide."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from bdris_wpt.analysis.plots.labels import as_drawn
from bdris_wpt.analysis.plots.layout import KINDS, RECEIVER, Layout, OwnStyle
from bdris_wpt.analysis.quantities import QUANTITIES, quantity_named
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.named_units import Unit, converted, is_unit, split_unit, unit_named
from bdris_wpt.base.parameters import Label, Value
from bdris_wpt.config.parameters import PARAMETERS, label_of

DERIVED_AXES = {"components": Label("Tunable components")} | {name: kind.label for name, kind in KINDS.items()}
_RECEIVER = {RECEIVER: Label("Receiver", "$u$")}


def labels_of(layout: Layout, sweep: Mapping[str, list[Value]], quantities: Iterable[str]) -> dict[str, Label]:
    """Return the label of each swept parameter and of these quantities, with a study's own words and units."""
    labels = {key: parameter_label(key, values, layout) for key, values in sweep.items()}
    labels |= {key: _of_parameter(key, label, layout) for key, label in (DERIVED_AXES | _RECEIVER).items()}
    return labels | {name: _of_quantity(name, layout) for name in quantities}


def parameter_label(key: str, values: list[Value], layout: Layout) -> Label:
    """Return the label of a parameter that takes these values."""
    label = label_of(key, values)
    own = {value: as_drawn(layout.names[value], layout.style) for value in map(str, values) if value in layout.names}
    return _of_parameter(key, replace(label, names=dict(label.names) | own), layout)


def _of_parameter(key: str, label: Label, layout: Layout) -> Label:
    titles, style = layout.titles, layout.style
    words, typed_unit = split_unit(titles.get(key, ""))
    if label.unit and style.get("units", {}).get(key, label.unit) == label.unit:
        if typed_unit and converted(1, typed_unit, label.unit) == 1:  # the usual one, in any spelling
            return replace(label, words=as_drawn(words, style), symbol="", whole=as_drawn(titles[key], style))
        style = {"math": style.get("math", False)}
    label = _with_own_words_and_unit(key, label, titles, style, PARAMETERS[key].unit if key in PARAMETERS else None)
    if label.decibels:
        raise InputError(f"style.units.{key}: a parameter can take another prefix, but not decibels")
    return label


def _of_quantity(name: str, layout: Layout) -> Label:
    label = quantity_named(name).label
    is_amplitude = _is_amplitude(name, layout)
    return _with_own_words_and_unit(name, label, layout.titles, layout.style, si_unit_of(name), is_amplitude)


def _with_own_words_and_unit(
    key: str, label: Label, titles: Mapping[str, str], style: OwnStyle, si_unit: str | None, is_amplitude: bool = False
) -> Label:
    """A title that ends in a unit of ours, as in `Current (mA)`, chooses it, so that it agrees with the numbers."""
    unit = None
    if typed := style.get("units", {}).get(key):
        unit = unit_named(typed, si_unit, is_amplitude)
        if unit is None:
            examples = f"{si_unit} with any prefix, or dB" if si_unit else "%, or dB"
            raise InputError(f"style.units.{key}: cannot be shown in {typed!r}; take {examples}")
    if key in titles:
        title = as_drawn(titles[key], style)
        words, bracketed = split_unit(titles[key])
        stated = unit_named(bracketed, si_unit, is_amplitude)
        if stated is None and si_unit is not None and is_unit(bracketed):
            raise InputError(f"labels.{key}: cannot be shown in {bracketed!r}")
        if stated and unit and stated[1:] != unit[1:]:
            raise InputError(f"labels.{key}: ends in ({bracketed}), but style.units has {typed}")
        label = replace(label, words=title, symbol="")
        if stated and (si_unit is not None or unit):  # of a user's quantity, we do not know the unit
            label = replace(label, words=as_drawn(words, style), whole=title)
            unit = stated
    if unit is None:
        return label
    return replace(label, unit=unit.text, scale=unit.scale, decibels=unit.decibels, takes_prefix=False)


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
