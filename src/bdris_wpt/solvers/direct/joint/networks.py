"""The route of method `direct` for the joint search over component values: real parts, coupling, trees and bands."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import ComponentSurface, Surface
from bdris_wpt.solvers.direct.candidates import Batch
from bdris_wpt.solvers.direct.components import route as convex
from bdris_wpt.solvers.direct.components.continuous import NodalObjective, SmoothedObjective
from bdris_wpt.solvers.direct.components.coupled import recoupled
from bdris_wpt.solvers.direct.components.objectives import Gradient, SearchObjective
from bdris_wpt.solvers.direct.components.starts import Starts
from bdris_wpt.solvers.direct.components.tabu import walk
from bdris_wpt.solvers.direct.components.views import view_under, views_of
from bdris_wpt.solvers.direct.joint import blocks
from bdris_wpt.solvers.direct.joint.objective import Goal, as_reals, as_shapes
from bdris_wpt.solvers.direct.joint.rounds import (
    NOISE,
    SOFTEST,
    Designs,
    Space,
    climb_waveforms,
    disturbed,
    joined,
    judged,
    race,
)
from bdris_wpt.solvers.direct.once import once_each
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import best_of, is_unhindered, nearer_the_paper
from bdris_wpt.solvers.interface import ProblemShape, Solution

_SHARP = 300  # the sharpness from which an ideal tree is near its optimum, where its own variables do better
_FIRST_STEPS = 60
_MOST_MOVES = 250


@dataclass(frozen=True)
class _GoalObjective(SearchObjective):
    """The goal, as the search over components asks for it. It has no closed-form step for the waveform."""

    goal: Goal

    def packed(self, waveforms: Complex) -> Real:
        return as_reals(waveforms)

    def slope(self, cascade: Complex, waveforms: Real) -> Gradient:
        slopes = self.goal(cascade, as_shapes(waveforms, self.problem.link.tones))
        return Gradient(slopes.values, slopes.by_received.conj(), slopes.sent, as_reals(slopes.by_shape))

    def improved(self, cascade: Complex, waveforms: Real, steps: int) -> Real:
        return waveforms

    def finished(self, cascade: Complex, waveform: Real) -> Complex:
        return self.problem.transmitter.scaled(as_shapes(waveform[None], self.problem.link.tones)[0])


class _ValueSpace(Space):
    """Components that can take any value in their range. Its surfaces are normalised susceptances, (B, C)."""

    entries = 0  # the circuit cuts its own batches

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._circuit = Circuit(problem.link, problem.architecture, problem.hardware)

    def climb(self, goal: Goal, designs: Designs, steps: int, tolerance: float) -> tuple[Designs, bool]:
        problem = self._problem
        is_tree = problem.architecture.is_tree and problem.hardware.is_ideal
        kind = NodalObjective if is_tree and goal.sharpness >= _SHARP else SmoothedObjective
        smoothing = max(1 / goal.sharpness, 1e-3)
        objective = kind(_GoalObjective(problem, goal), self._circuit, smoothing)
        reached, has_settled = objective.maximise(_as_batch(designs), steps, tolerance)
        return _as_designs(problem, reached), has_settled

    def cascades(self, surfaces: Real) -> Complex:
        return self._circuit.cascades(surfaces)

    def surface(self, own: Real) -> Surface:
        return ComponentSurface.of_network(self._problem.architecture, own, self._problem.hardware)


class _LevelSpace(_ValueSpace):
    """Components with few levels. A walk over the levels takes turns with a climb of the waveform."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self._rng = rng

    def climb(self, goal: Goal, designs: Designs, steps: int, tolerance: float) -> tuple[Designs, bool]:
        # A walk ranks its moves to first order, which says little near a sharp kink.
        objective = _GoalObjective(self._problem, Goal(self._problem, SOFTEST))
        networks = walk(objective, self._circuit, _as_batch(designs), min(steps, _MOST_MOVES), self._rng).networks
        shapes, has_settled = climb_waveforms(goal, self.cascades(networks), designs.shapes, steps, tolerance)
        return Designs(networks, shapes), has_settled


def _as_batch(designs: Designs) -> Batch:
    return Batch(designs.surfaces, as_reals(designs.shapes), np.zeros(len(designs.shapes)))


