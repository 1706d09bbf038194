import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import built_cascade, central_difference, gaussian, one_tone_current, passive, time_domain_current
from scipy.optimize import minimize

from bdris_wpt import (
    Channel,
    Diode,
    Hardware,
    InputError,
    Problem,
    Rectifier,
    Scenario,
    Taylor,
    best_waveform,
    dc_current,
    solve,
)
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.components.continuous import SmoothedObjective
from bdris_wpt.solvers.direct.components.objectives import convex_objective


def array(seed, elements, tones, antennas, receivers, direct=0.0, coupled=False):
    rng = np.random.default_rng(seed)
    incident, reflected = (5e-3 * gaussian(rng, tones, elements, count) for count in (antennas, receivers))
    coupling = passive(rng, elements) if coupled else None
    return Channel(incident, reflected, direct * gaussian(rng, tones, receivers, antennas), coupling)


def currents_of_parts(channel, parts, waveform, name, hardware):
    """Each receiver's, by adding up the single links from each antenna."""

    def link(u, k):
        paths = channel.incident[..., k], channel.reflected[..., u], channel.direct[:, u, k], channel.coupling
        return waveform[:, k] * built_cascade(Channel(*paths), parts, name, hardware)

    return np.array(
        [time_domain_current(sum(link(u, k) for k in range(channel.antennas))) for u in range(channel.receivers)]
    )


@pytest.mark.parametrize("name", ["fully", "tree"])
@pytest.mark.parametrize("rectifier", [Taylor(), Diode()])
def test_one_tone_and_one_receiver_meet_the_closed_form(name, rectifier):
    channel = array(0, 6, 1, 3, 1)
    gain = np.linalg.norm(channel.reflected) * np.linalg.norm(channel.incident[0], 2)
    best = one_tone_current(gain, 100) if rectifier == Taylor() else rectifier.current(np.array([gain * 200**0.5]))
    design = solve(channel, 100, name, rectifier=rectifier, weights=[3])
    np.testing.assert_allclose([design.i_dc, design.upper_bound, 3 * design.receiver_i_dc[0]], 3 * best, rtol=1e-7)


@settings(max_examples=14)
@given(
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["tree", "fully", "group:2", "diagonal"]),
    sizes=st.tuples(*[st.sampled_from([2, 1, 3])] * 3),
    direct=st.sampled_from([0, 1e-4]),
    case=st.sampled_from(
        [(Hardware(), False), (Hardware(), True), (Hardware(0.02, 2, 20), True), (Hardware(0.1), False)]
    ),
)
def test_every_design_is_sound(seed, name, sizes, direct, case):
    (hardware, coupled), weights = case, np.arange(sizes[2]) + (sizes[2] == 1)
    channel = array(seed, 4, *sizes, direct, coupled)
    design = solve(channel, 1e3, name, seed=seed, hardware=hardware, weights=weights)
    each = currents_of_parts(channel, design.component_susceptance_s, design.waveform, name, hardware)
    np.testing.assert_allclose([design.i_dc, *design.receiver_i_dc], [weights @ each, *each], rtol=1e-6)
    np.testing.assert_allclose(dc_current(channel, design.theta, design.waveform, weights=weights), design.i_dc, 1e-6)
    assert np.sum(np.abs(design.waveform) ** 2) / 2 <= 1e3 * (1 + 1e-12)
    assert design.i_dc <= design.upper_bound


@pytest.mark.parametrize(("name", "rectifier"), [("fully", Taylor()), ("tree", Diode())])
def test_direct_matches_a_generic_search_from_many_starts(name, rectifier):
    """On two elements, a tree is the full network."""
    channel, weights, rng = array(1, 2, 2, 2, 2, direct=3e-5), np.array([1, 0.6]), np.random.default_rng(1)

    def loss(v):
        susceptance, waveform = np.tan([[v[0], v[1]], [v[1], v[2]]]), v[3:].copy().view(complex).reshape(2, 2)
        theta = np.linalg.solve(np.eye(2) + 1j * susceptance, np.eye(2) - 1j * susceptance)
        tones = np.einsum("nuk,nk->un", channel.direct + channel.reflected.mT @ theta @ channel.incident, waveform)
        return -np.log(weights @ rectifier.current(tones * np.sqrt(2e4) / np.linalg.norm(waveform)))

    best = max(np.exp(-minimize(loss, rng.standard_normal(11), tol=1e-4).fun) for _ in range(4))
    assert solve(channel, 1e4, name, rectifier=rectifier, weights=weights).i_dc >= best * (1 - 1e-4)


@pytest.mark.parametrize("name", ["fully", "diagonal", "group:4"])
def test_an_idle_receiver_and_a_dead_antenna_leave_the_papers_problem(name):
    single = Scenario(16, 4, direct_path_loss_db=75).draw(0)
    direct = np.multiply.outer(single.direct, [[1, 0], [1, 0]])
    channel = Channel(
        np.multiply.outer(single.incident, [1, 0]), np.dstack([single.reflected, single.incident]), direct
    )
    np.testing.assert_allclose(solve(channel, 300, name, weights=[1, 0]).i_dc, solve(single, 300, name).i_dc, rtol=1e-5)


