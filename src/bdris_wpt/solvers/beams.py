"""Algorithm 1 for several antennas and receivers, where tones cannot all arrive in phase.

Arrays run over B designs: a cascade H is (B, N, U, K), a waveform s is (B, N, K), and its slopes γ are (B, N, U).
"""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal, phase_of, product
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.waveform import best_amplitudes, in_phase

_RANDOM_STARTS = 8


def value_and_slopes(problem: Problem, cascade: Complex, waveforms: Complex) -> tuple[Real, Complex]:
    """Return the objective, (B,), and γ, with which it changes by Re Σ conj(γ)·dx."""
    currents, slopes = problem.rectifier.current_and_slope(product(cascade, waveforms[..., None])[..., 0].mT)
    objective, weights = problem.objective, problem.weights
    return objective.value(currents, weights), slopes.mT * objective.gradient(currents, weights)[:, None]


def waveform_slopes(cascade: Complex, slopes: Complex) -> Complex:
    """Return Hᴴγ: the direction in which the waveform gains most."""
    return np.vecdot(cascade.mT, slopes[..., None, :])


def improved(problem: Problem, cascade: Complex, waveforms: Complex, steps: int, tolerance: float = 0) -> Complex:
    """Maximise the linearised objective on the power ball, again and again."""
    earlier = np.zeros(len(waveforms))
    for _ in range(steps):
        values, slopes = value_and_slopes(problem, cascade, waveforms)
        if (values - earlier <= tolerance * values).all():
            break
        waveforms = problem.transmitter.scaled(waveform_slopes(cascade, slopes))
        earlier = values
        if slopes.shape[-1] == 1:  # one receiver does best with all tones in phase
            waveforms = waveforms * phase_of(product(cascade, waveforms[..., None])[..., 0]).conj()
    return waveforms


def strongest_beams(matrices: Complex) -> Complex:
    """Return the unit vector, (..., K), that each matrix (..., rows, K) amplifies most."""
    beams = np.linalg.svd(matrices, full_matrices=False)[2][..., 0, :].conj()
    return beams * phase_of(beams[..., :1]).conj()  # LAPACK builds differ in this phase


def gains_and_beams(cascade: Complex) -> tuple[Real, Complex]:
    """Return ‖h_n‖, (..., N), and the unit beams, (..., N, K), that attain it, for one receiver's H, (..., N, 1, K)."""
    rows = cascade[..., 0, :]
    gains = np.abs(rows)
    if rows.shape[-1] > 1:
        gains = np.hypot.reduce(gains, axis=-1, keepdims=True)
    if gains.min() > 1e-300:
        return gains[..., 0], rows.conj() / gains
    even = np.full(rows.shape, rows.shape[-1] ** -0.5, complex)
    return gains[..., 0], np.divide(rows.conj(), gains, out=even, where=gains > 1e-300)


def matched_beams(cascade: Complex, weights: Real) -> tuple[Complex, Real]:
    """Return the beams, (N, K), that give the most weighted power on each tone of H, (N, U, K), and their gains, (N,).

    They arrive in phase at the receiver that gets most.
    """
    weighted = np.sqrt(weights)[:, None] * cascade
    beams = strongest_beams(weighted)
    arriving = (weighted @ beams[..., None])[..., 0]
    favoured = np.linalg.norm(arriving, axis=0).argmax()
    return beams * phase_of(arriving[:, favoured, None]).conj(), np.linalg.norm(arriving, axis=-1)


def best_beams(problem: Problem, cascade: Complex, *known: Complex) -> Complex:
    """Return s, (N, K), for one H, (N, U, K): the best from the `known` waveforms, from simple rules and by chance."""
    beams, gains = matched_beams(cascade, problem.weights)
    shapes = [*known, beams, beams * gains[:, None], beams * (gains == gains.max())[:, None]]
    shapes += list(beams * complex_normal(np.random.default_rng(0), _RANDOM_STARTS, len(beams), 1))
    starts = problem.transmitter.scaled(np.array(shapes))
    found = np.concatenate([improved(problem, cascade[None], starts, 200, 1e-9), starts])
    return found[value_and_slopes(problem, cascade[None], found)[0].argmax()]


def best_waveform_on(problem: Problem, cascade: Complex) -> Complex:
    """Return s, (N, K), for one H, (N, U, K), of any size. The paper's link needs only its amplitudes."""
    if problem.link.size.is_array:
        return best_beams(problem, cascade)
    paths = cascade.ravel()
    return in_phase(best_amplitudes(problem, np.abs(paths)), paths)[:, None]
