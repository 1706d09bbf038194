"""A point: every parameter of one simulated setting, in a flat mapping with keys such as `sdr.beta`."""

import math
from typing import Any

Point = dict[str, Any]


def section(point: Point, name: str) -> dict[str, Any]:
    """Return the keys under `name.`, without that prefix."""
    return {key.partition(".")[2]: value for key, value in point.items() if key.startswith(f"{name}.")}


def column_name(key: str) -> str:
    return key.replace(".", "_")


def is_deterministic(point: Point) -> bool:
    """With line of sight alone and perfect knowledge, every realization is the same, so one is solved."""
    is_line_of_sight = point["rician_factor_db"] == math.inf and not point["channels.file"]
    return bool(is_line_of_sight and point["estimation_error_db"] == -math.inf)


def realization_count(point: Point) -> int:
    return 1 if is_deterministic(point) else int(point["realizations"])


def design_rectifier(point: Point) -> str:
    """Return the model that the design is made for, which may differ from the one that judges it."""
    if point["method"] == "sdr":
        return "taylor"
    return str(point["rectifier"] if point["design_rectifier"] == "same" else point["design_rectifier"])
