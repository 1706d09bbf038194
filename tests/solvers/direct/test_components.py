import itertools
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import (
    assert_buildable,
    built_cascade,
    central_difference,
    gaussian,
    one_tone_current,
    passive,
    rayleigh,
    topology,
)
from scipy.optimize import minimize

from bdris_wpt import Channel, Diode, DirectSettings, Hardware, InputError, Problem, Scenario, Taylor, dc_current, solve
from bdris_wpt.model.channel import link_of
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.component_surface import ComponentSurface, built
from bdris_wpt.model.design import BuiltSurface
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.components.continuous import NodalObjective, SmoothedObjective
from bdris_wpt.solvers.direct.components.coupled import log_gain
from bdris_wpt.solvers.direct.components.objectives import convex_objective
from bdris_wpt.solvers.direct.components.search import Search
from bdris_wpt.solvers.direct.lbfgs import Effort, maximise

EVERYTHING = Hardware(0.03, math.inf, 20, 2e-4, True, 1e9, 5e8)


def coupled(seed, elements, tones, *per_tone, direct=0.0):
    plain = rayleigh(seed, elements, tones, direct=direct)
    coupling = passive(np.random.default_rng(seed), elements, *per_tone)
    return Channel(plain.incident, plain.reflected, plain.direct, coupling)


@pytest.mark.parametrize(
    ("name", "elements", "hardware"),
    [
        ("diagonal", 10, Hardware(susceptance_bits=1)),
        ("fully", 4, Hardware(susceptance_bits=1)),
        ("tree", 3, Hardware(0.02, 2, 20)),
        ("group:2", 2, replace(EVERYTHING, susceptance_bits=4)),
    ],
)
def test_levels_meet_brute_force(name, elements, hardware):
    channel = coupled(3, elements, 2, direct=2e-5) if name == "tree" else rayleigh(3, elements, 2)
    count, edge = 2**hardware.susceptance_bits, math.atan(50 * hardware.max_susceptance_s)
    levels, places = np.tan(edge * (2 * np.arange(count) + 1 - count) / count) / 50, np.triu(topology(name, elements))
    components = np.zeros((count ** places.sum(), elements, elements))
    components[:, places] = components.mT[:, places] = list(itertools.product(levels, repeat=places.sum()))
    # Two tones in phase, at every split of the power.
    share = np.linspace(0, 1, 201)[:, None]
    first, second = np.abs(built_cascade(channel, components, name, hardware)).T ** 2 * 2e4
    first, second = first * share, second * (1 - share)
    best = np.max(0.17 / 2 * (first + second) + 3 / 8 * 957.25 * (first**2 + second**2 + 4 * first * second))
    np.testing.assert_allclose(solve(channel, 1e4, name, hardware=hardware).i_dc, best, rtol=1e-4)


@pytest.mark.parametrize(
    ("channel", "hardware"),
    [
        (rayleigh(4, 2, 1, direct=3e-5), Hardware(0.02, quality_factor=10, leakage_s=5e-4)),
        (coupled(4, 3, 1), Hardware()),
    ],
    ids=["lossy", "coupled"],
)
def test_continuous_parts_meet_a_grid(channel, hardware):
    name = "fully" if channel.elements == 2 else "diagonal"
    edge, places = math.atan(50 * hardware.max_susceptance_s), np.triu(topology(name, channel.elements))

    def gain(angles):
        components = np.zeros((*angles.shape[:-1], *places.shape))
        components[..., places] = components.mT[..., places] = np.tan(angles) / 50
        return np.abs(built_cascade(channel, components, name, hardware)[..., 0])

    grid = np.array(list(itertools.product(0.9999 * np.linspace(-edge, edge, 25), repeat=3)))
    best = minimize(lambda u: -np.log(gain(u)), grid[gain(grid).argmax()], bounds=[(-edge, edge)] * 3)
    current = solve(channel, 100, name, hardware=hardware).i_dc
    np.testing.assert_allclose(current, one_tone_current(np.exp(-best.fun), 100), rtol=1e-3)


@pytest.mark.parametrize("name", ["diagonal", "tree", "fully"])
@pytest.mark.parametrize(
    ("channel", "hardware", "rectifier"),
    [
        (rayleigh(5, 3, 3, direct=1e-4), EVERYTHING, Taylor()),
        (coupled(5, 3, 3, 3), Hardware(quality_factor=5), Diode()),
    ],
)
def test_the_gradient_meets_finite_differences(name, channel, hardware, rectifier):
    problem = Problem(channel, make_architecture(name, 3), 1e4, rectifier, hardware)
    landscape = SmoothedObjective(
        convex_objective(problem), Circuit(problem.link, problem.architecture, hardware), smoothing=0.05
    )
    point = np.random.default_rng(5).uniform(-1, 1, problem.architecture.components + 3)
    numeric = central_difference(lambda each: landscape(each[None])[0][0], point, 1e-6)
    np.testing.assert_allclose(landscape(point[None])[1][0], numeric, rtol=1e-5, atol=1e-8)


