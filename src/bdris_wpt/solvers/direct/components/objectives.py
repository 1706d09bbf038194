"""The objective of the search over components, for problems whose waveform has closed-form steps."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers import beams
from bdris_wpt.solvers.direct.candidates import LEAST_VALUE, Gradient, SearchObjective, as_complex
from bdris_wpt.solvers.waveform import best_amplitudes, optimise_amplitudes


def convex_objective(problem: Problem) -> SearchObjective:
    """Return the form of the objective that suits the problem. Its waveforms have the length √(2P_T)."""
    return _OneReceiver(problem) if problem.link.receivers == 1 else _SeveralReceivers(problem)


class _OneReceiver(SearchObjective):
    """The best beams and phases follow from the cascade, so a waveform is its amplitude on each tone."""

    is_convex = True

    def packed(self, waveforms: Complex) -> Real:
        return np.linalg.norm(waveforms, axis=-1)

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        gains, beam = beams.gains_and_beams(cascade)
        value, gradient = self.problem.rectifier.objective(gains * np.abs(waveforms))
        value = np.maximum(value, LEAST_VALUE)
        gradient = gradient / value[:, None]
        return Gradient.of_one_signal(
            np.log(value), (gradient * np.abs(waveforms))[..., None], beam, gradient * gains * np.sign(waveforms)
        )

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        gains, _ = beams.gains_and_beams(cascade)
        amplitudes, _ = optimise_amplitudes(self.problem, gains[None], np.abs(waveforms)[None], 1e-9, steps)
        return amplitudes[0]

    def sent(self, cascade: Complex, waveform: Real) -> Complex:
        return self.problem.transmitter.at_full_power(waveform)[:, None] * beams.gains_and_beams(cascade)[1]

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        gains, beam = beams.gains_and_beams(cascade)
        return best_amplitudes(self.problem, gains, waveform)[:, None] * beam


class _SeveralReceivers(SearchObjective):
    """No rule gives the best beams, so the search holds all of s."""

    is_convex = True

    def _unpacked(self, waveforms: Real) -> Complex:
        return as_complex(waveforms, self.problem.link.tones)

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        value, slopes = beams.value_and_slopes(self.problem, cascade, sent := self._unpacked(waveforms))
        value = np.maximum(value, LEAST_VALUE)
        slopes = slopes / value[:, None, None]
        return Gradient.of_one_signal(
            np.log(value), slopes.conj(), sent, self.packed(beams.waveform_slopes(cascade, slopes))
        )

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        return self.packed(beams.improved(self.problem, cascade, self._unpacked(waveforms), steps))

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        return beams.best_beams(self.problem, cascade, self._unpacked(waveform[None])[0])
