"""The one judge of a design, for the library, the tables and `verify`. It takes no solver's word."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import checked_array
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor

_DEFAULT_DIODE = Diode()


class Candidate(Protocol):
    """Θ, (M, M), and s in √W, (N,)."""

    @property
    def theta(self) -> Complex: ...
    @property
    def waveform(self) -> Complex: ...


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The cascade h, (N,), of the surface as built; the received tones x in √W, (N,); and the current in A."""

    problem: Problem
    cascade: Complex
    received: Complex
    i_dc: float

    @property
    def upper_bound(self) -> float:
        """A current in A that no design exceeds, with a margin for rounding where the bound is attained."""
        gains = self.problem.architecture.gain_bound(self.problem.channel)
        return self.problem.rectifier.upper_bound(gains, self.problem.power_w) * (1 + 1e-9)

    @property
    def full_series_ratio(self) -> float | None:
        """The default diode's law to all orders over the Taylor current; None under any other model."""
        if not isinstance(self.problem.rectifier, Taylor):
            return None
        return float(_DEFAULT_DIODE.full_series(self.received)) / self.i_dc if self.i_dc else 1.0


def evaluate(problem: Problem, design: Candidate, *, check_surface: bool = True) -> Evaluation:
    """Refuse a design that is not feasible, and compute its current. Checking Θ takes O(M³), and the rest O(M²N)."""
    _require_feasible(problem, design.theta if check_surface else None, design.waveform)
    cascade = problem.hardware.cascade(problem.channel, design.theta, problem.architecture)
    received = design.waveform * cascade
    return Evaluation(problem, cascade, received, float(problem.rectifier.current(received)))


def feasible_design(problem: Problem, theta: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    """Return a user's Θ, (M, M), and s, (N,), as arrays, or say why they are no design for this problem."""
    theta, waveform = checked_array("theta", theta), checked_array("waveform", waveform)
    tones, elements = problem.channel.incident.shape
    for name, array, shape in (("theta", theta, (elements, elements)), ("waveform", waveform, (tones,))):
        if array.shape != shape:
            raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    _require_feasible(problem, theta, waveform)
    return theta, waveform


def _require_feasible(problem: Problem, theta: Complex | None, waveform: Complex) -> None:
    if not (excess := np.vdot(waveform, waveform).real / 2 / problem.power_w - 1) <= 1e-9:
        percent = f"{100 * excess:,.0f}" if excess >= 0.1 else f"{100 * excess:.2g}"
        raise InputError(f"the waveform uses {percent}% more power than the budget, ½·Σ|s|² ≤ {problem.power_w:g} W")
    if theta is not None and (fault := problem.architecture.violation(theta)):
        raise InputError(fault)