def test_the_hessian_of_a_coupled_diagonal_meets_finite_differences():
    circuit, angles = (
        Circuit(link_of(coupled(6, 4, 1)), make_architecture("diagonal", 4), Hardware()),
        np.linspace(-1, 1.2, 4),
    )
    for order in (0, 1):
        numeric = central_difference(lambda each, order=order: log_gain(circuit, each[None])[order][0], angles, 1e-6)
        np.testing.assert_allclose(log_gain(circuit, angles[None])[order + 1][0], numeric, rtol=1e-5)


def test_lbfgs_follows_a_curved_valley_from_every_start():
    from scipy.optimize import rosen, rosen_der

    starts = np.random.default_rng(0).uniform(-2, 2, (20, 2))
    points, settled = maximise(
        lambda _: lambda rows: (-rosen(rows.T), -rosen_der(rows.T).T), starts, Effort(400, 1e-12)
    )
    assert settled
    np.testing.assert_allclose(points, 1, atol=1e-4)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["band:2", "fully", "tree", "group:2", "diagonal"]),
    limits=st.tuples(*map(st.sampled_from, ([0.01, math.inf], [math.inf, 2, 20], [8, math.inf], [0, 1e-3]))),
    follows_frequency=st.booleans(),
    per_tone=st.sampled_from([None, (), (2,)]),
)
def test_a_design_is_buildable_and_no_worse_than_the_ideal_one_as_built(
    seed, name, limits, follows_frequency, per_tone
):
    channel = rayleigh(seed, 4, 2) if per_tone is None else coupled(seed, 4, 2, *per_tone, direct=1e-4)
    hardware = Hardware(*limits, follows_frequency, 1e9, 5e8)
    design, ideal = (solve(channel, 1e4, name, seed=seed, hardware=each) for each in (hardware, Hardware()))
    assert_buildable(design, channel, name, hardware, 1e4)
    assert_buildable(ideal, channel, name, Hardware(), 1e4)
    as_built = built(ideal._surface.surface, link_of(channel), hardware).cascade(link_of(channel)).ravel()
    assert design.i_dc >= Taylor().current(ideal.waveform * as_built) * (1 - 1e-9)


def test_the_ideal_design_as_built_stays_a_candidate_when_the_search_goes_astray(monkeypatch):
    monkeypatch.setattr(
        "bdris_wpt.solvers.direct.components.continuous.maximise", lambda _, at, *more: (0 * at + 1, True)
    )
    channel = rayleigh(0, 4, 2)
    assert solve(channel, hardware=Hardware(quality_factor=1e6)).i_dc > 0.999 * solve(channel).i_dc


def test_the_diode_steers_the_search():
    channel, hardware = Scenario(4, 4, 10).draw(0), Hardware(quality_factor=20)
    taylor, diode = (solve(channel, 3e3, "tree", rectifier=each, hardware=hardware) for each in ("taylor", "diode"))
    np.testing.assert_allclose(dc_current(channel, diode.theta, diode.waveform, "diode"), diode.i_dc)
    assert 1.001 * dc_current(channel, taylor.theta, taylor.waveform, "diode") < diode.i_dc < diode.upper_bound


def test_bands_fill_the_gap_between_tree_and_fully():
    channel = Scenario(6, 6).draw(1)
    names = ("band:1", "tree", "band:2", "band:5", "fully")
    first, tree, second, widest, fully = (solve(channel, 1e5, name).i_dc for name in names)
    assert first == tree < 0.99 * second < 0.99 * fully
    np.testing.assert_allclose(widest, fully, rtol=1e-3)


def test_on_one_tone_a_coupled_tree_equals_fully():
    channel = Scenario(9, 1, coupling="dipoles", spacing_wavelengths=0.25).draw(0)
    np.testing.assert_allclose(solve(channel, 100, "tree").i_dc, solve(channel).upper_bound, rtol=1e-4)


def test_a_coupled_d_ris_gets_the_stronger_search():
    """Without it, the gain of `fully` comes out as 2.08."""
    channel = Scenario(16, 1, math.inf, coupling="dipoles", spacing_wavelengths=0.25).draw(0)
    assert 1.8 < solve(channel).i_dc / solve(channel, 100, "diagonal").i_dc < 1.98


@pytest.mark.parametrize("hardware", [Hardware(susceptance_bits=1), Hardware(quality_factor=20)])
@pytest.mark.parametrize(
    "channel",
    [
        Channel(np.zeros((2, 3)), np.zeros((2, 3)), coupling=np.full((3, 3), 0.1)),
        Channel([[1e-3]], [[1e-3]], [-1e-6], [[0.5j]]),
        Channel([[5e-3, 0, 5e-3], [0, 0, 0]], np.full((2, 3), 5e-3)),
        rayleigh(3, 3, 2, gain=1e-100),
    ],
    ids=["zero", "one element", "dead tone and element", "vanishing"],
)
def test_awkward_channels(channel, hardware):
    assert_buildable(solve(channel, 100, "tree", hardware=hardware), channel, "tree", hardware, 100)


