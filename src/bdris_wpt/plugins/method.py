"""A user's `design(problem, rng, **options)` as a method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Range
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.component_surface import ComponentSurface, as_components
from bdris_wpt.model.information import Information, RateOutOfReach
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Setting, Solution
from bdris_wpt.model.support import (
    ANTENNAS,
    COMPONENTS,
    COUPLING,
    FREQUENCY,
    LIMIT,
    OBJECTIVE,
    RATE,
    RECEIVERS,
    RECTIFIER,
    TOPOLOGY,
)
from bdris_wpt.model.surface import Surface
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.returned import stated_extras, stated_history, stated_stop_reason
from bdris_wpt.solvers.evaluation import require_feasible
from bdris_wpt.solvers.given_designs import NEARLY, checked_components, checked_design, checked_signal, within_budget
from bdris_wpt.solvers.interface import Method
from bdris_wpt.solvers.schemes import design_under_scheme, split_design, split_setting


@dataclass(frozen=True)
class UserMethod(Method):
    """A method that a user wrote. What it returns is checked, and its current is ours to compute."""

    user_code: UserCode

    # It is shown each of these, and its design is evaluated with them.
    supports = (ANTENNAS, RECEIVERS, COUPLING, TOPOLOGY, RECTIFIER, COMPONENTS, FREQUENCY, OBJECTIVE, LIMIT, RATE)

    def solve(self, problem: Problem, seed: int) -> Solution:
        if problem.information is None:
            return self._called(problem, seed)

        @cache
        def capacity_bits() -> float:
            """A share is one of the capacity that `direct` finds, so that all methods are asked for the same rate."""
            from bdris_wpt.solvers.direct.rate.route import capacity_of

            return capacity_of(problem, seed)

        def split(rate_bits: float) -> Solution:
            request = Information(rate_bits=rate_bits, noise_w=problem.information.noise_w)
            return self._called(replace(problem, receiver=request), seed)

        return design_under_scheme(problem, capacity_bits, split)

    def _called(self, problem: Problem, seed: int) -> Solution:
        """Call the user's code once, for a problem without a rate or with one for power splitting."""
        shape = problem.shape
        request = problem.information
        with self.user_code.running(seed):
            # Made anew, so that no state carries over from the realizations before it in a chunk.
            _, function = self.user_code.instantiate("design", seed)
            returned = _returned_by(function, problem, seed)
            if shape.needs_components and hasattr(returned, "component_susceptance_s"):
                surface, waveform = checked_components(problem, returned.component_susceptance_s, returned.waveform)
            else:
                surface, waveform = checked_design(problem, returned.theta, returned.waveform)
            if not shape.is_ideal_and_uncoupled or (request and shape.needs_components):
                # The design is then the components.
                built = as_components(surface, problem.link, problem.hardware)
                surface = ComponentSurface(problem.architecture, built.components_s, problem.hardware)
            setting = _checked_setting(problem, surface, waveform, returned)
            # The history's last entry is that of this design, which is ours to compute.
            history = stated_history(returned)[:-1]
            stop_reason = stated_stop_reason(returned)
            extras = stated_extras(returned)
        if request:
            return replace(split_design(problem, setting, request.rate_bits, stop_reason, history), extras=extras)
        waveform = problem.transmitter.backed_off(waveform)  # by no more than the check lets pass
        received = received_tones(surface.cascade(problem.link), waveform)
        return Solution.of(surface, waveform, received[None], stop_reason, history=history, extras=extras)


def _returned_by(function: Callable[..., Any], problem: Problem, seed: int) -> Any:
    """Return the method's design as an object with attributes. One that gives up on a rate sends nothing."""
    try:
        returned = function(problem, np.random.default_rng(seed))
    except RateOutOfReach:  # from our own `solve`
        if problem.information is None:
            raise
        returned = None
    if returned is None and problem.information:
        returned = np.eye(problem.link.elements), np.zeros(waveform_shape(problem.channel))
    has_components = problem.shape.needs_components and hasattr(returned, "component_susceptance_s")
    if hasattr(returned, "waveform") and (hasattr(returned, "theta") or has_components):
        return returned
    names = ("theta", "waveform", "modulated", "splitting")[: 4 if problem.information else 2]
    if not isinstance(returned, tuple | list) or not 2 <= len(returned) <= len(names):
        raise InputError(f"must return ({', '.join(names)}), not {type(returned).__name__}")
    return SimpleNamespace(**dict(zip(names, returned, strict=False)))


def _checked_setting(problem: Problem, surface: Surface, waveform: Complex, returned: Any) -> Setting:
    """Return the setting with what the design has for its rate. The modulated tones share the multisine's budget."""
    request = problem.information
    given = getattr(returned, "modulated", None)
    if request is None:
        if isinstance(given, np.ndarray) and given.any():
            raise InputError("returns modulated tones, but the problem has no rate")
        return Setting(surface, {"waveform": waveform})
    modulated = 0 * waveform if given is None else checked_signal(problem, "modulated", given)
    waveform, modulated = within_budget(problem, waveform, modulated)
    received = received_tones(surface.cascade(problem.link), modulated)[0]
    splitting = _checked_splitting(request, received, getattr(returned, "splitting", None))
    setting = split_setting(surface, waveform, modulated, splitting)
    require_feasible(problem, Solution((setting,)))
    return setting


def _checked_splitting(request: Information, received: Complex, stated: Any) -> float:
    """Return ρ. One that is not stated, or that just misses the rate, becomes the highest that carries the rate."""
    highest = request.highest_splitting(received)
    if stated is None:
        return highest
    if np.ndim(stated) == 0 and np.asarray(stated).dtype.kind == "f":  # also an array or a tensor of one number
        stated = float(stated)
        stated = min(max(stated, 0.0), 1.0) if -NEARLY <= stated <= 1 + NEARLY else stated
    Range(0, 1).require("splitting", stated)
    # Mending Θ and the power also takes a little of the rate.
    nearly_enough = replace(request, rate_bits=(request.rate_bits or 0) * (1 - 10 * NEARLY))
    is_just_above = highest < stated <= max(highest + NEARLY, nearly_enough.highest_splitting(received))
    return highest if is_just_above else float(stated)
