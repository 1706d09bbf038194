"""The one judge of a design, for the library, the tables and `verify`. It takes no solver's word."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.channel import arriving, checked_array, waveform_shape
from bdris_wpt.model.hardware.levels import available
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.surface import Candidate, Surface

_DEFAULT_DIODE = Diode()


@dataclass(frozen=True, eq=False)
class Evaluation:
    """The cascade h of the surface as built; the received tones x in √W, (U, N); and the currents in A, (U,)."""

    problem: Problem
    surface: Surface
    cascade: Complex
    received: Complex
    receiver_i_dc: Real

    @property
    def i_dc(self) -> float:
        return float(self.receiver_i_dc @ self.problem.weights)

    @property
    def upper_bound(self) -> float:
        return upper_bound(self.problem)

    @property
    def full_series_ratio(self) -> float | None:
        """The default diode's law to all orders over the Taylor current; None under any other model."""
        if not isinstance(self.problem.rectifier, Taylor):
            return None
        weights = self.problem.weights
        full = _DEFAULT_DIODE.full_series(self.received[weights > 0]) @ weights[weights > 0]
        return float(full) / self.i_dc if self.i_dc else 1.0


def upper_bound(problem: Problem) -> float:
    """Return a current in A that no design exceeds, with a margin for rounding where the bound is attained."""
    each = zip(problem.weights, np.atleast_2d(problem.architecture.gain_bound(problem.channel)), strict=True)
    total = sum(weight * problem.rectifier.upper_bound(gains, problem.power_w) for weight, gains in each if weight)
    return float(total) * (1 + 1e-9)


def evaluate(problem: Problem, design: Candidate, *, check_surface: bool = True) -> Evaluation:
    """Refuse a design that is not feasible, and compute its current. Checking Θ takes O(M³), and the rest O(M²N)."""
    _require_feasible(problem, design.theta if check_surface else None, design.waveform)
    if design.components_s is not None and check_surface:
        require_buildable(problem, design.components_s)
    surface = problem.surface(design)
    cascade = surface.cascade()
    received = np.atleast_2d(arriving(cascade, design.waveform))
    return Evaluation(problem, surface, cascade, received, problem.rectifier.current(received))


def feasible_design(problem: Problem, theta: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    """Return a user's Θ, (M, M), and s, (N,), as arrays, or say why they are no design for this problem."""
    theta, waveform = _checked_arrays(problem, "theta", theta, waveform)
    _require_feasible(problem, theta, waveform)
    return theta, waveform


def feasible_components(problem: Problem, components_s: ArrayLike, waveform: ArrayLike) -> tuple[Real, Complex]:
    """The same for a user's component values in siemens, (M, M)."""
    given, waveform = _checked_arrays(problem, "component_susceptance_s", components_s, waveform)
    _require_feasible(problem, None, waveform)
    require_buildable(problem, given if given.imag.any() else given.real)
    require_available(problem, given.real)
    return given.real, waveform


def _checked_arrays(problem: Problem, name: str, surface: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    surface, waveform = checked_array(name, surface), checked_array("waveform", waveform)
    square = (problem.channel.elements,) * 2
    for role, array, shape in ((name, surface, square), ("waveform", waveform, waveform_shape(problem.channel))):
        if array.shape != shape:
            raise InputError(f"{role} must have the shape {shape}, not {array.shape}")
    return surface, waveform


def _require_feasible(problem: Problem, theta: Complex | None, waveform: Complex) -> None:
    if not (excess := np.vdot(waveform, waveform).real / 2 / problem.power_w - 1) <= 1e-9:
        percent = f"{100 * excess:,.0f}" if excess >= 0.1 else f"{100 * excess:.2g}"
        raise InputError(f"the waveform uses {percent}% more power than the budget, ½·Σ|s|² ≤ {problem.power_w:g} W")
    if theta is not None and (fault := problem.architecture.violation(theta)):
        raise InputError(fault)


def require_buildable(problem: Problem, components_s: Real | Complex) -> None:
    """Refuse component values, (M, M), that no network of this wiring has."""
    wiring = problem.architecture.wiring()
    if components_s.shape != wiring.shape or np.iscomplexobj(components_s) or not np.isfinite(components_s).all():
        raise InputError(f"the components must be real, finite and of the shape {wiring.shape}")
    if not np.allclose(components_s, components_s.T, rtol=1e-9, atol=0):
        raise InputError("the components are not symmetric")
    if components_s[~wiring].any():
        raise InputError(f"the design has components that {problem.architecture.name} lacks")


def require_available(problem: Problem, components_s: Real) -> None:
    """Refuse component values, (M, M), that this hardware would have to round or clip."""
    network = REFERENCE_IMPEDANCE_OHM * components_s[*problem.architecture.entries]
    if not np.allclose(np.arctan(network), np.arctan(available(problem.hardware, network)), rtol=1e-9, atol=0):
        raise InputError("a component is out of range, or not on a level")
