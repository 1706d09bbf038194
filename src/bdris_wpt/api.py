"""The library's functions."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Checked, Range, parameters_of, values_of
from bdris_wpt.model import energy
from bdris_wpt.model.channel import (
    Channel,
    checked_received_tones,
    checked_theta,
    link_of,
    require_channel,
    waveform_shape,
)
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.design import BuiltSurface, Design, SdpCounts
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.information import Information, RateOutOfReach
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem, checked_weights
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Solution, side_by_side
from bdris_wpt.model.transmitter import Transmitter
from bdris_wpt.parts import DEFAULTS, PART_PARAMETERS, Context, as_rectifier, experiment_of, spec_from_arguments
from bdris_wpt.plugins.calling import UserCode, user_code_in
from bdris_wpt.plugins.method import UserMethod
from bdris_wpt.plugins.rectifier import UserRectifier
from bdris_wpt.registry import METHODS
from bdris_wpt.solvers.beams import best_waveform_on
from bdris_wpt.solvers.certificate.bound import certificate
from bdris_wpt.solvers.designer import Realization
from bdris_wpt.solvers.direct.joint.one_surface import searched_waveform
from bdris_wpt.solvers.evaluation import LARGE_SERIES_RATIO, Evaluation
from bdris_wpt.solvers.experiment import Experiment
from bdris_wpt.solvers.interface import Method
from bdris_wpt.solvers.memory import memory_bytes, require_memory

_FEW_TERMS = 2**19  # N·r², which then take under 100 MB


def solve(
    channel: Channel,
    power_w: float = 100.0,
    architecture: str = "fully",
    method: str | Callable[..., Any] = "direct",
    seed: int = 0,
    *,
    rectifier: str | Rectifier = "taylor",
    settings: Checked | None = None,
    hardware: Hardware | None = None,
    weights: ArrayLike | None = None,
    headroom_db: float = math.inf,
    design_headroom: str = "same",
    objective: str = "sum",
    information: Information | None = None,
) -> Design:
    """Find the surface Θ and the waveform s that maximise the DC current.

    Args:
        channel: the link.
        power_w: P_T in W, the limit on ½·Σ|s|².
        architecture: "fully", "diagonal", "group:G", "tree" or "band:W".
        method: "direct", or the paper's "sdr" (for "fully" and "diagonal"); or your own
            `design(problem, rng)` that returns Θ and s, which are then checked.
        seed: fixes the random starts.
        rectifier: "taylor", "diode" or "rectenna"; a `Taylor`, `Diode` or `Rectenna` with other values; an
            `EfficiencyCurve`; or your own `Rectifier`. "sdr" designs for the Taylor model, and its design is then
            evaluated with this one.
        settings: `DirectSettings` or `SdrSettings`, to match the method.
        hardware: the real components to design for; ideal ones unless given. "sdr" designs for ideal ones in
            any case, and its design is then built from these.
        weights: ξ, (U,), with which the receivers' currents are summed; ones unless given.
        headroom_db: how far each antenna's envelope power may peak above its share of P_T.
        design_headroom: "same" designs for that limit. "none" designs without it, and then backs the waveform off.
        objective: "sum" maximises the weighted sum of the currents, and "weakest" the least i_u/ξ_u.
        information: a least rate that the design must also carry, to each decoder. It goes with no peak limit.

    Returns:
        A feasible `Design`. Its current `i_dc`, in A, is recomputed from its `theta` and its `waveform`.

    Raises:
        InputError: a `ValueError` that names the argument and the cause. A design that receives more power than is
            sent is refused too, and so is a rectifier that gives more than it gets, a result outside a measured
            curve, and a rate above the capacity.

    Example:
        >>> from bdris_wpt import Scenario, solve
        >>> design = solve(Scenario(elements=16, subcarriers=8).draw(0), architecture="diagonal")
        >>> design.theta.shape, design.waveform.shape, f"{design.i_dc:.2g} A"
        ((16, 16), (8,), '2.9e-06 A')
    """
    context = _context_of(channel)
    true = spec_from_arguments(
        context,
        power_w=power_w,
        architecture=architecture,
        rectifier=rectifier,
        hardware=hardware,
        weights=weights,
        headroom_db=headroom_db,
        objective=objective,
        information=information,
    )
    parameters_of(Scenario)["seed"].check("seed", seed)
    PART_PARAMETERS["design_headroom"].check("design_headroom", design_headroom)
    choices = DEFAULTS | {"design_headroom": design_headroom}
    experiment = experiment_of(_as_method(method, settings), true, choices, context)
    (design,), rectified_w = designs_for(experiment, [Realization(0, channel)], int(seed))
    true.rectifier.require_in_range(rectified_w)
    if experiment.cannot_design_for_hardware:
        warnings.warn(f"method {method!r} designs for ideal components, and that design was built", stacklevel=2)
    if (design.full_series_ratio or 1) > LARGE_SERIES_RATIO:
        # The text holds no number of this design, so Python shows it once for a whole loop.
        warnings.warn(
            f"the diode's full series gives over {LARGE_SERIES_RATIO:g} times this fourth-order current: see the "
            "design's full_series_ratio. For the current in a load, use rectifier='rectenna'.",
            stacklevel=2,
        )
    return design


def certify(
    channel: Channel,
    power_w: float = 100.0,
    architecture: str = "fully",
    found: float | None = None,
    *,
    rectifier: str | Rectifier = "taylor",
    hardware: Hardware | None = None,
) -> float:
    """Return a current in A that provably no design exceeds. It is never above a design's `upper_bound`.

    The other arguments are those of `solve`.

    Args:
        found: a design's current in A. The work stops within 1% of it, but the bound holds whatever it is.
            By default it is that of `direct`.

    Raises:
        InputError: also for what the proof does not cover: any rectifier but Taylor, components that follow frequency,
            and arrays.

    Returns:
        The bound.

    Example:
        >>> from bdris_wpt import Scenario, certify, solve
        >>> channel = Scenario(elements=16, subcarriers=4).draw(0)
        >>> found = solve(channel, architecture="diagonal").i_dc
        >>> found <= certify(channel, architecture="diagonal", found=found) <= 1.01 * found
        True
    """
    if found is not None:
        Range(0, 1e300, (math.inf,)).require("found", found)
    parts = {"power_w": power_w, "architecture": architecture, "rectifier": rectifier, "hardware": hardware}
    problem = spec_from_arguments(_context_of(channel), **parts).on(channel, 0)
    bound_a = certificate(problem, found)
    if gain_bound(problem.architecture, problem.link).max() > 1:  # only a design shows whether the link is passive
        solve(channel, power_w, architecture, rectifier=rectifier, hardware=hardware)
    return bound_a


def designs_for(experiment: Experiment, batch: Sequence[Realization], seed: int) -> tuple[list[Design], Real]:
    """Run an experiment with one seed for all realizations.

    Returns:
        The designs as users get them, and the mean power in W at each of their rectifiers, (R, U).
    """
    require_solvable(experiment, _size_with_rank(link_of(batch[0].channel)))
    found = experiment.run(batch, seed, experiment.true.rectifier)
    # On a large surface, a check of feasibility would take far longer than the solve. The tests make it.
    evaluated = experiment.evaluate(batch, found)
    evaluated.require_passive()
    if not evaluated.reaches_rate.all():
        row = np.argmin(evaluated.reaches_rate)
        highest_bits = max(replace(evaluated, settings=[setting]).rates_bits[row] for setting in evaluated.settings)
        what = "what the method reached" if user_code_in(experiment.method) else "the capacity that was found"
        if experiment.designs_for_another_link:
            what = "what the design reaches as it is built"
        raise RateOutOfReach(
            f"a rate of {evaluated.least_rates_bits[row]:g} bit/s/Hz is above {what}, {highest_bits:.9g} bit/s/Hz"
        )
    return [design_of(evaluated, row, stored) for row, stored in enumerate(found)], evaluated.rectified_power_w


def design_of(evaluated: Evaluation, row: int, stored: Solution) -> Design:
    """Return one of the evaluated designs as users get it."""
    problem = evaluated.problems[row]
    signals = np.moveaxis(side_by_side(evaluated.settings[0].sent)[row], -1, 0)
    built = BuiltSurface(evaluated.surfaces[row], problem.channel, problem.hardware, signals)
    variables = evaluated.variables_of(row)
    ratio = float(evaluated.full_series_ratio[row])
    ends = evaluated.settings if len(evaluated.settings) > 1 else []
    alone = replace(stored, history=stored.history[-1:])
    return Design(
        theta=built.theta(),
        i_dc=float(evaluated.i_dc[row]),
        upper_bound=float(evaluated.upper_bound[row]),
        history=np.append(stored.history[:-1], evaluated.value[row]),
        stop_reason=stored.stop_reason,
        sdps=SdpCounts(*(stored.counts.get(name, 0) for name in METHODS["sdr"].counted)),
        full_series_ratio=None if math.isnan(ratio) else ratio,
        receiver_i_dc=evaluated.receiver_i_dc[row],
        extras=dict(stored.extras),
        rate=float(evaluated.rates_bits[row]),
        receiver_rates=evaluated.receiver_rates_bits[row],
        end_points=tuple(design_of(replace(evaluated, settings=[setting]), row, alone) for setting in ends),
        time_shares=tuple(float(setting.time_shares[row]) for setting in ends),
        _surface=built,
        _variables=variables,
        **{each.name: variables[each.name] for each in fields(Design) if each.name in variables},
    )


def require_solvable(experiment: Experiment, size: LinkSize) -> None:
    """Refuse a problem of this size that the method does not support, or that the memory cannot hold."""
    experiment.require_solvable(size)
    require_memory("this problem", memory_bytes(experiment, size))


def _size_with_rank(link: Link) -> LinkSize:
    """Return a link's size with the rank of its hops, where it is large enough for that to matter to the memory."""
    if link.tones * min(link.elements, 2 * link.tones) ** 2 < _FEW_TERMS:
        return link.size
    hops = np.concatenate([link.incident[..., 0], link.reflected[..., 0]])
    hops = hops / (np.linalg.norm(hops, axis=-1, keepdims=True) + 1e-300)
    return link.size._replace(rank=max(1, int(np.linalg.matrix_rank(hops, 1e-12))))


