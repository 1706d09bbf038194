"""The library's two functions."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Checked, Range, parameters_of, values_of
from bdris_wpt.model.channel import Channel, LinkSize, received_tones, require_channel
from bdris_wpt.model.design import Design, SdpCounts
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.registry import METHODS, RECTIFIERS, make_architecture
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.solvers.interface import Method


def solve(
    channel: Channel,
    power_w: float = 100.0,
    architecture: str = "fully",
    method: str = "direct",
    seed: int = 0,
    *,
    rectifier: str | Rectifier = "taylor",
    settings: Checked | None = None,
) -> Design:
    """Find the surface Θ and the waveform s that maximise the DC current.

    Args:
        channel: the link.
        power_w: P_T in W, the limit on ½·Σ|s|².
        architecture: "fully", "diagonal", "group:G" or "tree".
        method: "direct", or the paper's "sdr" (for "fully" and "diagonal").
        seed: fixes the random starts.
        rectifier: "taylor", "diode", or a `Taylor` or `Diode` with other values. Under a diode,
            "sdr" still designs for the Taylor model, and reports the diode's current.
        settings: `DirectSettings` or `SdrSettings`, to match the method.

    Raises:
        InputError: a `ValueError` that names the argument and the cause.
    """
    require_channel(channel)
    Range(1e-18, 1e12).require("power_w", power_w)
    parameters_of(Scenario)["seed"].check("seed", seed)
    solver = _as_method(method, settings)
    wiring = make_architecture(architecture, channel.elements)
    problem = Problem(channel, wiring, float(power_w), _as_rectifier(rectifier))
    # The channels' true rank is found during the reduction, which then checks the size again.
    solver.check(wiring, LinkSize(channel.tones, channel.elements, 1, channel.has_direct_path))

    steers = isinstance(problem.rectifier, solver.designs_for)
    solution = solver.solve(problem if steers else replace(problem, rectifier=solver.designs_for()), int(seed))
    # On a large surface the check would take far longer than the solve. The tests hold the methods to it.
    judged = evaluate(problem, solution, check_surface=False)
    return Design(
        theta=solution.theta,
        waveform=solution.waveform,
        i_dc=judged.i_dc,
        upper_bound=judged.upper_bound,
        history=np.append(problem.rectifier.current(solution.iterates[:-1]), judged.i_dc),
        stop_reason=solution.stop_reason,
        sdps=SdpCounts(*(solution.counts.get(name, 0) for name in METHODS["sdr"].counted)),
        full_series_ratio=judged.full_series_ratio,
    )


def dc_current(channel: Channel, theta: ArrayLike, waveform: ArrayLike, rectifier: str | Rectifier = "taylor") -> float:
    """Return the DC current in A for any surface and waveform, feasible or not.

    Args:
        theta: Θ, (M, M), or (N, M, M) with one matrix per tone.
        waveform: s, (N,), in √W.
    """
    return float(_as_rectifier(rectifier).current(received_tones(channel, theta, waveform)))


def _as_method(name: str, settings: Checked | None) -> Method:
    require_choice("method", name, METHODS)
    kind = next(base for base in METHODS[name].__mro__ if "__dataclass_fields__" in vars(base))
    if not isinstance(settings, kind | None):
        raise InputError(f"settings: method {name!r} takes {kind.__name__}, not {type(settings).__name__}")
    return METHODS[name](**values_of(settings) if settings else {})


def _as_rectifier(rectifier: str | Rectifier) -> Rectifier:
    if isinstance(rectifier, Rectifier):
        return rectifier
    require_choice("rectifier", rectifier, RECTIFIERS)
    return RECTIFIERS[rectifier]()
