"""A mean and its interval as text, with the digits that the interval supports."""

import math
from typing import NamedTuple

from bdris_wpt.base.named_units import Unit

NO_LEVEL = "-inf"  # in place of the digits of a zero in decibels
_MOST_DIGITS = 4  # significant ones, which a value without sampling has
_DIGITS_OF_ONE_SAMPLE = 2
_PLAIN_EXPONENTS = range(-4, 6)


class Rounded(NamedTuple):
    """Plain decimals, which are all to be multiplied by 10 to the `exponent`. One that is not known is empty."""

    mean: str
    low: str
    high: str
    exponent: int = 0


def rounded(mean: float, low: float, high: float) -> Rounded:
    """Round to the first digit of the interval's half-width, or to the second where that digit is a 1.

    An end that is NaN is not known. If both are, the mean is a single sample.
    """
    if not math.isfinite(mean):
        return Rounded("", "", "")
    known = [end for end in (low, high) if math.isfinite(end)]
    size = _first_digit(abs(mean) or max(map(abs, known), default=0))
    place = size + 1 - (_MOST_DIGITS if known else _DIGITS_OF_ONE_SAMPLE)
    half_width = sum(abs(end - mean) for end in known) / max(len(known), 1)
    if half_width:
        place = max(place, _first_digit(half_width / 2))
    exponent = 0 if size in _PLAIN_EXPONENTS else size

    def text(value: float) -> str:
        if not math.isfinite(value):
            return ""
        digits = f"{round(value / 10.0**exponent, exponent - place):z.{max(exponent - place, 0)}f}"
        return digits.rstrip("0").rstrip(".") if known and not half_width and "." in digits else digits

    return Rounded(text(mean), text(low), text(high), exponent)


def rounded_in(unit: Unit, mean: float, low: float, high: float) -> Rounded:
    """Do the same for values in SI that are to be shown in this unit."""
    digits = rounded(*unit.from_si([mean, low, high]))
    if not unit.decibels:
        return digits
    if mean == 0:
        digits = rounded(*unit.from_si([high, math.nan, high]))._replace(mean="")
    texts = (NO_LEVEL if value <= 0 else text for value, text in zip((mean, low, high), digits[:3], strict=True))
    return Rounded(next(texts), next(texts), next(texts), digits.exponent)


def _first_digit(value: float) -> int:
    """Return the power of ten of a value's first digit."""
    return math.floor(math.log10(value)) if value else 0
