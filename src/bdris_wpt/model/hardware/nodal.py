"""The susceptances that build a surface.

Component values form a symmetric (M, M) array: entry (m, m) joins element m to ground, and entry (m, k)
joins elements m and k. The matrix B of Θ = (I + jZ0·B)⁻¹(I − jZ0·B) is their nodal matrix.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, block_diagonal
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.architectures.blocks import Blocks
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.network import mode_susceptance, modes, widest_gap_turn

_TURNS = 64
_SEARCH_OPERATIONS = 2**33  # a very large block tries fewer common phases


def nodal_matrix(components: NDArray[Any]) -> NDArray[Any]:
    """Map component values, (..., G, G), to their nodal matrix. The map is its own inverse."""
    matrix = -components
    np.einsum("...ii->...i", matrix)[:] = components.sum(axis=-1)
    return matrix


def nodal_entries(networks: Real, architecture: Architecture) -> Real:
    """Map networks, (..., C), to the entries of their nodal matrix, in O(C). The map is its own inverse."""
    elements = architecture.elements
    mapped = -networks
    mapped[..., :elements] = networks[..., :elements]
    for ends in architecture.entries[:, elements:]:
        np.add.at(mapped.T, ends, networks.T[elements:])
    return mapped


def component_susceptances(
    theta: Complex, architecture: Architecture, phase_is_free: bool, shortfall: Callable[[Real], Real] = np.zeros_like
) -> tuple[Real, float]:
    """Return the components in siemens, (M, M), that build exp(jα)·Θ, and α in radians.

    Without a direct path, α changes no current. It is chosen for the least `shortfall` of the components, and then
    to make the largest susceptance small. Turning any other topology than blocks would need other wires, so its solver
    makes that choice, among networks that serve the tone equally well.
    """
    size = architecture.block_size
    index = np.arange(architecture.elements // size)
    vectors, phases = modes(theta.reshape(len(index), size, len(index), size)[index, :, index, :])
    turns = np.zeros(1)
    if phase_is_free and isinstance(architecture, Blocks):
        count = int(np.clip(_SEARCH_OPERATIONS // (len(index) * size**3), 1, _TURNS))
        turns = widest_gap_turn(np.sort(phases, axis=None)) + 2 * np.pi * np.arange(count) / count

    def normalised(turn: Real) -> Real:
        return nodal_matrix((vectors * mode_susceptance(phases + turn[:, None, None])[..., None, :]) @ vectors.mT)

    overshoot = []
    largest = []
    for batch in np.array_split(turns, min(len(turns), 1 + len(turns) * vectors.size // 2**18)):
        wanted = np.triu(normalised(batch)).reshape(len(batch), -1)
        overshoot += list(np.sum(shortfall(wanted) ** 2, axis=-1))
        largest += list(np.arctan(np.abs(wanted)).max(axis=-1))
    # Rounded, so that a tie goes the same way on every machine.
    turn = turns[np.lexsort((np.round(largest, 9), np.round(overshoot, 9)))[:1]]
    components = block_diagonal(normalised(turn)[0]).real / REFERENCE_IMPEDANCE_OHM
    return np.where(architecture.topology(), (components + components.T) / 2, 0.0), float(turn[0])


def capacitances_and_inductances(susceptances_s: Real, carrier_hz: float) -> tuple[Real, Real]:
    """Return C in farads where a susceptance is positive and L in henries where it is negative; else 0."""
    angular = 2 * np.pi * carrier_hz
    inductance = np.divide(-1 / angular, susceptances_s, out=np.zeros_like(susceptances_s), where=susceptances_s < 0)
    return np.maximum(susceptances_s, 0) / angular, inductance
