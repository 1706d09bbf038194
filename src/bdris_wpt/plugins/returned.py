"""What a user's method states beside its design: a history, why it stopped, and further numbers."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.solution import StopReason

MAX_HISTORY = 100_000
MAX_EXTRAS = 32


def real_numbers(given: Any, axes: int) -> Any:
    """Return an array of real numbers with this many axes, or None if that is not what was given."""
    try:
        numbers = np.asarray(given)
    except ValueError:  # rows of unequal length
        return None
    if numbers.dtype.kind not in "biuf" or numbers.ndim != axes:
        return None
    return numbers.astype(float)


def stated_history(returned: object) -> list[float]:
    """Return the currents in A that the method states for its start and for each iteration."""
    if (given := getattr(returned, "history", None)) is None:
        return []
    history = real_numbers(given, axes=1)
    if history is None or len(history) > MAX_HISTORY or not np.isfinite(history).all():
        raise InputError(f"its `history` must be a list of up to {MAX_HISTORY:,} finite currents; if not, rename it")
    return list(history)


def stated_stop_reason(returned: object) -> StopReason:
    """Return why the method says that it stopped. One that says nothing counts as converged."""
    if (given := getattr(returned, "stop_reason", None)) is None:
        return StopReason.CONVERGED
    if not isinstance(given, str):
        raise InputError(f"its `stop_reason` must be a text such as converged or iteration_limit, not {given!r:.80}")
    return StopReason(given.lower()) if given.lower() in list(StopReason) else StopReason.OTHER


def stated_extras(returned: object) -> dict[str, float]:
    """Return the further numbers that the method states of its design, by name. A NaN states nothing."""
    if (given := getattr(returned, "extras", None)) is None:
        return {}
    if not isinstance(given, Mapping) or len(given) > MAX_EXTRAS:
        raise InputError(f"its `extras` must be a dict of up to {MAX_EXTRAS} numbers; if not, rename it")
    extras = {}
    for name, value in given.items():
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
            raise InputError(f"its extra {name!r:.80} needs a name of letters, digits and _")
        number = real_numbers(value, axes=0)
        if number is None or math.isinf(number):
            raise InputError(f"its extra {name!r} must be one real, finite number or NaN, not {value!r:.80}")
        if not math.isnan(number):
            extras[name] = float(number)
    return extras
