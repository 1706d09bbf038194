"""Method `direct`, as the library and the workflow see it."""

from collections.abc import Mapping, Sequence

from bdris_wpt.base.errors import map_batch
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.support import (
    ANTENNAS,
    CIRCUIT,
    COMPONENTS,
    COUPLING,
    FREQUENCY,
    LIMIT,
    OBJECTIVE,
    RATE,
    RECEIVERS,
    RECTIFIER,
    TOPOLOGY,
)
from bdris_wpt.solvers.direct.driver import ARRAY_STEPS, ROUTES, Driver, route_for, route_module
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Method


class Direct(DirectSettings, Method):
    """Our method: ascent from many starts, in closed-form steps where the problem has them."""

    supports = (
        ANTENNAS,
        RECEIVERS,
        COUPLING,
        TOPOLOGY,
        RECTIFIER,
        COMPONENTS,
        FREQUENCY,
        CIRCUIT,
        OBJECTIVE,
        LIMIT,
        RATE,
    )

    def solve(self, problem: Problem, seed: int) -> Solution:
        return Driver(self, [seed]).solve([problem])[0]

    def solve_batch(self, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
        # Each is asked, since a file's coupling can be zero in some realizations.
        routes = {route_for(problem.shape) for problem in problems}
        if all(route.takes_batches for route in routes) and problems[0].rectifier.is_batch_invariant:
            return Driver(self, seeds).solve(problems)
        return map_batch(self.solve, problems, seeds)

    def too_large(self, shape: ProblemShape) -> str | None:
        return route_for(shape).too_large(shape)

    def memory_bytes(self, shape: ProblemShape) -> float:
        return route_for(shape).memory_bytes(self, shape)

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the settings that have no effect on this point's architecture."""
        return ["from_diagonal"] if point["architecture"] == "diagonal" else []

    def modules(self, shape: ProblemShape | None) -> list[str]:
        if shape is None:
            return [*ROUTES, ARRAY_STEPS]
        of_arrays = [ARRAY_STEPS] if shape.size.is_array else []
        of_chains = ["scipy.linalg"] if shape.architecture.is_chain else []
        return [route_module(shape), *of_arrays, *of_chains]

    def is_quick(self, shape: ProblemShape) -> bool:
        return route_for(shape).takes_batches and not shape.size.is_array

    def is_slow(self, shape: ProblemShape) -> bool:
        return route_for(shape).is_slow(shape)

    def is_reproducible(self, problem: Problem) -> bool:
        return route_for(problem.shape).is_reproducible(problem)
