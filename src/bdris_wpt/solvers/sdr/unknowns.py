"""The unknown θ of the paper's method, with h_n = a_nᵀθ, equation (11)."""

import numpy as np

from bdris_wpt.base.arrays import Complex, phase_of
from bdris_wpt.base.takagi import nearest_symmetric_unitary
from bdris_wpt.solvers.subspace import ReducedLink


class Unknowns:
    """The reduced blocks of Θ, (blocks, g, g), and one more unit-modulus entry if there is a direct path.

    That entry is the direct path's phase, which makes h linear in θ. It is one more block for D-RIS,
    and the corner of the one block for BD-RIS, where no coupling joins it to the rest.
    """

    def __init__(self, link: ReducedLink) -> None:
        self.link = link
        self._has_corner = bool(link.direct.any())
        self.cascade_terms = self._with_corner(link.cascade_terms, link.direct)
        self.rows = self.cascade_terms.reshape(len(self.cascade_terms), -1)  # a_n

    def _with_corner(self, blocks: Complex, corner: Complex) -> Complex:
        if not self._has_corner:
            return blocks
        grow = [(0, 1), (0, 0), (0, 0)] if blocks.shape[-1] == 1 else [(0, 0), (0, 1), (0, 1)]
        grown = np.pad(blocks, [(0, 0)] * (blocks.ndim - 3) + grow)
        grown[..., -1, -1, -1] = corner
        return grown

    def from_surface(self, reduced: Complex) -> Complex:
        """Return θ for reduced blocks (..., blocks, r, r)."""
        return self._with_corner(reduced, np.ones((), complex))

    def to_surface(self, unknowns: Complex) -> Complex:
        """Return the nearest feasible reduced blocks (Σ → I), turned so that the direct path keeps its phase."""
        _, blocks, rank, _ = self.link.cascade_terms.shape
        surface = nearest_symmetric_unitary(unknowns[..., :blocks, :rank, :rank])
        return surface * phase_of(unknowns[..., -1:, -1:, -1:]).conj() if self._has_corner else surface

    def cascade(self, unknowns: Complex) -> Complex:
        """Return h, (..., N), for θ of shape (..., blocks, g, g)."""
        return unknowns.reshape(*unknowns.shape[:-3], -1) @ self.rows.T

    def objective_terms(self, weight: Complex, waveform: Complex) -> Complex:
        """Return J = ZᴴWZ as N terms B_r of rank one, (N, blocks, g, g), from the eigenvectors of W, (N, N)."""
        values, vectors = np.linalg.eigh(weight)
        mixing = (vectors * np.sqrt(np.maximum(values, 0))).conj().T * waveform
        return (mixing @ self.rows).conj().reshape(self.cascade_terms.shape)
