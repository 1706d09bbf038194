"""Algorithm 1 of the paper: the best multisine for a given cascade h, problem (5)."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Mask, Real, phase_of
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.transmitter import UNIT_NORM


def optimise_amplitudes(
    problem: Problem, gains: Real, amplitudes: Real, tolerance: float, max_steps: int
) -> tuple[Real, Mask]:
    """Algorithm 1: maximise the linearised current on the power ball, again and again.

    Args:
        gains: |h|, (R, ..., N). Each of the R rows stops on its own test, once all that it holds have met it.
        amplitudes: |s| to start from, in √W, of the same shape.
        tolerance: υ, the relative change of gᵀ|s| at which to stop.

    Returns:
        |s|, and for each row whether the tolerance was met within `max_steps`, (R,).
    """
    shape = amplitudes.shape
    gains = gains.reshape(len(gains), -1, shape[-1])
    amplitudes = amplitudes.reshape(len(amplitudes), -1, shape[-1])
    found = np.empty(amplitudes.shape)
    is_settled = np.zeros(len(found), bool)
    running = np.arange(len(found))
    value: Real | None = None
    for _ in range(max_steps):
        gradient = gains * problem.rectifier.gradient(gains * amplitudes)  # g, (7)
        amplitudes = problem.transmitter.at_full_power(gradient)  # (8), in closed form
        previous = value
        value = np.vecdot(gradient, amplitudes)  # (6), less its constant
        if previous is None:
            continue
        is_near = np.abs(value - previous) <= tolerance * value
        near = np.count_nonzero(is_near)
        if near == is_near.size:
            is_settled[running] = True
            break
        if near:
            stops = is_near.all(axis=-1)
            found[running[stops]] = amplitudes[stops]
            is_settled[running[stops]] = True
            running, gains, amplitudes, value = (each[~stops] for each in (running, gains, amplitudes, value))
    found[running] = amplitudes
    return found.reshape(shape), is_settled


def matched_filter(problem: Problem, gains: Real, beta: float) -> Real:
    """Return the scaled matched filter (9), |s_n| ∝ |h_n|^β, (..., N), in √W."""
    return problem.transmitter.at_full_power(UNIT_NORM.at_full_power(gains) ** beta)


def in_phase(amplitudes: Real, cascade: Complex) -> Complex:
    """Return s, (..., N): the amplitudes with the phases −arg h_n, so that all tones arrive in phase."""
    return amplitudes * phase_of(cascade).conj()


def strongest_tone(gains: Real) -> Real:
    """Return the shape of |s|, (..., N), that is 1 on the strongest tone of |h|, (..., N), and 0 on the others."""
    return (np.arange(gains.shape[-1]) == gains.argmax(axis=-1, keepdims=True)).astype(float)


def best_amplitudes(problem: Problem, gains: Real, *known: Real) -> Real:
    """Return |s|, (N,), for |h|, (N,): the best of Algorithm 1 from the `known` amplitudes and from simple rules."""
    strongest = problem.transmitter.at_full_power(strongest_tone(gains))
    starts = np.array([*known, strongest, *(matched_filter(problem, gains, beta) for beta in (0, 1, 3))])
    improved, _ = optimise_amplitudes(problem, gains[None], starts[None], 1e-6, 100)
    found = np.concatenate([improved[0], starts])
    return found[problem.rectifier.current(gains * found).argmax()]
