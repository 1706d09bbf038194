"""No result has more power than was put in."""

import warnings

import numpy as np
import pytest

from bdris_wpt import Channel, Diode, InputError, Rectifier, Scenario, certify, dc_current, solve


class Cell(Rectifier):
    def __init__(self, efficiency):
        self.efficiency = efficiency

    def current(self, received):
        return np.sqrt(self.efficiency * np.sum(abs(received) ** 2, axis=-1) / 2 / 1e4)

    def dc_power_w(self, current_a):
        return current_a**2 * 1e4


@pytest.mark.parametrize("method", ["direct", "sdr"])
def test_hops_of_centimetres_are_refused_with_both_powers(method):
    """Eight elements with gains of 1e-4/d² each give (8e-4)²/(0.03·0.01)² = 7.11."""
    near = Channel(np.full((1, 8), 1e-2 / 0.03), np.full((1, 8), 1e-2 / 0.01))
    with pytest.raises(InputError, match=r"1 W are sent and 7\.11 W arrive.*path loss"):
        solve(near, power_w=1.0, method=method)


def test_a_lossless_link_passes_and_receivers_count_together():
    hop = np.full((1, 4), 0.5)
    assert solve(Channel(hop, hop), power_w=1.0).i_dc > 0
    with pytest.raises(InputError, match="2 W arrive"):
        solve(Channel(hop[..., None], np.stack([hop, hop], axis=-1)), power_w=1.0)


def test_the_current_of_a_given_design_and_a_certificate_are_refused_too():
    with pytest.raises(InputError, match="4 W arrive"):
        dc_current(Channel([[1, 1]], [[1, 1]]), np.eye(2), [2**0.5])
    with pytest.raises(InputError, match="400 W arrive"):
        certify(Channel([[1, 1]], [[1, 1]]))
    with pytest.raises(InputError, match="no efficiency is above 100%"):
        dc_current(Channel([[1e-2]], [[1e-2]]), np.eye(1), [1], Cell(1.01))


def test_a_rectifier_may_give_all_that_it_gets_and_no_more():
    channel = Scenario(elements=2, subcarriers=1, receivers=2).draw(0)
    assert solve(channel, rectifier=Cell(1)).i_dc > 0
    with pytest.raises(InputError, match="Check the units"):
        solve(channel, rectifier=Cell(1.01))


def test_the_diode_is_refused_where_its_ideal_source_fails():
    channel = Scenario(subcarriers=512, rician_factor_db=np.inf).draw(0)
    with pytest.raises(InputError, match="use rectifier 'rectenna'"):
        solve(channel, architecture="diagonal", rectifier=Diode())


def test_a_study_writes_no_table_of_such_a_link(build, tmp_path):
    with pytest.raises(InputError, match=r"realization 0: .* W arrive"):
        build("{set: {rician_factor_db: inf}, sweep: {direct_path_loss_db: [20, 0]}}")
    assert not list(tmp_path.glob("results/tables/s/*"))


def test_the_library_says_when_the_fourth_order_is_far_from_the_diode():
    channel = Scenario(rician_factor_db=np.inf).draw(0)
    with pytest.warns(UserWarning, match="full series gives over 1.1 times"):
        assert solve(channel, power_w=1000.0).full_series_ratio > 1.1
    with warnings.catch_warnings(action="error"):
        assert solve(channel, power_w=1.0).full_series_ratio < 1.1