def test_components_rebuild_a_tree_of_very_unequal_elements():
    for seed in range(12):
        plain, scales = rayleigh(seed, 6, 1), 10 ** np.random.default_rng(seed).choice([0, -6.0, -8.0], 6)
        channel = Channel(plain.incident * scales, plain.reflected * scales[::-1])
        assert_buildable(solve(channel, 100, "tree"), channel, "tree", Hardware(), 100)


def test_components_found_from_theta_are_refused_where_they_do_not_rebuild_it():
    """An earlier release stored a tree's Θ alone. Rounding swamps very unequal components on the way back."""
    tree, channel, refused = make_architecture("tree", 6), rayleigh(0, 6, 1), []
    design = solve(channel, 100, "tree")
    for seed in range(20):
        rng = np.random.default_rng(seed)
        network = rng.standard_normal(11) * 10.0 ** rng.choice([0, seed / 1.5], 11)
        theta = ComponentSurface.of_network(tree, network, Hardware()).scattering_matrix(link_of(channel))
        stored = BuiltSurface(MatrixSurface(tree, theta), channel, Hardware(), design.waveform[None, :, None])
        gains = abs(built_cascade(channel, stored.components_s, "tree", Hardware())[0]), abs(channel.cascade(theta)[0])
        if abs(gains[0] / gains[1] - 1) > 1e-4:
            with pytest.raises(InputError, match="do not rebuild the design"):
                replace(design, _surface=stored).component_susceptance_s  # noqa: B018
            refused.append(seed)
    assert refused
    assert 0 not in refused


def test_a_design_keeps_its_parts_on_the_way_to_another_process():
    design = solve(rayleigh(0, 3, 2), 100, "diagonal", hardware=Hardware(0.02))
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(design)).component_susceptance_s, design.component_susceptance_s
    )


@pytest.mark.parametrize(
    ("channel", "arguments", "message"),
    [
        (coupled(0, 2, 1), {"method": "sdr"}, "method 'sdr' cannot design for coupled elements"),
        (rayleigh(0, 2, 1), {"hardware": {"quality_factor": 20}}, "must be a bdris_wpt.Hardware"),
        (rayleigh(0, 300, 1), {"hardware": Hardware(0.1)}, "up to 256 joined or coupled elements"),
        (rayleigh(0, 2, 1), {"architecture": "band:0"}, "band:2"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(channel, arguments, message):
    with pytest.raises(InputError, match=message):
        solve(channel, **arguments)


@pytest.mark.parametrize("seed", range(4))
def test_a_coupled_tree_meets_the_closed_form_for_one_tone(seed):
    """Nerini, Li and Clerckx (arXiv:2411.04949) give the best gain from the impedances."""
    rng, eye = np.random.default_rng(seed), np.eye(8)
    scattering = passive(rng, 8)
    impedance = 50 * (eye + scattering) @ np.linalg.inv(eye - scattering)
    z_i, z_r = 0.5 * gaussian(rng, 2, 8)
    loaded, resistance = np.linalg.inv(impedance + 50 * eye), np.linalg.inv(impedance.real)
    channel = Channel([loaded @ z_i], [loaded @ z_r], [-z_r @ loaded @ z_i / 100], scattering)
    norms = np.sqrt((z_r.conj() @ resistance @ z_r).real * (z_i.conj() @ resistance @ z_i).real)
    gain = (abs(z_r @ resistance @ z_i) + norms) / 200
    np.testing.assert_allclose(solve(channel, 100, "tree").i_dc, one_tone_current(gain, 100), rtol=1e-9)


def test_the_trees_own_variables_have_the_right_gradient():
    problem = Problem(rayleigh(5, 4, 3, direct=1e-4), make_architecture("tree", 4), 100, Taylor())
    nodal = NodalObjective(convex_objective(problem), Circuit(problem.link, problem.architecture, Hardware()), 1e-3)
    point = np.random.default_rng(5).uniform(-1, 1, 7 + 3)
    numeric = central_difference(lambda variables: nodal(variables[None])[0][0], point, 1e-6)
    np.testing.assert_allclose(nodal(point[None])[1][0], numeric, atol=1e-7)


def test_a_tree_too_large_for_the_full_search_is_still_designed():
    channel = rayleigh(0, 300, 2)
    design = solve(channel, 1e-3, "tree")
    assert design.i_dc == pytest.approx(solve(channel, 1e-3).i_dc, rel=1e-6, abs=0)


def test_a_simpler_problem_that_two_ways_lead_to_is_searched_once(monkeypatch):
    """The ideal tree is the lossy tree without its loss, and also the ideal band with fewer links."""
    searched = []
    start = Search.__init__

    def counted(search, problem, *arguments):
        searched.append((problem.architecture.name, problem.hardware.is_ideal))
        start(search, problem, *arguments)

    monkeypatch.setattr(Search, "__init__", counted)
    solve(rayleigh(0, 4, 1), 100, "band:2", hardware=Hardware(quality_factor=20), settings=DirectSettings(2, 1))
    assert searched.count(("tree", True)) == 1
