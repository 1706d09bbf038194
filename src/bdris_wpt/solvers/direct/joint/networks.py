"""The route of method `direct` for the joint search over component values: real ones, coupling, trees and bands."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.component_surface import ComponentSurface, as_components
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.surface import Surface
from bdris_wpt.solvers.direct.candidates import Candidates, joined
from bdris_wpt.solvers.direct.components import route as components
from bdris_wpt.solvers.direct.components.continuous import NodalObjective, SmoothedObjective
from bdris_wpt.solvers.direct.components.coupled import recoupled
from bdris_wpt.solvers.direct.components.starts import Starts
from bdris_wpt.solvers.direct.components.tabu import walk
from bdris_wpt.solvers.direct.components.views import view_under, views_of
from bdris_wpt.solvers.direct.driver import Driver, Route
from bdris_wpt.solvers.direct.enclosing import enclosing, equals_enclosing
from bdris_wpt.solvers.direct.joint import blocks
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import (
    NOISE,
    SOFTEST,
    Space,
    backed_off,
    best_of,
    disturbed,
    maximise_waveforms,
    optimise_in_rounds,
)
from bdris_wpt.solvers.direct.lbfgs import Effort
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import limits_are_inactive

_SHARP = 300  # the sharpness from which an ideal tree is near its optimum, where its own variables do better
_FIRST_STEPS = 60
_MOST_MOVES = 250


class ValueSpace(Space):
    """Components that can take any value in their range. Its surfaces are networks, (B, C)."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.circuit = Circuit(problem.link, problem.architecture, problem.hardware)

    def maximise(self, objective: JointObjective, starts: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        is_tree = self._problem.architecture.is_tree and self._problem.hardware.is_ideal
        kind = NodalObjective if is_tree and objective.sharpness >= _SHARP else SmoothedObjective
        smoothing = max(1 / objective.sharpness, 1e-3)
        return kind(objective, self.circuit, smoothing).maximise(starts, effort)

    def cascades(self, surfaces: Real) -> Complex:
        return self.circuit.cascades(surfaces)

    def nearest(self, surface: Surface) -> Real:
        return _as_built(self._problem, surface).network

    def surface(self, own: Real) -> Surface:
        return ComponentSurface.of_network(self._problem.architecture, own, self._problem.hardware)


class LevelSpace(ValueSpace):
    """Components with few levels. A tabu search over the levels takes turns with L-BFGS on the waveform."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        super().__init__(problem)
        self._rng = rng

    def maximise(self, objective: JointObjective, starts: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        # The tabu search ranks its moves to first order, which says little near a sharp kink.
        softest = replace(objective, sharpness=min(objective.sharpness, SOFTEST))
        networks = walk(softest, self.circuit, starts, min(effort.steps, _MOST_MOVES), self._rng).surfaces
        return maximise_waveforms(objective, self, starts._replace(surfaces=networks), effort)


class JointNetworkRoute(Route):
    """Optimises the component values and the waveform together."""

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        (problem,) = problems
        incumbents = blocks.incumbents_of(driver, problem)
        feasible = [backed_off(problem, _as_built(problem, each.surface), each.waveform) for each in incumbents]
        best = best_of(problem, feasible)
        if limits_are_inactive(problem, incumbents):
            return [replace(best, stop_reason=incumbents[0].stop_reason)]

        (guide,) = driver.solve([enclosing(problem)])
        space = ValueSpace(problem)
        if equals_enclosing(problem):
            network = recoupled(problem, space.circuit, guide.surface.scattering_matrix(problem.link))
            exact = backed_off(problem, space.surface(network), guide.waveform)
            return [replace(best_of(problem, [exact, best]), stop_reason=guide.stop_reason)]

        rng = np.random.default_rng(*driver.seeds)
        softest = JointObjective(problem, SOFTEST)
        # A network for several tones improves slowly, so the fresh starts take some steps before the others join.
        fresh, _ = space.maximise(softest, _fresh_starts(softest, guide, driver.settings, rng), Effort(_FIRST_STEPS, 0))
        networks = np.array([space.nearest(each.surface) for each in feasible])
        waveforms = np.array([each.waveform for each in feasible])
        near = [Candidates.without_values(networks, disturbed(waveforms, share, rng)) for share in NOISE]
        if problem.hardware.has_levels:
            space = LevelSpace(problem, rng)
        return [optimise_in_rounds(problem, space, joined(fresh, *near), best, driver.settings)]

    def too_large(self, shape: ProblemShape) -> str | None:
        if reason := components.search_too_large(shape):
            return f"{reason}; {blocks.WAY_OUT}"
        return blocks.ROUTE.too_large(shape)

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        return components.ROUTE.memory_bytes(settings, shape) + blocks.ROUTE.memory_bytes(settings, shape)


def _fresh_starts(
    objective: JointObjective, guide: Solution, settings: DirectSettings, rng: np.random.Generator
) -> Candidates:
    """Imitate the ideal design of the enclosing blocks; serve each strong tone; and start at random."""
    problem = objective.problem
    guided = Starts(objective, view_under(problem, guide.waveform), rng)
    plain = Starts(objective, views_of(problem)[0], rng)
    return joined(
        guided.like(guide.surface.scattering_matrix(problem.link), np.linalg.norm(guide.waveform, axis=-1)),
        plain.on_strong_tones(),
        plain.at_random(math.ceil(settings.random_starts / 2)),
    )


def _as_built(problem: Problem, surface: Surface) -> ComponentSurface:
    built = as_components(surface, problem.link, problem.hardware)
    network = replace(built, architecture=problem.architecture).network
    return ComponentSurface.of_network(problem.architecture, network, problem.hardware)


ROUTE = JointNetworkRoute()
