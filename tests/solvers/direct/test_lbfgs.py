"""The compact form of L-BFGS, against the dense update that defines it."""

import numpy as np

from bdris_wpt.solvers.direct import lbfgs


def test_the_direction_is_that_of_dense_bfgs_on_the_last_pairs():
    rng = np.random.default_rng(0)
    moves = rng.standard_normal((40, 2, 30))
    changes = moves * rng.uniform(0.5, 2, 30)
    curvatures = np.vecdot(moves, changes)
    curvatures[[5, 30, 39], 1] = 0  # pairs that the second row ignores
    memory = lbfgs._Memory(2, 30)
    for pair in zip(moves, changes, curvatures[..., None], strict=True):
        memory.add(*pair)
    slopes = rng.standard_normal((2, 30))
    found = memory.direction(slopes, np.full((2, 1), 0.7))
    for row in range(2):
        inverse = 0.7 * np.eye(30)
        for move, change, curvature in zip(moves[-16:, row], changes[-16:, row], curvatures[-16:, row], strict=True):
            if curvature:
                projection = np.eye(30) - np.outer(move, change) / curvature
                inverse = projection @ inverse @ projection.T + np.outer(move, move) / curvature
        np.testing.assert_allclose(found[row], inverse @ slopes[row], rtol=1e-9)
