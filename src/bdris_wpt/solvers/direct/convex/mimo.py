"""Method `direct` for several antennas and receivers, on a surface of blocks with ideal components.

The objective is convex in the received tones, which are linear in s and affine in Θ. So the steps of `siso.py` carry
over. A waveform is s, (N, K), and a direction is the complex slopes γ, (N, U). The iterates hold no received
tones: a design here has no history, which would take U·N numbers at every step.
"""

import itertools
from collections.abc import Sequence
from functools import partial

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Real, adjoint, complex_normal, phase_of
from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.interface import block_gain_bound
from bdris_wpt.model.link import SisoPaths, received_tones
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.beams import best_beams, improved, strongest_beams, value_and_slopes
from bdris_wpt.solvers.direct.convex.multistart import Ascent, Iterates, Kernel, best_ascents
from bdris_wpt.solvers.direct.convex.response import best_theta
from bdris_wpt.solvers.direct.history import best_so_far
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.subspace import ReducedLink

_MAX_PAIR_STARTS = 64
_MAX_TONE_STARTS = 32
_ROUND_ENDS = tuple(itertools.accumulate((5, 7, 13)))  # after each round, half of the starts are dropped
_BATCH_ENTRIES = 2**21
# What one start holds at the peak of a step; benchmarks/limits.py compares this with what it measures.
_BYTES_PER_CASCADE_ENTRY = 64
_BYTES_PER_TONE_SENT = 64
_BYTES_PER_TONE_RECEIVED = 160


