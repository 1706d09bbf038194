"""The same SDP without its M⁴ unknowns, stopped on a certified duality gap.

For any Λ ≻ 0, let L(Θ) = (ΛΘ + ΘΛᵀ)/2 and G_rq = ⟨B_r, L⁻¹B_q⟩. Every feasible point has
E⟨Θ, LΘ⟩ = Tr Λ, so Tr Λ·λ_max(G) bounds the optimum from above. A feasible point bounds it from below.
"""

from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Real, adjoint, phase_of
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus

_RANK_ONE_STEPS = 60
_HIGHER_RANK_STEPS = 3000


class _Bounds(NamedTuple):
    """The best Θ of each SDP, its value, a bound on the optimum, and the eigenvectors and -values of the last Λ."""

    theta: Complex
    value: Real
    bound: Real
    vectors: Complex
    values: Real


def solve_structured(terms: Complex, accuracy: float, starts: Complex | None = None) -> list[SdpResult]:
    """Solve B SDPs with the terms B_r, (B, R, blocks, g, g). A status is OPTIMAL only if the gap is certified.

    `starts`, (B, blocks, g, g), holds a Θ that is likely to be near each solution, or zeros.
    """
    flat = terms.reshape(len(terms), -1)
    scales = np.sqrt(np.vecdot(flat, flat).real).tolist()
    terms = terms * np.array([1 / (scale or 1) for scale in scales]).reshape(-1, 1, 1, 1, 1)
    for row, scale in enumerate(scales):
        if scale == 0:  # any Θ is optimal there, and these terms lead to the identity
            terms[row] = np.eye(terms.shape[-1])
    found = _rank_one(terms, accuracy, np.zeros_like(terms[:, 0]) if starts is None else starts)
    results = []
    for row, scale in enumerate(scales):
        value = found.value.item(row)
        bound = found.bound.item(row)
        factors = found.theta[row, None]
        if bound > value * (1 + accuracy):
            multiplier = found.vectors[row], found.values[row]
            factors, value, bound = _higher_rank(terms[row], accuracy, factors, value, bound, multiplier)
        status = SdpStatus.OPTIMAL if bound <= value * (1 + accuracy) else SdpStatus.INACCURATE
        results.append(SdpResult(factors, value * scale**2, status, bound * scale**2))
    return results


def _dual(terms: Complex, vectors: Complex, values: Real) -> tuple[Real, Complex, Complex]:
    """Return the upper bound, G, and L⁻¹B_r in the eigenbasis, for Λ with these eigenvectors and eigenvalues.

    The terms are (..., R, blocks, g, g), the vectors (..., blocks, g, g), and the values (..., blocks, g).
    """
    if terms.shape[-1] == 1:  # Λ is diagonal
        turned = terms
        solved = terms * (1 / values)[..., None, :, :, None]
    else:
        basis = vectors.conj()[..., None, :, :, :]
        turned = basis.mT @ terms @ basis
        solved = turned * (2 / (values[..., :, None] + values[..., None, :]))[..., None, :, :, :]
    as_rows = (*terms.shape[:-3], -1)
    gram = turned.reshape(as_rows).conj() @ solved.reshape(as_rows).mT
    return values.sum(axis=(-2, -1)) * np.linalg.eigvalsh(gram)[..., -1], gram, solved


def _polar(symmetric: Complex) -> tuple[Complex, Complex, Real]:
    """Return a symmetric Θ with ΘΘᴴ ⪯ I that maximises Re⟨C, Θ⟩, and the eigenvectors and -values of (CCᴴ)^½.

    An SVD is enough, at half the cost of a Takagi factorisation: such a Θ is a mean of feasible
    ones, so its value is a lower bound too.
    """
    if symmetric.shape[-1] == 1:
        return phase_of(symmetric), np.ones(symmetric.shape, complex), np.abs(symmetric[..., 0])
    left, values, right = np.linalg.svd(symmetric)
    theta = left @ right
    return (theta + theta.mT) / 2, left, values


