"""What a user's method states beside its design: a history, why it stopped, and further numbers.

A result could have attributes of these names before we read them. So one that we cannot use is left out with a
warning, and the design is kept.
"""

import math
import re
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputWarning
from bdris_wpt.model.design import StopReason

MAX_HISTORY = 100_000
MAX_EXTRAS = 32


def _warn(plugin: str, fault: str) -> None:
    warnings.warn(f"plug-in {plugin}: {fault}", InputWarning, stacklevel=2)


def _real_numbers(given: Any, axes: int) -> Any:
    """Return an array of real numbers with this many axes, or None if that is not what was given."""
    try:
        numbers = np.asarray(given)
    except ValueError:  # rows of unequal length
        return None
    if numbers.dtype.kind not in "biuf" or numbers.ndim != axes:
        return None
    return numbers.astype(float)


def stated_history(plugin: str, returned: object) -> list[float]:
    """Return the currents in A that the method states for its start and for each iteration."""
    if (given := getattr(returned, "history", None)) is None:
        return []
    history = _real_numbers(given, axes=1)
    if history is None or len(history) > MAX_HISTORY or not np.isfinite(history).all():
        _warn(plugin, f"its history is left out, since it must be a list of up to {MAX_HISTORY:,} finite currents")
        return []
    return list(history)


def stated_stop_reason(plugin: str, returned: object) -> StopReason:
    """Return why the method says that it stopped. One that says nothing counts as converged."""
    if (given := getattr(returned, "stop_reason", None)) is None:
        return StopReason.CONVERGED
    if isinstance(given, str) and given.lower() in list(StopReason):
        return StopReason(given.lower())
    _warn(plugin, f"its stop_reason {given!r:.80} is stored as 'other'; choose from converged and iteration_limit")
    return StopReason.OTHER


def stated_extras(plugin: str, returned: object) -> dict[str, float]:
    """Return the further numbers that the method states of its design, by name."""
    if (given := getattr(returned, "extras", None)) is None:
        return {}
    if not isinstance(given, Mapping) or len(given) > MAX_EXTRAS:
        _warn(plugin, f"its extras are left out, since they must be a dict of up to {MAX_EXTRAS} numbers")
        return {}
    extras = {}
    for name, value in given.items():
        number = _real_numbers(value, axes=0)
        if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,63}", name):
            _warn(plugin, f"its extra {name!r:.80} is left out, since a name must be of letters, digits and _")
        elif number is None or math.isinf(number):
            _warn(plugin, f"its extra {name!r} is left out, since it must be one real, finite number")
        elif not math.isnan(number):
            extras[name] = float(number)
    return extras
