"""The joint search: under a peak limit, for the weakest receiver, and for rectifiers that are not convex."""

import functools
import math
from dataclasses import replace

import numpy as np
import pytest
from reference import central_difference, gaussian, peak_power_w, received_by_each, time_domain_current

from bdris_wpt import (
    Channel,
    DirectSettings,
    Hardware,
    InputError,
    Rectenna,
    Scenario,
    Taylor,
    best_waveform,
    certify,
    solve,
)
from bdris_wpt.model.fairness import Weakest
from bdris_wpt.model.peak_limit import PeakLimit
from bdris_wpt.model.problem import Problem
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.driver import Driver
from bdris_wpt.solvers.direct.joint.blocks import incumbents_of
from bdris_wpt.solvers.direct.joint.cayley import CayleySpace
from bdris_wpt.solvers.direct.joint.objective import JointObjective


def array_link(seed, tones, elements, antennas, receivers):
    rng = np.random.default_rng(seed)
    hops = (1e-2 * gaussian(rng, tones, elements, count) for count in (antennas, receivers))
    return Channel(*hops, 1e-4 * gaussian(rng, tones, receivers, antennas))


@pytest.mark.parametrize("architecture", ["fully", "group:2", "diagonal"])
@pytest.mark.parametrize("rectifier", [Taylor(), Rectenna()], ids=["taylor", "rectenna"])
def test_the_gradient_meets_finite_differences(architecture, rectifier, monkeypatch):
    monkeypatch.setattr("bdris_wpt.model.rectifiers.rectenna._SEARCH_TOLERANCE", 1e-9)
    topology = make_architecture(architecture, 4)
    problem = Problem(array_link(0, 3, 4, 2, 3), topology, 100, rectifier, receiver_weights=(1, 0, 2))
    problem = replace(problem, objective=Weakest(), limits=(PeakLimit(4),))
    rng = np.random.default_rng(1)
    space = CayleySpace(problem)
    goal = space.value_and_gradient(JointObjective(problem, 8), space.at_random(1, rng))
    point = rng.standard_normal(topology.components + 12)
    numeric = central_difference(lambda variables: goal(variables[None])[0][0], point, 1e-5)
    np.testing.assert_allclose(goal(point[None])[1][0], numeric, atol=1e-6)


@pytest.mark.parametrize("rectifier", [Taylor(), Rectenna(load_ohm=5e4)], ids=["taylor", "rectenna"])
@pytest.mark.parametrize(("objective", "headroom_db"), [("sum", 2), ("weakest", math.inf), ("weakest", 1.5)])
def test_the_search_meets_a_grid(rectifier, objective, headroom_db):
    """Two elements have one free phase. Of two tones only the amplitudes matter, and they peak at their sum."""
    rng = np.random.default_rng(8)
    channel = Channel(1.5e-2 * gaussian(rng, 2, 2, 1), 1.5e-2 * gaussian(rng, 2, 2, 2))

    def on_grid(phases, splits):
        elements = np.exp(1j * np.outer(phases, [0, 1]))
        gains = np.abs(np.einsum("nmu,pm,nm->pun", channel.reflected, elements, channel.incident[..., 0]))
        shapes = np.stack([np.cos(splits), np.sin(splits)], axis=-1)
        amplitudes = 200**0.5 * shapes * np.minimum(1, 10 ** (headroom_db / 20) / shapes.sum(axis=-1, keepdims=True))
        currents = rectifier.current(gains[:, None] * amplitudes[:, None])
        values = currents.min(axis=-1) if objective == "weakest" else currents.sum(axis=-1)
        row, column = np.unravel_index(values.argmax(), values.shape)
        return phases[row], splits[column], values.max()

    phase, split, best = on_grid(np.linspace(0, 2 * np.pi, 60), np.linspace(0, np.pi / 2, 30))
    for width in (0.1, 0.02, 0.004):
        offsets = np.linspace(-width, width, 15)
        phase, split, best = on_grid(phase + offsets, np.clip(split + offsets, 0, np.pi / 2))
    design = solve(channel, 100, "diagonal", rectifier=rectifier, objective=objective, headroom_db=headroom_db)
    assert design.history[-1] == pytest.approx(best, rel=2e-3)