def _rank_one(terms: Complex, accuracy: float, starts: Complex) -> _Bounds:
    """Ascend over a single Θ, which nearly always attains the relaxation's optimum. Each SDP stops on its own gap."""
    count, _, blocks, size, _ = terms.shape
    flat = terms.reshape(*terms.shape[:2], -1)
    weights = np.vecdot(flat, starts.reshape(count, 1, -1))
    is_cold = np.vecdot(weights, weights).real < 1e-12
    if np.count_nonzero(is_cold):
        cold = flat[is_cold]
        weights[is_cold] = np.linalg.eigh(cold.conj() @ cold.mT)[1][..., -1]
    # The floor makes Λ definite, and spends this share of the allowed gap.
    share = 0.01 if size == 1 else 0.3
    floor = accuracy * share / (blocks * size)
    ended: list[tuple[Indices, _Bounds]] = []
    rows = np.arange(count)
    bound: Real = np.array(np.inf)
    for step in range(_RANK_ONE_STEPS):
        theta, vectors, values = _polar((weights[:, None] @ flat).reshape(-1, blocks, size, size))
        weights = np.vecdot(flat, theta.reshape(len(rows), 1, -1))
        value = np.vecdot(weights, weights).real
        values = values / values.sum(axis=(1, 2), keepdims=True) + floor
        bound = np.minimum(bound, _dual(terms, vectors, values)[0])
        is_open = bound > value * (1 + accuracy)
        still_open = np.count_nonzero(is_open)
        if still_open < len(rows) or step == _RANK_ONE_STEPS - 1:
            ended.append((rows, _Bounds(theta, value, bound, vectors, values)))
            if not still_open:
                break
            rows = rows[is_open]
            terms = terms[is_open]
            weights = weights[is_open]
            bound = bound[is_open]
            flat = terms.reshape(*terms.shape[:2], -1)
    _, found = ended[0]
    for rows, later in ended[1:]:
        for kept, new in zip(found, later, strict=True):
            kept[rows] = new
    return found


def _higher_rank(
    terms: Complex, accuracy: float, factors: Complex, value: float, bound: float, multiplier: tuple[Complex, Real]
) -> tuple[Complex, float, float]:
    """Improve on the given bounds with X = Σ_k θ_kθ_kᴴ, where Θ_k = L⁻¹(Σ_r C_rk·B_r)."""
    vectors, values = multiplier
    mixing = np.eye(len(terms), dtype=complex)
    for _ in range(_HIGHER_RANK_STEPS):
        values = values / values.sum() + 0.2 * min(bound / value - 1, 1) / values.size  # it stalls without this
        upper, gram, solved = _dual(terms, vectors, values)
        bound = min(bound, float(upper))
        turned = np.tensordot(mixing.T, solved, 1)
        spread = np.sum(turned @ adjoint(turned), axis=0)
        # Shrunk until Σ Θ_kΘ_kᴴ ⪯ I, the factors are part of a feasible point, whose value is no lower.
        largest = float(np.linalg.eigvalsh(spread).max())
        mixing = gram @ mixing
        if (lower := float(np.linalg.norm(mixing)) ** 2 / largest) > value:
            factors = vectors @ turned @ vectors.mT / np.sqrt(largest)
            value = lower
        if bound <= value * (1 + accuracy):
            break
        mixing /= np.linalg.norm(mixing)
        squares, rotation = np.linalg.eigh(values[:, :, None] * spread * values[:, None, :])
        vectors = vectors @ rotation
        values = np.sqrt(np.maximum(squares, 0))
    _, sizes, directions = np.linalg.svd(factors.reshape(len(factors), -1), full_matrices=False)
    kept = sizes**2 > accuracy * sizes[0] ** 2
    return (sizes[kept, None] * directions[kept]).reshape(-1, *terms.shape[1:]), value, bound
