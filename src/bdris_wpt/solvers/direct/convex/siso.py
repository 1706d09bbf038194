"""Method `direct` on the paper's link, of one antenna and one receiver, for a surface of blocks.

All tones arrive in phase there, so a waveform is its amplitudes |s|, and a direction is a weight w_n for each tone.
"""

from collections.abc import Sequence

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Real, adjoint, complex_normal, phase_of
from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.interface import block_gain_bound
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.direct.convex.multistart import SAME_START, Ascent, Iterates, Kernel, best_ascents
from bdris_wpt.solvers.direct.convex.response import SurfaceResponse, best_theta
from bdris_wpt.solvers.direct.history import best_so_far
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.subspace import ReducedLink, batches_of, reduced_link
from bdris_wpt.solvers.waveform import in_phase, optimise_amplitudes, strongest_tone

_MAX_TONE_STARTS = 64
_BYTES_PER_TONE = 160
_BYTES_PER_OVERLAP = 32
_ROUGH_ERROR = 0.005  # by how much a rough surface may understate the objective
_RACE_PATIENCE = 6  # a start is dropped when this many more steps like its last would not take it to the lead


class SisoKernel(Kernel):
    """The steps on reduced links of one kind."""

    race_steps = 12
    patience = 100
    finishes_in_turn = True

    def __init__(self, problem: Problem, links: Sequence[ReducedLink], finalists: int) -> None:
        self.finalists = finalists
        self._response = SurfaceResponse(links)
        self._transmitter = problem.transmitter
        self._rectifier = problem.rectifier

    def at(self, realizations: Indices, cascade: Complex, amplitudes: Real) -> Iterates:
        """Linearise at these iterates, each (R, S, N): w_n = s_n·∂i_dc/∂x_n, up to a scale."""
        received = np.abs(cascade) * amplitudes
        values, gradient = self._rectifier.objective(received)
        weights = UNIT_NORM.at_full_power(amplitudes * gradient) * phase_of(cascade).conj()
        return Iterates(realizations, weights, amplitudes, received[:, :, None], values)

    def step(self, realizations: Indices, directions: Complex, waveforms: Real, rough: bool) -> Iterates:
        cascade = self._response.cascade(realizations, directions, rough)
        gains = np.abs(cascade)
        amplitudes = np.abs(waveforms)
        for _ in range(2):  # steps of Algorithm 1, which cost far less
            amplitudes = self._transmitter.at_full_power(gains * self._rectifier.gradient(gains * amplitudes))
        return self.at(realizations, cascade, amplitudes)

    def survivors(self, step: int, before: Real, after: Iterates, to_beat: Real) -> tuple[Indices, Indices]:
        """Drop the starts that fall behind, and those that merge with a better one."""
        gain = np.abs(after.values - before)
        lead = np.maximum(to_beat * (1 - _ROUGH_ERROR), after.values.max(axis=1))
        is_alive = after.values + _RACE_PATIENCE * gain >= lead[:, None]
        ranks = (-after.values - gain).argsort(kind="stable").argsort()
        is_behind = ranks[:, :, None] > ranks[:, None]
        is_alike = np.abs(after.directions @ adjoint(after.directions)) > SAME_START
        is_alive &= ~(is_alike & is_behind & is_alive[:, None]).any(axis=-1)
        return np.lexsort((ranks, ~is_alive)), is_alive.sum(axis=1)

    def starts(self, tones: Indices, count: int, seeds: Sequence[int]) -> Iterates:
        """Start on each of these tones, (R, T), with its correlated neighbours, and on random mixtures of those."""
        correlation = self._response.tone_correlation()
        rows = np.arange(len(seeds))
        draws = [complex_normal(np.random.default_rng(seed), count, correlation.shape[-1]) for seed in seeds]
        mixtures = np.array(draws) @ correlation
        mixtures[:, 1::2] = mixtures[:, 1::2] @ correlation  # twice smoothed: nearer the widest common beam
        shapes = np.concatenate([correlation[rows[:, None], tones], mixtures], axis=1)
        amplitudes = self._transmitter.at_full_power(np.abs(shapes))
        weights = UNIT_NORM.at_full_power(amplitudes**2) * phase_of(shapes)
        return Iterates(rows, weights, amplitudes, np.zeros(shapes.shape)[:, :, None], np.zeros(shapes.shape[:2]))


