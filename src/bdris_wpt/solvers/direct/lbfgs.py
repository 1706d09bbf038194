"""L-BFGS on many points at once, which SciPy lacks."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Indices, Mask, Real, row_dot

_MEMORY = 16
_LONGEST_MOVE = 0.5  # in any one variable
_STEPS_PER_CHECK = 5
_PACE_CHECKS = 2, 4  # the fewest and the most checks over which a row's pace is taken

Function = Callable[[Real], tuple[Real, Real]]  # from points, (B, D), to values, (B,), and gradients, (B, D)


class Effort(NamedTuple):
    """How far to ascend.

    Attributes:
        steps: the most calls of the function.
        tolerance: a row has settled when it gains less than this in 20 steps, at its recent pace.
        wanted: how many of the best rows matter. Another is given up if it would be behind them even after
            gaining as much again as it lately has.
    """

    steps: int
    tolerance: float
    wanted: float = math.inf


def maximise(function_on: Callable[[Indices], Function], points: Real, effort: Effort) -> tuple[Real, bool]:
    """Ascend from each row of `points`, (B, D). `function_on` returns the function for some of those rows.

    A step is one call. A row whose trial fails stays, learns from it, and tries a shorter move next.

    Returns:
        The points, and whether each of them has settled or has been given up.
    """
    rows = np.arange(len(points))
    function = function_on(rows)
    values, slopes = function(points)
    reached = points.copy()
    checked = [values]  # the values of all rows at each check
    scales = 0.3 / (np.linalg.norm(slopes, axis=-1, keepdims=True) + 1e-30)
    reach = np.ones_like(scales)
    memory = _Memory(*points.shape)
    for step in range(1, effort.steps + 1):
        moves = memory.direction(slopes, scales)
        moves *= reach / np.maximum(np.maximum.reduce(np.abs(moves), axis=-1, keepdims=True) / _LONGEST_MOVE, 1)
        trials = points + moves
        trial_values, trial_slopes = function(trials)

        changes = slopes - trial_slopes
        curvature = row_dot(moves, changes)
        size = row_dot(changes, changes)
        is_concave = curvature > 1e-6 * np.sqrt(size * row_dot(moves, moves)) + 1e-100
        memory.add(moves, changes, curvature * is_concave)
        gains = (trial_values > values)[:, None]
        scales = np.divide(curvature, size, out=np.minimum(scales * (1 + gains), 1e30), where=is_concave)
        reach = np.where(gains, np.minimum(3 * reach, 1), reach / 2)
        points = np.where(gains, trials, points)
        slopes = np.where(gains, trial_slopes, slopes)
        values = np.fmax(values, trial_values)
        if step % _STEPS_PER_CHECK:
            continue

        checked.append(checked[-1].copy())
        checked[-1][rows] = values
        goes_on = _still_climbing(checked, effort)[rows]
        if not goes_on.all():
            reached[rows] = points
            if not goes_on.any():
                return reached, True
            rows, points, values, slopes = rows[goes_on], points[goes_on], values[goes_on], slopes[goes_on]
            scales, reach = scales[goes_on], reach[goes_on]
            memory.keep(goes_on)
            function = function_on(rows)
    reached[rows] = points
    return reached, False


def _still_climbing(checked: list[Real], effort: Effort) -> Mask:
    """Return which rows have not settled, and may yet be among the wanted, from their values at each check, (B,)."""
    values = checked[-1]
    fewest, most = _PACE_CHECKS
    checks = min(max(len(checked) // 2, fewest), most, len(checked) - 1)
    gains = values - checked[-1 - checks]
    has_settled = (20 * gains <= effort.tolerance * checks * _STEPS_PER_CHECK) & (checks >= fewest)
    if effort.wanted >= len(values):
        return ~has_settled
    last_wanted = np.sort(values)[-int(effort.wanted)]
    return ~has_settled & (values + gains >= last_wanted)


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
        column = -np.matvec(self._inverse, np.matvec(self._moves, changes))
        column[:, slot] = 1
        np.divide(column, curvatures, out=self._inverse[:, :, slot], where=curvatures > 0)

    def keep(self, rows: Mask) -> None:
        """Forget all rows but these."""
        self._moves = self._moves[rows]
        self._changes = self._changes[rows]
        self._curvatures = self._curvatures[rows]
        self._inverse = self._inverse[rows]

    def direction(self, slopes: Real, scales: Real) -> Real:
        """Return the slopes, (B, D), times the estimate of the inverse Hessian that starts from `scales`, (B, 1)."""
        shares = np.matvec(self._inverse, np.matvec(self._moves, slopes))
        rest = scales * (slopes - np.matvec(self._changes.mT, shares))
        corrections = np.matvec(self._inverse.mT, self._curvatures * shares - np.matvec(self._changes, rest))
        return rest + np.matvec(self._moves.mT, corrections)
