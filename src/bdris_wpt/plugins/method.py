"""A user's `design(problem, rng, **options)` as a method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Range
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.component_surface import SUSCEPTANCES, VALUES, ComponentSurface, as_components
from bdris_wpt.model.design import Design, built_surface
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.information import Information, RateOutOfReach
from bdris_wpt.model.link import received_streams, received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Setting, Solution
from bdris_wpt.model.support import (
    ANTENNAS,
    CIRCUIT,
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
from bdris_wpt.plugins.returned import real_numbers, stated_extras, stated_history, stated_stop_reason
from bdris_wpt.solvers.evaluation import require_feasible
from bdris_wpt.solvers.given_designs import NEARLY, checked_components, checked_design, checked_streams, within_budget
from bdris_wpt.solvers.interface import Method
from bdris_wpt.solvers.rates import mended
from bdris_wpt.solvers.schemes import design_under_scheme, split_design, split_setting

_RATE_LOST_IN_MENDING = 10 * NEARLY  # mending Θ and the power also takes a little of the rate


@dataclass(frozen=True)
class UserMethod(Method):
    """A method that a user wrote. What it returns is checked, and its current is ours to compute."""

    user_code: UserCode

    # It is shown each of these, and its design is evaluated with them.
    supports = (
        ANTENNAS,
        RECEIVERS,
        COUPLING,
        TOPOLOGY,
        RECTIFIER,
        COMPONENTS,
        FREQUENCY,
        CIRCUIT,
        OBJECTIVE,
        LIMIT,
        RATE,
    )

    def solve(self, problem: Problem, seed: int) -> Solution:
        if problem.information is None:
            return self._called(problem, seed)

        @cache
        def capacity_bits() -> float:
            """A share is one of the capacity that `direct` finds, so that all methods are asked for the same rate."""
            from bdris_wpt.solvers.direct.rate.route import capacity_of

            return capacity_of(problem, seed)

        def split(rate_bits: float) -> Solution:
            request = replace(problem.information, rate_bits=rate_bits, rate_share=None, scheme="power_splitting")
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
            if name := _stated_components(problem, returned):
                # Susceptances are an ideal design to another kind of component.
                is_own = name == VALUES or problem.hardware.has_susceptances
                stated_for = problem if is_own else replace(problem, hardware=Hardware())
                surface, waveform = checked_components(stated_for, name, getattr(returned, name), returned.waveform)
            else:
                surface, waveform = checked_design(problem, returned.theta, returned.waveform)
            if not shape.is_ideal_and_uncoupled or (request and shape.needs_components):
                # The design is then the components.
                built = as_components(surface, problem.link, problem.hardware)
                surface = ComponentSurface(problem.architecture, built.component_values, problem.hardware)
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


def _stated_components(problem: Problem, returned: Any) -> str | None:
    """Return the attribute that holds the design's components, if they are what counts."""
    if not problem.shape.needs_components and hasattr(returned, "theta"):
        return None
    is_ideal_design = isinstance(returned, Design) and built_surface(returned).hardware.has_susceptances
    names = (SUSCEPTANCES, VALUES) if is_ideal_design or problem.hardware.has_susceptances else (VALUES, SUSCEPTANCES)
    return next((name for name in names if hasattr(returned, name)), None)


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
    if hasattr(returned, "waveform") and (hasattr(returned, "theta") or _stated_components(problem, returned)):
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
    signals = np.zeros((*waveform.shape, 1 + request.streams(problem.link.receivers)), complex)
    signals[..., 0] = waveform
    if given is not None:
        signals[..., 1:] = checked_streams(problem, given, signals.shape[-1] - 1)
    signals = within_budget(problem, signals)
    cascade = surface.cascade(problem.link)
    if _carries(request, cascade, signals, 1 - _RATE_LOST_IN_MENDING):
        signals = mended(problem, cascade, signals, request.rate_bits)
    stated = getattr(returned, "receiver_splitting", getattr(returned, "splitting", None))
    splitting = _checked_splitting(request, received_streams(cascade, signals[..., 1:]), stated)
    setting = split_setting(surface, signals, splitting)
    require_feasible(problem, Solution((setting,)))
    return setting


def _carries(request: Information, cascade: Complex, signals: Complex, share: float) -> bool:
    """Return whether the decoders get this share of their rate, if they get all of their power."""
    receivers = cascade.shape[1]
    arrived = {"modulated": received_streams(cascade, signals[..., 1:]), "splitting": np.zeros(receivers)}
    return bool(request.rates_bits(arrived)[request.decoders(receivers)].min() >= share * (request.rate_bits or 0))


def _checked_splitting(request: Information, received: Complex, stated: Any) -> Real:
    """Return ρ, (U,). One that is not stated, or that just misses the rate, becomes the highest that carries it."""
    highest: Real = request.highest_splitting(received)
    if stated is None:
        return highest
    given = real_numbers(stated, axes=0)
    if given is not None:  # one number for all that harvest
        given = np.where(np.arange(len(highest)) < request.harvesters(len(highest)).stop, given, 0)
    elif (given := real_numbers(stated, axes=1)) is None or given.shape != highest.shape:
        raise InputError(f"splitting must be a number from 0 to 1, or {len(highest)} of them, not {stated!r:.80}")
    for share in given[~((given >= -NEARLY) & (given <= 1 + NEARLY))]:
        Range(0, 1).require("splitting", float(share))
    given = given.clip(0, 1)
    if request.receivers:
        return np.where(np.abs(given - highest) <= NEARLY, highest, given)
    nearly_enough = replace(request, rate_bits=(request.rate_bits or 0) * (1 - _RATE_LOST_IN_MENDING))
    is_just_above = (highest < given) & (
        given <= np.maximum(highest + NEARLY, nearly_enough.highest_splitting(received))
    )
    return np.where(is_just_above, highest, given)
