"""The one judge of designs, for the library, the tables and `verify`. It takes no solver's word."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real, checked_array, groups_by
from bdris_wpt.base.errors import InputError, map_batch
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.energy import require_passive_link, require_passive_rectifier
from bdris_wpt.model.link import Link, received_tones
from bdris_wpt.model.objective import WeightedSum
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.surface import ComponentSurface, MatrixSurface, Surface
from bdris_wpt.model.transmitter import Transmitter

LARGE_SERIES_RATIO = 1.1  # from here on, users are told that the fourth-order current is far from the diode's
_DEFAULT_DIODE = Diode()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What R designs give, each on its own problem. The problems differ in their channels and their noise alone.

    Attributes:
        surfaces: as they are built.
        waveforms: s as it is sent, in √W, (R, N, K).
        cascades: h, (R, N, U, K).
        received: the tones x in √W, (R, U, N).
        receiver_i_dc: each receiver's current in A, (R, U).
    """

    problems: Sequence[Problem]
    surfaces: Sequence[Surface]
    waveforms: Complex
    cascades: Complex
    received: Complex
    receiver_i_dc: Real

    @property
    def problem(self) -> Problem:
        """The first problem, for all that they have in common."""
        return self.problems[0]

    @cached_property
    def i_dc(self) -> Real:
        """The weighted sum of the receivers' currents in A, (R,), whatever the objective."""
        return WeightedSum().value(self.receiver_i_dc, self.problem.weights)

    @property
    def value(self) -> Real:
        """The objective in A, (R,)."""
        return self.problem.objective.value(self.receiver_i_dc, self.problem.weights)

    @cached_property
    def receiver_dc_power_w(self) -> Real:
        """The power in each receiver's load, (R, U); NaN for a rectifier without a load."""
        power_w = self.problem.rectifier.dc_power_w
        return np.array(map_batch(lambda currents_a: list(map(power_w, currents_a)), self.receiver_i_dc.tolist()))

    @property
    def dc_power_w(self) -> Real:
        """The power in all loads together, (R,)."""
        return self.receiver_dc_power_w.sum(axis=-1)

    @property
    def warning(self) -> str | None:
        """What the rectifier has to say against any of these currents."""
        return self.problem.rectifier.warning(self.received)

    def require_passive(self) -> None:
        """Refuse a design that receives more power than was sent, or whose rectifier gives more than it gets."""
        map_batch(require_passive_link, self.waveforms, self.received)
        if not np.isnan(self.receiver_dc_power_w).all():
            check = partial(require_passive_rectifier, advice=self.problem.rectifier.advice_on_excess_power)
            map_batch(check, self.received, self.receiver_dc_power_w)

    @property
    def upper_bound(self) -> Real:
        """A bound on `i_dc` for any design, in A, (R,); infinite where none is proven."""
        return upper_bounds(self.problems)

    @property
    def full_series_ratio(self) -> Real:
        """The default diode's law to all orders over the Taylor current, (R,); NaN under any other model."""
        if not isinstance(self.problem.rectifier, Taylor):
            return np.full(len(self.i_dc), np.nan)
        weights = self.problem.weights
        counts = weights > 0
        full = np.vecdot(_DEFAULT_DIODE.full_series(self.received[:, counts]), weights[counts])
        with np.errstate(over="ignore"):
            return np.divide(full, self.i_dc, out=np.ones(len(full)), where=self.i_dc != 0)


def evaluate(problems: Sequence[Problem], surfaces: Sequence[Surface], waveforms: Sequence[Complex]) -> Evaluation:
    """Build each surface from the problem's hardware, and compute the currents."""
    built = [surface.built(problem.link, problem.hardware) for problem, surface in zip(problems, surfaces, strict=True)]
    cascades = np.array([surface.cascade(problem.link) for problem, surface in zip(problems, built, strict=True)])
    sent = problems[0].transmitter.backed_off(np.array(waveforms))
    received = received_tones(cascades, sent)
    rectifier = problems[0].rectifier
    if rectifier.is_batch_invariant:
        currents = rectifier.current(received)
    else:
        currents = np.array(map_batch(lambda problem, tones: problem.rectifier.current(tones), problems, received))
    return Evaluation(problems, built, sent, cascades, received, currents)


def upper_bounds(problems: Sequence[Problem]) -> Real:
    """Return summed currents in A, (R,), that no design exceeds, with a margin for rounding where one is attained."""
    first = problems[0]
    bounds_a = np.empty(len(problems))
    for group in groups_by(np.shape(problem.link.coupling) for problem in problems):  # type: ignore[arg-type]
        gains = first.architecture.gain_bound(Link.stacked([problems[index].link for index in group]))
        each = first.rectifier.upper_bounds(gains.reshape(-1, gains.shape[-1]), first.power_w)
        bounds_a[group] = WeightedSum().bound(each.reshape(gains.shape[:-1]), first.weights)
    return bounds_a * (1 + 1e-9)


def require_feasible(transmitter: Transmitter, surface: Surface, waveform: Complex) -> None:
    """Refuse a design that breaks a constraint. Checking Θ takes O(M³), far more than its current does."""
    if fault := transmitter.violation(waveform) or surface.violation():
        raise InputError(fault)


def checked_design(problem: Problem, theta: ArrayLike, waveform: ArrayLike) -> tuple[Surface, Complex]:
    """Return the surface and s, (N, K), of a user's Θ and waveform, or say why they are no design for this problem."""
    matrix, sent = _checked_arrays(problem, "theta", theta, waveform)
    surface = MatrixSurface(problem.architecture, matrix)
    require_feasible(problem.transmitter, surface, sent)
    return surface, sent


def checked_components(problem: Problem, components_s: ArrayLike, waveform: ArrayLike) -> tuple[Surface, Complex]:
    """Do the same for a user's component values in siemens, (M, M), which the hardware must have."""
    matrix, sent = _checked_arrays(problem, "component_susceptance_s", components_s, waveform)
    values: Any = matrix if matrix.imag.any() else matrix.real  # the check below words the refusal
    surface = ComponentSurface(problem.architecture, values, problem.hardware)
    require_feasible(problem.transmitter, surface, sent)
    surface.require_available(problem.hardware)
    return surface, sent


def _checked_arrays(problem: Problem, name: str, surface: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    surface = checked_array(name, surface)
    waveform = checked_array("waveform", waveform)
    square = (problem.link.elements,) * 2
    for role, array, shape in ((name, surface, square), ("waveform", waveform, waveform_shape(problem.channel))):
        if array.shape != shape:
            raise InputError(f"{role} must have the shape {shape}, not {array.shape}")
    return surface, waveform.reshape(problem.link.tones, -1)
