"""The driver of method `direct`: it hands a problem, and each simpler one, to the route that can solve it."""

import functools
import importlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Sequence

from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import simpler_problems

# The first module whose condition holds takes a problem, with its `ROUTE`. Each is loaded by name, so that an edit to
# one reruns no design of another.
ROUTES: dict[str, Callable[[ProblemShape], bool]] = {
    "bdris_wpt.solvers.direct.rate.route": lambda shape: shape.receiver.has_decoder,
    "bdris_wpt.solvers.direct.convex.route": lambda shape: shape.is_convex and not shape.needs_components,
    "bdris_wpt.solvers.direct.components.route": lambda shape: shape.is_convex,
    "bdris_wpt.solvers.direct.joint.blocks": lambda shape: not shape.needs_components,
    "bdris_wpt.solvers.direct.joint.networks": lambda shape: True,
}
ARRAY_STEPS = "bdris_wpt.solvers.direct.convex.mimo"  # likewise; every route starts from their designs on an array

load = functools.cache(importlib.import_module)


class Route(ABC):
    """The search for one kind of problem. Its other methods answer as those of `Method` do.

    Attributes:
        takes_batches: whether it solves several realizations at once. If not, it is handed one at a time.
    """

    takes_batches = False

    @abstractmethod
    def design(self, driver: "Driver", problems: Sequence[Problem]) -> list[Solution]:
        """Return designs that are never worse than the driver's `incumbents`."""

    @abstractmethod
    def too_large(self, shape: ProblemShape) -> str | None: ...

    @abstractmethod
    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float: ...

    def is_slow(self, shape: ProblemShape) -> bool:
        return True

    def is_reproducible(self, problem: Problem) -> bool:
        return False  # a search amplifies rounding


def route_module(shape: ProblemShape) -> str:
    """Return the name of the module that solves such a problem."""
    return next(name for name, takes in ROUTES.items() if takes(shape))


def route_for(shape: ProblemShape) -> Route:
    """Return the route that solves such a problem."""
    return load(route_module(shape)).ROUTE


class Driver:
    """Solves problems on one batch of realizations, which have these `seeds`.

    Several ways lead down to the same simpler problem, so each design is remembered.
    """

    def __init__(self, settings: DirectSettings, seeds: Sequence[int]) -> None:
        self.settings = settings
        self.seeds = seeds
        self._known: dict[Hashable, list[Solution]] = {}

    def solve(self, problems: Sequence[Problem]) -> list[Solution]:
        """Return a design for each realization. The problems differ in their channels alone."""
        first = problems[0]
        shape = first.shape
        # A rectifier need not be hashable, and there is only one of each class in a search.
        key = *(shape.parts() | {"rectifier": type(first.rectifier)}).values(), shape.size
        if key not in self._known:
            self._known[key] = route_for(shape).design(self, problems)
        return self._known[key]

    def incumbents(self, problems: Sequence[Problem]) -> list[list[Solution]]:
        """Return, for each realization, the designs for its simpler problems."""
        simpler = [simpler_problems(problem, self.settings.from_diagonal) for problem in problems]
        solved = [self.solve(batch) for batch in zip(*simpler, strict=True)]
        return [[designs[row] for designs in solved] for row in range(len(problems))]
