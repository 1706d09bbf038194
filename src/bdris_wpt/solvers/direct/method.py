"""Method `direct`: which search serves which problem."""

import functools
import importlib
from collections.abc import Callable, Sequence
from typing import Protocol, cast

from bdris_wpt.base.errors import map_batch
from bdris_wpt.base.parameters import Value, values_of
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Method, ProblemShape, Solution

# The first route whose condition holds takes a problem. Each is loaded by name, so that an edit to one reruns no
# design of another.
_ROUTES: dict[str, Callable[[ProblemShape], bool]] = {
    "bdris_wpt.solvers.direct.convex.route": lambda shape: shape.is_convex and not shape.needs_components,
    "bdris_wpt.solvers.direct.components.route": lambda shape: shape.is_convex,
    "bdris_wpt.solvers.direct.joint.blocks": lambda shape: not shape.needs_components,
    "bdris_wpt.solvers.direct.joint.networks": lambda shape: True,
}

_load = functools.cache(importlib.import_module)


class Route(Protocol):
    """A module that solves one kind of problem. Its functions answer as the methods of `Method` do."""

    def design(self, settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]: ...
    def unsupported(self, shape: ProblemShape) -> str | None: ...
    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float: ...
    def is_slow(self, shape: ProblemShape) -> bool: ...
    def is_reproducible(self, problem: Problem) -> bool: ...


def _route_name(shape: ProblemShape) -> str:
    return next(name for name, takes in _ROUTES.items() if takes(shape))


def _route(shape: ProblemShape) -> Route:
    return cast(Route, _load(_route_name(shape)))


class Direct(DirectSettings, Method):
    """Our method: ascent from many starts, in closed-form steps where the problem has them."""

    designs_for_hardware = True

    def solve(self, problem: Problem, seed: int) -> Solution:
        return self.solve_batch([problem], [seed])[0]

    def solve_batch(self, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
        routes = {_route(ProblemShape.of(problem)) for problem in problems}
        if len(routes) > 1:  # a file's coupling can be zero in some realizations
            return map_batch(self.solve, problems, seeds)
        return routes.pop().design(self, problems, seeds)

    def unsupported(self, shape: ProblemShape) -> str | None:
        return _route(shape).unsupported(shape)

    def memory_bytes(self, shape: ProblemShape) -> float:
        return _route(shape).memory_bytes(self, shape)

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        has_effect = self.from_diagonal and architecture.name != "diagonal"
        return values_of(self, () if has_effect else ("from_diagonal",))

    def modules(self, shape: ProblemShape | None) -> list[str]:
        return list(_ROUTES) if shape is None else [_route_name(shape)]

    def is_slow(self, shape: ProblemShape) -> bool:
        return _route(shape).is_slow(shape)

    def is_reproducible(self, problem: Problem) -> bool:
        return _route(ProblemShape.of(problem)).is_reproducible(problem)
