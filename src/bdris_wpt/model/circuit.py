"""The one model of a surface's network: from component values to the cascade h, and to its derivatives.

Component k has the normalised admittance y_k = Z0·Y_k, which its `Tuning` gives. Its incidence vector e_k is a unit
vector if it goes to ground, and the difference of two if it is a link. With t, r, d and Y_A of the array's `Ports`:

    Y = Σ y_k·e_k·e_kᵀ      v = (Y_A + Y)⁻¹t      w = (Y_A + Y)⁻¹r      h = d + 2·rᵀv

A network is a vector of its C components, in the order of the architecture's `entries`. Arrays run over B networks,
and over F circuits: one for each tone if the components or the coupling depend on frequency, and else one for all.
"""

import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, block_diagonal, product
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.decoupling import Ports, acting_together
from bdris_wpt.model.hardware.interface import SmoothAdmittances
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.nodal import nodal_matrix
from bdris_wpt.model.link import Link
from bdris_wpt.model.network import scattering

_BATCH_ENTRIES = 2**20


class Response(NamedTuple):
    """What B networks make of the link.

    h, (B, N, U, K); v, (B, N, K, M); w, (B, N, U, M); and any blocks of (Y_A + Y)⁻¹, (B, F, blocks, G, G).
    """

    cascade: Complex
    forward: Complex
    backward: Complex
    inverse: Complex | None


