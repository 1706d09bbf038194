"""What the joint search maximises: the log of the objective, with the kinks of all minima and maxima rounded off.

A waveform's shape is free. What is sent is that shape, scaled until it just meets the tightest of its limits.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.rectifiers.interface import CurrentAndSlope
from bdris_wpt.solvers.beams import waveform_slopes
from bdris_wpt.solvers.direct.candidates import LEAST_VALUE, Gradient, SearchObjective, as_complex, as_reals


@dataclass(frozen=True)
class JointObjective(SearchObjective):
    """The objective at one sharpness, which is the power p of the norms that stand for maxima and minima."""

    sharpness: float

    @property
    def entries(self) -> int:
        """About how many numbers it holds for one design: here the samples of each envelope."""
        link = self.problem.link
        return 16 * link.tones * (link.antennas + link.receivers) + link.direct.size

    @cached_property
    def _current_and_slope(self) -> CurrentAndSlope:
        return self.problem.rectifier.for_search()

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        problem = self.problem
        shapes = as_complex(waveforms, problem.link.tones)
        usage, usage_by_shape = problem.transmitter.smoothed_usage(shapes, self.sharpness)
        scale = usage[:, None, None] ** -0.5
        sent = shapes * scale
        currents, by_tone = self._current_and_slope(received_tones(cascade, sent))
        value, by_current = problem.objective.smoothed(currents, problem.weights, self.sharpness)

        is_alive = value > LEAST_VALUE
        value = np.maximum(value, LEAST_VALUE)
        by_received = by_tone.mT * (by_current * (is_alive / value)[:, None])[:, None]
        by_sent = waveform_slopes(cascade, by_received)
        by_usage = np.vecdot(as_reals(by_sent), as_reals(sent)) / (2 * usage)
        by_shape = by_sent * scale - by_usage[:, None, None] * usage_by_shape
        return Gradient.of_one_signal(np.log(value), by_received.conj(), sent, as_reals(by_shape))
