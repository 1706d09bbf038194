"""Designs with a rate, under either scheme, from a method's designs for power splitting."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.component_surface import built
from bdris_wpt.model.information import RATE_TOLERANCE, Information
from bdris_wpt.model.link import received_streams
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Setting, Solution, StopReason
from bdris_wpt.model.surface import Surface
from bdris_wpt.solvers.evaluation import Evaluation, evaluate

_END_POINT_TOLERANCE = 1e-4  # of the capacity, which takes up to 14 bisections


def design_under_scheme(
    problem: Problem, capacity_bits: Callable[[], float], split: Callable[[float], Solution]
) -> Solution:
    """Return the design for the problem's rate and scheme. If that rate is out of reach, the design falls short of it.

    Args:
        capacity_bits: finds the channel's capacity. It is called only if that is needed.
        split: designs for a least rate in bit/s/Hz under power splitting.
    """
    request: Information = problem.information
    least_bits = request.rate_share * capacity_bits() if request.rate_share else float(request.rate_bits or 0)
    if request.scheme == "power_splitting":
        return split(least_bits)

    ends = [split(0), _with_highest_rate(problem, split, least_bits, capacity_bits())]
    settings = _alternating(problem, [end.settings[0] for end in ends], least_bits)
    reason = next((end.stop_reason for end in ends if end.stop_reason != StopReason.CONVERGED), StopReason.CONVERGED)
    design = replace(ends[0], settings=settings, stop_reason=reason, requests={"least_rate_bits": least_bits})
    return _with_current(problem, design, history_a=())


def as_the_receivers_adapt(problem: Problem, design: Solution) -> Solution:
    """Return a design that was made for another link with the ρ, or the shares of the time, that suit this one."""
    least_bits = design.requests["least_rate_bits"]
    if len(design.settings) > 1:
        return replace(design, settings=_alternating(problem, design.settings, least_bits))
    return replace(design, settings=(with_highest_splitting(problem, design.surface, signals_of(design), least_bits),))


def _alternating(problem: Problem, ends: Sequence[Setting], least_bits: float) -> tuple[Setting, ...]:
    """Return both end points, with the least share of the time for the second that gives every decoder the rate."""
    decoders = problem.receiver.decoders(problem.link.receivers)
    low_bits, high_bits = (evaluated(problem, Solution((end,))).receiver_rates_bits[0, decoders] for end in ends)
    rises = high_bits > low_bits
    share = float(np.clip((least_bits - low_bits[rises]) / (high_bits - low_bits)[rises], 0, 1).max(initial=0))
    return ends[0]._replace(time_share=1 - share), ends[1]._replace(time_share=share)


def _with_highest_rate(
    problem: Problem, split: Callable[[float], Solution], least_bits: float, capacity_bits: float
) -> Solution:
    """Return a method's design for the capacity, or for the highest rate that it reaches if it gives up on that."""

    def reached_bits(design: Solution) -> float:
        return float(evaluated(problem, design).rates_bits[0]) / (1 - RATE_TOLERANCE)

    best = split(capacity_bits)
    if reached_bits(best) >= least_bits or least_bits >= capacity_bits:
        return best
    low_bits, high_bits = least_bits, capacity_bits
    if reached_bits(best := split(low_bits)) < low_bits:
        return best
    while high_bits - low_bits > _END_POINT_TOLERANCE * capacity_bits:
        middle_bits = (low_bits + high_bits) / 2
        if reached_bits(design := split(middle_bits)) >= middle_bits:
            best, low_bits = design, middle_bits
        else:
            high_bits = middle_bits
    return best


def split_setting(surface: Surface, signals: Complex, splitting: Real) -> Setting:
    """Return a setting for power splitting, from the multisine and the streams, (N, K, 1 + D), and from ρ, (U,)."""
    return Setting(surface, {"waveform": signals[..., 0], "modulated": signals[..., 1:], "splitting": splitting})


def with_highest_splitting(problem: Problem, surface: Surface, signals: Complex, rate_bits: float) -> Setting:
    """Return the setting in which each receiver leaves its decoder just the power for this rate, or all."""
    cascade = built(surface, problem.link, problem.hardware).cascade(problem.link)
    request = replace(problem.information, rate_bits=rate_bits, rate_share=None)
    return split_setting(surface, signals, request.highest_splitting(received_streams(cascade, signals[..., 1:])))


def signals_of(design: Solution) -> Complex:
    """Return the multisine and the streams, (N, K, 1 + D), of a design for power splitting."""
    return np.concatenate([design.waveform[..., None], design.settings[0].variables["modulated"]], axis=-1)


def split_design(
    problem: Problem,
    setting: Setting,
    least_bits: float,
    stop_reason: StopReason = StopReason.CONVERGED,
    history_a: Sequence[float] = (),
) -> Solution:
    """Return a design for power splitting. `history_a` holds the currents that came before its own."""
    design = Solution((setting,), stop_reason=stop_reason, requests={"least_rate_bits": least_bits})
    return _with_current(problem, design, history_a)


def evaluated(problem: Problem, design: Solution) -> Evaluation:
    """Return what one design gives."""
    return evaluate([problem], [design])


def _with_current(problem: Problem, design: Solution, history_a: Sequence[float]) -> Solution:
    return replace(design, history=[*history_a, float(evaluated(problem, design).value[0])])
