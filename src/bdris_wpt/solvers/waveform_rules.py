"""The waveform that is sent: the design's own, or a simple rule on the design's surface."""

from collections.abc import Callable

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.beams import matched_beams
from bdris_wpt.solvers.waveform import strongest_tone

# name → the rule from |h|, (N,), to the shape of |s|, (N,); and its words on a figure
WAVEFORMS: dict[str, tuple[Callable[[Real], Real] | None, str]] = {
    "optimised": (None, "Optimised"),
    "uniform": (np.ones_like, "Uniform"),
    "strongest": (strongest_tone, "Strongest tone"),
    "matched": (lambda gains: gains, "Matched filter"),
}


def waveform_by_rule(rule: Callable[[Real], Real], problem: Problem, cascade: Complex) -> Complex:
    """Return s in √W, (N, K), for the cascade h, (N, U, K): each tone on its best beam, with the rule's amplitude."""
    beams, gains = matched_beams(cascade, problem.weights)
    return problem.transmitter.at_full_power(rule(gains))[:, None] * beams
