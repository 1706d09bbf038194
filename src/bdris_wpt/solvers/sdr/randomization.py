"""From a relaxed solution to a feasible surface: Gaussian randomization, and Algorithm 3."""

from collections.abc import Iterator, Sequence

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
    unknowns: Unknowns,
    factors: Sequence[Complex],
    waveform: Complex,
    rectifier: Taylor,
    draws: int,
    rngs: Sequence[np.random.Generator],
) -> tuple[Complex, Complex, Real]:
    """Return each realization's best feasible surface among X's dominant eigenvector and draws from CN(0, X).

    Only candidates made feasible are scored: a draw that is not unitary can beat every real surface.

    Args:
        factors: those of each X, (rank, blocks, g, g), largest first.
        waveform: s, (R, N).

    Returns:
        The reduced blocks, (R, blocks, r, r); their cascades h, (R, N); and their currents in A, (R,).
    """
    surfaces = unknowns.to_surface(np.array([each[0] for each in factors]))
    cascades = unknowns.cascade(unknowns.from_surface(surfaces))
    currents = rectifier.current(waveform * cascades)
    for row, (each, rng) in enumerate(zip(factors, rngs, strict=True)):
        if len(each) == 1:  # every draw would be that eigenvector
            continue
        own = unknowns.take(slice(row, row + 1))
        for count in _batch_sizes(draws, each[0].size):
            drawn = own.to_surface(np.tensordot(complex_normal(rng, count, len(each)), each, 1))
            scores = rectifier.current(waveform[row] * own.cascade(own.from_surface(drawn[None]))[0])
            if scores.max() > currents[row]:
                surfaces[row] = drawn[scores.argmax()]
                currents[row] = scores.max()
        cascades[row] = own.cascade(own.from_surface(surfaces[row, None]))[0]
    return surfaces, cascades, currents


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
            best = diagonals[currents.argmax()]
            best_current = currents.max()
    return ((unitary * best) @ unitary.T)[None]


def _hopeful_diagonals(
    per_entry: Complex, direct: Complex, rectifier: Taylor, to_beat: Real, draws: int, rng: np.random.Generator
) -> Iterator[Complex]:
    """Yield batches of random diagonals, (count, r), less those that a cheap bound shows cannot gain."""
    to_beat = to_beat * (1 + _LEAST_GAIN)
    if rectifier.ceiling(np.abs(direct) + np.abs(per_entry).sum(axis=0)) <= to_beat:
        return
    # Single precision is enough to sift them. Seen as pairs of real numbers, the tones need only real products.
    by_cosine = per_entry.astype(np.complex64, order="C").view(np.float32)
    by_sine = (1j * per_entry).astype(np.complex64, order="C").view(np.float32)
    rough_direct = direct.astype(np.complex64)
    for count in _batch_sizes(draws, max(per_entry.shape) // 2 + 1):
        angles = 2 * np.pi * rng.random((count, len(per_entry)), np.float32)
        pairs = np.cos(angles) @ by_cosine
        pairs += np.sin(angles) @ by_sine
        received = pairs.view(np.complex64)
        received += rough_direct
        hopeful = rectifier.ceiling(np.abs(received).astype(float)) > to_beat
        if hopeful.any():
            yield np.exp(1j * angles[hopeful].astype(float))
