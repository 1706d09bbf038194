"""Many designs at once. A call into NumPy costs more than the arithmetic of one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Real

_SAME_VALUE = 1e-9  # in the logarithm


class Batch(NamedTuple):
    """B designs: normalised susceptances, (B, C); waveforms in their objective's form, (B, D); and values, (B,)."""

    networks: Real
    waveforms: Real
    values: Real

    def take(self, index: slice | NDArray[np.intp]) -> "Batch":
        """Return some of the designs."""
        return Batch(self.networks[index], self.waveforms[index], self.values[index])

    def best(self, count: int) -> "Batch":
        """Return up to `count`, the best first. Of those that have merged, one stays."""
        return self.take(distinct_best(self.values, _SAME_VALUE)[:count])


def distinct_best(values: Real, resolution: float) -> NDArray[np.intp]:
    """Return the indices of the values, the best first, without those that tie with a better one."""
    order = np.argsort(-values, kind="stable")
    return order[np.diff(values[order], prepend=np.inf) < -resolution]


def joined(*batches: Batch) -> Batch:
    """Return the designs of all these batches."""
    return Batch(*map(np.concatenate, zip(*batches, strict=True)))