@pytest.mark.parametrize("rectifier", [Taylor(), Diode()])
def test_slopes_at_any_phases_meet_finite_differences(rectifier):
    tones = 3e-3 * gaussian(np.random.default_rng(0), 2, 3)
    for ours, numeric in zip(
        rectifier.current_and_slope(tones), Rectifier.current_and_slope(rectifier, tones), strict=True
    ):
        np.testing.assert_allclose(ours, numeric, rtol=1e-6)


@pytest.mark.parametrize("receivers", [1, 2])
def test_the_gradient_over_components_meets_finite_differences(receivers):
    channel, hardware = array(2, 3, 2, 2, receivers, 1e-4, coupled=True), Hardware(0.05, math.inf, 9, 0, True, 1e9, 5e8)
    problem = Problem(channel, make_architecture("tree", 3), 1e4, Taylor(), hardware)
    landscape = SmoothedObjective(
        convex_objective(problem), Circuit(problem.link, problem.architecture, hardware), smoothing=0.05
    )
    point = np.random.default_rng(2).uniform(-1, 1, 5 + (2 if receivers == 1 else 8))
    numeric = central_difference(lambda each: landscape(each[None])[0][0], point, 1e-6)
    np.testing.assert_allclose(landscape(point[None])[1][0], numeric, rtol=1e-5, atol=1e-8)


def test_a_method_of_ones_own_gets_the_array_and_its_best_waveform():
    channel = array(3, 4, 1, 3, 1)
    design = solve(channel, method=lambda problem, rng: (np.eye(4), best_waveform(problem, np.eye(4))))
    np.testing.assert_allclose(
        design.i_dc, one_tone_current(np.linalg.norm(channel.reflected.mT @ channel.incident), 100)
    )


@pytest.mark.parametrize("method", ["sdr", "direct"])
def test_an_array_of_one_is_the_papers_link_in_its_own_shapes(method):
    single = Scenario(4, 3).draw(0)
    plain, design = (
        solve(each, method=method) for each in (single, Channel(single.incident[..., None], single.reflected))
    )
    np.testing.assert_array_equal(design.waveform, plain.waveform[:, None], strict=True)
    np.testing.assert_allclose([design.i_dc, *design.receiver_i_dc, *plain.receiver_i_dc], plain.i_dc)


@pytest.mark.parametrize("name", ["fully", "diagonal", "tree"])
@pytest.mark.parametrize("scale", [0, 1e-100])
def test_a_dead_array(name, scale):
    channel = array(0, 2, 2, 2, 2)
    assert solve(Channel(scale * channel.incident, scale * channel.reflected), 100, name).i_dc == 0


@pytest.mark.parametrize("coupling", ["none", "dipoles"])
def test_further_antennas_and_receivers_keep_the_first_ones_draws(coupling):
    scenario = Scenario(6, 3, direct_path_loss_db=70, coupling=coupling)
    one, some, more = (replace(scenario, antennas=k, receivers=u).draw(5) for k, u in ((1, 1), (2, 2), (3, 4)))
    for name in ("incident", "reflected"):
        np.testing.assert_allclose(getattr(more, name)[..., 0], getattr(one, name), rtol=1e-13)
        np.testing.assert_allclose(getattr(more, name)[..., :2], getattr(some, name), rtol=1e-13)
    np.testing.assert_allclose(more.direct[:, :2, :2], some.direct, rtol=1e-11)
    np.testing.assert_allclose(more.direct[:, 0, 0], one.direct, rtol=1e-11)
    assert len(np.unique(np.abs(more.direct).round(12))) == more.direct.size


def test_antennas_and_receivers_lie_where_the_parameters_put_them():
    steps = {"receiver_azimuth_step_deg": 10, "receiver_elevation_step_deg": -20, "receiver_distance_step_m": 0.5}
    channel = Scenario(6, 1, math.inf, antennas=3, receivers=3, **steps).draw(0)
    third = Scenario(6, 1, math.inf, azimuth_deg=42.5, reflected_elevation_deg=27.5, reflected_distance_m=3).draw(0)
    np.testing.assert_allclose(channel.reflected[..., 2], third.reflected)
    np.testing.assert_allclose(channel.incident, channel.incident[..., :1] * [1, 1j, -1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(array(0, 2, 1, 2, 1), method="sdr"), "method 'sdr' cannot design for several antennas"),
        (lambda: solve(array(0, 2, 1, 1, 2), weights=[1]), "weights: there must be one for each of the 2"),
        (lambda: solve(array(0, 2, 1, 1, 2), weights=[1, -1]), "weights: must be real, not negative"),
        (lambda: array(0, 2, 1, 65, 1), "65 antennas and 1 receivers exceed the limits of 64 and 64"),
        (lambda: Scenario(4, 32, antennas=64, receivers=64), "tones x antennas x receivers is 131,072"),
        (lambda: Scenario(4096, 1024, antennas=2), "above the limit"),
        (
            lambda: Channel(np.ones((1, 2, 3)), np.ones((1, 2, 4)), np.ones((1, 3, 4))),
            r"\(tones, receivers, antennas\)",
        ),
    ],
)
def test_bad_arrays_are_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()
