"""The shipped examples do what they say."""

import numpy as np
import pytest

from bdris_wpt import InputError, Scenario, solve
from examples import impedance


def test_the_impedance_method_climbs_to_near_the_optimum():
    channels = [Scenario(elements=4, subcarriers=1, rician_factor_db=-np.inf).draw(k) for k in range(3)]
    for channel in channels:
        design = solve(channel, method=impedance.design)
        assert 0.9 * design.upper_bound < design.i_dc <= design.upper_bound
        assert design.history[0] < 0.9 * design.i_dc
        assert design.extras["largest_reactance_ohm"] > 1


def test_the_impedance_method_is_not_tied_to_the_tone_that_is_strongest_at_its_start():
    channels = [Scenario(elements=4, subcarriers=8, rician_factor_db=-np.inf).draw(k) for k in range(20)]
    currents = [sum(solve(each, method=method).i_dc for each in channels) for method in (impedance.design, "direct")]
    assert currents[0] > 0.95 * currents[1]


def test_the_impedance_method_refuses_another_architecture():
    with pytest.raises(InputError, match="is for `architecture: fully`"):
        solve(Scenario(elements=4).draw(0), architecture="diagonal", method=impedance.design)
