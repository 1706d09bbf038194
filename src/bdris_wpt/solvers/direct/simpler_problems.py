"""The simpler problems whose designs the joint search must beat."""

from dataclasses import replace

from bdris_wpt.model.objective import WeightedSum
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.interface import Solution

_TOLERANCE = 1e-9


def nearer_the_paper(problem: Problem) -> list[Problem]:
    """Return the problem without its limits, for the sum, and under Taylor, where each is another problem."""
    simpler = []
    if problem.limits:
        simpler.append(replace(problem, limits=()))
    if not isinstance(problem.objective, WeightedSum) and problem.link.receivers > 1:
        simpler.append(replace(problem, objective=WeightedSum()))
    if not isinstance(problem.rectifier, Taylor):
        simpler.append(replace(problem, rectifier=Taylor()))
    return simpler


def as_in_the_paper(problem: Problem, power_factor: float) -> Problem:
    """Return the problem with none of the three, at a multiple of its power. More power spreads over more tones."""
    rectifier = problem.rectifier if isinstance(problem.rectifier, Taylor) else Taylor()
    power_w = power_factor * problem.power_w
    return replace(problem, power_w=power_w, rectifier=rectifier, objective=WeightedSum(), limits=())


def is_unhindered(problem: Problem, designs: list[Solution]) -> bool:
    """Return whether the design without the limits, the first of those for `nearer_the_paper`, meets them anyway."""
    if not problem.limits:
        return False
    return all(limit.usage(designs[0].waveform, problem.power_w) <= 1 + _TOLERANCE for limit in problem.limits)


def best_of(problem: Problem, designs: list[Solution]) -> Solution:
    """Return the first of the best designs, each of which is feasible for this problem."""
    return max(designs, key=lambda design: float(problem.value(design.iterates[-1])))
