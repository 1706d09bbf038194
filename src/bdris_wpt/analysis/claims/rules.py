"""The rules. A claim is a list of comparisons, each of which must lie within the claim's limits.

It holds if every interval lies within them, fails if any lies wholly outside, and is undecided otherwise.
The intervals are paired, and simultaneous at 95% over the claim's comparisons.
"""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bdris_wpt.analysis.claims.evidence import Evidence, Setting
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.model.solution import StopReason

METHODS = ("sdr", "direct")
Comparisons = Iterator[tuple[str, Estimate]]


class Claim(NamedTuple):
    """One of the paper's claims, with the comparisons that test it and the limits that they must keep."""

    number: str
    statement: str
    rule: str
    figure: str
    limits: tuple[float, float]
    comparisons: Callable[[Evidence, str], Comparisons]


def _fading(settings: list[Setting]) -> list[Setting]:
    return [setting for setting in settings if not setting.is_line_of_sight]


def _converged(evidence: Evidence, method: str) -> Comparisons:
    for setting in _fading(evidence.settings):
        converged = evidence.rows(setting, "fully", method)["stop_reason"] == StopReason.CONVERGED.value
        yield str(setting), evidence.estimates.probability(converged)


def _iteration_ratios(evidence: Evidence, method: str) -> Comparisons:
    means = {
        s: evidence.mean(s, "fully", method, "iterations") for s in _fading(evidence.settings) if s.subcarriers > 1
    }
    for fewer, more in itertools.combinations(sorted(means, key=lambda setting: means[setting].value), 2):
        yield f"{more} over {fewer}", means[more] / means[fewer]


def _slope(x: list[float], estimates: list[Estimate]) -> Estimate:
    centred = np.array(x) - np.mean(x)
    weights = centred / (centred @ centred)
    return functools.reduce(operator.add, (each * weight for each, weight in zip(estimates, weights, strict=True)))


def _time_exponent(evidence: Evidence, method: str) -> Comparisons:
    times = evidence.timing.pivot(index="realization", columns="elements", values="scs_cpu_time_s")
    if method == "sdr" and len(times.columns) > 1:
        sizes = list(times.columns)
        logs = [evidence.estimates.mean(np.log(times[size])) for size in sizes]
        yield f"M = {sizes[0]} to {sizes[-1]}", _slope([math.log(int(size)) for size in sizes], logs)


def _series(settings: list[Setting], along: str) -> list[list[Setting]]:
    """Group the settings into curves, each sorted along one field."""
    curves: dict[Setting, list[Setting]] = {}
    for setting in settings:
        curves.setdefault(setting._replace(**{along: 0}), []).append(setting)
    return [sorted(curve) for curve in curves.values() if len(curve) > 1]


def _steps(along: str, evidence: Evidence, method: str) -> Comparisons:
    settings = evidence.by_elements if along == "elements" else evidence.by_tones
    for curve, architecture in itertools.product(_series(settings, along), ("fully", "diagonal")):
        for before, after in itertools.pairwise(curve):
            ratio = evidence.mean(after, architecture, method) / evidence.mean(before, architecture, method)
            yield f"{architecture}, {after} over {getattr(before, along)}", ratio


def _gain(evidence: Evidence, setting: Setting, method: str) -> Estimate:
    return evidence.mean(setting, "fully", method) / evidence.mean(setting, "diagonal", method)


def _gap(evidence: Evidence, setting: Setting, method: str) -> Estimate:
    return evidence.mean(setting, "fully", method) - evidence.mean(setting, "diagonal", method)


def _gains(line_of_sight: bool, evidence: Evidence, method: str) -> Comparisons:
    for setting in evidence.settings:
        if setting.is_line_of_sight == line_of_sight:
            yield str(setting), _gain(evidence, setting, method)


def _growth(measure: Callable[[Evidence, Setting, str], Estimate], evidence: Evidence, method: str) -> Comparisons:
    for curve in _series(_fading(evidence.by_tones), "subcarriers"):
        values = [measure(evidence, setting, method) for setting in curve]
        octaves = [math.log2(setting.subcarriers) for setting in curve]
        level = functools.reduce(operator.add, values) * (1 / len(values))
        rise = _slope(octaves, values) * (octaves[-1] - octaves[0])
        yield f"{curve[0]} to {curve[-1].subcarriers}", rise / (level * math.copysign(1, level.value))


