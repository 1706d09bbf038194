"""The rule by which one of our results agrees with a cited value, and the table of all of them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scipy.special import stdtrit

_STANDARD_ERRORS = 1.96
_COARSE_FROM = 0.1  # the allowed difference, as a share of the cited value
# How much an agreement says, from the most to the least. A value that is compared twice counts once.
KINDS = ("independent and two-sided", "one-sided", "fitted", "too coarse to tell")
REPEAT = "repeat"


class Cited(NamedTuple):
    """Someone else's value, in SI units.

    Attributes:
        draws: the realizations behind it; infinite if it has no sampling.
        accuracy: how well it can be read or was measured, as a share of it.
        is_floor: whether it comes from a narrower search, so that a higher value agrees too.
        likely_cause: of a miss.
        is_fitted: whether our model, or the accuracy, was chosen with the cited values in view.
    """

    source: str
    case: str
    value: float
    draws: float
    accuracy: float
    is_floor: bool = False
    likely_cause: str = ""
    is_fitted: bool = False


class Ours(NamedTuple):
    """Our mean with its 95% interval, over this many realizations."""

    mean: float
    ci_low: float
    ci_high: float
    realizations: int

    @classmethod
    def exactly(cls, value: float) -> "Ours":
        """Return a result that has no sampling."""
        return cls(value, value, value, 1)


def compared(cited: Cited, ours: Ours) -> Mapping[str, Any]:
    """Return a row of the table.

    The two agree if they differ by at most 1.96 standard errors of their difference, plus the accuracy of reading.
    No cited work states its spread, so ours stands in for it. By chance alone, one sampled value in twenty can miss.
    """
    error = 0.0
    if ours.realizations > 1:
        our_error = (ours.ci_high - ours.mean) / float(stdtrit(ours.realizations - 1, 0.975))
        their_error = our_error * math.sqrt(ours.realizations / cited.draws)
        error = math.hypot(our_error, their_error)
    allowed = _STANDARD_ERRORS * error + cited.accuracy * abs(cited.value)
    difference = ours.mean - cited.value
    agrees = abs(difference) <= allowed or (cited.is_floor and difference > 0)
    return {
        "source": cited.source,
        "case": cited.case,
        "published": cited.value,
        "ours": ours.mean,
        "ci_low": ours.ci_low,
        "ci_high": ours.ci_high,
        "allowed_difference": allowed,
        "is_floor": cited.is_floor,
        "agrees": bool(agrees),
        "likely_cause": "" if agrees else cited.likely_cause or "not known",
        "kind": _kind(cited, allowed),
    }


def _kind(cited: Cited, allowed: float) -> str:
    independent, one_sided, fitted, too_coarse = KINDS
    if cited.is_floor:
        return one_sided
    if cited.is_fitted:
        return fitted
    return too_coarse if allowed > _COARSE_FROM * abs(cited.value) else independent


def with_repeats_marked(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the rows, in which a study's value keeps its kind only in the sharpest comparison that it has."""
    counted: list[dict[str, Any]] = []
    for row in sorted(rows, key=lambda each: each["allowed_difference"]):
        same_study = (each for each in counted if row["study"] and each["study"] == row["study"])
        if not any(math.isclose(each["ours"], row["ours"], rel_tol=1e-6) for each in same_study):
            counted.append(row)
    return [row if row in counted else row | {"kind": REPEAT} for row in rows]
