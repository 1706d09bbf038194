"""From a relaxed solution to a feasible surface: Gaussian randomization, and Algorithm 3."""

from collections.abc import Iterator

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal
from bdris_wpt.base.takagi import takagi
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.sdr.unknowns import Unknowns
from bdris_wpt.solvers.subspace import ReducedLink

_BATCH_ENTRIES = 2**13  # stays in cache, whatever the number of draws
_LEAST_GAIN = 1e-6  # relative; above the rounding of single precision


def _batch_sizes(draws: int, entries_each: int) -> Iterator[int]:
    size = max(1, _BATCH_ENTRIES // entries_each)
    return (min(size, draws - first) for first in range(0, draws, size))


def gaussian_randomization(
    unknowns: Unknowns, factors: Complex, waveform: Complex, rectifier: Taylor, draws: int, rng: np.random.Generator
) -> tuple[Complex, float]:
    """Return the best feasible surface among X's dominant eigenvector and draws from CN(0, X), and its i_dc.

    Only candidates made feasible are scored: a draw that is not unitary can beat every real surface.
    """

    def best_of(candidates: Complex) -> tuple[Complex, float]:
        surfaces = unknowns.to_surface(candidates)
        currents = rectifier.current(waveform * unknowns.cascade(unknowns.from_surface(surfaces)))
        return surfaces[currents.argmax()], float(currents.max())

    best = best_of(factors[:1])
    if len(factors) > 1:
        for count in _batch_sizes(draws, factors[0].size):
            drawn = best_of(np.tensordot(complex_normal(rng, count, len(factors)), factors, 1))
            best = max(best, drawn, key=lambda candidate: candidate[1])
    return best


def takagi_phase_search(
    link: ReducedLink, surface: Complex, waveform: Complex, rectifier: Taylor, draws: int, rng: np.random.Generator
) -> Complex:
    """Algorithm 3: a feasible Θ, (1, r, r), for problem (10)."""
    # Factor Θ = QΣQᵀ. By (11), x is linear in the diagonal that replaces Σ, so no candidate Θ has to be formed.
    unitary = takagi(surface[0])[0]
    per_entry = np.sum(unitary * (link.cascade_terms[:, 0] @ unitary), axis=1).T * waveform
    direct = link.direct * waveform

    # Try Σ = I and K random unit-modulus diagonals, and keep the one with the best current (2).
    best = np.ones(len(unitary), complex)
    best_current = rectifier.current(direct + best @ per_entry)
    for diagonals in _hopeful_diagonals(per_entry, direct, rectifier, best_current, draws, rng):
        currents = rectifier.current(direct + diagonals @ per_entry)
        if currents.max() > best_current:
            best, best_current = diagonals[currents.argmax()], currents.max()
    return ((unitary * best) @ unitary.T)[None]


def _hopeful_diagonals(
    per_entry: Complex, direct: Complex, rectifier: Taylor, to_beat: Real, draws: int, rng: np.random.Generator
) -> Iterator[Complex]:
    """Yield batches of random diagonals, (count, r), less those that a cheap bound shows cannot gain."""
    to_beat = to_beat * (1 + _LEAST_GAIN)
    if rectifier.ceiling(np.abs(direct) + np.abs(per_entry).sum(axis=0)) <= to_beat:
        return
    rough_entries, rough_direct = per_entry.T.astype(np.complex64), direct.astype(np.complex64)[:, None]
    for count in _batch_sizes(draws, max(per_entry.shape) // 4 + 1):
        angles = 2 * np.pi * rng.random((count, len(per_entry)), np.float32)
        rough = np.empty(angles.shape, np.complex64)
        rough.real, rough.imag = np.cos(angles), np.sin(angles)
        hopeful = rectifier.ceiling(np.abs(rough_entries @ rough.T + rough_direct).astype(float).T) > to_beat
        if hopeful.any():
            yield np.exp(1j * angles[hopeful].astype(float))
