"""Method `direct` for block-diagonal surfaces: `fully`, `group:G` and `diagonal`.

The current is convex in the received tones, so maximising its linearisation never lowers it. Steps
on the surface and on the waveform alternate. Local optima differ in which tones carry power, so many
starts race in one batch, and the best few are finished.
"""

from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal, phase_of
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.direct.response import SurfaceResponse
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Solution
from bdris_wpt.solvers.subspace import ReducedLink
from bdris_wpt.solvers.waveform import at_full_power, in_phase, optimise_amplitudes, strongest_tone

_MAX_TONE_STARTS = 64
_RACE_STEPS = 12
_SAME_START = 0.998  # the overlap of two unit weight vectors above which the lesser is dropped
_ROUGH_ERROR = 0.005  # by how much a rough surface may understate the objective
# A start is dropped when this many more steps like its last would not take it to the lead.
_RACE_PATIENCE = 6
_FINISH_PATIENCE = 100


class _Starts(NamedTuple):
    """A batch of iterates: w for the next surface step, |s| and |x|, each (starts, N); the objective, (starts,)."""

    weights: Complex
    amplitudes: Real
    received: Real
    value: Real

    def take(self, index: np.ndarray) -> "_Starts":
        return _Starts(self.weights[index], self.amplitudes[index], self.received[index], self.value[index])


class _Ascent:
    def __init__(self, response: SurfaceResponse, problem: Problem) -> None:
        self.response, self.power_w, self.rectifier = response, problem.power_w, problem.rectifier

    def at(self, cascade: Complex, amplitudes: Real) -> _Starts:
        """Linearise at these iterates: w_n = s_n·∂i_dc/∂x_n, up to a scale."""
        received = np.abs(cascade) * amplitudes
        value, gradient = self.rectifier.objective(received)
        weights = at_full_power(amplitudes * gradient, 0.5) * phase_of(cascade).conj()
        return _Starts(weights, amplitudes, received, value)

    def step(self, weights: Complex, amplitudes: Real, rough: bool) -> _Starts:
        """One surface step, then two steps of Algorithm 1, which cost far less."""
        cascade = self.response.cascade(weights, rough)
        gains = np.abs(cascade)
        for _ in range(2):
            amplitudes = at_full_power(gains * self.rectifier.gradient(gains * amplitudes), self.power_w)
        return self.at(cascade, amplitudes)

    def draw(self, tones: np.ndarray, count: int, rng: np.random.Generator) -> _Starts:
        """Start on each of these tones with its correlated neighbours, and on random mixtures of such starts."""
        correlation = self.response.tone_correlation()
        mixtures = complex_normal(rng, count, len(correlation)) @ correlation
        mixtures[1::2] = mixtures[1::2] @ correlation  # twice smoothed: nearer the widest common beam
        shapes = np.concatenate([correlation[tones], mixtures])
        amplitudes = at_full_power(np.abs(shapes), self.power_w)
        weights = at_full_power(amplitudes**2, 0.5) * phase_of(shapes)
        return _Starts(weights, amplitudes, np.zeros_like(amplitudes), np.zeros(len(shapes)))

    def race(self, starts: _Starts, to_beat: float, finalists: int) -> list[_Starts]:
        """Take rough steps, drop the starts that fall behind or merge, and return the most promising."""
        for _ in range(_RACE_STEPS):
            previous, starts = starts.value, self.step(starts.weights, starts.amplitudes, rough=True)
            gain = np.abs(starts.value - previous)
            alive = starts.value + _RACE_PATIENCE * gain >= max(to_beat * (1 - _ROUGH_ERROR), starts.value.max())
            order = np.argsort(-(starts.value + gain), kind="stable")
            order = order[alive[order]]
            overlap = np.abs(starts.weights[order] @ starts.weights[order].conj().T)
            starts = starts.take(order[~np.tril(overlap > _SAME_START, -1).any(axis=-1)])
            if len(starts.value) <= finalists:
                break
        return [starts.take(np.array([i])) for i in range(min(finalists, len(starts.value)))]

    def finish(
        self, start: _Starts, to_beat: float, finished: list[_Starts], settings: DirectSettings
    ) -> tuple[list[_Starts], bool]:
        """Take exact steps from one start, with momentum while that helps. Return them, and whether they converged.

        A start that nears one of the `finished` optima from below is not taken there a second time.
        """
        path = [self.step(start.weights, start.amplitudes, rough=False)]
        streak = 0
        for _ in range(settings.max_iterations - 1):
            last = path[-1]
            if any(
                last.value < end.value and abs(np.vdot(end.weights, last.weights)) > _SAME_START for end in finished
            ):
                return path, True
            weights, amplitudes = last.weights, last.amplitudes
            if streak:
                momentum = streak / (streak + 2)
                weights = weights + momentum * (weights - path[-2].weights)
                amplitudes = np.abs(amplitudes + momentum * (amplitudes - path[-2].amplitudes))
            trial = self.step(weights, amplitudes, rough=False)
            value, gain = trial.value[0], trial.value[0] - last.value[0]
            if gain > 0:
                path.append(trial)
            stalled = gain <= settings.tolerance * value or value + _FINISH_PATIENCE * gain < to_beat
            if stalled and not streak:  # only a plain step proves that nothing is left to gain
                return path, True
            streak = 0 if stalled else streak + 1
        return path, False


def ascend(problem: Problem, settings: DirectSettings, seed: int, incumbents: list[Solution]) -> Solution:
    """Return the best design found. The `incumbents`, feasible for this architecture, join the finalists."""
    channel, architecture = problem.channel, problem.architecture
    response = SurfaceResponse(ReducedLink.of(channel, architecture.block_size), channel.elements)
    ascent = _Ascent(response, problem)

    # All power on the strongest tone is a local optimum in closed form, and often the best one.
    bound = architecture.gain_bound(channel)
    strongest = np.argsort(-bound, kind="stable")[:_MAX_TONE_STARTS]
    one_tone = at_full_power(strongest_tone(bound)[None], problem.power_w)
    path, converged = [ascent.at(bound[None].astype(complex), one_tone)], True

    finalists = [ascent.at(problem.surface(each).cascade()[None], np.abs(each.waveform)[None]) for each in incumbents]
    if channel.tones > 1:
        starts = ascent.draw(strongest, settings.random_starts, np.random.default_rng(seed))
        finalists = ascent.race(starts, path[-1].value[0], settings.finalists) + finalists
    finished: list[_Starts] = []
    for finalist in finalists:
        steps, settled = ascent.finish(finalist, path[-1].value[0], finished, settings)
        finished.append(steps[-1])
        if steps[-1].value[0] > path[-1].value[0] * (1 + 1e-12):
            path, converged = steps, settled
    winner = path[-1]

    theta = response.theta(winner.weights[0])
    cascade = channel.cascade(theta)
    amplitudes, _ = optimise_amplitudes(
        problem, np.abs(cascade), winner.amplitudes[0], settings.tolerance, settings.max_iterations
    )
    iterates = np.array([*(step.received[0] for step in path), amplitudes * np.abs(cascade)])
    stop_reason = StopReason.CONVERGED if converged else StopReason.ITERATION_LIMIT
    return Solution(theta, in_phase(amplitudes, cascade), iterates, stop_reason)
