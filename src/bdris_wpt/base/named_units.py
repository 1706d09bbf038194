"""The unit in which a figure shows a quantity: a prefixed one, per cent, or decibels."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Real

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k"}
_SCALES = {prefix: 10.0**exponent for exponent, prefix in _PREFIXES.items()} | {"c": 1e-2, "M": 1e6, "G": 1e9}
_SI_UNITS = ("A", "W", "V", "J", "s", "Hz", "m", "S", "Ω", "bit/s")
_AMPLITUDES = ("A", "V")


class Unit(NamedTuple):
    """`scale` is its size in SI. A level has `decibels` for each factor of ten above that."""

    text: str
    scale: float = 1
    decibels: int = 0

    def from_si(self, values: ArrayLike) -> Real:
        """Return these values in this unit. A level of zero or less is NaN."""
        ratios = np.asarray(values, float) / self.scale
        if not self.decibels:
            return ratios
        return self.decibels * np.log10(np.where(ratios > 0, ratios, np.nan))

    def to_si(self, value: float) -> float:
        """Return in SI a value that is given in this unit."""
        return self.scale * (10 ** (value / self.decibels) if self.decibels else value)


def unit_named(text: str, si_unit: str | None, is_amplitude: bool = False) -> Unit | None:
    """Return the unit that a user typed, or None if it does not measure this SI unit.

    Args:
        si_unit: empty for a ratio, and None for a user's quantity, which may have any.
        is_amplitude: whether a ratio is one of currents, which has 20 dB for each factor of ten.
    """
    typed = unicodedata.normalize("NFKC", text).strip()
    typed = re.sub("^[uμ]", "µ", re.sub("[Oo]hm$", "Ω", typed))
    if typed == "%" and not si_unit:
        return Unit("%", 0.01)
    if typed.lower() == "db" and not si_unit:
        return Unit("dB", 1, 20 if is_amplitude else 10)
    if typed.lower() == "dbm" and si_unit in ("W", None):
        return Unit("dBm", 1e-3, 10)
    for base in _SI_UNITS:
        if si_unit not in (base, None):
            continue
        if typed.lower() in ("db", f"db{base.lower()}"):
            return Unit("dBW" if base == "W" else f"dB re 1 {base}", 1, 20 if base in _AMPLITUDES else 10)
        if typed.endswith(base) and typed.removesuffix(base) in _SCALES:
            return Unit(typed, _SCALES[typed.removesuffix(base)])
    return None


def fitting_unit(si_unit: str, largest: float) -> Unit:
    """Return the unit in which the largest value lies between 1 and 1000."""
    exponent = 3 * math.floor(math.log10(largest) / 3) if 0 < largest < math.inf else 0
    if exponent == 0 or (si_unit and exponent in _PREFIXES):
        return Unit(_PREFIXES[exponent] + si_unit, 10.0**exponent)
    return Unit(f"$10^{{{exponent}}}$ {si_unit}".strip(), 10.0**exponent)


def split_unit(label: str) -> tuple[str, str]:
    """Return a label's words, and what stands in brackets at its end: `Power` and `mW` for `Power (mW)`."""
    found = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]+)[)\]]", label.strip(), re.DOTALL)
    return (found[1], found[2]) if found else (label, "")
