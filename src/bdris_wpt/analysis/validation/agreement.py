"""The rule by which one of our results agrees with a published value, and the table of all of them."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scipy.special import stdtrit

_STANDARD_ERRORS = 1.96


class Published(NamedTuple):
    """Someone else's value, in SI units.

    Attributes:
        draws: the realizations behind it; infinite if it has no sampling.
        accuracy: how well it can be read or was measured, as a share of it.
        is_floor: whether it comes from a narrower search, so that a higher value agrees too.
        likely_cause: of a miss.
    """

    source: str
    case: str
    value: float
    draws: float
    accuracy: float
    is_floor: bool = False
    likely_cause: str = ""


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


def compared(published: Published, ours: Ours) -> Mapping[str, Any]:
    """Return a row of the table.

    The two agree if they differ by at most 1.96 standard errors of their difference, plus the accuracy of reading.
    No source states its spread, so ours stands in for it. By chance alone, one sampled value in twenty can miss.
    """
    error = 0.0
    if ours.realizations > 1:
        our_error = (ours.ci_high - ours.mean) / float(stdtrit(ours.realizations - 1, 0.975))
        their_error = our_error * math.sqrt(ours.realizations / published.draws)
        error = math.hypot(our_error, their_error)
    allowed = _STANDARD_ERRORS * error + published.accuracy * abs(published.value)
    difference = ours.mean - published.value
    agrees = abs(difference) <= allowed or (published.is_floor and difference > 0)
    return {
        "source": published.source,
        "case": published.case,
        "published": published.value,
        "ours": ours.mean,
        "ci_low": ours.ci_low,
        "ci_high": ours.ci_high,
        "allowed_difference": allowed,
        "is_floor": published.is_floor,
        "agrees": bool(agrees),
        "likely_cause": "" if agrees else published.likely_cause or "not known",
    }
