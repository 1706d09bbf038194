"""The one error that bad input raises, and helpers that word it."""

import difflib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

_Result = TypeVar("_Result")
_MAX_LISTED = 25


class InputError(ValueError):
    """Input that cannot be used. The message names the key or file and the cause."""

    _item: int | None = None


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return the closest known name as a question, or else list them: all, or the nearest of many."""
    names = sorted(known)
    typed = str(word).strip().lower()
    if close := difflib.get_close_matches(typed, names, n=1):
        return f"did you mean {close[0]!r}?"
    if len(names) <= _MAX_LISTED:
        return f"choose from {', '.join(names)}"
    return f"the nearest of the {len(names)} are {', '.join(difflib.get_close_matches(typed, names, n=3, cutoff=0))}"


def require_choice(name: str, value: object, known: Iterable[str]) -> None:
    """Refuse a value that is not among the known ones, and suggest the nearest."""
    names = list(known)
    if not isinstance(value, str) or value not in names:
        raise InputError(f"{name}: unknown value {value!r}; {suggestion(value, names)}")


@contextmanager
def error_context(place: object) -> Iterator[None]:
    """Put the place before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error.__cause__


def map_batch(function: Callable[..., _Result], *columns: Iterable[Any]) -> list[_Result]:
    """Call a function on each item of a batch. An `InputError` remembers the item, for `failed_item`."""
    results = []
    for index, arguments in enumerate(zip(*columns, strict=True)):
        try:
            results.append(function(*arguments))
        except InputError as error:
            error._item = index
            raise
    return results


def failed_item(error: InputError) -> int | None:
    """Return the place in its batch of the item that caused an error, if that is known."""
    return error._item
