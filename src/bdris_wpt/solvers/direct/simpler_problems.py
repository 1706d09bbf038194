"""The simpler problems whose designs method `direct` starts from, and must beat."""

from dataclasses import replace

from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.objective import WeightedSum
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import Solution

_TOLERANCE = 1e-9


def simpler_problems(problem: Problem, from_diagonal: bool) -> list[Problem]:
    """Return the problems that each take one step back towards the paper's. That without the limits comes first.

    The closed-form steps on an ideal `fully` seldom gain from the design for `diagonal`. So they start from it only
    with `from_diagonal`.
    """
    simpler = []
    if problem.limits:
        simpler.append(replace(problem, limits=()))
    if not isinstance(problem.objective, WeightedSum) and problem.link.receivers > 1:
        simpler.append(replace(problem, objective=WeightedSum()))
    if not problem.hardware.is_ideal:
        simpler.append(replace(problem, hardware=Hardware()))
    simpler += with_fewer_links(problem, from_diagonal)
    if not isinstance(problem.rectifier, Taylor):
        simpler.append(replace(problem, rectifier=Taylor()))
    return simpler


def with_fewer_links(problem: Problem, from_diagonal: bool) -> list[Problem]:
    """Return the one among the `simpler_problems` that has a simpler architecture, if there is one."""
    architecture = problem.architecture
    can_drop_links = problem.hardware.can_leave_out and architecture.components > architecture.elements
    if can_drop_links and (from_diagonal or not _is_convex_and_fully(problem)):
        return [replace(problem, architecture=architecture.contains or Diagonal("diagonal", architecture.elements))]
    return []


def _is_convex_and_fully(problem: Problem) -> bool:
    shape = problem.shape
    return shape.is_convex and shape.is_ideal_and_uncoupled and shape.architecture.name == "fully"


def limits_are_inactive(problem: Problem, incumbents: list[Solution]) -> bool:
    """Return whether the problem has limits, and the design without them meets them anyway.

    `incumbents` are the designs for its `simpler_problems`.
    """
    usages = [limit.usage(incumbents[0].waveform, problem.power_w) for limit in problem.limits]
    return bool(usages) and all(usage <= 1 + _TOLERANCE for usage in usages)


def as_in_the_paper(problem: Problem, power_factor: float) -> Problem:
    """Return the problem for the sum of Taylor's currents without limits, at a multiple of its power."""
    rectifier = problem.rectifier if isinstance(problem.rectifier, Taylor) else Taylor()
    power_w = power_factor * problem.power_w
    return replace(problem, power_w=power_w, rectifier=rectifier, objective=WeightedSum(), limits=())
