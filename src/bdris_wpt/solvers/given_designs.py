"""Check the arrays that a user gives as a design, and turn them into one."""

from typing import Any

from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import ComponentSurface, MatrixSurface, Surface
from bdris_wpt.solvers.evaluation import require_feasible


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


def checked_signal(problem: Problem, name: str, signal: ArrayLike) -> Complex:
    """Return a user's multisine or modulated tones as (N, K), or say why they are none for this problem."""
    return _with_shape(name, signal, waveform_shape(problem.channel)).reshape(problem.link.tones, -1)


def _checked_arrays(problem: Problem, name: str, surface: ArrayLike, waveform: ArrayLike) -> tuple[Complex, Complex]:
    return _with_shape(name, surface, (problem.link.elements,) * 2), checked_signal(problem, "waveform", waveform)


def _with_shape(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Complex:
    array = checked_array(name, values)
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    return array
