"""The values that a component can take, as normalised susceptances x = Z0·B.

The levels are the centres of 2^b equal cells of arctan x. For a lone element they are equal steps of its phase.
"""

import math

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.hardware.limits import Hardware


def widest_angle(hardware: Hardware) -> float:
    """Return the largest arctan x in range."""
    return math.atan(hardware.max_susceptance_s * REFERENCE_IMPEDANCE_OHM)


def nearest_level(hardware: Hardware, values: Real) -> Real:
    """Return the number of each value's cell, from 0 to 2^b − 1."""
    edge = widest_angle(hardware)
    count = 2**hardware.susceptance_bits
    # Zero lies between two cells. Rounding keeps numerical noise from choosing the side.
    position = np.round((np.arctan(values) + edge) / (2 * edge / count), 6)
    return np.clip(np.floor(position), 0, count - 1)


def level_value(hardware: Hardware, levels: Real) -> Real:
    """Return the normalised susceptance of each level."""
    edge = widest_angle(hardware)
    return np.tan((levels + 0.5) * (2 * edge / 2**hardware.susceptance_bits) - edge)


def available(hardware: Hardware, values: Real) -> Real:
    """Return the nearest values that the components can take."""
    if hardware.susceptance_bits < math.inf:
        return level_value(hardware, nearest_level(hardware, values))
    limit = hardware.max_susceptance_s * REFERENCE_IMPEDANCE_OHM
    return np.clip(values, -limit, limit)