class MimoKernel(Kernel):
    """The steps on one realization. Its starts fill a batch by themselves."""

    race_steps = _ROUND_ENDS[-1]
    patience = 200
    finishes_in_turn = False

    def __init__(self, problem: Problem, finalists: int) -> None:
        self._problem = problem
        self._link = problem.link
        self.finalists = finalists
        self._size = problem.architecture.block_size
        hops = np.concatenate([self._link.incident, self._link.reflected], axis=-1)
        self._hops = hops.transpose(1, 0, 2).reshape(-1, self._size, hops[:, 0].size)  # (blocks, G, N·(K + U))

    def at(self, shape: tuple[int, ...], cascade: Complex, waveforms: Complex) -> Iterates:
        """Linearise at the iterates (B, N, U, K) and (B, N, K), and return them in this shape, (R, S)."""
        values, slopes = value_and_slopes(self._problem, cascade, waveforms)
        parts = UNIT_NORM.scaled(slopes), waveforms, received_tones(cascade, waveforms), values
        return Iterates(np.zeros(shape[0], int), *(part.reshape(*shape, *part.shape[1:]) for part in parts))  # type: ignore[arg-type]

    def starts(self, count: int, rng: np.random.Generator) -> Iterates:
        """Start on each tone, for each receiver and for all; and with random slopes."""
        problem, link = self._problem, self._link
        promise = block_gain_bound(link, problem.architecture.block_size).T ** 2 * problem.weights
        pairs = np.argsort(-promise, axis=None, kind="stable")[:_MAX_PAIR_STARTS]
        slopes = [(pairs[:, None] == np.arange(promise.size)).reshape(-1, *promise.shape)]
        if link.receivers > 1:
            tones = np.argsort(-promise.sum(axis=-1), kind="stable")[:_MAX_TONE_STARTS]
            slopes.append((tones[:, None] == np.arange(link.tones))[..., None] * problem.weights)
        every = np.concatenate([*slopes, complex_normal(rng, count, *promise.shape) * problem.weights])[None]
        waveforms = np.tile(strongest_beams(link.incident), (1, every.shape[1], 1, 1))
        nothing = np.zeros((*every.shape[:2], 0))
        return Iterates(np.zeros(1, int), UNIT_NORM.scaled(every), waveforms, nothing, np.zeros(every.shape[:2]))

    def step(self, realizations: Indices, directions: Complex, waveforms: Complex, rough: bool) -> Iterates:
        slopes = directions.reshape(-1, *directions.shape[2:])
        sent = self._problem.transmitter.scaled(waveforms.reshape(-1, *waveforms.shape[2:]))
        count = max(1, _BATCH_ENTRIES // (self._hops.size + len(self._hops) * self._link.direct.size))
        runs = (slice(first, first + count) for first in range(0, len(slopes), count))
        cascade = np.concatenate([self._cascade(sent[run], slopes[run]) for run in runs])
        return self.at(directions.shape[:2], cascade, improved(self._problem, cascade, sent, 2))

    def survivors(self, step: int, before: Real, after: Iterates, to_beat: Real) -> tuple[Indices, Indices]:
        """Keep the more promising half at the end of each round."""
        count = before.shape[1]
        if step + 1 in _ROUND_ENDS:
            count = min(count, max(count // 2, self.finalists))
        return np.argsort(-(after.values + 3 * (after.values - before)), kind="stable"), np.array([count])

    def _waves(self, waveforms: Complex, slopes: Complex) -> tuple[Complex, Complex, Complex]:
        """Return a and b, (B, N, M), and a phase, (B,). The best Θ is that phase times the best for Re Σ bᵀΘa."""
        link = self._link
        sent, wanted = (
            (weights.swapaxes(0, 1) @ hop.mT).swapaxes(0, 1)
            for weights, hop in ((waveforms, link.incident), (slopes.conj(), link.reflected))
        )
        direct_term = np.sum(slopes.conj() * (link.direct @ waveforms[..., None])[..., 0], axis=(1, 2))
        return sent, wanted, phase_of(direct_term)

    def _cascade(self, waveforms: Complex, slopes: Complex) -> Complex:
        """Return H, (B, N, U, K), of the best surface, which here absorbs the waves that it is not asked about."""
        link = self._link
        (*waves, turn) = self._waves(waveforms, slopes)
        count, tones, antennas = waveforms.shape
        if self._size == 1:
            phases = phase_of(np.sum(waves[0] * waves[1], axis=1)).conj() * turn[:, None]
            return link.direct + link.reflected.mT * phases[:, None, None] @ link.incident
        columns = np.concatenate(waves, axis=1).mT.reshape(count, -1, self._size, 2 * tones)
        hops = self._hops
        if self._size > 2 * tones:  # Θ matters on the span of these waves alone
            basis, columns = np.linalg.qr(columns)
            hops = adjoint(basis) @ hops
        outer = columns[..., :tones] @ columns[..., tones:].mT
        theta = _polar(outer + outer.mT).conj() * turn[:, None, None, None]
        by_tone = hops.reshape(*hops.shape[:-1], tones, -1)
        scattered = theta @ by_tone[..., :antennas].reshape(*hops.shape[:-1], -1)
        leaving = scattered.reshape(count, -1, tones, antennas).swapaxes(1, 2)
        reflected = by_tone[..., antennas:].reshape(-1, leaving.shape[2], tones, link.receivers)
        return link.direct + reflected.transpose(0, 2, 3, 1) @ leaving

    def theta(self, winner: Ascent) -> Complex:
        """Return the lossless Θ, (M, M), of one more step."""
        sent, wanted, turn = self._waves(winner.waveform[None], winner.direction[None])
        tones = self._link.tones
        waves = SisoPaths(UNIT_NORM.scaled(sent[0]), UNIT_NORM.scaled(wanted[0]), np.zeros(tones, complex))
        return turn[0] * best_theta(ReducedLink.of(waves, self._size), np.ones(tones, complex), self._link.elements)


def _polar(symmetric: Complex) -> Complex:
    """Return the polar factors, faded out on singular values below 1e-6 of the largest."""
    symmetric = symmetric / (np.abs(symmetric).max(axis=(-2, -1), keepdims=True) + 1e-300)
    values, vectors = np.linalg.eigh(adjoint(symmetric) @ symmetric)
    return symmetric @ (vectors / np.sqrt(np.abs(values) + 1e-12)[..., None, :]) @ adjoint(vectors)


def design(
    problems: Sequence[Problem], settings: DirectSettings, seeds: Sequence[int], incumbents: list[list[Solution]]
) -> list[Solution]:
    """Return the best design found for each problem. Each list of `incumbents` has one more finalist for each."""
    return map_batch(partial(_design, settings), problems, seeds, *incumbents)


def _design(settings: DirectSettings, problem: Problem, seed: int, *incumbents: Solution) -> Solution:
    link = problem.link
    kernel = MimoKernel(problem, settings.finalists + 1)  # an array has more local optima
    starts = kernel.starts(settings.random_starts, np.random.default_rng(seed))
    given = [kernel.at((1, 1), each.surface.cascade(link)[None], each.waveform[None]) for each in incumbents]
    nothing = Ascent(starts.directions[0, 0], starts.waveforms[0, 0], -np.inf)
    (winner,) = best_ascents(kernel, starts, given, [nothing], settings)

    surface = MatrixSurface(problem.architecture, kernel.theta(winner))
    cascade = surface.cascade(link)
    waveform = best_beams(problem, cascade, winner.waveform)
    stop_reason = StopReason.CONVERGED if winner.has_converged else StopReason.ITERATION_LIMIT
    iterates = best_so_far(problem, [*winner.history, received_tones(cascade, waveform)])
    return Solution.of(surface, waveform, iterates, stop_reason)


def starts_bytes(settings: DirectSettings, size: LinkSize) -> float:
    """Estimate what the starts of a race hold, which all take their steps together."""
    starts = _MAX_PAIR_STARTS + _MAX_TONE_STARTS + settings.random_starts
    cascade = _BYTES_PER_CASCADE_ENTRY * size.antennas * size.receivers
    signals = _BYTES_PER_TONE_SENT * size.antennas + _BYTES_PER_TONE_RECEIVED * size.receivers
    return starts * size.tones * (cascade + signals)
