"""The surface step: the Θ that maximises Re Σ w_n·h_n, in closed form.

With C = Σ w_n·cascade_terms_n, that Θ is the conjugate of C's unitary polar factor, block by block.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, adjoint, phase_of
from bdris_wpt.base.takagi import nearest_symmetric_unitary
from bdris_wpt.solvers.subspace import ReducedLink

_MAX_ENTRIES = 2**20  # of the matrices C of one realization's starts, beyond which they are taken in turn
_CACHED_ENTRIES = 2**15  # of those of several realizations, which stay in the processor's cache


class SurfaceResponse:
    """Answers weights w with the best surface, on reduced links of one kind.

    A direct path is one more block, whose phase turns all of Θ.
    """

    def __init__(self, links: Sequence[ReducedLink]) -> None:
        tones, *self._block_shape = links[0].cascade_terms.shape
        terms = [link.cascade_terms.reshape(1, tones, -1) for link in links]
        self._terms = np.concatenate(terms) if len(terms) > 1 else terms[0]  # one alone can be too large to copy
        self._direct = np.array([link.direct for link in links])
        self._has_direct_path = bool(self._direct.any())

    def tone_correlation(self) -> Complex:
        """Return (R, N, N): row n holds weights for the tones that a surface tuned to tone n also serves."""
        gram = self._terms @ adjoint(self._terms) + self._direct[:, :, None] * self._direct.conj()[:, None]
        return gram / np.maximum(np.abs(gram).max(axis=(1, 2), keepdims=True), 1e-300)

    def cascade(self, realizations: Indices, weights: Complex, rough: bool) -> Complex:
        """Return h, (R, S, N), of the best surface for each set of weights, (R, S, N), on these realizations, (R,)."""
        cascade = self._in_parts(realizations, weights, rough)
        if self._has_direct_path:
            direct = self._direct[realizations]
            cascade += phase_of(weights @ direct[:, :, None]).conj() * direct[:, None]
        return cascade

    def _in_parts(self, realizations: Indices, weights: Complex, rough: bool) -> Complex:
        """Return h without the direct path, for a few realizations or starts at a time if there are many."""
        count, starts, _ = weights.shape
        entries = self._terms.shape[-1]
        if count > (step := max(1, _CACHED_ENTRIES // (entries * starts))):
            runs = [slice(first, first + step) for first in range(0, count, step)]
            return np.concatenate([self._in_parts(realizations[run], weights[run], rough) for run in runs])
        if starts > (step := max(1, _MAX_ENTRIES // entries)):
            runs = [slice(first, first + step) for first in range(0, starts, step)]
            return np.concatenate([self._in_parts(realizations, weights[:, run], rough) for run in runs], axis=1)
        terms = self._terms[realizations] if len(self._terms) > 1 else self._terms
        combined = (weights @ terms).reshape(-1, *self._block_shape)
        if combined.shape[-1] == 1:
            polar = phase_of(combined)
        elif rough:
            polar = _newton_schulz(combined)
        else:
            left, _, right = np.linalg.svd(combined)
            polar = left @ right
        return polar.reshape(*weights.shape[:2], -1).conj() @ terms.mT


def best_theta(link: ReducedLink, weights: Complex, elements: int) -> Complex:
    """Return the best symmetric unitary Θ, (M, M), for one set of weights, (N,)."""
    if link.direct.any():
        weights = weights * phase_of(weights[None] @ link.direct).conj()
    terms = link.cascade_terms
    target = (weights @ terms.reshape(len(terms), -1)).conj().reshape(terms.shape[1:])
    # Where C is singular the surface is free. A trace of the identity leaves it open there, not random.
    identity = link.compress_diagonal(np.ones(elements, complex))
    return link.lift(nearest_symmetric_unitary(_unit_norm(target) + 1e-9 * identity))


def _unit_norm(blocks: Complex) -> Complex:
    flat = blocks.reshape(*blocks.shape[:-2], -1).view(float)
    return blocks * (1 / np.sqrt(np.vecdot(flat, flat) + 1e-300))[..., None, None]


@cache
def _newton_schulz_steps(size: int) -> list[tuple[float, float]]:
    """Return (a, b) of the cubics σ → a·σ − b·σ³ that lift [smallest, 1] towards 1 the fastest."""
    smallest = min(0.01, 0.04 / size**0.5)
    steps = []
    while smallest < 0.998:
        scale = (3 / (1 + smallest + smallest**2)) ** 0.5
        steps.append((1.5 * scale, 0.5 * scale**3))
        smallest = 1.5 * scale * smallest - 0.5 * (scale * smallest) ** 3
    return steps


def _newton_schulz(symmetric: Complex) -> Complex:
    """Approach the polar factors by matrix products in single precision: enough to rank starts, and cheap."""
    polar = _unit_norm(symmetric).astype(np.complex64)
    for linear, cubic in _newton_schulz_steps(polar.shape[-1]):
        product = polar @ polar.conj() @ polar
        product.view(np.float32)[...] *= cubic
        polar.view(np.float32)[...] *= linear
        polar -= product
    return polar  # type: ignore[return-value]
