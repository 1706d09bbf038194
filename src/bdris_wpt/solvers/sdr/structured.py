"""The same SDP without its M⁴ unknowns, stopped on a certified duality gap.

For any Λ ≻ 0, let L(Θ) = (ΛΘ + ΘΛᵀ)/2 and G_rq = ⟨B_r, L⁻¹B_q⟩. Every feasible point has
E⟨Θ, LΘ⟩ = Tr Λ, so Tr Λ·λ_max(G) bounds the optimum from above. A feasible point bounds it from below.
"""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, adjoint, phase_of
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus

_RANK_ONE_STEPS = 60
_HIGHER_RANK_STEPS = 3000


def solve_structured(terms: Complex, accuracy: float, start: Complex | None = None) -> SdpResult:
    """Solve the SDP for the terms B_r, (R, blocks, g, g). The status is OPTIMAL only if the gap is certified.

    `start`, (blocks, g, g), is a Θ that is likely to be near the solution.
    """
    scale = float(np.linalg.norm(terms))
    if scale == 0:
        identity = np.broadcast_to(np.eye(terms.shape[-1], dtype=complex), terms[:1].shape)
        return SdpResult(identity, 0.0, SdpStatus.OPTIMAL, 0.0)
    terms = terms / scale
    factors, value, bound, multiplier = _rank_one(terms, accuracy, start)
    if bound > value * (1 + accuracy):
        factors, value, bound = _higher_rank(terms, accuracy, factors, value, bound, multiplier)
    status = SdpStatus.OPTIMAL if bound <= value * (1 + accuracy) else SdpStatus.INACCURATE
    return SdpResult(factors, value * scale**2, status, bound * scale**2)


def _dual(terms: Complex, vectors: Complex, values: Real) -> tuple[float, Complex, Complex]:
    """Return the upper bound, G, and L⁻¹B_r in the eigenbasis, for Λ with these eigenvectors and eigenvalues."""
    turned = terms * vectors.conj() ** 2 if terms.shape[-1] == 1 else adjoint(vectors) @ terms @ vectors.conj()
    solved = turned * (2 / (values[:, :, None] + values[:, None, :]))
    gram = turned.reshape(len(terms), -1).conj() @ solved.reshape(len(terms), -1).T
    return float(values.sum() * np.linalg.eigvalsh(gram)[-1]), gram, solved


def _polar(symmetric: Complex) -> tuple[Complex, Complex, Real]:
    """Return a symmetric Θ with ΘΘᴴ ⪯ I that maximises Re⟨C, Θ⟩, and the eigenvectors and -values of (CCᴴ)^½.

    An SVD is enough, at half the cost of a Takagi factorisation: such a Θ is a mean of feasible
    ones, so its value is a lower bound too.
    """
    if symmetric.shape[-1] == 1:
        return phase_of(symmetric), np.ones_like(symmetric), np.abs(symmetric[..., 0])
    left, values, right = np.linalg.svd(symmetric)
    theta = left @ right
    return (theta + theta.mT) / 2, left, values


def _rank_one(
    terms: Complex, accuracy: float, start: Complex | None
) -> tuple[Complex, float, float, tuple[Complex, Real]]:
    """Ascend over a single Θ, which nearly always attains the relaxation's optimum."""
    flat = terms.reshape(len(terms), -1)
    conjugate = flat.conj()
    if start is None or np.linalg.norm(weights := conjugate @ start.ravel()) < 1e-6:
        weights = np.linalg.eigh(conjugate @ flat.T)[1][:, -1]
    # The floor makes Λ definite, and spends this share of the allowed gap.
    floor = accuracy * (0.01 if terms.shape[-1] == 1 else 0.3)
    bound = np.inf
    for _ in range(_RANK_ONE_STEPS):
        theta, vectors, values = _polar((weights @ flat).reshape(terms.shape[1:]))
        weights = conjugate @ theta.ravel()
        value = float(np.vdot(weights, weights).real)
        values = values / values.sum() + floor / values.size
        bound = min(bound, _dual(terms, vectors, values)[0])
        if bound <= value * (1 + accuracy):
            break
    return theta[None], value, bound, (vectors, values)


def _higher_rank(
    terms: Complex, accuracy: float, factors: Complex, value: float, bound: float, multiplier: tuple[Complex, Real]
) -> tuple[Complex, float, float]:
    """Improve on the given bounds with X = Σ_k θ_kθ_kᴴ, where Θ_k = L⁻¹(Σ_r C_rk·B_r)."""
    vectors, values = multiplier
    mixing = np.eye(len(terms), dtype=complex)
    for _ in range(_HIGHER_RANK_STEPS):
        values = values / values.sum() + 0.2 * min(bound / value - 1, 1) / values.size  # it stalls without this
        upper, gram, solved = _dual(terms, vectors, values)
        bound = min(bound, upper)
        turned = np.tensordot(mixing.T, solved, 1)
        spread = np.sum(turned @ adjoint(turned), axis=0)
        # Shrunk until Σ Θ_kΘ_kᴴ ⪯ I, the factors are part of a feasible point, whose value is no lower.
        largest = float(np.linalg.eigvalsh(spread).max())
        mixing = gram @ mixing
        if (lower := float(np.linalg.norm(mixing)) ** 2 / largest) > value:
            factors, value = vectors @ turned @ vectors.mT / np.sqrt(largest), lower
        if bound <= value * (1 + accuracy):
            break
        mixing /= np.linalg.norm(mixing)
        squares, rotation = np.linalg.eigh(values[:, :, None] * spread * values[:, None, :])
        vectors, values = vectors @ rotation, np.sqrt(np.maximum(squares, 0))
    _, sizes, directions = np.linalg.svd(factors.reshape(len(factors), -1), full_matrices=False)
    kept = sizes**2 > accuracy * sizes[0] ** 2
    return (sizes[kept, None] * directions[kept]).reshape(-1, *terms.shape[1:]), value, bound