class Circuit:
    """A link with a network of these components on its elements. It solves many networks at once."""

    def __init__(self, link: Link, architecture: Architecture, hardware: Hardware) -> None:
        self.architecture = architecture
        self.hardware = hardware
        self.block_size = acting_together(link, architecture.block_size)
        self._is_chain = link.coupling is None and architecture.is_chain and link.elements > 1
        spacing = hardware.bandwidth_hz / link.tones / hardware.carrier_hz
        self._set_tones(Ports.of(link), 1 + spacing * np.arange(hardware.circuits(link.tones))[:, None])

    def _set_tones(self, ports: Ports, frequencies: Real) -> None:
        """Set all that depends on the tones. The frequencies, (F, 1), are in units of the carrier."""
        self.ports = ports
        self._frequencies = frequencies
        # The sources are (F, M, columns), in which the columns are both hops on a circuit's tones.
        hops = np.concatenate([ports.incident.mT, ports.reflected.mT], axis=1)
        self._sources = hops.reshape(self.circuits, -1, self.architecture.elements).mT

    @property
    def circuits(self) -> int:
        """F, the number of circuits that the tones need."""
        array = self.ports.admittance
        return max(len(self._frequencies), 1 if array is None else len(array))

    def on_tones(self, tones: NDArray[np.intp] | list[int]) -> "Circuit":
        """Return the same circuit with these tones alone."""
        incident, reflected, shorted, array = self.ports
        if array is not None and len(array) > 1:
            array = array[tones]
        frequencies = self._frequencies[tones] if len(self._frequencies) > 1 else self._frequencies
        chosen = copy.copy(self)
        chosen._set_tones(Ports(incident[tones], reflected[tones], shorted[tones], array), frequencies)
        return chosen

    def batches(self, count: int) -> list[slice]:
        """Cut `count` networks into runs that are small enough to work on at once."""
        width = 1 if self._is_chain and self.hardware.is_ideal else self.block_size
        entries = self.circuits * self.architecture.elements * width + self.ports.incident.size
        entries += self.ports.reflected[:, 0].size * self.architecture.components
        step = max(1, _BATCH_ENTRIES // entries)
        return [slice(first, first + step) for first in range(0, count, step)]

    def admittances(self, networks: Real) -> Complex:
        """Return y, (B, F, C), for networks (B, C)."""
        return self.hardware.tuning.admittances(networks, self._frequencies)

    def smooth_admittances(self, smoothing: float) -> SmoothAdmittances:
        """Return the same for a search by gradient."""
        return self.hardware.tuning.smooth_admittances(self._frequencies, smoothing)

    def respond(self, admittances: Complex, with_inverse: bool = False) -> Response:
        """Solve the networks with these admittances, (B, F, C), for their voltages and their cascade."""
        ports = self.ports
        (tones, elements, antennas) = ports.incident.shape
        inverse = None
        if self._is_chain and not with_inverse:
            solved = _solve_chains(admittances, self._sources)
        elif self.block_size == 1:
            array = 1 if ports.admittance is None else ports.admittance[:, None]
            inverse = 1 / (admittances[..., None, None] + array)
            solved = inverse[..., 0] * self._sources
        else:
            matrices = self.nodal(admittances)
            if ports.admittance is None:
                matrices += np.eye(self.block_size)
            else:
                matrices = matrices + ports.admittance[:, None]
            sources = self._sources.reshape(self.circuits, -1, self.block_size, self._sources.shape[-1])
            if with_inverse:
                solved = (inverse := np.linalg.inv(matrices)) @ sources
            else:
                solved = np.asarray(np.linalg.solve(matrices, sources), complex)
        count = len(solved)
        voltages = solved.reshape(count, self.circuits, elements, -1).mT.reshape(count, tones, -1, elements)
        forward, backward = voltages[:, :, :antennas], voltages[:, :, antennas:]
        return Response(ports.shorted + 2 * (forward @ ports.reflected).mT, forward, backward, inverse)

    def cascades(self, networks: Real) -> Complex:
        """Return h, (B, N, U, K), for networks (B, C), a few at a time."""
        if self.circuits > 1 and self.circuits * self.architecture.elements * self.block_size > _BATCH_ENTRIES:
            return np.hstack([self.on_tones([tone]).cascades(networks) for tone in range(self.circuits)])
        runs = self.batches(len(networks))
        return np.concatenate([self.respond(self.admittances(networks[run])).cascade for run in runs])

    def gradient(self, response: Response, left: Complex | Real, right: Complex, slopes: Complex) -> Real:
        """Return the gradient of Re Σ left_nsᵀ·h_n·right_ns, (B, C), where y has these slopes, (B, F, C).

        For S signals, `left` is (B, N, S, U) and `right` is (B, N, S, K).
        """
        if self._is_chain or self.block_size == 1:
            forward, backward = map(self.across, self._weighted(response, left, right))
            by_admittance = -2 * np.einsum("bfnc,bfnc->bfc", backward, forward)
        else:
            by_admittance = self.between_ends(self.sensitivity(response, left, right))
        return (by_admittance * slopes).real.sum(axis=1)

    def sensitivity(self, response: Response, left: Complex | Real, right: Complex) -> Complex:
        """Return the blocks of a symmetric P, (B, F, blocks, G, G), with ∂(Σ left_nsᵀ·h_n·right_ns)/∂y_k = e_kᵀ·P·e_k.

        With z_k = e_kᵀ(Y_A + Y)⁻¹e_k, adding δ to y_k adds exactly δ/(1 + δ·z_k) times that derivative to the sum.
        """
        forward, backward = self._weighted(response, left, right)
        by_block = *forward.shape[:3], -1, self.block_size
        outer = -backward.reshape(by_block).transpose(0, 1, 3, 4, 2) @ forward.reshape(by_block).swapaxes(2, 3)
        return outer + outer.mT

    def _weighted(self, response: Response, left: Complex | Real, right: Complex) -> tuple[Complex, Complex]:
        """Return v and w of each signal on each of a circuit's tones, (B, F, signals, M)."""
        shape = len(right), self.circuits, -1, self.architecture.elements
        return product(right, response.forward).reshape(shape), product(left, response.backward).reshape(shape)

    def between_ends(self, blocks: Complex) -> Complex:
        """Return e_kᵀ·A·e_k, (..., C), from the blocks of a symmetric A, (..., blocks, G, G)."""
        elements = self.architecture.elements
        entries = blocks.reshape(*blocks.shape[:-3], -1).take(self._entries_in_blocks, axis=-1)
        (row, column) = self.architecture.entries[:, elements:]
        links = entries[..., elements:]
        links *= -2
        links += entries.take(row, axis=-1) + entries.take(column, axis=-1)
        return entries

    @cached_property
    def _entries_in_blocks(self) -> NDArray[np.intp]:
        (row, column) = self.architecture.entries
        return row * self.block_size + column % self.block_size

    def across(self, voltages: Complex) -> Complex:
        """Return the voltage across each component, (..., C), from those of the elements, (..., M)."""
        elements = self.architecture.elements
        if self.architecture.components == elements:
            return voltages
        if self.architecture.is_chain:
            return np.concatenate([voltages, voltages[..., :-1] - voltages[..., 1:]], axis=-1)
        (row, column) = self.architecture.entries
        drops = voltages.take(row, axis=-1)
        drops[..., elements:] -= voltages.take(column[elements:], axis=-1)
        return drops

    def nodal(self, values: NDArray[Any]) -> NDArray[Any]:
        """Return the blocks of Σ values_k·e_k·e_kᵀ, (..., blocks, G, G), for values (..., C)."""
        padded = np.concatenate([values, np.zeros((*values.shape[:-1], 1))], axis=-1)
        return nodal_matrix(padded.take(self._places, axis=-1))

    @cached_property
    def _places(self) -> NDArray[np.intp]:
        """The component at each entry of the blocks, or C where there is none."""
        (row, column) = self.architecture.entries
        size = self.block_size
        count = self.architecture.components
        places = np.full((self.architecture.elements, size), count)
        places[row, column % size] = places[column, row % size] = np.arange(count)
        return places.reshape(-1, size, size)

    def theta(self, network: Real) -> Complex:
        """Return Θ of one network, (C,): (M, M), or (N, M, M) if the components follow frequency."""
        admittances = self.admittances(network[None])
        elements = self.architecture.elements
        identity = np.eye(elements, dtype=complex)
        if self._is_chain:
            thetas = 2 * _solve_chains(admittances, identity[None])[0] - identity
        else:
            thetas = np.array([block_diagonal(blocks) for blocks in scattering(self.nodal(admittances[0]))])
        return thetas if self.hardware.follows_frequency else thetas[0]


def _solve_chains(admittances: Complex, sources: Complex) -> Complex:
    """Return (I + Y)⁻¹·sources, (B, F, M, columns), in O(M): all chains, end to end, are one tridiagonal system."""
    from scipy.linalg.lapack import zgtsv

    shape = admittances.shape[:2]
    elements = sources.shape[1]
    links = np.zeros((*shape, elements), complex)
    links[..., :-1] = admittances[..., elements:]
    diagonal = (admittances[..., :elements] + links + 1).ravel()
    joins = links.ravel()[:-1]
    diagonal[1:] += joins
    # LAPACK wants each column in one piece, and then solves in place.
    columns = np.empty((sources.shape[-1], *shape, elements), complex)
    columns[:] = sources.transpose(2, 0, 1)[:, None]
    solved = zgtsv(-joins, diagonal, -joins, columns.reshape(len(columns), -1).T, overwrite_b=True)[3]
    return solved.T.reshape(columns.shape).transpose(1, 2, 3, 0)
