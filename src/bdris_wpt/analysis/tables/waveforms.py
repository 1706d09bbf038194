"""The waveform that is sent: the design's own, or a simple rule on the design's surface."""

from collections.abc import Callable

import numpy as np

from bdris_wpt.base.arrays import Real

# |h|, (N,) → the shape of |s|, (N,)
WAVEFORMS: dict[str, Callable[[Real], Real] | None] = {
    "optimised": None,
    "uniform": np.ones_like,
    "strongest": lambda gains: (np.arange(len(gains)) == gains.argmax()).astype(float),
    "matched": lambda gains: gains,
}
