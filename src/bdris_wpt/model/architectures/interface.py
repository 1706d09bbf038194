"""What every architecture offers. A new one needs only its `topology`.

A network is a vector of the entries of a symmetric matrix that the topology allows: the diagonal, then the upper
triangle by rows.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.model.link import Link
from bdris_wpt.model.support import TOPOLOGY, Feature

_PROJECTION_STEPS = 3


@dataclass(frozen=True)
class Architecture(ABC):
    """A lossless reciprocal network on M elements. `name` is as a user writes it, such as `group:4`."""

    name: str
    elements: int

    @abstractmethod
    def topology(self) -> NDArray[np.bool_]:
        """Return (M, M), symmetric and true on the diagonal: where the susceptance matrix may differ from zero."""

    @property
    def block_size(self) -> int:
        """The size of the blocks along the diagonal of Θ."""
        return self.elements

    @cached_property
    def components(self) -> int:
        """The number of tunable susceptances."""
        return (int(self.topology().sum()) + self.elements) // 2

    @property
    def is_tree(self) -> bool:
        """Whether it has just enough links to join all elements."""
        return self.components == 2 * self.elements - 1

    @cached_property
    def is_chain(self) -> bool:
        """Whether each element is joined to the next, and to no other."""
        return self.is_tree and bool((np.diff(self.entries, axis=0) <= 1).all())

    @property
    def contains(self) -> "Architecture | None":
        """A simpler architecture, other than `diagonal`, whose designs are also designs for this one."""
        return None

    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's two architectures."""
        return [] if self.name in ("fully", "diagonal") else [TOPOLOGY]

    def violation(self, theta: Complex, tolerance: float = 1e-8) -> str | None:
        """Name the first constraint that Θ, (M, M), breaks."""
        if not (error := np.abs(theta - theta.T).max()) <= tolerance:
            return f"theta is not symmetric: it differs from its transpose by {error:.2g}, above {tolerance:g}"
        if not (error := np.abs(adjoint(theta) @ theta - np.eye(self.elements)).max()) <= tolerance:
            return f"theta is not unitary: its Gram matrix differs from I by {error:.2g}, above {tolerance:g}"
        return self._topology_violation(theta, tolerance)

    def _topology_violation(self, theta: Complex, tolerance: float) -> str | None:
        identity = np.eye(self.elements)
        try:
            susceptance = np.abs(np.linalg.solve(identity + theta, identity - theta))
        except np.linalg.LinAlgError:
            return "theta has no finite susceptance matrix"
        if susceptance[~self.topology()].max(initial=0) > 100 * tolerance * max(susceptance.max(), 1):
            return f"theta needs components that {self.name} lacks"
        return None

    def nearest(self, theta: Complex) -> Complex:
        """Return the feasible Θ, (M, M), that lies nearest to a nearly feasible one.

        Large susceptances magnify an error of Θ, so Gauss–Newton steps follow on dropping those that are not joined.
        """
        theta = nearest_lossless(theta)
        identity = np.eye(self.elements)
        row, column = self.entries
        network = np.linalg.solve(identity + theta, identity - theta).imag[row, column]
        for _ in range(_PROJECTION_STEPS):
            # With W = (I + jX)⁻¹, Θ is 2W − I, and a change dX moves it by −2j·W·dX·W.
            inverse = np.linalg.inv(identity + 1j * self.matrix(network))
            residual = inverse.conj() @ (theta - (2 * inverse - identity)) @ inverse.conj()
            gram = (inverse.conj() @ inverse).real
            normal = gram[np.ix_(row, row)] * gram[np.ix_(column, column)]
            normal += gram[np.ix_(row, column)] * gram[np.ix_(column, row)]
            scale = np.diag(normal) ** -0.5
            step = scale * np.linalg.lstsq(scale[:, None] * normal * scale, -scale * residual.imag[row, column] / 2)[0]
            network = network + np.where(row == column, 2, 1) * step
        return np.asarray(2 * np.linalg.inv(identity + 1j * self.matrix(network)) - identity)

    @cached_property
    def entries(self) -> NDArray[np.intp]:
        """(2, components): the row and the column of each entry of a network."""
        return np.hstack([np.diag_indices(self.elements), np.nonzero(np.triu(self.topology(), 1))])

    def matrix(self, network: Real) -> Real:
        """Return the symmetric matrix, (M, M), that has these entries, (components,)."""
        matrix = np.zeros((self.elements, self.elements))
        (row, column) = self.entries
        matrix[row, column] = matrix[column, row] = network
        return matrix

    def fit_networks(self, voltages: Complex, currents: Complex) -> Real:
        """Return the entries of X, (count, components), that best meet X·voltage = current, each (count, M)."""
        (row, column) = self.entries
        index = np.arange(self.components)
        networks = []
        for voltage, current in zip(voltages, currents, strict=True):
            system = np.zeros((len(index), self.elements), complex)
            system[index, row] = voltage[column]
            system[index, column] = voltage[row]
            networks.append(np.linalg.lstsq(system.view(float).T, current.view(float))[0])
        return np.array(networks)


def block_gain_bound(link: Link, block_size: int) -> Real:
    """Return c_n ≥ |h_n|, (..., U, N): the gain of the best such blocks for that tone and that receiver alone."""
    assert link.coupling is None
    incident = link.incident.reshape(*link.incident.shape[:-2], -1, block_size, link.antennas)
    reflected = link.reflected.reshape(*link.reflected.shape[:-2], -1, block_size, link.receivers)
    by_block = _spectral_norms(incident)[..., None, :] * _lengths(reflected.mT).mT
    return (np.hypot.reduce(np.abs(link.direct), axis=-1) + by_block.sum(axis=-1)).mT


def nearest_lossless(matrices: Complex) -> Complex:
    """Return the symmetric unitary matrix nearest to each of these, (..., G, G)."""
    left, _, right = np.linalg.svd((matrices + matrices.mT) / 2)
    return left @ right


def _lengths(vectors: Complex) -> Real:
    return np.sqrt(np.vecdot(vectors, vectors).real)


def _spectral_norms(matrices: Complex) -> Real:
    if matrices.shape[-1] == 1:  # no SVD is needed for one column
        return _lengths(matrices[..., 0])
    return np.linalg.norm(matrices, 2, axis=(-2, -1))
