"""The paper's channel, equation (20): one hop to or from a planar array, with path loss and Rician fading."""

import math
from collections.abc import Iterable

import numpy as np

from bdris_wpt.base.arrays import Complex, complex_normal
from bdris_wpt.base.units import from_db


def path_gain(distance_m: float, reference_loss_db: float, exponent: float) -> float:
    """Return the mean power gain of a hop: L₀·d^(−α), with L₀ that at 1 m."""
    return float(from_db(-reference_loss_db) * distance_m**-exponent)


def grid_of(elements: int) -> tuple[int, int]:
    """Return the rows and columns of a grid that is as near square as M allows."""
    rows = max(count for count in range(1, math.isqrt(elements) + 1) if elements % count == 0)
    return rows, elements // rows


def steering_vector(
    elements: int, elevation_deg: float, azimuth_deg: float, spacing_wavelengths: float = 0.5
) -> Complex:
    """Return the line-of-sight part, (M,): the phases of a plane wave on that grid."""
    row, column = np.divmod(np.arange(elements), grid_of(elements)[1])
    elevation = math.radians(elevation_deg)
    azimuth = math.radians(azimuth_deg)
    step = 2j * np.pi * spacing_wavelengths * math.sin(elevation)
    return np.exp(step * (row * math.cos(azimuth) + column * math.sin(azimuth)))


def scattered_part(tap_response: Complex, rngs: Iterable[np.random.Generator]) -> Complex:
    """Return the scattered part, (N, M): Gaussian taps for each element, from a generator of its own.

    `tap_response`, (N, taps), is what each tap gives on each tone. Its rows have unit norm.
    """
    taps = np.array([complex_normal(rng, tap_response.shape[1]) for rng in rngs])
    return tap_response @ taps.T


def rician_fading(line_of_sight: Complex, scattered: Complex, factor_db: float) -> Complex:
    """Return (√κ·line of sight + scattered)/√(κ + 1), (N, M). Times the root of the path gain, that is the hop."""
    factor = from_db(factor_db)
    return (math.sqrt(factor) * line_of_sight + scattered) / math.sqrt(factor + 1)
