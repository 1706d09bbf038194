"""The ideal, uncoupled surface that can do all that a given one can. Its design is a start for the given one."""

from dataclasses import replace

from bdris_wpt.model.decoupling import decoupled
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.problem import Problem


def enclosing(problem: Problem) -> Problem:
    """Return the problem for the ideal blocks that enclose this surface, on the decoupled link."""
    ideal = replace(problem, hardware=Hardware(), architecture=problem.shape.enclosing_blocks)
    return ideal.on_link(decoupled(ideal.link))


def equals_enclosing(problem: Problem) -> bool:
    """Return whether a change of variables removes the coupling, so that the `enclosing` design is the answer."""
    coupling, elements = problem.link.coupling, problem.link.elements
    is_full = problem.architecture.components == elements * (elements + 1) // 2
    return is_full and problem.hardware.is_ideal and coupling is not None and len(coupling) == 1