def _as_designs(problem: Problem, batch: Batch) -> Designs:
    return Designs(batch.networks, as_shapes(batch.waveforms, problem.link.tones))


class _NetworkSearch:
    """Solves one realization's problems, each of them once."""

    def __init__(self, settings: DirectSettings, seed: int) -> None:
        self._settings = settings
        self._seed = seed
        self._blocks = blocks.BlockSearch(settings, seed)
        self._convex = convex.ComponentSearch(settings, seed)
        self.solve = once_each(self._solve)

    def _solve(self, problem: Problem) -> Solution:
        """Return a design that is never worse than those of the simpler problems, as built and backed off."""
        shape = ProblemShape.of(problem)
        if not shape.needs_components:
            return self._blocks.solve(problem)
        if shape.is_convex:
            return self._convex.solve(problem)
        designs = [self.solve(each) for each in (*nearer_the_paper(problem), *convex.simpler_surfaces(problem))]
        built = [judged(problem, _as_built(problem, each.surface), each.waveform) for each in designs]
        incumbent = best_of(problem, built)
        if is_unhindered(problem, designs):
            return replace(incumbent, stop_reason=designs[0].stop_reason)

        guide = self._blocks.solve(convex.enclosing(problem))
        if convex.is_exact(problem):
            circuit = Circuit(problem.link, problem.architecture, problem.hardware)
            network = recoupled(problem, circuit, guide.surface.scattering_matrix(problem.link))
            exact = judged(problem, _ValueSpace(problem).surface(network), guide.waveform)
            return replace(best_of(problem, [exact, incumbent]), stop_reason=guide.stop_reason)

        rng = np.random.default_rng(self._seed)
        space = _ValueSpace(problem)
        soft = Goal(problem, SOFTEST)
        near = Designs(
            np.array([_as_built(problem, each.surface).network for each in built]),
            np.array([each.waveform for each in built]),
        )
        # A network for several tones matures slowly, so the fresh starts are given a lead.
        fresh, _ = space.climb(soft, self._fresh_starts(problem, guide, rng), _FIRST_STEPS, 0)
        field = joined([fresh, *(near._replace(shapes=disturbed(near.shapes, share, rng)) for share in NOISE)])
        if problem.hardware.susceptance_bits < math.inf:
            space = _LevelSpace(problem, rng)
        return race(problem, space, field, incumbent, self._settings)

    def _fresh_starts(self, problem: Problem, guide: Solution, rng: np.random.Generator) -> Designs:
        """Imitate the ideal design of the enclosing blocks; serve each strong tone; and start at random."""
        objective = _GoalObjective(problem, Goal(problem, SOFTEST))
        guided = Starts(objective, view_under(problem, guide.waveform), rng)
        plain = Starts(objective, views_of(problem)[0], rng)
        batches = [
            guided.like(guide.surface.scattering_matrix(problem.link), np.linalg.norm(guide.waveform, axis=-1)),
            plain.on_strong_tones(),
            plain.at_random(math.ceil(self._settings.random_starts / 2)),
        ]
        return joined(_as_designs(problem, batch) for batch in batches)


def _as_built(problem: Problem, surface: Surface) -> ComponentSurface:
    components = surface.as_components(problem.link, problem.hardware)
    network = replace(components, architecture=problem.architecture).network
    return ComponentSurface.of_network(problem.architecture, network, problem.hardware)


def design(settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
    """Solve each problem in turn. The starts of one fill a batch by themselves."""
    return map_batch(lambda problem, seed: _NetworkSearch(settings, seed).solve(problem), problems, seeds)


def unsupported(shape: ProblemShape) -> str | None:
    """Say so if the search, or that for its guide, would not fit in memory."""
    if reason := convex.too_large(shape):
        return f"{reason}; {blocks.WAY_OUT}"
    return blocks.unsupported(shape)


def memory_bytes(settings: DirectSettings, shape: ProblemShape) -> float:
    """Estimate what the search and its simpler problems hold."""
    return convex.memory_bytes(settings, shape) + blocks.memory_bytes(settings, shape)


def is_slow(shape: ProblemShape) -> bool:
    """Return True: a search takes seconds."""
    return True


def is_reproducible(problem: Problem) -> bool:
    """Return False: a search amplifies rounding, and a later release may search better."""
    return False
