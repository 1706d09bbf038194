"""L-BFGS on many points at once, which SciPy lacks."""

from collections import deque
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
    """Climb from each row of `points`, (B, D). `function` gives values, (B,), and gradients, (B, D).

    A step is one call. A row whose trial fails stays, learns from it, and tries a shorter move next.

    Returns:
        The points, and whether they settled: none gained `tolerance` in the last `_PATIENCE` steps.
    """
    values, slopes = function(points)
    scales = 0.3 / (np.linalg.norm(slopes, axis=-1, keepdims=True) + 1e-30)
    reach = np.ones_like(scales)
    earlier = values
    pairs = deque[tuple[Real, Real, Real]](maxlen=_MEMORY)
    for step in range(1, steps + 1):
        moves = _direction(slopes, pairs, scales)
        moves *= reach / np.maximum(np.abs(moves).max(axis=-1, keepdims=True) / _LONGEST_MOVE, 1)
        trials = points + moves
        trial_values, trial_slopes = function(trials)

        changes = slopes - trial_slopes
        curvature = _dot(moves, changes)
        size = _dot(changes, changes)
        is_concave = curvature > 1e-6 * np.sqrt(size * _dot(moves, moves)) + 1e-100
        pairs.append((moves, changes, np.divide(moves, curvature, out=np.zeros(moves.shape), where=is_concave)))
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


def _direction(slopes: Real, pairs: deque[tuple[Real, Real, Real]], scales: Real) -> Real:
    """The two-loop recursion. A pair is a move, its change of slope, and the move over their product."""
    direction = slopes.copy()
    shares = []
    for _, change, scaled in reversed(pairs):
        shares.append(share := _dot(scaled, direction))
        direction -= share * change
    direction *= scales
    for (move, change, scaled), share in zip(pairs, reversed(shares), strict=True):
        correction = share * move
        correction -= _dot(change, direction) * scaled
        direction += correction
    return direction
