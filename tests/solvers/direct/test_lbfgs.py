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


def hills(heights, calls):
    """Each row climbs a hill of its own height, with its top at zero. `calls` counts each row's steps."""
    curvatures = np.geomspace(0.01, 1, 40)

    def on_rows(rows):
        def function(points):
            calls[rows] += 1
            return heights[rows] - points**2 @ curvatures, -2 * curvatures * points

        return function

    return on_rows


def test_rows_that_cannot_catch_up_are_given_up_and_change_no_other():
    heights = np.array([0.0, 5, -3, 4.9, 1])
    starts = np.random.default_rng(0).normal(size=(5, 40))
    calls, all_calls = np.zeros((2, 5), int)
    found, has_settled = lbfgs.maximise(hills(heights, calls), starts, lbfgs.Effort(500, 1e-10, wanted=2))
    every, _ = lbfgs.maximise(hills(heights, all_calls), starts, lbfgs.Effort(500, 1e-10))
    assert has_settled
    np.testing.assert_allclose(every, 0, atol=1e-4)
    np.testing.assert_array_equal(found[[1, 3]], every[[1, 3]])
    assert (2 * calls[[0, 2, 4]] < all_calls[[0, 2, 4]]).all()
    assert (np.abs(found[[0, 2, 4]]).sum(axis=1) < np.abs(starts[[0, 2, 4]]).sum(axis=1)).all()  # they keep their gains
