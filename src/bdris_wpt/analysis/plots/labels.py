"""How parameters and quantities are worded on a figure."""

import math

from bdris_wpt.analysis.quantities import quantity_named
from bdris_wpt.base.parameters import Label, Value

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k"}


def axis_label(label: Label) -> str:
    """Return an axis's words, symbol and unit as one text."""
    return " ".join(filter(None, (label.words, label.symbol, label.unit and f"({label.unit})")))


def tick_label(label: Label, value: Value) -> str:
    """Return the text for one value of a parameter."""
    if isinstance(value, str) or value in label.names:
        return label.names.get(value, str(value)).replace("$", r"\$")  # a user's dollar must not start a formula
    text = str(value) if isinstance(value, bool) else f"{value / label.scale:g}"
    return text.replace("inf", "∞").replace("-", "\u2212")


def value_label(label: Label, value: Value) -> str:
    """Return a legend's or a title's words for one value, such as `M = 16` or `D-RIS`."""
    if isinstance(value, str) or value in label.names:
        return tick_label(label, value)
    return f"{label.symbol or label.words} = {tick_label(label, value)} {label.unit}".strip()


def quantity_axis(name: str, largest: float) -> tuple[str, float]:
    """Return an axis label with its unit, and how many base units that unit is."""
    label, unit, scale = quantity_named(name).label
    if scale is None:
        exponent = 3 * math.floor(math.log10(largest) / 3) if 0 < largest < math.inf else 0
        unit = _PREFIXES[exponent] + unit if unit and exponent in _PREFIXES else f"$10^{{{exponent}}}$ {unit}".strip()
        scale = 10.0**exponent
    return f"{label} ({unit})" if unit else label, scale


def gain_label(name: str, baseline: str) -> str:
    """Return the axis label for a quantity's gain over the baseline of these words."""
    if name == "current":
        return f"Current relative to {baseline}"
    return f"{quantity_named(name).label.words}\nrelative to {baseline}"
