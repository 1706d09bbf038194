"""The joint search: many designs climb the goal, which sharpens from heat to heat while the field thins."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Indices, Real, complex_normal, with_norm
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import Surface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.direct.joint.objective import Goal, as_reals, as_shapes
from bdris_wpt.solvers.direct.lbfgs import maximise
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Solution


class Heat(NamedTuple):
    """One round of the race: the goal's sharpness, the steps, and how many designs go on for each finalist."""

    sharpness: float
    steps: int
    survivors: float


NOISE = (0.05, 0.3, 0.6)  # the shares by which a known waveform is disturbed, each for a start of its own
# A softer goal overstates the peaks so much that designs on several tones collapse onto one.
SOFTEST = 30
_HEATS = (Heat(SOFTEST, 40, 5), Heat(80, 40, 3), Heat(300, 40, 1), Heat(1000, 40, 1 / 3))
_LAST_SHARPNESS = 4000
_STEPS_PER_TOLERANCE = 1000  # a climb stops when 20 steps gain less than this many times the tolerance
_SAME_VALUE = 1e-5  # relative; designs that near each other have met
_TIE = 1e-9
_BATCH_ENTRIES = 2**19


class Designs(NamedTuple):
    """B designs: surfaces in the form that their `Space` gives them, (B, ...), and shapes of s, (B, N, K)."""

    surfaces: NDArray[Any]
    shapes: Complex

    def take(self, index: Indices | slice) -> "Designs":
        """Return some of the designs."""
        return Designs(self.surfaces[index], self.shapes[index])


def joined(fields: Iterable[Designs]) -> Designs:
    """Return the designs of all these fields."""
    return Designs(*map(np.concatenate, zip(*fields, strict=True)))


class Space(ABC):
    """The surfaces that one problem allows, and how to climb among them.

    Attributes:
        entries: about how many numbers a climb holds for one surface.
    """

    entries: int

    @abstractmethod
    def climb(self, goal: Goal, designs: Designs, steps: int, tolerance: float) -> tuple[Designs, bool]:
        """Return the designs that are reached, and whether all settled."""

    @abstractmethod
    def cascades(self, surfaces: NDArray[Any]) -> Complex:
        """Return H, (B, N, U, K)."""

    @abstractmethod
    def surface(self, own: NDArray[Any]) -> Surface:
        """Return one of its surfaces as the package knows it."""


def race(problem: Problem, space: Space, field: Designs, incumbent: Solution, settings: DirectSettings) -> Solution:
    """Return the best design that the field reaches, or the incumbent if none beats it."""
    tolerance = _STEPS_PER_TOLERANCE * settings.tolerance
    last = Heat(_LAST_SHARPNESS, settings.max_iterations, 0)
    best = incumbent
    history = [incumbent.iterates[-1]]
    best_value = problem.value(history[-1])
    for heat in (*_HEATS, last):
        goal = Goal(problem, heat.sharpness)
        steps = min(heat.steps, settings.max_iterations)
        climbs = [space.climb(goal, run, steps, tolerance) for run in _runs(problem, space, field)]
        field = joined(reached for reached, _ in climbs)
        values = np.concatenate([_rough_values(problem, space, run) for run in _runs(problem, space, field)])
        field = field.take(_leaders(values, max(1, math.ceil(heat.survivors * settings.finalists))))

        leader = judged(problem, space.surface(field.surfaces[0]), problem.transmitter.scaled(field.shapes[0]))
        value = problem.value(leader.iterates[-1])
        if value > best_value + _TIE * abs(best_value):
            best = leader
            best_value = value
            history.append(leader.iterates[-1])
    has_settled = all(is_settled for _, is_settled in climbs)
    reason = StopReason.CONVERGED if has_settled else StopReason.ITERATION_LIMIT
    return Solution(best.surface, best.waveform, np.array(history), reason)


def judged(problem: Problem, surface: Surface, waveform: Complex) -> Solution:
    """Return a design with its waveform, (N, K), backed off into the problem's limits."""
    sent = problem.transmitter.backed_off(waveform)
    return Solution(surface, sent, received_tones(surface.cascade(problem.link), sent)[None])


def _runs(problem: Problem, space: Space, field: Designs) -> list[Designs]:
    """Cut the field into runs that are small enough to climb at once."""
    link = problem.link
    samples = 16 * link.tones * (link.antennas + link.receivers)
    step = max(1, _BATCH_ENTRIES // (space.entries + samples + link.direct.size))
    return [field.take(slice(first, first + step)) for first in range(0, len(field.shapes), step)]


def _rough_values(problem: Problem, space: Space, field: Designs) -> Real:
    """Return the objective without rounding off, (B,), as exactly as a ranking needs it."""
    sent = problem.transmitter.backed_off(problem.transmitter.scaled(field.shapes))
    currents, _ = problem.rectifier.for_search()(received_tones(space.cascades(field.surfaces), sent))
    return problem.objective.value(currents, problem.weights)


def _leaders(values: Real, count: int) -> Indices:
    """Return the indices of the best values. Of designs that have met, one goes on."""
    order = np.argsort(-values, kind="stable")
    is_distinct = np.ones(len(order), bool)
    is_distinct[1:] = -np.diff(values[order]) > _SAME_VALUE * np.abs(values).max()
    return order[is_distinct][:count]


def disturbed(waveforms: Complex, share: float, rng: np.random.Generator) -> Complex:
    """Return the shapes of waveforms, (B, N, K), with noise of this share of their norm. It wakes the idle tones."""
    return UNIT_NORM.scaled(waveforms) + share * UNIT_NORM.scaled(complex_normal(rng, *waveforms.shape))


def climb_waveforms(
    goal: Goal, cascades: Complex, shapes: Complex, steps: int, tolerance: float
) -> tuple[Complex, bool]:
    """Climb on surfaces that stay as they are. Return the shapes, and whether all settled."""
    tones = shapes.shape[1]

    def value_and_gradient(variables: Real) -> tuple[Real, Real]:
        slopes = goal(cascades, as_shapes(variables, tones))
        return slopes.values, as_reals(slopes.by_shape)

    variables, has_settled = maximise(value_and_gradient, with_norm(as_reals(shapes), 1), steps, tolerance)
    return as_shapes(variables, tones), has_settled