def design(
    problems: Sequence[Problem], settings: DirectSettings, seeds: Sequence[int], incumbents: list[list[Solution]]
) -> list[Solution]:
    """Return the best design found for each problem. Each list of `incumbents` has one more finalist for each."""
    links = map_batch(reduced_link, problems)
    tones = problems[0].link.tones
    starts = min(tones, _MAX_TONE_STARTS) + settings.random_starts
    solutions: dict[int, Solution] = {}
    for group in batches_of(links, entries_beside=starts * (starts + tones) + tones**2):
        own = [[each[index] for index in group] for each in (problems, links, seeds, *incumbents)]
        solutions.update(zip(group, _design(settings, *own), strict=True))  # type: ignore[arg-type]
    return [solutions[index] for index in range(len(problems))]


def _design(
    settings: DirectSettings,
    problems: Sequence[Problem],
    links: Sequence[ReducedLink],
    seeds: Sequence[int],
    *incumbents: Sequence[Solution],
) -> list[Solution]:
    problem = problems[0]
    rows = np.arange(len(problems))
    architecture = problem.architecture
    kernel = SisoKernel(problem, links, settings.finalists)

    # All power on the strongest tone is a local optimum in closed form, and often the best one.
    bound = block_gain_bound(Link.stacked([each.link for each in problems]), architecture.block_size)
    one_tone = kernel.at(rows, bound.astype(complex), problem.transmitter.at_full_power(strongest_tone(bound)))
    known = [
        Ascent(weights[0], amplitudes[0], float(value[0]), [received[0]])
        for _, weights, amplitudes, received, value in zip(*one_tone, strict=True)
    ]
    given = []
    for designs in incumbents:
        cascades = np.array([each.surface.cascade(own.link) for own, each in zip(problems, designs, strict=True)])
        amplitudes = np.abs([each.waveform for each in designs])
        given.append(kernel.at(rows, cascades.reshape(bound.shape), amplitudes.reshape(bound.shape)))
    starts = None
    if problem.link.tones > 1:
        strongest = (-bound[:, 0]).argsort(kind="stable")[:, :_MAX_TONE_STARTS]
        starts = kernel.starts(strongest, settings.random_starts, seeds)
    winners = best_ascents(kernel, starts, given, known, settings)

    surfaces = [
        MatrixSurface(architecture, best_theta(link, winner.direction, architecture.elements))
        for link, winner in zip(links, winners, strict=True)
    ]
    cascade = np.array([surface.cascade(own.link).ravel() for own, surface in zip(problems, surfaces, strict=True)])
    amplitudes = np.array([winner.waveform for winner in winners])
    amplitudes, _ = optimise_amplitudes(
        problem, np.abs(cascade), amplitudes, settings.tolerance, settings.max_iterations
    )
    waveforms = in_phase(amplitudes, cascade)
    received = amplitudes * np.abs(cascade)
    solutions = []
    for row, winner in enumerate(winners):
        reason = StopReason.CONVERGED if winner.has_converged else StopReason.ITERATION_LIMIT
        iterates = best_so_far(problem, [*winner.history, received[row, None]])
        solutions.append(Solution.of(surfaces[row], waveforms[row, :, None], iterates, reason))
    return solutions


def starts_bytes(settings: DirectSettings, size: LinkSize) -> float:
    """Estimate what the starts of a race hold: each has its tones, and its overlap with every other."""
    starts = min(size.tones, _MAX_TONE_STARTS) + settings.random_starts
    return starts * (_BYTES_PER_TONE * size.tones + _BYTES_PER_OVERLAP * starts)
