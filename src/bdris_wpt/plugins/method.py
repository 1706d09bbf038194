"""A user's `design(problem, rng, **options)` as a method."""

from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.problem import Problem
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.solvers.evaluation import feasible_design
from bdris_wpt.solvers.interface import Method, Solution


@dataclass(frozen=True)
class UserMethod(Method):
    user_code: UserCode

    def solve(self, problem: Problem, seed: int) -> Solution:
        with self.user_code.blamed():
            # Made anew, so that no state carries over from the realizations before it in a chunk.
            returned = self.user_code.made("design")[1](problem, np.random.default_rng(seed))
            if hasattr(returned, "theta") and hasattr(returned, "waveform"):
                returned = returned.theta, returned.waveform
            if not isinstance(returned, tuple | list) or len(returned) != 2:
                raise InputError(f"must return (theta, waveform), not {type(returned).__name__}")
            theta, waveform = feasible_design(problem, *returned)
        return Solution(theta, waveform, iterates=(waveform * problem.channel.cascade(theta))[None])

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        return self.user_code.identity()
