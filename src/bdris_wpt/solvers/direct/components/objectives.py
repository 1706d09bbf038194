"""What the search maximises: the log of the rectifiers' objective, for cascades (B, N, U, K).

A waveform is a real vector of length √(2P_T) here, whose meaning is the objective's own.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers import beams
from bdris_wpt.solvers.direct.candidates import Batch
from bdris_wpt.solvers.waveform import best_amplitudes, optimise_amplitudes

_LEAST_VALUE = 1e-200  # of a dead link


class Gradient(NamedTuple):
    """The objective, (B,), which changes by Re Σ_n left_nᵀ·dH_n·right_n + by_waveform·d(waveform)."""

    values: Real
    left: Complex | Real
    right: Complex
    by_waveform: Real


@dataclass(frozen=True)
class SearchObjective(ABC):
    """The log of the objective, as a function of the cascade and of a waveform in a form of its own."""

    problem: Problem

    @staticmethod
    def of(problem: Problem) -> "SearchObjective":
        """Return the form that suits the problem."""
        return _OneReceiver(problem) if problem.link.receivers == 1 else _SeveralReceivers(problem)

    @abstractmethod
    def packed(self, waveforms: Complex) -> Real:
        """Return the vectors, (B, D), for waveforms (B, N, K)."""

    @abstractmethod
    def slope(self, cascade: Complex, waveforms: Real) -> Gradient:
        """Return the value and its gradient."""

    @abstractmethod
    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        """Take steps of Algorithm 1."""

    @abstractmethod
    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        """Return the best s, (N, K), for one cascade, (N, U, K), with this vector among the starts."""

    def judged(self, circuit: Circuit, networks: Real, waveforms: Real, steps: int = 3) -> Batch:
        """Return these networks with their waveforms improved, and their values."""
        cascade = circuit.cascades(networks)
        waveforms = self.improved(cascade, waveforms, steps)
        return Batch(networks, waveforms, self.slope(cascade, waveforms).values)


class _OneReceiver(SearchObjective):
    """The best beams and phases follow from the cascade, so a waveform is its amplitude on each tone."""

    def packed(self, waveforms: Complex) -> Real:
        return np.linalg.norm(waveforms, axis=-1)

    def slope(self, cascade: Complex, waveforms: Real) -> Gradient:
        gains, beam = _gains_and_beams(cascade)
        value, gradient = self.problem.rectifier.objective(gains * np.abs(waveforms))
        value = np.maximum(value, _LEAST_VALUE)
        gradient = gradient / value[:, None]
        return Gradient(
            np.log(value), (gradient * np.abs(waveforms))[..., None], beam, gradient * gains * np.sign(waveforms)
        )

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        gains, _ = _gains_and_beams(cascade)
        amplitudes, _ = optimise_amplitudes(self.problem, gains[None], np.abs(waveforms)[None], 1e-9, steps)
        return amplitudes[0]

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        gains, beam = _gains_and_beams(cascade)
        return best_amplitudes(self.problem, gains, waveform)[:, None] * beam


def _gains_and_beams(cascade: Complex) -> tuple[Real, Complex]:
    rows = cascade[..., 0, :]
    gains = np.hypot.reduce(np.abs(rows), axis=-1, keepdims=True)
    even = np.full(rows.shape, rows.shape[-1] ** -0.5, complex)
    return gains[..., 0], np.divide(rows.conj(), gains, out=even, where=gains > 1e-300)


class _SeveralReceivers(SearchObjective):
    """A waveform is the real and imaginary parts of s."""

    def packed(self, waveforms: Complex) -> Real:
        return np.ascontiguousarray(waveforms).reshape(len(waveforms), -1).view(float)

    def _unpacked(self, waveforms: Real) -> Complex:
        return np.ascontiguousarray(waveforms).view(complex).reshape(len(waveforms), self.problem.link.tones, -1)

    def slope(self, cascade: Complex, waveforms: Real) -> Gradient:
        value, slopes = beams.value_and_slopes(self.problem, cascade, sent := self._unpacked(waveforms))
        value = np.maximum(value, _LEAST_VALUE)
        slopes = slopes / value[:, None, None]
        return Gradient(np.log(value), slopes.conj(), sent, self.packed(beams.waveform_slopes(cascade, slopes)))

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        return self.packed(beams.improved(self.problem, cascade, self._unpacked(waveforms), steps))

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        return beams.best_beams(self.problem, cascade, self._unpacked(waveform[None])[0])
