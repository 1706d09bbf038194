"""An array of parallel thin dipoles, and what its coupling does to a link. docs/real-hardware.md has the model."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.link import Link
from bdris_wpt.model.propagation.interface import DIPOLE_WAVELENGTHS, Elements

_FREE_SPACE_OHM = 376.73
_RADIUS_WAVELENGTHS = 1e-9
_LEAST_RESISTANCE = 1e-6  # of a mode of the array, over a lone element's; less would drown in rounding


def mutual_impedance_ohm(sideways: Real, along: Real, length: float = DIPOLE_WAVELENGTHS) -> Complex:
    """Return Z between two parallel dipoles by the induced-EMF method. Offsets and length are in wavelengths."""
    from scipy.special import sici

    def integral(path: Real) -> Complex:
        sine, cosine = sici(2 * np.pi * path)
        return np.asarray(cosine - 1j * sine)

    cosine = math.cos(math.pi * length)
    radial = np.maximum(sideways, _RADIUS_WAVELENGTHS)
    total = np.zeros(np.broadcast(sideways, along).shape, complex)
    for end, weight in enumerate((1, -4 * cosine, 2 + 4 * cosine**2, -4 * cosine, 1), start=-2):
        axial = np.abs(along + end * length / 2)
        path = np.hypot(radial, axial) + axial
        phase = np.exp(2j * np.pi * axial)
        total += weight * (phase * integral(path) + phase.conj() * integral(radial**2 / path))
    total *= _FREE_SPACE_OHM / (8 * math.pi * (1 - cosine**2))
    return total


@dataclass(frozen=True)
class DipoleArray(Elements):
    """Coupled dipoles.

    Attributes:
        impedance: z, (M, M), over a lone element's resistance.
        radiation_root: the root, (M, M), of the part of Re z that is radiation.
    """

    impedance: Complex
    radiation_root: Real

    def correlate(self, scattered: Complex) -> Complex:
        """Dipoles fade together as far as they radiate together."""
        return scattered @ self.radiation_root

    def couple(self, alone: Link) -> Link:
        """Return the link whose elements, each alone, would have these hops. Conjugate-matched, it adds nothing."""
        identity = np.eye(len(self.impedance), dtype=complex)
        transfer = np.asarray(2 * np.linalg.inv(self.impedance + identity), complex)
        structural = alone.reflected.mT @ ((np.linalg.inv(self.impedance.real) - transfer) @ alone.incident)
        coupling = (identity - transfer)[None]
        return Link(transfer @ alone.incident, transfer @ alone.reflected, alone.direct + structural, coupling)


@lru_cache(maxsize=1)
def grid(rows: int, columns: int, spacing_wavelengths: float, efficiency: float) -> DipoleArray:
    """Return a grid of dipoles. The dipoles' axes lie along the row index. Each is matched when it is alone."""
    row, column = np.divmod(np.arange(rows * columns), columns)
    by_offset = mutual_impedance_ohm(spacing_wavelengths * column, spacing_wavelengths * row).reshape(rows, columns)
    mutual = by_offset[np.abs(row[:, None] - row), np.abs(column[:, None] - column)] / by_offset[0, 0].real
    np.fill_diagonal(mutual, 1)
    values, vectors = np.linalg.eigh(efficiency * mutual.real)
    radiation = np.maximum(values, 0)
    resistance = (vectors * np.maximum(radiation + 1 - efficiency, _LEAST_RESISTANCE)) @ vectors.T
    impedance = resistance + 1j * efficiency * mutual.imag
    return DipoleArray(spacing_wavelengths, efficiency, impedance, (vectors * np.sqrt(radiation)) @ vectors.T)
