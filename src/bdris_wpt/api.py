"""The library's two functions."""

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Range, parameters_of
from bdris_wpt.model.channel import Channel, received_tones, require_channel
from bdris_wpt.model.design import Design
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.model.rectifiers import Rectifier, as_rectifier
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.bounds import full_series_ratio, upper_bound
from bdris_wpt.solvers.methods import METHODS, Settings, optimise, require_supported


def solve(
    channel: Channel,
    power_w: float = 100.0,
    architecture: str = "fully",
    method: str = "direct",
    seed: int = 0,
    *,
    rectifier: str | Rectifier = "taylor",
    settings: Settings | None = None,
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
    require_choice("method", method, METHODS)
    settings = METHODS[method]() if settings is None else settings
    if not isinstance(settings, METHODS[method]):
        raise InputError(f"settings: method {method!r} takes {METHODS[method].__name__}, not {type(settings).__name__}")
    wiring, model, power_w = make_architecture(architecture, channel.elements), as_rectifier(rectifier), float(power_w)
    # The channels' true rank is found during the reduction, which then checks the size again.
    require_supported(wiring, settings, channel.tones, 1, channel.has_direct_path)

    solution = optimise(channel, wiring, power_w, model, settings, int(seed))
    received = solution.waveform * channel.cascade(solution.theta)
    i_dc = float(model.current(received))
    return Design(
        theta=solution.theta,
        waveform=solution.waveform,
        i_dc=i_dc,
        upper_bound=upper_bound(channel, wiring, power_w, model),
        history=np.append(model.current(solution.iterates[:-1]), i_dc),
        stop_reason=solution.stop_reason,
        sdps=solution.sdps,
        full_series_ratio=full_series_ratio(received, model),
    )


def dc_current(channel: Channel, theta: ArrayLike, waveform: ArrayLike, rectifier: str | Rectifier = "taylor") -> float:
    """Return the DC current in A for any surface and waveform, feasible or not.

    Args:
        theta: Θ, (M, M), or (N, M, M) with one matrix per tone.
        waveform: s, (N,), in √W.
    """
    return float(as_rectifier(rectifier).current(received_tones(channel, theta, waveform)))
