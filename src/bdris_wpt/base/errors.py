"""The one error that bad input raises, and helpers that word it."""

import difflib
import math
import numbers
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the key or file and the cause."""


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return the closest known name as a question, or else list them all."""
    names = sorted(known)
    close = difflib.get_close_matches(str(word).strip().lower(), names, n=1)
    return f"did you mean {close[0]!r}?" if close else f"choose from {', '.join(names)}"


def require_choice(name: str, value: object, known: Iterable[str]) -> None:
    names = list(known)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"{name}: unknown value {value!r}; {suggestion(value, names)}")


def require_number(name: str, value: object, low: float, high: float) -> None:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not is_number or math.isnan(number := float(value)) or not low <= number <= high:  # type: ignore[arg-type]
        raise InputError(f"{name} must be a number from {low:g} to {high:g}, not {value!r}")


def require_integer(name: str, value: object, low: int, high: int) -> None:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low} to {high}, not {value!r}")