@pytest.mark.parametrize(
    ("architecture", "hardware", "coupling"),
    [
        ("fully", {}, "none"),
        ("group:2", {}, "none"),
        ("tree", {}, "none"),
        ("fully", {}, "dipoles"),
        ("diagonal", {"quality_factor": 20, "frequency_dependent": True}, "dipoles"),
        ("band:2", {"susceptance_bits": 2}, "none"),
    ],
)
def test_a_design_is_feasible_and_beats_those_of_the_simpler_problems(architecture, hardware, coupling):
    """At this power and Rician factor the best unlimited waveform has several tones, so the limit binds."""
    channel = Scenario(4, 3, 10, coupling=coupling, antennas=2, receivers=2).draw(0)
    weights = np.array([1, 2])
    options = {"hardware": Hardware(**hardware), "weights": weights, "settings": DirectSettings(2, 1, 1e-5, 20)}
    design_for = functools.partial(solve, channel, 1e6, architecture, **options)

    def weakest(design):
        tones = received_by_each(channel, design.theta, design.waveform)
        return min(np.array([time_domain_current(each) for each in tones]) / weights)

    design = design_for(headroom_db=2, objective="weakest")
    assert peak_power_w(design.waveform).max() <= 1e6 / 2 * 10**0.2 * (1 + 1e-9)
    assert np.sum(np.abs(design.waveform) ** 2) / 2 <= 1e6 * (1 + 1e-9)
    assert design.history[-1] == pytest.approx(weakest(design), rel=1e-6)
    assert (np.diff(design.history) > 0).all()
    assert design.i_dc == pytest.approx(design.receiver_i_dc @ weights)
    assert design.i_dc <= design.upper_bound
    assert weakest(design) > 1.01 * weakest(design_for(headroom_db=2, design_headroom="none", objective="weakest"))
    assert weakest(design) > 1.01 * weakest(design_for(headroom_db=2))


def test_a_limit_that_the_best_design_meets_anyway_changes_nothing():
    channel = Scenario(4, 3, antennas=2, receivers=2).draw(0)
    free = solve(channel, 1e6, "diagonal")
    assert peak_power_w(free.waveform).max() < 1e6 / 2 * 10**0.3
    np.testing.assert_array_equal(solve(channel, 1e6, "diagonal", headroom_db=3).waveform, free.waveform)


@pytest.mark.parametrize(("elements", "is_solved"), [(8, False), (1, True)])
def test_a_diagonal_surface_is_skipped_only_where_its_bound_cannot_win(elements, is_solved):
    """One tone meets any peak limit. With one live element, `diagonal` is as good as `fully`."""
    rng = np.random.default_rng(0)
    alive = np.arange(8) < elements
    channel = Channel(*(1e-2 * gaussian(rng, 1, 8) * alive for _ in range(2)))
    problem = Problem(channel, make_architecture("fully", 8), 100, Taylor(), limits=(PeakLimit(3),))
    designs = incumbents_of(Driver(DirectSettings(), [0]), problem)
    assert [each.surface.architecture.name for each in designs] == ["fully", "diagonal"][: 1 + is_solved]


def test_a_design_for_the_rectenna_beats_the_papers_and_a_single_tone():
    channel = Scenario(16, 8, math.inf).draw(0)
    design = solve(channel, architecture="diagonal", rectifier="rectenna")
    papers = solve(channel, architecture="diagonal", method="sdr", rectifier="rectenna")
    one_tone = solve(Scenario(16, 1, math.inf).draw(0), rectifier="rectenna")
    assert design.upper_bound > design.i_dc > 1.05 * max(papers.i_dc, one_tone.i_dc)
    assert design.full_series_ratio is None


@pytest.mark.parametrize("seed", [101, 102])
def test_a_tight_limit_finds_the_best_pair_of_tones(seed):
    """A soft goal would end on one tone here, 14% lower. Two tones peak at 3.01 dB at most, so they bound it below."""
    channel = Scenario(seed=5).draw(10)
    pair = solve(Channel(channel.incident[[1, 5]], channel.reflected[[1, 5]]), 1e3)
    assert solve(channel, 1e3, seed=seed, headroom_db=3.011).i_dc > 0.999 * pair.i_dc


