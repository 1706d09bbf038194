"""The route of method `direct` for a least rate, on any architecture of ideal components."""

from collections.abc import Sequence

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.direct.components import route as components
from bdris_wpt.solvers.direct.convex.route import ROUTE as CONVEX
from bdris_wpt.solvers.direct.driver import Driver, Route
from bdris_wpt.solvers.direct.joint import blocks, networks
from bdris_wpt.solvers.direct.rate.search import RateSearch
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.schemes import design_under_scheme


class RateRoute(Route):
    """Optimises the surface, the multisine and the modulated tones together."""

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        (problem,) = problems
        search = RateSearch(driver, problem)
        return [design_under_scheme(problem, search.capacity_bits, search.at_rate)]

    def too_large(self, shape: ProblemShape) -> str | None:
        of_components = components.search_too_large(shape) if shape.needs_components else None
        if reason := of_components or blocks.search_too_large(shape):
            return f"{reason}; make it smaller, or design without a rate"
        return CONVEX.too_large(shape)

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        return (networks if shape.needs_components else blocks).ROUTE.memory_bytes(settings, shape)

    def is_slow(self, shape: ProblemShape) -> bool:
        return shape.needs_components or components.ROUTE.is_slow(shape)


ROUTE = RateRoute()


def capacity_of(problem: Problem, seed: int) -> float:
    """Return the capacity in bit/s/Hz that this route finds under the default settings."""
    if reason := ROUTE.too_large(problem.shape):
        raise InputError(f"the capacity cannot be found: {reason}")
    return RateSearch(Driver(DirectSettings(), [seed]), problem).capacity_bits()
