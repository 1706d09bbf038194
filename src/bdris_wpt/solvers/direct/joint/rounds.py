"""Optimise many starts in rounds. Each round smooths the objective less, and drops the worst starts."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, complex_normal
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.surface import Surface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.direct.candidates import LEAST_VALUE, Candidates, as_complex, as_reals, joined
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.lbfgs import Effort, maximise
from bdris_wpt.solvers.direct.settings import DirectSettings


class Round(NamedTuple):
    """The objective's sharpness, the steps of L-BFGS, and how many candidates go on for each finalist."""

    sharpness: float
    steps: int
    survivors: float


NOISE = (0.05, 0.3, 0.6)  # the shares by which a known waveform is disturbed, each for a start of its own
# A softer objective overstates the peaks so much that designs on several tones collapse onto one.
SOFTEST = 30
_LAST_SHARPNESS = 4000
_TIE = 1e-9
_BATCH_ENTRIES = 2**19
_Objective = TypeVar("_Objective", bound=JointObjective)


class Space(ABC):
    """The surfaces that one problem allows, and how to optimise among them.

    Attributes:
        entries: about how many numbers the optimisation holds for one surface.
    """

    entries = 0

    @abstractmethod
    def maximise(self, objective: JointObjective, starts: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        """Return the designs that are reached, and whether all settled."""

    @abstractmethod
    def cascades(self, surfaces: NDArray[Any]) -> Complex:
        """Return H, (B, N, U, K)."""

    @abstractmethod
    def nearest(self, surface: Surface) -> NDArray[Any]:
        """Return its nearest surface to one that the package knows."""

    @abstractmethod
    def surface(self, own: NDArray[Any]) -> Surface:
        """Return one of its surfaces as the package knows it."""


class Schedule(NamedTuple):
    """The rounds of a search. A last one, at the objective's own sharpness, takes the best candidate to the end.

    Attributes:
        patience: a round ends when 20 steps gain less than this many times the tolerance.
        same_value: in the logarithm; candidates that are this near have reached the same optimum.
        gives_up: whether a round stops a candidate that falls behind. For that, the values must be comparable.
    """

    rounds: tuple[Round, ...]
    patience: float
    same_value: float
    gives_up: bool = True

    def run(
        self,
        objective: _Objective,
        space: Space,
        candidates: Candidates,
        settings: DirectSettings,
        ranked: Callable[[_Objective, Space, Candidates], Candidates],
    ) -> tuple[list[Candidates], StopReason]:
        """Return the candidates that are left after each round, best first by the values that `ranked` gives them."""
        tolerance = self.patience * settings.tolerance
        survivors = []
        for sharpness, steps, share in (*self.rounds, Round(objective.sharpness, settings.max_iterations, 0)):
            sharpened = replace(objective, sharpness=sharpness)
            count = max(1, math.ceil(share * settings.finalists))
            effort = Effort(min(steps, settings.max_iterations), tolerance, count if self.gives_up else math.inf)
            cut = batches(objective, space, candidates)
            ends = [space.maximise(sharpened, batch, effort) for batch in cut]
            candidates = joined(*(ranked(sharpened, space, reached) for reached, _ in ends))
            candidates = candidates.best(count, self.same_value)
            survivors.append(candidates)
        has_settled = all(is_settled for _, is_settled in ends)
        return survivors, StopReason.CONVERGED if has_settled else StopReason.ITERATION_LIMIT


SCHEDULE = Schedule((Round(SOFTEST, 40, 5), Round(80, 40, 3), Round(300, 40, 1), Round(1000, 40, 1 / 3)), 1000, 1e-5)


def optimise_in_rounds(
    problem: Problem,
    space: Space,
    candidates: Candidates,
    incumbent: Solution,
    settings: DirectSettings,
    schedule: Schedule = SCHEDULE,
) -> Solution:
    """Return the best design that the candidates reach, or the incumbent if none beats it."""
    objective = JointObjective(problem, _LAST_SHARPNESS)
    survivors, reason = schedule.run(objective, space, candidates, settings, _without_smoothing)
    best = incumbent
    history = [incumbent.iterates[-1]]
    best_value = problem.value(history[-1])
    for left in survivors:
        leader = backed_off(problem, space.surface(left.surfaces[0]), _at_full_power(problem, left)[0])
        value = problem.value(leader.iterates[-1])
        if value > best_value + _TIE * abs(best_value):
            best = leader
            best_value = value
            history.append(leader.iterates[-1])
    return Solution.of(best.surface, best.waveform, np.array(history), reason)


def backed_off(problem: Problem, surface: Surface, waveform: Complex) -> Solution:
    """Return a design with its waveform, (N, K), backed off into the problem's limits."""
    sent = problem.transmitter.backed_off(waveform)
    return Solution.of(surface, sent, received_tones(surface.cascade(problem.link), sent)[None])


def best_of(problem: Problem, designs: list[Solution]) -> Solution:
    """Return the first of the best designs, each of which is feasible for this problem."""
    return max(designs, key=lambda design: float(problem.value(design.iterates[-1])))


def batches(objective: JointObjective, space: Space, candidates: Candidates) -> list[Candidates]:
    """Cut the candidates into batches that are small enough to optimise at once."""
    step = max(1, _BATCH_ENTRIES // (space.entries + objective.entries))
    return [candidates.take(slice(first, first + step)) for first in range(0, len(candidates.values), step)]


def _at_full_power(problem: Problem, candidates: Candidates) -> Complex:
    return problem.transmitter.scaled(as_complex(candidates.waveforms, problem.link.tones))


def _without_smoothing(objective: JointObjective, space: Space, candidates: Candidates) -> Candidates:
    """Return the candidates with their true values, as exactly as a ranking needs them."""
    problem = objective.problem
    sent = problem.transmitter.backed_off(_at_full_power(problem, candidates))
    currents, _ = problem.rectifier.for_search()(received_tones(space.cascades(candidates.surfaces), sent))
    values = problem.objective.value(currents, problem.weights)
    return candidates._replace(values=np.log(np.maximum(values, LEAST_VALUE)))


def disturbed(waveforms: Complex, share: float, rng: np.random.Generator) -> Real:
    """Return waveforms, (B, N, K), packed, with noise of this share of their norm. That gives idle tones a slope."""
    return as_reals(UNIT_NORM.scaled(waveforms) + share * UNIT_NORM.scaled(complex_normal(rng, *waveforms.shape)))


def maximise_waveforms(
    objective: JointObjective, space: Space, starts: Candidates, effort: Effort
) -> tuple[Candidates, bool]:
    """Optimise the waveforms on surfaces that stay as they are. Return the designs, and whether all settled."""
    cascades = space.cascades(starts.surfaces)

    def value_and_gradient(own: Complex, waveforms: Real) -> tuple[Real, Real]:
        gradient = objective.gradient(own, waveforms)
        return gradient.values, gradient.by_waveform

    waveforms = objective.with_length(starts.waveforms, 1)
    waveforms, has_settled = maximise(lambda rows: partial(value_and_gradient, cascades[rows]), waveforms, effort)
    return Candidates.without_values(starts.surfaces, waveforms), has_settled
