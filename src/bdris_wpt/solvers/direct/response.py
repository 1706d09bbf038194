"""The surface step: the Θ that maximises Re Σ w_n·h_n, in closed form.

With C = Σ w_n·cascade_terms_n, that Θ is the conjugate of C's unitary polar factor, block by block.
"""

from functools import cache

import numpy as np

from bdris_wpt.base.arrays import Complex, phase_of
from bdris_wpt.base.takagi import nearest_symmetric_unitary
from bdris_wpt.solvers.subspace import ReducedLink

_BATCH_ENTRIES = 2**20


class SurfaceResponse:
    """Answers weights w with the best surface. A direct path is one more block, whose phase turns all of Θ."""

    def __init__(self, link: ReducedLink, elements: int) -> None:
        self._link = link
        self._elements = elements
        self._rows = link.cascade_terms.reshape(len(link.cascade_terms), -1)
        self._has_direct_path = bool(link.direct.any())

    def tone_correlation(self) -> Complex:
        """Return (N, N): row n holds weights for the tones that a surface tuned to tone n also serves."""
        gram = self._rows @ self._rows.conj().T + np.outer(self._link.direct, self._link.direct.conj())
        return gram / max(np.abs(gram).max(), 1e-300)

    def cascade(self, weights: Complex, rough: bool) -> Complex:
        """Return h, (starts, N), of the best surface for each row of weights, (starts, N)."""
        step = max(1, _BATCH_ENTRIES // self._rows.shape[1])
        if len(weights) > step:
            return np.concatenate([self.cascade(weights[i : i + step], rough) for i in range(0, len(weights), step)])
        combined = (weights @ self._rows).reshape(len(weights), *self._link.cascade_terms.shape[1:])
        if combined.shape[-1] == 1:
            polar = phase_of(combined)
        elif rough:
            polar = _newton_schulz(combined)
        else:
            left, _, right = np.linalg.svd(combined)
            polar = left @ right
        cascade = polar.reshape(len(weights), -1).conj() @ self._rows.T
        if self._has_direct_path:
            cascade += np.outer(phase_of(weights @ self._link.direct).conj(), self._link.direct)
        return cascade

    def theta(self, weights: Complex) -> Complex:
        """Return the best symmetric unitary Θ, (M, M), for one set of weights, (N,)."""
        if self._has_direct_path:
            weights = weights * phase_of(weights[None] @ self._link.direct).conj()
        target = (weights @ self._rows).conj().reshape(self._link.cascade_terms.shape[1:])
        # Where C is singular the surface is free. A trace of the identity leaves it open there, not random.
        identity = self._link.compress_diagonal(np.ones(self._elements, complex))
        return self._link.lift(nearest_symmetric_unitary(_unit_norm(target) + 1e-9 * identity))


def _unit_norm(blocks: Complex) -> Complex:
    flat = blocks.reshape(*blocks.shape[:-2], -1).view(float)
    return blocks * (1 / np.sqrt(np.vecdot(flat, flat) + 1e-300))[..., None, None]


@cache
def _newton_schulz_steps(size: int) -> list[tuple[float, float]]:
    """Return (a, b) of the cubics σ → a·σ − b·σ³ that lift [smallest, 1] towards 1 the fastest."""
    smallest, steps = min(0.01, 0.04 / size**0.5), []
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