@pytest.mark.parametrize("antennas", [1, 2])
def test_one_receiver_is_its_own_weakest(antennas):
    channel = Scenario(4, 3, antennas=antennas).draw(0)
    design = solve(channel, 1e4, objective="weakest", weights=[4])
    assert design.history[-1] == pytest.approx(solve(channel, 1e4).i_dc / 4, rel=1e-6)


@pytest.mark.parametrize("architecture", ["fully", "tree"])
def test_a_receiver_that_nothing_reaches(architecture):
    channel = array_link(0, 2, 3, 1, 2)
    channel = Channel(channel.incident, channel.reflected * [1, 0])
    assert solve(channel, 100, architecture, objective="weakest").history[-1] == 0
    alone = solve(channel, 100, architecture, objective="weakest", weights=[1, 0])
    assert alone.history[-1] == pytest.approx(solve(channel, 100, architecture).i_dc, rel=1e-3)


def test_a_rectifier_that_says_it_is_not_convex_gets_the_search():
    class Flat:
        """It rewards a flat envelope, so tones in phase are the worst that it can get."""

        is_convex = False

        def current(self, received):
            return np.mean(np.abs(np.fft.fft(received, 16 * received.shape[-1])), axis=-1)

    channel = Scenario(2, 2, math.inf).draw(0)
    gain = np.abs(channel.incident[0]) @ np.abs(channel.reflected[0])
    design = solve(channel, 1e7, "diagonal", rectifier=Flat())
    assert design.i_dc == pytest.approx(gain * 2e7**0.5, rel=1e-6)
    assert design.upper_bound == math.inf
    Flat.is_convex = "no"
    with pytest.raises(InputError, match="is_convex must be True or False"):
        solve(channel, rectifier=Flat())


def test_a_users_method_is_held_to_the_limit_or_backed_off():
    channel = Scenario(4, 8, math.inf).draw(0)

    def pulses(problem, rng):
        return np.eye(4), np.full(8, 5.0)

    def careful(problem, rng):
        assert problem.headroom_db == 3
        return np.eye(4), problem.backed_off(np.full(8, 5.0))

    def searching(problem, rng):
        return np.eye(4), best_waveform(problem, np.eye(4))

    with pytest.raises(InputError, match=r"301% above the limit headroom_db = 3.*design_headroom: none"):
        solve(channel, method=pulses, headroom_db=3)
    backed_off = solve(channel, method=pulses, headroom_db=3, design_headroom="none")
    np.testing.assert_allclose(backed_off.waveform, (200 * 10**0.3) ** 0.5 / 8, rtol=1e-4)
    assert solve(channel, method=careful, headroom_db=3).i_dc == pytest.approx(backed_off.i_dc)
    assert solve(channel, method=searching, headroom_db=3).i_dc > 3 * backed_off.i_dc


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (
            {"method": "sdr", "headroom_db": 6},
            "'sdr' cannot.*a limit on the waveform.*design_headroom: none",
        ),
        ({"headroom_db": -1}, "headroom_db must be a number from 0"),
        ({"headroom_db": math.nan}, "headroom_db must be a number from 0"),
        ({"design_headroom": None}, "design_headroom: unknown value"),
        ({"objective": "weekest"}, "did you mean 'weakest'"),
    ],
)
def test_what_cannot_be_designed_is_refused_by_name(arguments, words):
    with pytest.raises(InputError, match=words):
        solve(Scenario(2, 2).draw(0), **arguments)


@pytest.mark.parametrize(("architecture", "tones"), [("fully", 256), ("tree", 1)])
def test_a_search_that_is_too_large_is_refused_with_the_way_out(architecture, tones):
    with pytest.raises(InputError, match=r"up to 256.*design_headroom: none"):
        solve(Scenario(300, tones).draw(0), architecture=architecture, headroom_db=3)


def test_the_certificate_refuses_the_rectenna():
    with pytest.raises(InputError, match="does not cover a rectifier other than taylor"):
        certify(Scenario(2, 2).draw(0), rectifier="rectenna")