_GROWTH_RULE = "Fitted as a line in log N, it rises over Fig. 3's grid by more than 1% of its mean."
CLAIMS = (
    Claim(
        "1a",
        "Algorithm 2 converges.",
        "At every Rician point, more than 99% of the BD-RIS solves stop on the tolerance.",
        "share converged",
        (0.99, math.inf),
        _converged,
    ),
    Claim(
        "1b",
        "It takes about as many iterations for each (M, N).",
        "The mean counts of any two Rician BD-RIS points with N > 1 differ by less than a factor of 2.",
        "ratio of counts",
        (0, 2),
        _iteration_ratios,
    ),
    Claim(
        "2",
        "The time of one SDP rises steeply with M.",
        "Unreduced, with cvxpy and SCS, it grows faster than M². Method direct solves no SDP.",
        "exponent of M",
        (2, math.inf),
        _time_exponent,
    ),
    Claim(
        "3",
        "The current rises with M.",
        "Every step along every curve of Fig. 2 raises the mean.",
        "ratio of a step",
        (1, math.inf),
        functools.partial(_steps, "elements"),
    ),
    Claim(
        "4",
        "The current rises with N.",
        "Every step along every curve of Fig. 3 raises the mean.",
        "ratio of a step",
        (1, math.inf),
        functools.partial(_steps, "subcarriers"),
    ),
    Claim(
        "5",
        "In LoS, BD-RIS equals D-RIS.",
        "They agree within 0.1% at every LoS point.",
        "BD-RIS over D-RIS",
        (0.999, 1.001),
        functools.partial(_gains, True),
    ),
    Claim(
        "6",
        "In Rician fading, BD-RIS beats D-RIS.",
        "Its mean is higher at every Rician point.",
        "BD-RIS over D-RIS",
        (1, math.inf),
        functools.partial(_gains, False),
    ),
    Claim(
        "7a",
        "That gap, as a difference, grows with N.",
        _GROWTH_RULE,
        "relative rise",
        (0.01, math.inf),
        functools.partial(_growth, _gap),
    ),
    Claim(
        "7b",
        "That gap, as a ratio, grows with N.",
        _GROWTH_RULE,
        "relative rise",
        (0.01, math.inf),
        functools.partial(_growth, _gain),
    ),
)


def decide(claim: Claim, evidence: Evidence, method: str) -> dict[str, Any]:
    """Return the verdict, with the comparison that is least in the claim's favour."""
    comparisons = list(claim.comparisons(evidence, method))
    floor, ceiling = claim.limits
    rows = []
    for where, estimate in comparisons:
        low, high = estimate.interval(len(comparisons))
        verdict = (
            "holds" if floor < low and high < ceiling else "fails" if high <= floor or low >= ceiling else "undecided"
        )
        margin = min(low - floor, ceiling - high)
        rank = (("fails", "undecided", "holds").index(verdict), margin if math.isfinite(margin) else 0)
        rows.append(
            (rank, {"verdict": verdict, "estimate": estimate.value, "ci_low": low, "ci_high": high, "at": where})
        )
    nothing = {"verdict": "undecided", "estimate": math.nan, "ci_low": math.nan, "ci_high": math.nan, "at": ""}
    weakest = min(rows, key=lambda row: row[0])[1] if rows else nothing
    return weakest | {"comparisons": len(rows), "comparisons_held": sum(row["verdict"] == "holds" for _, row in rows)}


def claims_table(evidence: Evidence) -> pd.DataFrame:
    """Return the verdict on each claim under each method."""
    return pd.DataFrame(
        {
            "claim": claim.number,
            "method": method,
            "statement": claim.statement,
            "rule": claim.rule,
            "figure": claim.figure,
        }
        | decide(claim, evidence, method)
        for claim in CLAIMS
        for method in METHODS
    )
