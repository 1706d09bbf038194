import math

import numpy as np
import pytest

from bdris_wpt.model.channel import link_of
from bdris_wpt.model.knowledge import Estimated
from bdris_wpt.model.propagation.rician import steering_vector
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.propagation.seeds import Stream, solver_seed, stream

HOP_GAIN = 1e-4 / 4


def incident_hops(count=400, **settings):
    scenario = Scenario(**settings)
    return np.array([scenario.draw(realization).incident for realization in range(count)]) / math.sqrt(HOP_GAIN)


@pytest.mark.parametrize("profile", ["uniform", "independent", "tgn-d", "tgn-e"])
@pytest.mark.parametrize(("factor_db", "specular"), [(-math.inf, 0), (0, 0.5), (10, 10 / 11)])
def test_power_and_its_specular_share(profile, factor_db, specular):
    hops = incident_hops(delay_profile=profile, rician_factor_db=factor_db)
    assert np.mean(np.abs(hops) ** 2) == pytest.approx(1, abs=0.04)
    assert np.mean(np.abs(hops.mean(axis=0)) ** 2) == pytest.approx(specular, abs=0.03)


def test_frequency_correlation_of_even_delays():
    # Tones are 0.5 MHz apart, so tone 17 lies one period of 8.5 MHz from tone 0.
    hops = incident_hops(subcarriers=20, rician_factor_db=-math.inf)
    measured = np.mean(hops * hops[:, :1].conj(), axis=(0, 2))
    expected = np.exp(-2j * np.pi * np.outer(np.arange(20) * 0.5e6, np.linspace(0, 2e-6, 18))).mean(axis=1)
    np.testing.assert_allclose(measured, expected, atol=0.05)
    np.testing.assert_allclose(hops[:, 17], hops[:, 0], atol=1e-12)


def test_independent_tones_do_not_correlate():
    hops = incident_hops(delay_profile="independent", rician_factor_db=-math.inf)
    assert np.abs(np.mean(hops[:, 1:] * hops[:, :1].conj(), axis=(0, 2))).max() < 0.05


@pytest.mark.parametrize(("profile", "spread_ns"), [("tgn-d", 50), ("tgn-e", 100)])
def test_tgn_profiles_have_their_nominal_delay_spread(profile, spread_ns):
    hops = incident_hops(delay_profile=profile, rician_factor_db=-math.inf, subcarriers=2, bandwidth_hz=2e5)
    first, second = hops[:, 0].ravel(), hops[:, 1].ravel()
    correlation = abs(np.vdot(first, second)) / np.linalg.norm(first) / np.linalg.norm(second)
    assert math.sqrt(1 - correlation**2) / (2 * np.pi * 1e5) * 1e9 == pytest.approx(spread_ns, rel=0.06)


def test_an_element_keeps_its_taps_when_the_sizes_change():
    small = Scenario(4, 2, -math.inf).draw(5)
    large = Scenario(12, 8, -math.inf).draw(5)
    np.testing.assert_allclose(large.reflected[::4, :4], small.reflected, rtol=1e-12)
    for other in (Scenario(4, 2, -math.inf).draw(6), Scenario(4, 2, -math.inf, seed=1).draw(5)):
        assert not np.isclose(other.reflected, small.reflected).any()


def test_line_of_sight_is_a_three_by_four_grid():
    phases = steering_vector(12, 22.5, 22.5).reshape(3, 4)
    slope = np.pi * np.sin(np.pi / 8)
    np.testing.assert_allclose(phases[2, 3], np.exp(1j * slope * (2 * np.cos(np.pi / 8) + 3 * np.sin(np.pi / 8))))
    hops = incident_hops(2, elements=12, rician_factor_db=math.inf)
    np.testing.assert_allclose(hops, np.broadcast_to(phases.ravel(), hops.shape))


def test_direct_path_has_its_power_and_leaves_the_hops_alone():
    scenario = Scenario(1, 4, direct_path_loss_db=70)
    assert np.mean([np.abs(scenario.draw(r).direct) ** 2 for r in range(600)]) / 1e-7 == pytest.approx(1, abs=0.08)
    np.testing.assert_array_equal(scenario.draw(0).incident, Scenario(1, 4).draw(0).incident)


def test_estimate_has_its_normalised_error():
    channel = link_of(Scenario(256, 16).draw(0))
    error = Estimated(-10).known(channel, 0, 0).reflected - channel.reflected
    assert np.sum(np.abs(error) ** 2) / np.sum(np.abs(channel.reflected) ** 2) == pytest.approx(0.1, rel=0.05)
    np.testing.assert_allclose(Estimated(-200).known(channel, 0, 0).incident, channel.incident, rtol=1e-6)
    assert not Estimated(0).known(channel, 0, 0).has_direct_path


def test_numpy_keeps_the_random_streams_behind_every_stored_result():
    """NumPy does not promise it. These are the last of many draws, so they pass through the sampler's rare paths."""
    assert solver_seed(0, 0) == 1646875568
    assert stream(0, 0, Stream.INCIDENT, 1).standard_normal(100_000)[-1] == -0.8441889957446314
    assert stream(0, 0, Stream.INCIDENT, 1).random(1000)[-1] == 0.5622916263887915
    assert np.random.default_rng(0).random(1000, np.float32)[-1] == 0.843014657497406