def dc_current(
    channel: Channel,
    theta: ArrayLike,
    waveform: ArrayLike,
    rectifier: str | Rectifier = "taylor",
    *,
    weights: ArrayLike | None = None,
) -> float:
    """Return the DC current in A for any surface and waveform, feasible or not.

    Args:
        theta: Θ, (M, M), or (N, M, M) with one matrix per tone.
        waveform: s, (N,) or (N, K), in √W.
        weights: ξ, (U,), with which the receivers' currents are summed; ones unless given.

    Returns:
        The weighted sum of the receivers' currents.

    Raises:
        InputError: also if more power arrives than is sent, or the rectifier gives more than it gets.

    Example:
        >>> import numpy as np
        >>> from bdris_wpt import Channel, dc_current
        >>> h = np.full((1, 16), 5e-3)  # one tone on 16 elements
        >>> f"{dc_current(Channel(incident=h, reflected=h), np.eye(16), [200**0.5]):.4g} A"
        '3.088e-06 A'
    """
    model = as_rectifier(rectifier)
    received = checked_received_tones(channel, theta, waveform)
    energy.require_passive_link(np.asarray(waveform), received)
    currents = model.current(received)
    model.require_passive(energy.power_w(received)[None], np.array([list(map(model.dc_power_w, currents))]))
    model.require_in_range(energy.power_w(received)[None])
    return float(np.sum(currents * (checked_weights("weights", weights, channel.receivers) or 1)))


