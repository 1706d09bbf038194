"""A user's `design(problem, rng, **options)` as a method."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import ComponentSurface
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.statements import stated_extras, stated_history, stated_stop_reason
from bdris_wpt.solvers.evaluation import checked_components, checked_design
from bdris_wpt.solvers.interface import Method, ProblemShape, Solution


@dataclass(frozen=True)
class UserMethod(Method):
    """A method that a user wrote. What it returns is checked, and its current is ours to compute."""

    user_code: UserCode

    designs_for_hardware = True  # it is shown them

    def unsupported(self, shape: ProblemShape) -> str | None:
        """Refuse nothing: the plug-in is shown the whole problem, and is judged on it."""
        return None

    def solve(self, problem: Problem, seed: int) -> Solution:
        shape = ProblemShape.of(problem)
        with self.user_code.running(seed):
            # Made anew, so that no state carries over from the realizations before it in a chunk.
            _, function = self.user_code.instantiate("design")
            returned = function(problem, np.random.default_rng(seed))
            if (
                shape.needs_components
                and hasattr(returned, "component_susceptance_s")
                and hasattr(returned, "waveform")
            ):
                surface, waveform = checked_components(problem, returned.component_susceptance_s, returned.waveform)
            else:
                surface, waveform = checked_design(problem, *_theta_and_waveform(returned))
            name = self.user_code.name
            history = stated_history(name, returned)
            stop_reason = stated_stop_reason(name, returned)
            extras = stated_extras(name, returned)
        waveform = problem.transmitter.backed_off(waveform)  # by no more than the check lets pass
        if not shape.is_plain:  # the design is then the components that exist
            built = surface.as_components(problem.link, problem.hardware)
            surface = ComponentSurface(problem.architecture, built.components_s, problem.hardware)
        received = received_tones(surface.cascade(problem.link), waveform)
        # The history's last entry is that of this design, which is ours to compute.
        return Solution(surface, waveform, received[None], stop_reason, stated_history=history[:-1], extras=extras)


def _theta_and_waveform(returned: Any) -> tuple[Any, Any]:
    if hasattr(returned, "theta") and hasattr(returned, "waveform"):
        return returned.theta, returned.waveform
    if not isinstance(returned, tuple | list) or len(returned) != 2:
        raise InputError(f"must return (theta, waveform), not {type(returned).__name__}")
    return returned[0], returned[1]
