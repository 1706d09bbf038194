"""The route of method `direct` for the joint search on ideal blocks: `fully`, `group:G` and `diagonal`."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import Real, complex_normal
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.beams import strongest_beams
from bdris_wpt.solvers.direct.candidates import Candidates, as_reals, joined
from bdris_wpt.solvers.direct.convex.route import ROUTE as CONVEX
from bdris_wpt.solvers.direct.driver import Driver, Route
from bdris_wpt.solvers.direct.joint.cayley import CayleySpace
from bdris_wpt.solvers.direct.joint.rounds import (
    NOISE,
    SCHEDULE,
    SOFTEST,
    Round,
    backed_off,
    best_of,
    disturbed,
    optimise_in_rounds,
)
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import as_in_the_paper, limits_are_inactive, simpler_problems

WAY_OUT = "make it smaller, or design with design_headroom: none, design_rectifier: taylor and objective: sum"
_MAX_RANK = 256
_MAX_SIGNALS = 2**14  # tones × (antennas + receivers)
_SLOW_SIGNALS = 64
_SLOW_ENTRIES = 2**15  # signals × M × rank; below both, a solve takes about a second at most
_MAX_TONE_STARTS = 16
_PAIRED_TONES = 7
_POWER_FACTOR = 10  # the paper's design at this multiple of the power is a start, since it uses more tones
_IDLE = 0.3  # the noise on a start of one tone
_SEARCH_BYTES = 2e8
_ROUNDING = 1e-9  # a bound that is attained can come out this far below a design's value
# Blocks get on so fast that the starts can be ranked early. Without kinks there is also nothing to sharpen.
_SMOOTH = SCHEDULE._replace(rounds=(Round(SOFTEST, 10, 2), Round(SOFTEST, 15, 1)))
_KINKED = SCHEDULE._replace(
    rounds=(Round(SOFTEST, 30, 4), Round(80, 40, 2), Round(300, 40, 1), Round(1000, 40, 1 / 3)), patience=700
)


class JointBlockRoute(Route):
    """Optimises the blocks of Θ and the waveform together."""

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        (problem,) = problems
        incumbents = incumbents_of(driver, problem)
        feasible = [
            backed_off(problem, replace(each.surface, architecture=problem.architecture), each.waveform)
            for each in incumbents
        ]
        best = best_of(problem, feasible)
        if limits_are_inactive(problem, incumbents):
            return [replace(best, stop_reason=incumbents[0].stop_reason)]
        if not problem.shape.has_kinks:  # a limit or a minimum gains nothing from this start
            incumbents += driver.solve([as_in_the_paper(problem, _POWER_FACTOR)])
        space = CayleySpace(problem)
        starts = _starts(driver, problem, space, incumbents)
        schedule = _KINKED if problem.shape.has_kinks else _SMOOTH
        return [optimise_in_rounds(problem, space, starts, best, driver.settings, schedule)]

    def too_large(self, shape: ProblemShape) -> str | None:
        if reason := search_too_large(shape):
            return f"{reason}; {WAY_OUT}"
        return CONVEX.too_large(shape)

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        return CONVEX.memory_bytes(settings, shape) + _SEARCH_BYTES

    def is_slow(self, shape: ProblemShape) -> bool:
        signals, rank = _signals_and_rank(shape)
        return signals > _SLOW_SIGNALS or signals * shape.size.elements * rank >= _SLOW_ENTRIES


def incumbents_of(driver: Driver, problem: Problem) -> list[Solution]:
    """Return the designs for the simpler problems, but for those that can be neither a start nor the answer.

    If the design without limits meets them anyway, no search follows. A simpler architecture then counts only if its
    upper bound is above that design.
    """
    first, *others = simpler_problems(problem, driver.settings.from_diagonal)
    incumbents = list(driver.solve([first]))
    if limits_are_inactive(problem, incumbents):
        reached_a = problem.value(incumbents[0].iterates[-1])
        others = [each for each in others if _upper_bound_a(problem, each.architecture) >= reached_a * (1 - _ROUNDING)]
    return incumbents + [driver.solve([each])[0] for each in others]


def _upper_bound_a(problem: Problem, architecture: Architecture) -> Real:
    """Return a value of the problem's objective that no design with this architecture exceeds."""
    currents_a = problem.rectifier.upper_bounds(gain_bound(architecture, problem.link), problem.power_w)
    return problem.objective.bound(currents_a, problem.weights)


def _signals_and_rank(shape: ProblemShape) -> tuple[int, int]:
    """Return the number of channel vectors that meet a block, and the most dimensions that they span in it."""
    size = shape.size
    signals = size.tones * (size.antennas + size.receivers)
    return signals, min(shape.enclosing_blocks.block_size, signals)


def search_too_large(shape: ProblemShape) -> str | None:
    """Say so if the search would take too long."""
    signals, rank = _signals_and_rank(shape)
    if rank <= _MAX_RANK and signals <= _MAX_SIGNALS:
        return None
    return (
        f"method 'direct' searches surface and waveform together for blocks of rank up to {_MAX_RANK}, with up to "
        f"{_MAX_SIGNALS:,} tones x (antennas + receivers), not {rank} and {signals:,}"
    )


def _starts(driver: Driver, problem: Problem, space: CayleySpace, designs: list[Solution]) -> Candidates:
    """Start near each design; on each strong tone, and each pair of them, with a random surface; and at random."""
    rng = np.random.default_rng(*driver.seeds)
    link = problem.link
    surfaces = np.array([space.nearest(each.surface) for each in designs])
    waveforms = np.array([each.waveform for each in designs])
    starts = [Candidates.without_values(surfaces, disturbed(waveforms, share, rng)) for share in NOISE]

    promise = problem.weights @ gain_bound(problem.architecture, link) ** 2
    tones = np.argsort(-promise, kind="stable")[:_MAX_TONE_STARTS]
    one_tone = (tones[:, None] == np.arange(link.tones))[..., None] * strongest_beams(link.incident)
    starts.append(Candidates.without_values(space.at_random(len(tones), rng), disturbed(one_tone, _IDLE, rng)))

    # Two tones peak at 3 dB at most, so under a tight limit the best design is often a pair.
    if len(tones) > 1 and problem.shape.has_kinks:
        pairs = [np.isin(range(link.tones), pair) for pair in itertools.combinations(tones[:_PAIRED_TONES], 2)]
        two_tones = np.array(pairs)[..., None] * strongest_beams(link.incident)
        starts.append(Candidates.without_values(space.at_random(len(pairs), rng), disturbed(two_tones, NOISE[0], rng)))

    count = driver.settings.random_starts
    surfaces = space.at_random(count, rng)
    starts.append(Candidates.without_values(surfaces, as_reals(complex_normal(rng, count, link.tones, link.antennas))))
    return joined(*starts)


ROUTE = JointBlockRoute()
