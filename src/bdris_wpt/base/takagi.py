"""The Takagi factorisation, which NumPy and SciPy lack."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, phase_of


def takagi(symmetric: Complex) -> tuple[Complex, Real]:
    """Factor complex symmetric matrices (..., r, r) as Q·diag(σ)·Qᵀ.

    Returns:
        Q, (..., r, r), unitary; and σ ≥ 0, (..., r), descending.
    """
    size = symmetric.shape[-1]
    if size == 1:
        return np.sqrt(phase_of(symmetric)), np.abs(symmetric[..., 0])
    # A·conj(q) = σ·q is a real symmetric eigenproblem in (Re q, Im q), with the eigenvalues ±σ.
    embedded = np.empty((*symmetric.shape[:-2], 2 * size, 2 * size))
    embedded[..., :size, :size] = symmetric.real
    embedded[..., size:, :size] = symmetric.imag
    embedded[..., size:, size:] = -symmetric.real
    values, vectors = np.linalg.eigh(embedded, UPLO="L")
    upper = vectors[..., : size - 1 : -1]
    unitary = upper[..., :size, :] + 1j * upper[..., size:, :]
    # Where σ = 0, q and j·q can both be among the upper half. QR completes the basis there.
    # The blocks of one surface decide that together, and each surface of a batch for itself.
    is_deficient = np.atleast_1d(values[..., size] <= 0.1 * values[..., -1]).any(axis=-1)
    if is_deficient.any():
        completed, triangle = np.linalg.qr(unitary[is_deficient])
        unitary[is_deficient] = completed * phase_of(triangle.diagonal(axis1=-2, axis2=-1))[..., None, :]
    return unitary, np.maximum(values[..., : size - 1 : -1], 0)


def nearest_symmetric_unitary(symmetric: Complex) -> Complex:
    """Return QQᵀ, (..., r, r): the symmetric unitary Θ that maximises Re⟨A, Θ⟩."""
    if symmetric.shape[-1] == 1:
        return phase_of(symmetric)
    unitary, _ = takagi(symmetric)
    return unitary @ unitary.mT