def best_waveform(problem: Problem, theta: ArrayLike) -> Complex:
    """Return s in √W, (N,) or (N, K), for the surface Θ, (M, M): the best found from several starts.

    Args:
        problem: as your own method is handed it.

    Returns:
        A waveform that meets the problem's limits, and is made for its objective and its rectifier.

    Example:
        >>> import numpy as np
        >>> from bdris_wpt import Scenario, best_waveform, solve
        >>> def mirror(problem, rng):
        ...     return np.eye(16), best_waveform(problem, np.eye(16))
        >>> solve(Scenario(elements=16, subcarriers=8).draw(0), method=mirror).waveform.shape
        (8,)
    """
    cascade = problem.link.cascade(checked_theta(problem.channel, theta))
    find = best_waveform_on if problem.shape.is_convex else searched_waveform
    return find(problem, cascade).reshape(waveform_shape(problem.channel))


def check_gradient(rectifier: Rectifier, power_w: float = 1e-5, tones: int = 4, tolerance: float = 1e-4) -> float:
    """Compare your rectifier's `gradient` with central differences of its `current`, at random in-phase tones.

    Args:
        power_w: a typical received power. The tones have from a tenth of it to ten times as much.

    Returns:
        The largest error, relative to the gradient's norm.

    Raises:
        InputError: if that is above `tolerance`, or the rectifier has no gradient of its own.

    Example:
        >>> from bdris_wpt import Rectifier, check_gradient
        >>> class Linear(Rectifier):
        ...     def current(self, received):
        ...         return 0.1 * (abs(received) ** 2).sum(axis=-1)
        ...     def gradient(self, magnitudes):
        ...         return 0.2 * magnitudes
        >>> check_gradient(Linear()) < 1e-6
        True
    """
    Range(1e-30, 1e12).require("power_w", power_w)
    parameters_of(Scenario)["subcarriers"].check("tones", tones)
    model = UserRectifier(UserCode(rectifier))
    if not model.has_gradient:
        raise InputError(f"{model.user_code.name} has no `gradient` beside its `current`")
    magnitudes = Transmitter(power_w).at_full_power(np.random.default_rng(0).uniform(0.1, 1, (9, tones)))
    magnitudes *= np.logspace(-0.5, 0.5, len(magnitudes))[:, None]
    expected = Rectifier.gradient(model, magnitudes)
    errors = np.linalg.norm(model.gradient(magnitudes) - expected, axis=-1) / (
        np.linalg.norm(expected, axis=-1) + 1e-300
    )
    if errors.max() > tolerance:
        place = np.array2string(magnitudes[errors.argmax()], precision=3, threshold=8)
        raise InputError(f"the gradient of {model.user_code.name} is off by {errors.max():.2%} at |x| = {place}")
    return float(errors.max())


def _context_of(channel: Channel) -> Context:
    require_channel(channel)
    return Context(link_of(channel).size)


def _as_method(name: str | Callable[..., Any], settings: Checked | None) -> Method:
    if not isinstance(name, str) and (callable(name) or hasattr(name, "design")):
        if settings is not None:
            raise InputError("settings: are for our methods; give yours its options with functools.partial")
        return UserMethod(UserCode(name))
    require_choice("method", name, METHODS)
    kind = next(base for base in METHODS[name].__mro__ if "__dataclass_fields__" in vars(base))
    if not isinstance(settings, kind | None):
        raise InputError(f"settings: method {name!r} takes {kind.__name__}, not {type(settings).__name__}")
    return METHODS[name](**values_of(settings) if settings else {})
