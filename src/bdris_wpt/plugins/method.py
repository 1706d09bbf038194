"""A user's `design(problem, rng, **options)` as a method."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import arriving
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import Surface
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.solvers.evaluation import feasible_components, feasible_design
from bdris_wpt.solvers.interface import Method, ProblemShape, Solution


@dataclass(frozen=True)
class UserMethod(Method):
    user_code: UserCode
    knows_circuits = knows_arrays = True  # it is shown the whole problem, and is judged on it

    def solve(self, problem: Problem, seed: int) -> Solution:
        needs_components = ProblemShape.of(problem).needs_components
        with self.user_code.running(seed):
            # Made anew, so that no state carries over from the realizations before it in a chunk.
            returned = self.user_code.instantiate("design")[1](problem, np.random.default_rng(seed))
            if needs_components and hasattr(returned, "component_susceptance_s") and hasattr(returned, "waveform"):
                theta = None
                components_s, waveform = feasible_components(
                    problem, returned.component_susceptance_s, returned.waveform
                )
            else:
                theta, waveform = feasible_design(problem, *_theta_and_waveform(returned))
                components_s = None
        surface = Surface(problem.channel, problem.architecture, problem.hardware, theta, components_s)
        if needs_components:  # so that all of a point's designs are of one kind
            surface = replace(surface, designed_theta=None, designed_components_s=surface.components_s)
        iterates = arriving(surface.cascade(), waveform)[None]
        return Solution(surface.designed_theta, waveform, iterates, components_s=surface.designed_components_s)

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        return self.user_code.identity()


def _theta_and_waveform(returned: Any) -> tuple[Any, Any]:
    if hasattr(returned, "theta") and hasattr(returned, "waveform"):
        return returned.theta, returned.waveform
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise InputError(f"must return (theta, waveform), not {type(returned).__name__}")
    return returned[0], returned[1]
