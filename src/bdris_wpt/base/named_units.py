"""Units by the names that people write: a prefixed one, per cent, or decibels. Figures and users' tables share them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Real

_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k"}
_SCALES = {prefix: 10.0**exponent for exponent, prefix in _PREFIXES.items()}
_SCALES |= {"c": 1e-2, "M": 1e6, "G": 1e9, "T": 1e12}
_SI_UNITS = ("A", "W", "V", "J", "s", "Hz", "m", "S", "Ω", "bit/s", "bit/s/Hz")
_AMPLITUDES = ("A", "V")
# Parameters' own units that take no prefix, each with the sizes of its other names.
_OTHER_NAMES: dict[str, dict[str, float]] = {
    "degrees": {"deg": 1, "degree": 1, "°": 1, "rad": math.degrees(1), "radians": math.degrees(1)},
    "wavelengths": {"wavelength": 1, "λ": 1, "lambda": 1},
}
_OTHER_LENGTHS_M = {"ft": 0.3048, "feet": 0.3048, "inch": 0.0254, "inches": 0.0254}
# How symbols are spelled in ASCII, in TeX and in words.
_SPELLINGS = {
    r"\\(?:up|text)?mu(?![a-z])|\\micro|^micro|μ": "µ",
    r"\\Omega|\\ohm|[Oo]hms?$": "Ω",
    r"\\(?:mathrm|mathit|text|rm|si)(?![a-z])|\\[,;! ]|[${}\\\s]": "",
    r"^pico": "p",
    r"^nano": "n",
    r"^milli": "m",
    r"^centi": "c",
    r"^kilo": "k",
    r"^mega": "M",
    r"^giga": "G",
    r"[Mm]et(?:er|re)s$": "m",
    r"[Ss]econds$": "s",
    r"[Hh]ertz$": "Hz",
    r"[Aa]mp(?:ere)?s?$": "A",
    r"[Ww]atts?$": "W",
    r"[Vv]olts?$": "V",
    r"^(?:[Pp]ercent|pct)$": "%",
    r"bps|bits/s": "bit/s",
    r"(?:^|(?<=^[dD][bB]))u": "µ",
}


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

    def to_si(self, values: ArrayLike) -> Real:
        """Return in SI values that are given in this unit."""
        given = np.asarray(values, float)
        with np.errstate(over="ignore"):
            return self.scale * (10 ** (given / self.decibels) if self.decibels else given)


@lru_cache
def _symbol(text: str) -> str:
    symbol = unicodedata.normalize("NFKC", text).strip()
    for spelling, plain in _SPELLINGS.items():
        symbol = re.sub(spelling, plain, symbol)
    return symbol


def unit_named(text: str, si_unit: str | None, is_amplitude: bool = False) -> Unit | None:
    """Return the unit that a user typed, or None if it does not measure this SI unit.

    Args:
        si_unit: empty for a ratio, and None for a user's quantity, which may have any.
        is_amplitude: whether a ratio is one of currents, which has 20 dB for each factor of ten.
    """
    typed = _symbol(text)
    if typed == "%" and not si_unit:
        return Unit("%", 0.01)
    if typed.lower() == "db" and not si_unit:
        return Unit("dB", 1, 20 if is_amplitude else 10)
    if typed.lower() == "dbm" and si_unit in ("W", None):
        return Unit("dBm", 1e-3, 10)
    if typed.lower() in _OTHER_LENGTHS_M and si_unit in ("m", None):
        return Unit(typed, _OTHER_LENGTHS_M[typed.lower()])
    for base in _SI_UNITS:
        if si_unit not in (base, None):
            continue
        decibels = 20 if base in _AMPLITUDES else 10
        if typed.lower() in ("db", f"db{base.lower()}"):
            return Unit("dBW" if base == "W" else f"dB re 1 {base}", 1, decibels)
        is_level = typed.lower().startswith("db")
        prefix = (typed[2:] if is_level else typed).removesuffix(base)
        if typed.endswith(base) and prefix in _SCALES:
            return Unit(typed, _SCALES[prefix], decibels if is_level else 0)
    return None


def is_unit(text: str) -> bool:
    """Return whether this names any unit that we know."""
    return bool(unit_named(text, None)) or any(text.lower() in (own, *names) for own, names in _OTHER_NAMES.items())


def with_case_restored(text: str) -> str:
    """Return a unit from a name in one letter case, such as `pW` for `pw`. An m is mega before Hz, and else milli."""
    symbol = _symbol(text.lower())
    for base in _SI_UNITS:
        if found := re.fullmatch(rf"(db)?(.?){re.escape(base.lower())}", symbol.lower().replace("μ", "µ")):
            level, prefix = found.groups("")
            if base in ("Hz", "bit/s") and prefix in ("m", "g", "t"):
                prefix = prefix.upper()
            if prefix in _SCALES:
                return f"{level and 'dB'}{prefix}{base}"
    return "%" if symbol == "%" else text


def converted(values: ArrayLike, typed: str, own: str) -> Real | None:
    """Return values in the unit `typed` as values in the unit `own`, or None if the two measure different things."""
    given = np.asarray(values, float)
    if _symbol(typed) == _symbol(own) or (own.startswith("dB") and typed.lower() == own.lower()):
        return given
    if own in _OTHER_NAMES:
        size = (_OTHER_NAMES[own] | {own: 1}).get(typed.lower())
        return None if size is None else given * size
    if "db" in (_symbol(typed).lower(), own.lower()):  # it does not say what it is relative to
        return None
    for si_unit in (*_SI_UNITS, ""):
        if (given_unit := unit_named(typed, si_unit)) and (target := unit_named(own, si_unit)):
            return target.from_si(given_unit.to_si(given))
    return None


def fitting_unit(si_unit: str, largest: float) -> Unit:
    """Return the unit in which the largest value lies between 1 and 1000."""
    exponent = 3 * math.floor(math.log10(largest) / 3) if 0 < largest < math.inf else 0
    if exponent == 0 or (si_unit and exponent in _PREFIXES):
        return Unit(_PREFIXES[exponent] + si_unit, 10.0**exponent)
    return Unit(f"$10^{{{exponent}}}$ {si_unit}".strip(), 10.0**exponent)


def split_unit(label: str) -> tuple[str, str]:
    """Return a label's words and the unit that it names, or no unit.

    Whatever stands in brackets at its end counts, as in `Power (mW)`. A unit that we know also counts in `Power / mW`,
    `Power in mW`, `Power, mW`, `Power mW` and `Power (mW) at the load`.
    """
    label = label.strip()
    brackets = list(re.finditer(r"\s*[(\[]([^()\[\]]+)[)\]]", label))
    last = brackets[-1] if brackets and brackets[-1].end() == len(label) else None
    units = [each for each in brackets if (is_unit(each[1]) if each is last else _is_plainly_unit(each[1]))]
    if found := units[-1] if units else last:
        return label[: found.start()] + label[found.end() :], found[1]
    for mark in re.finditer(r"\s*/\s*|\s+in\s+|,\s+(?=\S\S)", label):
        if is_unit(rest := label[mark.end() :]) and not is_unit(label):
            return label[: mark.start()], rest
    words, _, word = label.rpartition(" ")
    is_of_a_value = words[-1:].isdigit()  # as in `Current at 30 dBm`
    return (words, word) if words and not is_of_a_value and _is_plainly_unit(word) else (label, "")


def _is_plainly_unit(text: str) -> bool:
    """A lone letter is more often a symbol, as in `Method A`, and `us` is a word."""
    return is_unit(text) and (len(_symbol(text)) > 1 or text == "%") and text != "us"
