"""The waveform that is sent: the design's own, or a simple rule on the design's surface."""

from collections.abc import Callable

import numpy as np

from bdris_wpt.base.arrays import Real

# name → the rule from |h|, (N,), to the shape of |s|, (N,); and its words on a figure
WAVEFORMS: dict[str, tuple[Callable[[Real], Real] | None, str]] = {
    "optimised": (None, "Optimised"),
    "uniform": (np.ones_like, "Uniform"),
    "strongest": (lambda gains: (np.arange(len(gains)) == gains.argmax()).astype(float), "Strongest tone"),
    "matched": (lambda gains: gains, "Matched filter"),
}
