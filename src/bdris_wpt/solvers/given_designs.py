"""Check the arrays that a user gives as a design, and turn them into one.

Neural networks compute in single precision, and convex solvers meet a constraint only to a tolerance. So a design that
is nearly feasible is replaced by the nearest feasible one, which is then stored and evaluated.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.component_surface import ComponentSurface, require_available
from bdris_wpt.model.energy import power_w
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.surface import MatrixSurface, Surface
from bdris_wpt.solvers.evaluation import require_feasible

NEARLY = 1e-5  # the largest error that is mended: of an entry of Θ, a component's angle, or the power
_LARGEST_ERROR = 1.01 * NEARLY  # so that rounding does not decide at that very value


def checked_design(problem: Problem, theta: ArrayLike, waveform: ArrayLike) -> tuple[Surface, Complex]:
    """Return the surface and s, (N, K), of a user's Θ and waveform, or say why they are no design for this problem."""
    matrix, sent = _checked_arrays(problem, "theta", theta, waveform)
    surface = MatrixSurface(problem.architecture, matrix)
    if surface.violation():
        with suppress(np.linalg.LinAlgError):
            nearest = problem.architecture.nearest(matrix)
            if np.abs(nearest - matrix).max() <= _LARGEST_ERROR:
                surface = MatrixSurface(problem.architecture, nearest)
    require_feasible(problem, Solution.of(surface, sent))
    return surface, sent


def checked_components(problem: Problem, name: str, given: ArrayLike, waveform: ArrayLike) -> tuple[Surface, Complex]:
    """Do the same for a user's component values, (M, M), which the hardware must have."""
    matrix, sent = _checked_arrays(problem, name, given, waveform)
    architecture, hardware = problem.architecture, problem.hardware
    if not hardware.has_susceptances:  # for which zero is no value, so the other entries mean nothing
        matrix = matrix * architecture.topology()
    values: Any = matrix if matrix.imag.any() else matrix.real  # the check below words the refusal
    nearest = ComponentSurface(architecture, (matrix + matrix.T).real / 2, hardware).component_values
    if not matrix.imag.any() and hardware.tuning.distance(matrix.real, nearest).max() <= _LARGEST_ERROR:
        values = nearest
    surface = ComponentSurface(architecture, values, hardware)
    require_feasible(problem, Solution.of(surface, sent))
    require_available(surface, hardware)
    return surface, sent


def within_budget(problem: Problem, signals: Complex) -> Complex:
    """Return all signals that are sent together, in any shape, scaled down to the budget if they just exceed it."""
    share = float(power_w(signals.ravel())) / problem.power_w
    return signals / share**0.5 if 1 + 1e-12 < share <= 1 + _LARGEST_ERROR else signals


def checked_streams(problem: Problem, modulated: ArrayLike, streams: int) -> Complex:
    """Return a user's modulated tones as (N, K, D), or say why they are none. One stream needs no axis."""
    shape = waveform_shape(problem.channel)
    array = checked_array("modulated", modulated)
    has_axis = streams > 1 or array.shape == (*shape, 1)
    return _with_shape("modulated", array, (*shape, streams) if has_axis else shape).reshape(shape[0], -1, streams)


def _checked_arrays(problem: Problem, name: str, surface: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    matrix = _with_shape(name, surface, (problem.link.elements,) * 2)
    sent = _with_shape("waveform", waveform, waveform_shape(problem.channel))
    return matrix, within_budget(problem, sent.reshape(problem.link.tones, -1))


def _with_shape(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Complex:
    array = checked_array(name, values)
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    return array
