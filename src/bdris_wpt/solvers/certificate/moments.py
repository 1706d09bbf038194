"""The moment m_S, and lower bounds μ_S on it that hold for every surface.

Gains g are in units of the largest ĝ, and the hops are scaled so that g_n = |h_n|².
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.solvers.certificate.multisets import Whole

_MULTIPLIER_STEPS = 4
_LEAST_MULTIPLIER = 3e-4  # of Λ's mean eigenvalue, which keeps it definite
_LEAST_GAIN = 1e-3  # of ĝ, for the point of a tangent
_BATCH_ENTRIES = 2**16


def moment(counts: Whole, gains: Real, kappa: float) -> tuple[Real, Real]:
    """Return m_S(g; κ), (multisets,), and v = −∇ log m_S, shaped like `counts`."""
    size = counts[0].sum()
    factors = 1 / gains - kappa
    # The sum over the other members, without a subtraction: a dead tone's factor would drown the rest.
    others = (counts * factors) @ (1 - np.eye(counts.shape[1])) + np.maximum(counts - 1, 0) * factors
    pairs = np.vecdot(counts * factors, others)
    return pairs / (size * (size - 1)), 2 * counts * others / (pairs[:, None] * gains**2)


class _Link(NamedTuple):
    """The tones of each multiset: the hops, (multisets, blocks, r, tones), and the direct path, (multisets, tones)."""

    incident: Complex
    reflected: Complex
    direct: Complex


@dataclass(frozen=True, eq=False)
class Tangents:
    """Bounds the moments of the gains by tangents. For the hops, (blocks, G, N), the direct path, (N,), and ĝ, (N,)."""

    incident: Complex
    reflected: Complex
    direct: Complex
    ceilings: Real
    kappa: float

    def least_moments(self, counts: Whole) -> Real:
        """Return μ_S, (multisets,). Those with as many different tones are worked on together."""
        least = np.zeros(len(counts))
        different = np.count_nonzero(counts, axis=1)
        blocks, size, _ = self.incident.shape
        for count in np.unique(different[different > 1]):  # for one tone, m_S(ĝ) is exact
            rows = np.flatnonzero(different == count)
            step = max(1, _BATCH_ENTRIES // (count * blocks * min(size, 2 * count) ** 2))
            for run in np.split(rows, range(step, len(rows), step)):
                tones = np.nonzero(counts[run])[1].reshape(len(run), count)
                own = np.take_along_axis(counts[run], tones, axis=1)
                least[run] = self._best_tangent(own, self._on_tones(tones), self.ceilings[tones])
        return least

    def _on_tones(self, tones: Whole) -> _Link:
        hops = np.concatenate([hop[..., tones] for hop in (self.incident, self.reflected)], axis=-1).transpose(
            2, 0, 1, 3
        )
        if hops.shape[2] > hops.shape[3]:  # a block matters on the span of these tones alone
            hops = np.asarray(np.linalg.qr(hops, mode="r"))
        return _Link(hops[..., : tones.shape[1]], hops[..., tones.shape[1] :], self.direct[tones])

    def _best_tangent(self, counts: Whole, link: _Link, ceilings: Real) -> Real:
        """Every Λ ≻ 0 and every 0 < g⁰ ≤ ĝ give a valid bound. The steps only seek good ones, and the best is kept."""
        multiplier = np.ones(link.incident.shape[:3])
        past = np.ones(len(counts))
        gains = ceilings
        least = np.zeros(len(counts))
        slopes = moment(counts, gains, self.kappa)[1]
        mixture = ((slopes * np.sqrt(gains))[:, None] * np.eye(counts.shape[1])).astype(complex)
        for step in range(_MULTIPLIER_STEPS + 1):
            cascade_terms, ellipsoid = _ellipsoid(link, multiplier, past)
            for _ in range(2 if step else 4):  # towards the point of the ellipsoid at which m_S is least
                cascades = ellipsoid @ mixture.conj()
                cascades /= np.sqrt(np.abs(np.sum(mixture * cascades, axis=(1, 2), keepdims=True)) + 1e-300)
                gains = np.clip(np.sqrt(gains) * np.linalg.norm(cascades, axis=-1), _LEAST_GAIN * ceilings, ceilings)
                value, slopes = moment(counts, gains, self.kappa)
                mixture = slopes[..., None] * cascades.conj()
            roots = np.sqrt(slopes)
            most = np.linalg.eigvalsh(roots[..., None] * ellipsoid * roots[:, None])[:, -1]  # σ(v)
            least = np.fmax(least, value * np.exp(np.vecdot(slopes, gains) - most))
            if step < _MULTIPLIER_STEPS:
                link, multiplier, past = _next_multiplier(link, cascade_terms, mixture)
        return least


def _ellipsoid(link: _Link, multiplier: Real, past: Real) -> tuple[Complex, Complex]:
    """Return 2·B_n, (multisets, tones, blocks, r, r), and TrΛ·G. Λ is diagonal, and `past` is its direct path's."""
    incident, reflected = (np.ascontiguousarray(np.moveaxis(hop, -1, 1)) for hop in (link.incident, link.reflected))
    cascade_terms = np.stack([incident, reflected], axis=-1) @ np.stack([reflected, incident], axis=-2)
    weights = 0.5 / (multiplier[..., None] + multiplier[..., None, :])
    rows = cascade_terms.reshape(*link.direct.shape, -1)
    gram = (rows * weights.reshape(len(rows), 1, -1)) @ adjoint(rows)
    gram += link.direct[..., None] * (link.direct.conj() / past[:, None])[:, None]
    return cascade_terms, gram * (multiplier.sum(axis=(1, 2)) + past)[:, None, None]


def _next_multiplier(link: _Link, cascade_terms: Complex, mixture: Complex) -> tuple[_Link, Real, Real]:
    """Return Λ = (Σ_j C_j·C_jᴴ)^½ for C_j = Σ_n W_nj·B_n, and the link in its eigenbasis."""
    combined = (mixture.mT / 2 @ cascade_terms.reshape(*link.direct.shape, -1)).reshape(cascade_terms.shape)
    stacked = combined.swapaxes(1, 2).reshape(*link.incident.shape[:2], -1, link.incident.shape[2])
    squares, vectors = np.linalg.eigh(adjoint(stacked) @ stacked)  # that sum's conjugate, as C_j is symmetric
    multiplier = np.sqrt(np.abs(squares))
    past = np.linalg.norm(np.matvec(mixture.mT, link.direct), axis=-1)
    floor = _LEAST_MULTIPLIER * (multiplier.sum(axis=(1, 2)) + past) / (multiplier[0].size + 1) + 1e-100
    turned = _Link(vectors.mT @ link.incident, vectors.mT @ link.reflected, link.direct)
    return turned, multiplier + floor[:, None, None], past + floor
