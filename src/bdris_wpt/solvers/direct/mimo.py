"""Method `direct` for several antennas and receivers, on a surface of blocks with ideal parts.

The aim is convex in the received tones, which are linear in s and affine in Θ. So the steps of `ascent.py` carry over,
with complex slopes γ in place of real ones.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, adjoint, complex_normal, phase_of
from bdris_wpt.model.channel import Channel, arriving
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.beams import best_beams, improved, scaled, strongest_beams, value_and_slopes
from bdris_wpt.solvers.direct.response import SurfaceResponse
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Solution
from bdris_wpt.solvers.subspace import ReducedLink

_MAX_PAIR_STARTS, _MAX_TONE_STARTS = 64, 32
_HEATS = (5, 7, 13)  # steps; after each heat, half of the field is dropped
_BATCH_ENTRIES = 2**21


class _Iterates(NamedTuple):
    """s, (B, N, K); γ, (B, N, U); and the weighted current, (B,)."""

    waveforms: Complex
    slopes: Complex
    values: Real

    def take(self, index: NDArray[np.intp]) -> "_Iterates":
        return _Iterates(*(each[index] for each in self))  # type: ignore[arg-type]


def _joined(*batches: _Iterates) -> _Iterates:
    return _Iterates(*map(np.concatenate, zip(*batches, strict=True)))


class _Ascent:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._channel, self._size = problem, problem.channel, problem.architecture.block_size
        hops = np.concatenate([self._channel.incident, self._channel.reflected], axis=-1)
        self._hops = hops.transpose(1, 0, 2).reshape(-1, self._size, hops[:, 0].size)  # (blocks, G, N·(K + U))

    def at(self, cascade: Complex, waveforms: Complex) -> _Iterates:
        values, slopes = value_and_slopes(self._problem, cascade, waveforms)
        return _Iterates(waveforms, scaled(slopes, 0.5), values)

    def draw(self, count: int, rng: np.random.Generator) -> _Iterates:
        """Start on each tone, for each receiver and for all; and with random slopes."""
        problem, channel = self._problem, self._channel
        promise = problem.architecture.gain_bound(channel).T ** 2 * problem.weights
        pairs = np.argsort(-promise, axis=None, kind="stable")[:_MAX_PAIR_STARTS]
        slopes = [(pairs[:, None] == np.arange(promise.size)).reshape(-1, *promise.shape)]
        if channel.receivers > 1:
            tones = np.argsort(-promise.sum(axis=-1), kind="stable")[:_MAX_TONE_STARTS]
            slopes.append((tones[:, None] == np.arange(channel.tones))[..., None] * problem.weights)
        every = np.concatenate([*slopes, complex_normal(rng, count, *promise.shape) * problem.weights])
        waveforms = np.tile(scaled(strongest_beams(channel.incident), problem.power_w), (len(every), 1, 1))
        return _Iterates(waveforms, scaled(every, 0.5), np.zeros(len(every)))

    def step(self, waveforms: Complex, slopes: Complex) -> _Iterates:
        """One step of the surface, and two of the waveform."""
        count = max(1, _BATCH_ENTRIES // (self._hops.size + len(self._hops) * self._channel.direct.size))
        runs = (slice(first, first + count) for first in range(0, len(slopes), count))
        cascade = np.concatenate([self._cascade(waveforms[run], slopes[run]) for run in runs])
        return self.at(cascade, improved(self._problem, cascade, waveforms, 2))

    def _waves(self, waveforms: Complex, slopes: Complex) -> tuple[Complex, Complex, Complex]:
        """Return a and b, (B, N, M), and a phase, (B,). The best Θ is that phase times the best for Re Σ bᵀΘa."""
        channel = self._channel
        sent, wanted = (
            (weights.swapaxes(0, 1) @ hop.mT).swapaxes(0, 1)
            for weights, hop in ((waveforms, channel.incident), (slopes.conj(), channel.reflected))
        )
        direct_term = np.sum(slopes.conj() * (channel.direct @ waveforms[..., None])[..., 0], axis=(1, 2))
        return sent, wanted, phase_of(direct_term)

    def _cascade(self, waveforms: Complex, slopes: Complex) -> Complex:
        """Return H, (B, N, U, K), of the best surface, which here absorbs the waves that it is not asked about."""
        channel, (*waves, turn) = self._channel, self._waves(waveforms, slopes)
        count, tones, antennas = waveforms.shape
        if self._size == 1:
            phases = phase_of(np.sum(waves[0] * waves[1], axis=1)).conj() * turn[:, None]
            return channel.direct + channel.reflected.mT * phases[:, None, None] @ channel.incident
        columns, hops = np.concatenate(waves, axis=1).mT.reshape(count, -1, self._size, 2 * tones), self._hops
        if self._size > 2 * tones:  # Θ matters on the span of these waves alone
            basis, columns = np.linalg.qr(columns)
            hops = adjoint(basis) @ hops
        outer = columns[..., :tones] @ columns[..., tones:].mT
        theta = _polar(outer + outer.mT).conj() * turn[:, None, None, None]
        by_tone = hops.reshape(*hops.shape[:-1], tones, -1)
        scattered = theta @ by_tone[..., :antennas].reshape(*hops.shape[:-1], -1)
        leaving = scattered.reshape(count, -1, tones, antennas).swapaxes(1, 2)
        reflected = by_tone[..., antennas:].reshape(-1, leaving.shape[2], tones, channel.receivers)
        return channel.direct + reflected.transpose(0, 2, 3, 1) @ leaving

    def finish(self, last: _Iterates, settings: DirectSettings) -> tuple[_Iterates, bool]:
        """Step on, with momentum while that helps. Return the best iterate, and whether it has converged."""
        earlier, streak = last, np.zeros((len(last.values), 1, 1))
        for _ in range(settings.max_iterations):
            momentum = streak / (streak + 2)
            waveforms, slopes = (now + momentum * (now - was) for now, was in zip(last[:2], earlier[:2], strict=True))
            trial = self.step(scaled(waveforms, self._problem.power_w), slopes)
            gain = trial.values - last.values
            stalled = gain <= settings.tolerance * last.values
            is_done = stalled & (streak[:, 0, 0] == 0)  # only a plain step proves that nothing is left to gain
            both = _joined(last, trial)
            earlier, last = last, both.take(np.arange(len(gain)) + len(gain) * (gain > 0))
            streak = np.where(stalled[:, None, None], 0, streak + 1)
            # Even 200 more steps like this one would not take these to the lead.
            is_done |= (gain > 0) & (last.values + 200 * gain < last.values.max())
            if is_done.all():
                return last.take(last.values.argmax(axis=0, keepdims=True)), True
            kept = np.flatnonzero(~is_done | (np.arange(len(gain)) == last.values.argmax()))
            earlier, last, streak = earlier.take(kept), last.take(kept), streak[kept]
        return last.take(last.values.argmax(axis=0, keepdims=True)), False

    def theta(self, winner: _Iterates) -> Complex:
        """Return the lossless Θ, (M, M), of one more step."""
        sent, wanted, turn = self._waves(winner.waveforms, winner.slopes)
        link = ReducedLink.of(Channel(scaled(sent[0], 1), scaled(wanted[0], 1)), self._size)
        return turn[0] * SurfaceResponse(link, self._channel.elements).theta(np.ones(self._channel.tones, complex))


def _polar(symmetric: Complex) -> Complex:
    """Return the polar factors, faded out on singular values below 1e-6 of the largest."""
    symmetric = symmetric / (np.abs(symmetric).max(axis=(-2, -1), keepdims=True) + 1e-300)
    values, vectors = np.linalg.eigh(adjoint(symmetric) @ symmetric)
    return symmetric @ (vectors / np.sqrt(np.abs(values) + 1e-12)[..., None, :]) @ adjoint(vectors)


def ascend_arrays(problem: Problem, settings: DirectSettings, seed: int, incumbents: list[Solution]) -> Solution:
    """Return the best design found. The `incumbents`, feasible for this architecture, join the finalists."""
    ascent, finalists = _Ascent(problem), settings.finalists + 1
    field = ascent.draw(settings.random_starts, np.random.default_rng(seed))
    for steps in _HEATS:
        for _ in range(steps):
            earlier, field = field.values, ascent.step(field.waveforms, field.slopes)
        order = np.argsort(-(field.values + 3 * (field.values - earlier)), kind="stable")
        field = field.take(order[: max(len(order) // 2, finalists)])
    given = [ascent.at(problem.surface(each).cascade()[None], each.waveform[None]) for each in incumbents]
    field = _joined(field.take(np.arange(len(field.values))[:finalists]), *given)
    winner, converged = ascent.finish(field, settings)

    theta = ascent.theta(winner)
    cascade = problem.channel.cascade(theta)
    waveform = best_beams(problem, cascade, winner.waveforms[0])
    stop_reason = StopReason.CONVERGED if converged else StopReason.ITERATION_LIMIT
    return Solution(theta, waveform, arriving(cascade, waveform)[None], stop_reason)
