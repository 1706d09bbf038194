"""Name the differences between a stored table and its recomputation."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Real

# Ratios, and intervals about them, that are zero up to rounding where two solvers agree exactly.
_ABSOLUTE = ("estimate", "ci_", "share_from_baseline", "fully_shortfall", "diagonal_shortfall", "relative_difference")


def table_differences(
    stored: pd.DataFrame, fresh: pd.DataFrame, tolerance: float, origin: Callable[[int], str | None] = lambda _: None
) -> list[str]:
    """Return a line for each column that differs. `origin` may name where a fresh row comes from."""
    if len(stored) != len(fresh):
        return [f"has {len(stored)} rows, but {len(fresh)} are expected"]
    differences = [f"lacks the column {column}" for column in fresh if column not in stored]
    for column in stored:
        if column not in fresh:
            differences.append(f"has an unexpected column {column}")
        elif len(rows := np.flatnonzero(~_agree(stored[column], fresh[column], tolerance, _scale(fresh, str(column))))):
            was = stored[column].iloc[rows[0]]
            should = fresh[column].iloc[rows[0]]
            where = f" from {name}" if (name := origin(rows[0])) else ""
            more = f" (and {len(rows) - 1} more rows)" if len(rows) > 1 else ""
            differences.append(f"{column} in row {rows[0]} is {was}, but comes out{where} as {should}{more}")
    return differences


def _scale(table: pd.DataFrame, column: str) -> float:
    """Return the size against which a column's rounding is measured, where that is not each value's own."""
    stem, _, part = column.rpartition("_")
    if part in ("real", "imag"):  # of tones in phase, one part is rounding alone
        return float(np.hypot(table[f"{stem}_real"], table[f"{stem}_imag"]).max())
    return column.startswith(_ABSOLUTE)


def _agree(stored: pd.Series, fresh: pd.Series, tolerance: float, scale: float) -> NDArray[np.bool_]:
    if len(fresh) and isinstance(fresh.iloc[0], np.ndarray):  # a value per tone or receiver
        pairs = zip(stored, fresh, strict=True)
        return np.array([_arrays_agree(one, other, tolerance) for one, other in pairs])
    if fresh.dtype.kind == "f" and stored.dtype.kind in "fiu":
        floor = tolerance * scale
        return np.isclose(stored.to_numpy(float), fresh.to_numpy(float), rtol=tolerance, atol=floor, equal_nan=True)
    same = stored.to_numpy(object) == fresh.to_numpy(object)
    return np.asarray(same | (stored.isna().to_numpy() & fresh.isna().to_numpy()))


def _arrays_agree(stored: Real, fresh: Real, tolerance: float) -> bool:
    allowed = tolerance * np.nan_to_num(fresh).max()
    return np.shape(stored) == fresh.shape and np.allclose(stored, fresh, rtol=0, atol=allowed, equal_nan=True)
