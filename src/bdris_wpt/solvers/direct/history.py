"""The history of a search from many starts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.model.problem import Problem


def best_so_far(problem: Problem, iterates: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Return, for each step, the best of these received tones, each (U, N), up to that step.

    The last is the design that was chosen. It stands in for any that rounding has put above it.
    """
    every = np.array(iterates)
    values = problem.value(every)
    steps = np.arange(len(every))
    leaders = np.maximum.accumulate(np.where(values >= np.maximum.accumulate(values), steps, 0))
    return every[np.where(values[leaders] < values[-1], leaders, -1)]
