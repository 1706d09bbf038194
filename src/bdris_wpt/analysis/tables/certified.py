"""Currents against their certificates, and against the certificates of their baseline.

The rule for claim 6: at a point, a design's gain is *proven* if its mean current over the baseline's mean certificate,
on the same channels, has a paired 95% interval wholly above 1. Bonferroni's rule widens the interval to hold for all
of a study's random comparisons at once. Otherwise the gain is *open*: an upper bound cannot refute it.
"""

import math

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.analysis.tables.rows import Row, parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.study import statistics
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError

_CLOSE = 1.01


def certified_tables(
    points: list[Point],
    solves: pd.DataFrame,
    certificates_a: list[Real],
    baselines: list[int | None],
    estimates: type[Estimate] = Estimate,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row per certified solve and a row per point. `solves` are the study's rows, point after point."""
    ends = np.cumsum([len(point.realizations) for point in points])
    own = [solves[end - len(point.realizations) : end] for point, end in zip(points, ends, strict=True)]
    rivals = {index: other for index, other in enumerate(baselines) if other not in (None, index)}
    comparisons = max(1, sum(not points[index].is_deterministic for index in rivals))
    per_solve = []
    per_point = []
    for index, (point, rows, bounds) in enumerate(zip(points, own, certificates_a, strict=True)):
        parameters = parameter_columns(point)
        exact = point.is_deterministic
        currents = rows["i_dc_a"].to_numpy()
        if len(above := np.flatnonzero(~(currents[: len(bounds)] <= bounds))):
            raise InputError(f"{point}, realization {above[0]}: the current is above its certificate")
        columns = {name: rows[name].to_numpy()[: len(bounds)] for name in ("i_dc_a", "upper_bound_a")}
        columns = {"realization": np.arange(len(bounds))} | columns | {"certificate_a": bounds}
        per_solve.append(pd.DataFrame(parameters | columns))
        share = estimates.mean(columns["i_dc_a"], exact) / estimates.mean(bounds, exact)
        row: Row = {"realizations": len(bounds)} | statistics(QUANTITIES["certified_share"], share)
        row |= {"certificate_mean_a": bounds.mean(), "upper_bound_mean_a": columns["upper_bound_a"].mean()}
        row["within_1_percent"] = int(np.sum(bounds <= _CLOSE * columns["i_dc_a"]))
        against = None if (other := rivals.get(index)) is None else (points[other], certificates_a[other])
        per_point.append(parameters | row | _proven_gain(point, currents, against, comparisons, estimates))
    return pd.concat(per_solve, ignore_index=True), pd.DataFrame(per_point)


def _proven_gain(
    point: Point, currents_a: Real, baseline: tuple[Point, Real] | None, comparisons: int, estimates: type[Estimate]
) -> Row:
    gain = estimates.mean([math.nan])
    pairs = 0
    wins = 0
    if baseline:
        other, bounds_a = baseline
        currents_a = currents_a if other.is_deterministic else currents_a[: len(bounds_a)]
        gain = estimates.mean(currents_a, point.is_deterministic) / estimates.mean(bounds_a, other.is_deterministic)
        pairs = max(len(currents_a), len(bounds_a))
        wins = int(np.sum(currents_a > bounds_a))
    low, high = gain.interval(comparisons)
    return {
        "proven_gain_mean": gain.value,
        "proven_gain_ci_low": low,
        "proven_gain_ci_high": high,
        "proven_pairs": pairs,
        "proven_wins": wins,
        "proven_verdict": "" if not baseline else "proven" if low > 1 else "open",
    }
