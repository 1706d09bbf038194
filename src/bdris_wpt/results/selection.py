"""Pick a study's points by the values of their parameters."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import unknown_key

_MAX_LISTED = 12
# A point in the record of a study's tables: its values under "point", and its chunks under "channels" and "designs".
StoredPoint = dict[str, Any]


def listed(items: Iterable[object]) -> str:
    """Return distinct items as a short list in words."""
    words = list(dict.fromkeys(map(str, items)))
    return ", ".join(words if len(words) <= _MAX_LISTED else [*words[: _MAX_LISTED - 1], "…", words[-1]])


def values_in(entries: list[StoredPoint]) -> dict[str, list[Any]]:
    """Return the values that each parameter takes at these points."""
    keys = dict.fromkeys(key for entry in entries for key in entry["point"])
    return {key: list(dict.fromkeys(e["point"][key] for e in entries if key in e["point"])) for key in keys}


def select(entries: list[StoredPoint], wanted: Mapping[str, object]) -> list[StoredPoint]:
    """Return those that match, or say which values exist. A key may have `_` for `.`, and a value may be text."""
    keys = {spelling: key for key in values_in(entries) for spelling in (column_name(key), key)}
    for typed, value in wanted.items():
        if typed not in keys:
            raise InputError(f"{typed}: {unknown_key(typed, keys)}")
        key = keys[typed]
        if not (matching := [entry for entry in entries if _is_same(entry["point"].get(key), value)]):
            raise InputError(f"no point has {typed}={value}; {typed} takes {listed(values_in(entries).get(key, []))}")
        entries = matching
    return entries


def _is_same(stored: object, wanted: Any) -> bool:
    if isinstance(stored, int | float) and not isinstance(stored, bool):
        with suppress(ValueError, TypeError):
            return str(stored) == str(wanted) or stored == float(wanted)
    return str(wanted) in (str(stored), str(stored).lower())
