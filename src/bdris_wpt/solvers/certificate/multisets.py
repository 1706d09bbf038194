"""All multisets S of d tones, level by level, and the matrix A on them: step 1 of the proof."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Real

Whole = NDArray[np.signedinteger[Any]]


class Level(NamedTuple):
    """The counts S_n, (multisets, N); and, for each multiset T one level down, the row of T + n, (fewer, N)."""

    counts: Whole
    with_tone: Whole

    @classmethod
    def empty(cls, tones: int) -> "Level":
        """Return level 0, which holds the empty multiset."""
        return cls(np.zeros((1, tones), np.int16), np.zeros((0, tones), np.intp))

    @property
    def size(self) -> int:
        """d."""
        return int(self.counts[0].sum())

    def above(self) -> "Level":
        """Return the level of multisets with one more tone.

        With c_j = S_0 + … + S_j, the row of S is Σ C(c_j + j, j + 1) over j < N − 1.

        One more of tone n raises each c_j from j = n on, and so by Pascal's rule adds C(c_j + j, j) for each.
        """
        (rows, tones) = self.counts.shape
        size = self.size
        rises = np.array([[math.comb(c + j, j) * (j < tones - 1) for c in range(size + 1)] for j in range(tones)])
        from_last = rises[np.arange(tones), self.counts.cumsum(axis=1)][:, ::-1]
        with_tone = np.arange(rows)[:, None] + from_last.cumsum(axis=1)[:, ::-1]
        counts = np.zeros((math.comb(tones + size, size + 1), tones), np.int16)
        counts[with_tone] = self.counts[:, None] + np.eye(tones, dtype=np.int16)
        return Level(counts, with_tone)


def inherited(moments: Real, below: Level, level: Level) -> Real:
    """Return μ_S = Σ_n (S_n/d)·μ_{S−n}, from the `moments` of the level below."""
    return np.bincount(level.with_tone.ravel(), (moments[:, None] * (below.counts + 1)).ravel()) / level.size


def quartic_root(two_below: Level, below: Level, level: Level) -> Any:
    """Return the sparse Z ≥ 0 with A = ZᵀZ. Its rows run over T, and over n + m and |n − m|."""
    from scipy.sparse import csr_array

    counts = two_below.counts
    size = level.size
    tones = counts.shape[1]
    # Each pair n ≤ m stands for both of its orders: twice in one sum, or once in each of two opposite differences.
    first, second = np.triu_indices(tones)
    orders = np.where(first == second, 1.0, 2.0)
    rows = np.concatenate([first + second, 2 * tones - 1 + second - first])
    shares = np.concatenate([orders, np.sqrt(orders)]) / math.sqrt(2 * size * (size - 1))
    by_row = np.argsort(rows, kind="stable")
    first = np.tile(first, 2)[by_row]
    second = np.tile(second, 2)[by_row]

    roots = np.sqrt(counts + 1.0)
    weights = roots.take(first, axis=1) * shares[by_row]
    weights *= np.hstack([roots, np.sqrt(counts + 2.0)]).take(second + tones * (first == second), axis=1)
    columns = level.with_tone.astype(np.int32).take(below.with_tone.take(first, axis=1) * tones + second)
    starts = np.append(0, np.cumsum(np.tile(np.bincount(rows), len(counts)))).astype(np.int32)
    return csr_array((weights.ravel(), columns.ravel(), starts), (len(starts) - 1, len(level.counts)))
