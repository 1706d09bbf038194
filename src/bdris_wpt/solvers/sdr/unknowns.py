"""The unknown θ of the paper's method, with h_n = a_nᵀθ, equation (11)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Mask, adjoint, phase_of
from bdris_wpt.base.takagi import nearest_symmetric_unitary
from bdris_wpt.solvers.subspace import ReducedLink

_UNITARY_ERROR = 1e-13


@dataclass(frozen=True)
class Unknowns:
    """The map from θ to the cascade, for R realizations. θ holds the reduced blocks of Θ, (R, ..., blocks, g, g).

    With a direct path it has one more unit-modulus entry, that path's phase, which makes h linear in θ. That is one
    more block for D-RIS, and the corner of the one block for BD-RIS, where no term joins it to the rest.

    Attributes:
        terms: the a_n, each shaped like θ, (R, N, blocks, g, g).
        surface_shape: that of the reduced blocks without the corner.
    """

    terms: Complex
    surface_shape: tuple[int, ...]

    @classmethod
    def of(cls, links: Sequence[ReducedLink]) -> "Unknowns":
        """Return the map for reduced links of one kind."""
        each = [link.cascade_terms[None] for link in links]
        terms = np.concatenate(each) if len(each) > 1 else each[0]  # one alone can be too large to copy
        if not links[0].direct.any():
            return cls(terms, terms.shape[2:])
        return cls(_with_corner(terms, np.array([link.direct for link in links])), terms.shape[2:])

    def take(self, rows: Indices | Mask | slice) -> "Unknowns":
        """Return the map for some of the realizations."""
        return Unknowns(self.terms[rows], self.surface_shape)

    @property
    def _has_corner(self) -> bool:
        return self.terms.shape[2:] != self.surface_shape

    @property
    def _rows(self) -> Complex:
        return self.terms.reshape(*self.terms.shape[:2], -1)

    def from_surface(self, reduced: Complex) -> Complex:
        """Return θ for reduced blocks (..., blocks, r, r)."""
        return _with_corner(reduced, np.ones((), complex)) if self._has_corner else reduced

    def to_surface(self, unknowns: Complex) -> Complex:
        """Return the nearest feasible blocks (Σ → I) to each θ, (B, blocks, g, g), at the direct path's phase."""
        blocks, rank, _ = self.surface_shape
        surface = unknowns[:, :blocks, :rank, :rank].copy()
        if rank == 1:
            surface = phase_of(surface)
        else:  # the factorisation is costly, and an SDP's solution is often unitary already
            is_off = np.abs(surface @ adjoint(surface) - np.eye(rank)).max(axis=(1, 2, 3)) > _UNITARY_ERROR
            if is_off.any():
                surface[is_off] = nearest_symmetric_unitary(surface[is_off])
        return surface * phase_of(unknowns[:, -1:, -1:, -1:]).conj() if self._has_corner else surface

    def cascade(self, unknowns: Complex) -> Complex:
        """Return h, (R, ..., N), for θ of shape (R, ..., blocks, g, g)."""
        rows = self._rows
        cascades = unknowns.reshape(len(rows), -1, rows.shape[-1]) @ rows.mT
        return cascades.reshape(*unknowns.shape[:-3], -1)

    def objective_terms(self, weight: Complex, waveform: Complex) -> Complex:
        """Return J = ZᴴWZ as N terms B_r of rank one, shaped like `terms`, from the eigenvectors of W, (R, N, N)."""
        values, vectors = np.linalg.eigh(weight)
        mixing = adjoint(vectors * np.sqrt(np.maximum(values, 0))[:, None]) * waveform[:, None]
        return (mixing @ self._rows).conj().reshape(self.terms.shape)


def _with_corner(blocks: Complex, corner: Complex) -> Complex:
    grow = [(0, 1), (0, 0), (0, 0)] if blocks.shape[-1] == 1 else [(0, 0), (0, 1), (0, 1)]
    grown = np.pad(blocks, [(0, 0) for _ in blocks.shape[:-3]] + grow)
    grown[..., -1, -1, -1] = corner
    return grown
