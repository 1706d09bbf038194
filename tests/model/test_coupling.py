import math

import numpy as np
import pytest
from reference import passive, rayleigh
from scipy.integrate import quad

from bdris_wpt import Channel, InputError, Scenario, solve
from bdris_wpt.model.channel import link_of
from bdris_wpt.model.decoupling import as_if_uncoupled, decoupled
from bdris_wpt.model.propagation.dipoles import grid, mutual_impedance_ohm


@pytest.mark.parametrize(
    ("sideways", "along", "ohm"),
    # Half-wave dipoles, from the tables in Kraus, Antennas: alone, side by side, and end to end.
    [(0, 0, 73.1 + 42.5j), (0.1, 0, 67.3 + 7.5j), (0.5, 0, -12.5 - 29.9j), (1, 0, 4 + 17.7j), (0, 0.5, 26.4 + 20.2j)],
)
def test_half_wave_dipoles_meet_the_textbook(sideways, along, ohm):
    assert abs(mutual_impedance_ohm(np.array(sideways), np.array(along), 0.5) - ohm) < 0.1


@pytest.mark.parametrize(("sideways", "along"), [(0.25, 0), (0.3, 0.6), (1e-9, 0.5)])
def test_short_dipoles_meet_the_integral_of_field_times_current(sideways, along):
    k, half = 2 * math.pi, 0.125

    def integrand(z):
        distances = np.hypot(sideways, z + along + np.array([-half, half, 0]))
        field = np.exp(-1j * k * distances) / distances @ [1, 1, -2 * math.cos(k * half)]
        return 1j * 376.73 / (4 * math.pi) * field * math.sin(k * (half - abs(z))) / math.sin(k * half) ** 2

    expected = quad(integrand, -half, half, points=[0], complex_func=True)[0]
    np.testing.assert_allclose(mutual_impedance_ohm(np.array(sideways), np.array(along)), expected, rtol=1e-7)


def test_dipoles_lie_along_the_row_index():
    impedance = grid(2, 3, 0.5, 1.0).impedance
    np.testing.assert_allclose(impedance[0, [0, 1, 3]], [1, -0.156566 - 0.423066j, 0.317267 - 0.056594j], atol=1e-6)


@pytest.mark.parametrize(
    ("efficiency", "microamperes"), [(1, [6.78282, 6.48231, 6.06330]), (0.9, [4.66091, 2.40874, 1.20162])]
)
def test_line_of_sight_meets_the_reference(efficiency, microamperes):
    scenarios = [
        Scenario(16, 1, math.inf, coupling="dipoles", spacing_wavelengths=1 / parts, element_efficiency=efficiency)
        for parts in (2, 3, 4)
    ]
    designs = [solve(scenario.draw(0)) for scenario in scenarios]
    np.testing.assert_allclose([1e6 * design.i_dc for design in designs], microamperes, rtol=1e-5)
    np.testing.assert_allclose([1e6 * design.upper_bound for design in designs], microamperes, rtol=1e-5)


def test_in_rayleigh_fading_lossless_dipoles_offer_fully_the_same_at_any_spacing():
    channels = [
        Scenario(9, 3, -math.inf, direct_path_loss_db=80, coupling=coupling, spacing_wavelengths=spacing).draw(4)
        for coupling, spacing in (("none", 0.5), ("dipoles", 0.5), ("dipoles", 0.25))
    ]
    currents = [solve(channel, 1e3).i_dc for channel in channels]
    np.testing.assert_allclose(currents, currents[0], rtol=1e-6)


@pytest.mark.parametrize("direct_path_loss_db", [math.inf, 80])
def test_a_blind_designer_sees_the_lone_elements(direct_path_loss_db):
    alone, coupled = (
        Scenario(6, 2, math.inf, direct_path_loss_db=direct_path_loss_db, coupling=name).draw(0)
        for name in ("none", "dipoles")
    )
    for name in ("incident", "reflected", "direct"):
        np.testing.assert_allclose(
            getattr(as_if_uncoupled(link_of(coupled)), name), getattr(link_of(alone), name), rtol=1e-9
        )


def test_a_large_dense_array_stays_passive_and_within_its_bound():
    channel = Scenario(144, 1, coupling="dipoles", spacing_wavelengths=0.25).draw(0)
    design = solve(channel, 1)
    assert not decoupled(link_of(channel)).has_direct_path
    assert 0.999 * design.upper_bound < design.i_dc <= design.upper_bound


@pytest.mark.parametrize(
    ("coupling", "message"),
    [
        ([[0, 0.3], [0.25, 0]], "not reciprocal: .* by 0.05,"),
        ([[0.6, 0.6], [0.6, 0.6]], "not passive: .* is 1.2, which exceeds 1 by 0.2,"),
        ([np.eye(2) / 2, np.eye(2) / 2, 1.5j * np.eye(2)], "not passive"),
        (np.zeros((2, 2, 3)), r"must have the shape \(2, 2\) or \(3, 2, 2\)"),
        ([[0, np.nan], [0, 0]], "coupling holds NaN"),
    ],
)
def test_an_impossible_coupling_is_refused(coupling, message):
    with pytest.raises(InputError, match=message):
        Channel(np.ones((3, 2)), np.ones((3, 2)), coupling=coupling)


def test_measurement_noise_is_taken_out_and_a_clean_matrix_is_kept():
    rng, plain = np.random.default_rng(0), rayleigh(0, 4, 2)
    clean = passive(rng, 4)
    np.testing.assert_array_equal(Channel(plain.incident, plain.reflected, coupling=[clean, clean]).coupling, clean)
    assert Channel(plain.incident, plain.reflected, coupling=0 * clean).coupling is None

    noisy = 1.004 * clean / np.linalg.norm(clean, 2) + 1e-3 * rng.standard_normal((4, 4))
    channel = Channel(plain.incident, plain.reflected, coupling=noisy)
    np.testing.assert_array_equal(channel.coupling, channel.coupling.T)
    assert np.linalg.norm(channel.coupling, 2) < 1 < np.linalg.norm(noisy, 2)
    assert np.abs(channel.coupling - noisy).max() < 0.01
    assert solve(channel).i_dc <= solve(channel).upper_bound < math.inf
