"""Many designs at once. A call into NumPy costs more than the arithmetic of one."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Real

_SAME_VALUE = 1e-9  # in the logarithm


class Batch(NamedTuple):
    """Normalised susceptances x, (B, C); waveforms in the form of their aim, (B, D); and that aim, (B,)."""

    networks: Real
    waveforms: Real
    values: Real

    def take(self, index: slice | NDArray[np.intp]) -> "Batch":
        return Batch(self.networks[index], self.waveforms[index], self.values[index])

    def best(self, count: int) -> "Batch":
        """Return up to `count`, the best first. Of those that have merged, one stays."""
        return self.take(distinct_best(self.values, _SAME_VALUE)[:count])


def distinct_best(values: Real, resolution: float) -> NDArray[np.intp]:
    order = np.argsort(-values, kind="stable")
    return order[np.diff(values[order], prepend=np.inf) < -resolution]


def joined(*batches: Batch) -> Batch:
    return Batch(*map(np.concatenate, zip(*batches, strict=True)))
