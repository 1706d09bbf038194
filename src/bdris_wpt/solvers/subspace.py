"""The exact reduction of each block of Θ to the span of its channels.

With U an orthonormal basis of all h_I,n and h_R,n, the link sees only Θ_r = UᵀΘU, of size r ≤ 2N.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, adjoint, block_diagonal, groups_by, phase_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.takagi import nearest_symmetric_unitary
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.link import SisoPaths
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem

MAX_CASCADE_TERMS = 2**24  # 256 MiB
_BATCH_ENTRIES = 2**18


def reduced_shape(architecture: Architecture, size: LinkSize, reduce: bool = True) -> tuple[int, int]:
    """Return the number of blocks, and the most that their size r can be."""
    block = architecture.block_size
    return size.elements // block, min(block, size.rank) if reduce else block


def too_many_terms(tones: int, blocks: int, rank: int) -> str | None:
    """Say so if the reduced link would not fit in memory."""
    count = tones * blocks * rank**2
    if count <= MAX_CASCADE_TERMS:
        return None
    return (
        f"{tones} tones on blocks of rank {rank} need {count:,} cascade terms, above the limit of "
        f"{MAX_CASCADE_TERMS:,}; use fewer tones, or group:G with a smaller G"
    )


@dataclass(frozen=True)
class ReducedLink:
    """The link as a linear function of the reduced blocks: h_n = h_D,n + Σ cascade_terms_n ⊙ Θ_r.

    Attributes:
        cascade_terms: the symmetric part of h_I,n h_R,nᵀ, (N, blocks, r, r).
        direct: h_D, (N,).
        basis: U, (blocks, G, r); None where nothing was reduced.
    """

    cascade_terms: Complex
    direct: Complex
    basis: Complex | None

    @classmethod
    def of(cls, paths: SisoPaths, block_size: int, reduce: bool = True) -> "ReducedLink":
        """Reduce the paths of one realization."""
        tones = len(paths.direct)
        shape = (tones, -1, block_size)
        incident = paths.incident.reshape(shape).transpose(1, 2, 0)
        reflected = paths.reflected.reshape(shape).transpose(1, 2, 0)
        basis = channel_span(incident, reflected) if reduce and block_size > 1 else None
        if basis is not None:
            incident = adjoint(basis) @ incident
            reflected = adjoint(basis) @ reflected
        if reason := too_many_terms(tones, *incident.shape[:2]):
            raise InputError(reason)
        outer = np.einsum("bin,bjn->nbij", incident / 2, reflected, order="C")
        return cls(outer + outer.mT, paths.direct, basis)

    def compress_diagonal(self, diagonal: Complex) -> Complex:
        """Return Uᵀ·diag(d)·U, (blocks, r, r), for d of shape (M,)."""
        _, blocks, rank, _ = self.cascade_terms.shape
        basis = np.eye(rank, dtype=complex) if self.basis is None else self.basis
        return basis.mT @ (diagonal.reshape(blocks, -1, 1) * basis)

    def lift(self, reduced: Complex) -> Complex:
        """Return Θ, (M, M), that acts as the symmetric unitary blocks (blocks, r, r) do."""
        return lifted(self.basis, reduced)


def lifted(basis: Complex | None, reduced: Complex) -> Complex:
    """Return Θ, (M, M), that acts on the span of U, (blocks, G, r), as the blocks (blocks, r, r) do, in O(M²r).

    Off the span Θ is free. It stays as near the identity (open circuits) as it can, which
    keeps the susceptances small and does not depend on rounding.
    """
    if basis is None:
        return block_diagonal(reduced)
    rank = basis.shape[-1]
    # In a real frame around the span, the rest of Θ is exactly the identity.
    frame, _ = np.linalg.qr(np.concatenate([basis.real, basis.imag], axis=-1))
    used = frame.mT @ basis
    free = np.linalg.qr(used, mode="complete")[0][..., rank:]
    inner = used.conj() @ reduced @ adjoint(used)
    inner += free.conj() @ nearest_symmetric_unitary(free.mT @ free) @ adjoint(free)
    blocks = frame @ (inner - np.eye(inner.shape[-1])) @ frame.mT
    np.einsum("bii->bi", blocks)[:] += 1
    return block_diagonal(blocks)


def reduced_link(problem: Problem, reduce: bool = True) -> ReducedLink:
    """Return the reduced link of a problem with one antenna and one receiver."""
    return ReducedLink.of(problem.link.squeeze_siso(), problem.architecture.block_size, reduce)


def batches_of(links: Sequence[ReducedLink], entries_beside: int = 0) -> Iterator[list[int]]:
    """Yield the indices of links that can be solved at once: alike in rank and direct path, and few enough."""
    for group in groups_by((link.cascade_terms.shape, bool(link.direct.any())) for link in links):
        count = max(1, _BATCH_ENTRIES // (links[group[0]].cascade_terms.size + entries_beside))
        for first in range(0, len(group), count):
            yield group[first : first + count]


def channel_span(incident: Complex, reflected: Complex) -> Complex | None:
    """Return a basis (blocks, G, r) of the columns of both hops, or None if they span everything."""
    columns = np.concatenate([incident, reflected], axis=-1)
    # Unit columns, so that a weak hop or tone does not fall below the rank threshold.
    columns /= np.maximum(np.linalg.norm(columns, axis=-2, keepdims=True), 1e-300)
    vectors, values, _ = np.linalg.svd(columns, full_matrices=False)
    rank = max(1, int(np.sum(values > 1e-12, axis=-1).max()))
    if rank == columns.shape[-2]:
        return None
    basis = vectors[..., :rank]
    return basis * phase_of(basis[..., :1, :]).conj()  # LAPACK builds differ in these phases
