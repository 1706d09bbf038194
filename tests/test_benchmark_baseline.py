"""The benchmark's rival must be a sound one."""

import numpy as np
from reference import best_one_tone_gain, central_difference, one_tone_current, rayleigh

from benchmarks.quasi_newton import Search, quasi_newton_current


def test_its_gradient_meets_finite_differences():
    search, point = Search(rayleigh(0, 3, 4), 100), np.random.default_rng(0).standard_normal(10)
    np.testing.assert_allclose(
        search.loss(point)[1], central_difference(lambda v: search.loss(v)[0], point, 1e-6), atol=1e-7
    )


def test_it_finds_the_one_tone_optimum():
    channel = rayleigh(1, 6, 1)
    best = one_tone_current(best_one_tone_gain(channel, "fully")[0], 100)
    np.testing.assert_allclose(quasi_newton_current(channel, 100, 0), best, rtol=1e-4)
