"""L-BFGS on many points at once, which SciPy lacks."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bdris_wpt.base.arrays import Real

_MEMORY = 16
_LONGEST_MOVE = 0.5  # in any one variable
_PATIENCE = 20

_dot = partial(np.vecdot, keepdims=True)  # row by row, (B, 1)


def maximise(
    function: Callable[[Real], tuple[Real, Real]], points: Real, steps: int, tolerance: float
) -> tuple[Real, bool]:
    """Ascend from each row of `points`, (B, D). `function` gives values, (B,), and gradients, (B, D).

    A step is one call. A row whose trial fails stays, learns from it, and tries a shorter move next.

    Returns:
        The points, and whether they settled: none gained `tolerance` in the last `_PATIENCE` steps.
    """
    values, slopes = function(points)
    scales = 0.3 / (np.linalg.norm(slopes, axis=-1, keepdims=True) + 1e-30)
    reach = np.ones_like(scales)
    earlier = values
    memory = _Memory(*points.shape)
    for step in range(1, steps + 1):
        moves = memory.direction(slopes, scales)
        moves *= reach / np.maximum(np.abs(moves).max(axis=-1, keepdims=True) / _LONGEST_MOVE, 1)
        trials = points + moves
        trial_values, trial_slopes = function(trials)

        changes = slopes - trial_slopes
        curvature = _dot(moves, changes)
        size = _dot(changes, changes)
        is_concave = curvature > 1e-6 * np.sqrt(size * _dot(moves, moves)) + 1e-100
        memory.add(moves, changes, np.where(is_concave, curvature, 0))
        gains = (trial_values > values)[:, None]
        scales = np.divide(curvature, size, out=np.minimum(scales * (1 + gains), 1e30), where=is_concave)
        reach = np.where(gains, np.minimum(3 * reach, 1), reach / 2)
        points = np.where(gains, trials, points)
        slopes = np.where(gains, trial_slopes, slopes)
        values = np.fmax(values, trial_values)
        if step % _PATIENCE == 0:
            if (values - earlier).max() <= tolerance:
                return points, True
            earlier = values
    return points, False


class _Memory:
    """Each row's last moves S and their changes of slope Y, in the compact form of Byrd, Nocedal and Schnabel (1994).

    That form needs R⁻¹, where R is the upper triangle of S·Yᵀ. It gives the direction of the two-loop recursion in six
    products of matrices, and so in far fewer calls into NumPy.
    """

    def __init__(self, rows: int, variables: int) -> None:
        self._moves = np.zeros((rows, _MEMORY, variables))
        self._changes = np.zeros_like(self._moves)
        self._curvatures = np.zeros((rows, _MEMORY))
        self._inverse = np.zeros((rows, _MEMORY, _MEMORY))
        self._count = 0

    def add(self, moves: Real, changes: Real, curvatures: Real) -> None:
        """Put a pair, each (B, D), in the place of the oldest. A row whose curvature, (B, 1), is zero ignores it."""
        slot = self._count % _MEMORY
        self._count += 1
        self._inverse[:, slot] = self._inverse[:, :, slot] = 0
        self._moves[:, slot] = moves
        self._changes[:, slot] = changes
        self._curvatures[:, slot] = curvatures[:, 0]
        column = -_times(self._inverse, _times(self._moves, changes))
        column[:, slot] = 1
        np.divide(column, curvatures, out=self._inverse[:, :, slot], where=curvatures > 0)

    def direction(self, slopes: Real, scales: Real) -> Real:
        """Return the slopes, (B, D), times the estimate of the inverse Hessian that starts from `scales`, (B, 1)."""
        shares = _times(self._inverse, _times(self._moves, slopes))
        rest = scales * (slopes - _times(self._changes.mT, shares))
        corrections = _times(self._inverse.mT, self._curvatures * shares - _times(self._changes, rest))
        return rest + _times(self._moves.mT, corrections)


def _times(matrices: Real, vectors: Real) -> Real:
    return (matrices @ vectors[..., None])[..., 0]
