"""What the joint search maximises: the log of the objective, with the kinks of all minima and maxima rounded off.

A waveform's shape is free. What is sent is that shape, scaled until it just meets the tightest of its limits.
"""

from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.beams import waveform_slopes

_LEAST_VALUE = 1e-200  # of a dead link


class Slopes(NamedTuple):
    """The goal, (B,), which changes by Re Σ_n by_received_nᴴ·dH_n·sent_n + Re Σ conj(by_shape)·d(shape).

    `by_received` is (B, N, U), and the other two are (B, N, K).
    """

    values: Real
    by_received: Complex
    sent: Complex
    by_shape: Complex


class Goal:
    """The goal at one sharpness, which is the power p of the norms that stand for maxima and minima."""

    def __init__(self, problem: Problem, sharpness: float) -> None:
        self.problem = problem
        self.sharpness = sharpness
        self._current_and_slope = problem.rectifier.for_search()

    def __call__(self, cascades: Complex, shapes: Complex) -> Slopes:
        """Return the goal and its slopes for cascades H, (B, N, U, K), and shapes, (B, N, K)."""
        problem = self.problem
        usage, usage_by_shape = problem.transmitter.smoothed_usage(shapes, self.sharpness)
        usage = usage[:, None, None]
        sent = shapes / np.sqrt(usage)
        currents, by_tone = self._current_and_slope(received_tones(cascades, sent))
        value, by_current = problem.objective.smoothed(currents, problem.weights, self.sharpness)

        is_alive = value > _LEAST_VALUE
        value = np.maximum(value, _LEAST_VALUE)
        by_received = by_tone.mT * (by_current * (is_alive / value)[:, None])[:, None]
        by_sent = waveform_slopes(cascades, by_received)
        by_scale = np.sum((by_sent.conj() * sent).real, axis=(1, 2), keepdims=True)
        by_shape = by_sent / np.sqrt(usage) - by_scale * usage_by_shape / (2 * usage)
        return Slopes(np.log(value), by_received, sent, by_shape)


def as_reals(shapes: Complex) -> Real:
    """Return the real and imaginary parts of waveforms, (B, N, K), as rows of variables."""
    return np.ascontiguousarray(shapes).reshape(len(shapes), -1).view(float)


def as_shapes(variables: Real, tones: int) -> Complex:
    """Undo `as_reals`."""
    return np.ascontiguousarray(variables).view(complex).reshape(len(variables), tones, -1)
