"""What every architecture offers. A new one needs only its `wiring`.

A network is a vector of the entries of X = Z0·B that the wiring allows: the diagonal, then the upper triangle by rows.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.model.channel import Channel


@dataclass(frozen=True)
class Architecture(ABC):
    """A lossless reciprocal network on M elements. `name` is as a user writes it, such as `group:4`."""

    name: str
    elements: int

    @abstractmethod
    def wiring(self) -> NDArray[np.bool_]:
        """Return (M, M), symmetric and true on the diagonal: where the susceptance matrix may differ from zero."""

    @property
    def block_size(self) -> int:
        """Θ is block diagonal, with blocks of this size."""
        return self.elements

    @property
    def components(self) -> int:
        """The number of tunable susceptances."""
        return (int(self.wiring().sum()) + self.elements) // 2

    def gain_bound(self, channel: Channel) -> Real:
        """Return c_n ≥ |h_n|, (N,): the gain of the best blocks for tone n alone."""
        shape = (channel.tones, -1, self.block_size)
        incident, reflected = channel.incident.reshape(shape), channel.reflected.reshape(shape)
        norms = np.sqrt(np.vecdot(incident, incident).real) * np.sqrt(np.vecdot(reflected, reflected).real)
        return np.abs(channel.direct) + norms.sum(axis=-1)

    def violation(self, theta: Complex, tolerance: float = 1e-8) -> str | None:
        """Name the first constraint that Θ, (M, M), breaks."""
        if not (error := np.abs(theta - theta.T).max()) <= tolerance:
            return f"theta is not symmetric: it differs from its transpose by {error:.2g}, above {tolerance:g}"
        if not (error := np.abs(adjoint(theta) @ theta - np.eye(self.elements)).max()) <= tolerance:
            return f"theta is not unitary: its Gram matrix differs from I by {error:.2g}, above {tolerance:g}"
        return self._wiring_violation(theta, tolerance)

    def _wiring_violation(self, theta: Complex, tolerance: float) -> str | None:
        identity = np.eye(self.elements)
        try:
            susceptance = np.abs(np.linalg.solve(identity + theta, identity - theta))
        except np.linalg.LinAlgError:
            return "theta has no finite susceptance matrix"
        if susceptance[~self.wiring()].max(initial=0) > 100 * tolerance * max(susceptance.max(), 1):
            return f"theta needs components that {self.name} lacks"
        return None

    @cached_property
    def entries(self) -> NDArray[np.intp]:
        """(2, components): the row and the column of each entry of a network."""
        return np.hstack([np.diag_indices(self.elements), np.nonzero(np.triu(self.wiring(), 1))])

    def voltages(self, network: Real, columns: Complex) -> Complex:
        """Return (I + jX)⁻¹·columns, (M, K)."""
        matrix, (row, column) = np.zeros((self.elements, self.elements)), self.entries
        matrix[row, column] = matrix[column, row] = network
        return np.asarray(np.linalg.solve(np.eye(self.elements) + 1j * matrix, columns), complex)

    def fit_networks(self, voltages: Complex, currents: Complex) -> Real:
        """Return the networks, (count, components), that best meet X·voltage = current, each (count, M)."""
        (row, column), index = self.entries, np.arange(self.components)
        networks = []
        for voltage, current in zip(voltages, currents, strict=True):
            system = np.zeros((len(index), self.elements), complex)
            system[index, row], system[index, column] = voltage[column], voltage[row]
            networks.append(np.linalg.lstsq(system.view(float).T, current.view(float))[0])
        return np.array(networks)
