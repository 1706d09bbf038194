"""A search starts from the designs for simpler problems. This keeps it from solving one of them twice."""

from collections.abc import Callable, Hashable

from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.interface import Solution


def once_each(solve: Callable[[Problem], Solution]) -> Callable[[Problem], Solution]:
    """Remember the designs for one realization, since several ways lead down to the same simpler problem."""
    known: dict[Hashable, Solution] = {}

    def remembered(problem: Problem) -> Solution:
        parts = type(problem.rectifier), problem.objective, problem.limits, problem.architecture, problem.hardware
        key = *parts, problem.power_w, problem.link.size
        if key not in known:
            known[key] = solve(problem)
        return known[key]

    return remembered
