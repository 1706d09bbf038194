"""The search for a rate, against closed forms, exhaustive search and finite differences."""

import re
from dataclasses import replace

import numpy as np
import pytest
from reference import K2, K4, best_one_tone_gain, central_difference, gaussian, rate_and_current, rayleigh, topology
from scipy.optimize import brentq, minimize_scalar

from bdris_wpt import Channel, Information, InputError, Problem, Scenario, Taylor, solve
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.rate.one_receiver import CurrentAtHighestSplitting, WaterFilledRate

NOISE_W = 1e-8


def at(**request):
    return Information(**{"noise_w": NOISE_W} | request)


def flat(tones):
    """A channel on which 100 W give 1e-4 W on any tone."""
    return Channel(np.full((tones, 2), 0.01), np.full((tones, 2), 0.05))


def assert_true(design, channel, architecture, noise_w=NOISE_W):
    identity = np.eye(channel.elements)
    np.testing.assert_allclose(design.theta.conj() @ design.theta, identity, atol=1e-8)
    np.testing.assert_allclose(design.theta, design.theta.T, atol=1e-8)
    assert not design.component_susceptance_s[~topology(architecture, channel.elements)].any()
    assert np.sum(np.abs([design.waveform, design.modulated]) ** 2) / 2 <= 100 * (1 + 1e-12)
    assert (design.rate, design.i_dc) == pytest.approx(rate_and_current(channel, design, noise_w), rel=1e-7, abs=0)
    assert design.history[-1] == design.i_dc <= design.upper_bound
    assert (np.diff(design.history) >= -1e-9 * design.i_dc).all()


@pytest.mark.parametrize(("rate", "expected_ua"), [(0, 45.718), (5, 45.487), (8, 43.838)])
def test_one_tone_meets_its_closed_form(rate, expected_ua):
    received_w = 1e-4 - (2**rate - 1) * NOISE_W
    design = solve(flat(1), information=at(rate_bits=rate))
    assert design.i_dc == pytest.approx(K2 * received_w + 3 * K4 * received_w**2, rel=1e-6)
    assert design.i_dc == pytest.approx(1e-6 * expected_ua, rel=2e-5)


@pytest.mark.parametrize("rate", [0, 5, 8])
def test_a_flat_channel_leaves_only_the_modulated_share_to_choose(rate):
    peakedness = (solve(flat(8)).i_dc - K2 * 1e-4) / (1.5 * K4 * 1e-8)
    least = 8 * (2**rate - 1) * NOISE_W / 1e-4

    def current(share):
        received_w = 1e-4 * (1 - least / share)
        mix = peakedness * (1 - share) ** 2 + 4 * share * (1 - share) + 2 * share**2
        return K2 * received_w + 1.5 * K4 * received_w**2 * mix

    best = current(np.linspace(least + 1e-9, 1, 100_001)).max()
    design = solve(flat(8), information=at(rate_bits=rate))
    assert design.i_dc == pytest.approx(best, rel=1e-4)
    assert_true(design, flat(8), "fully")


@pytest.mark.parametrize("architecture", ["diagonal", "group:2", "tree", "fully"])
def test_at_rate_zero_the_better_of_a_multisine_and_one_modulated_tone_wins(architecture):
    channel = rayleigh(3, 4, 3, gain=1e-2, direct=1e-4)
    received_w = 100 * best_one_tone_gain(channel, architecture).max() ** 2
    expected = max(solve(channel, architecture=architecture).i_dc, K2 * received_w + 3 * K4 * received_w**2)
    design = solve(channel, architecture=architecture, information=at(rate_bits=0))
    assert design.i_dc == pytest.approx(expected, rel=1e-6)
    assert design.modulated.any()


@pytest.mark.parametrize("noise_w", [1e-8, 1e-5])
def test_the_capacity_of_one_element_is_that_of_an_exhaustive_search(noise_w):
    channel = rayleigh(5, 1, 4, gain=2e-2, direct=3e-4)

    def capacity(phase):
        gains = np.abs(channel.direct + channel.incident[:, 0] * channel.reflected[:, 0] * np.exp(1j * phase)) ** 2
        level = brentq(lambda level: np.maximum(level - noise_w / gains, 0).sum() - 100, 0, 1e12, xtol=1e-13)
        return np.mean(np.log2(np.maximum(level * gains / noise_w, 1)))

    near = max(np.linspace(0, 2 * np.pi, 100), key=capacity)
    best = -minimize_scalar(lambda phase: -capacity(phase), bounds=(near - 0.1, near + 0.1)).fun
    design = solve(channel, information=at(rate_share=1, noise_w=noise_w))
    assert design.rate == pytest.approx(best, rel=1e-7)
    assert (design.i_dc, design.splitting, design.waveform.any()) == (0, 0, False)


@pytest.mark.parametrize("antennas", [1, 2])
def test_every_architecture_carries_the_rate_and_more_links_give_more(antennas):
    channel = Scenario(4, 3, antennas=antennas, direct_path_loss_db=85, seed=2).draw(0)
    rate = 0.8 * solve(channel, architecture="diagonal", information=at(rate_share=1)).rate
    currents = {}
    for architecture in ("diagonal", "group:2", "tree", "fully"):
        design = solve(channel, architecture=architecture, information=at(rate_bits=rate))
        assert_true(design, channel, architecture)
        assert design.rate == pytest.approx(rate, rel=1e-7)
        currents[architecture] = design.i_dc
    assert 1.01 * currents["diagonal"] < currents["group:2"] < currents["fully"]
    assert 1.01 * currents["diagonal"] < currents["tree"] < currents["fully"] * (1 + 1e-4)


def test_two_equal_antennas_act_as_one_with_twice_the_gain():
    one = rayleigh(1, 3, 3, direct=2e-5)
    two = Channel(np.stack([one.incident, 1j * one.incident], -1), one.reflected, one.direct[:, None, None] * [1, 1j])
    for rate in (0, 2):
        doubled = solve(one, 200, information=at(rate_bits=rate))
        assert solve(two, 100, information=at(rate_bits=rate)).i_dc == pytest.approx(doubled.i_dc, rel=1e-4)


def test_time_switching_alternates_the_end_points():
    channel = rayleigh(0, 4, 3)
    power, capacity = (solve(channel, information=at(rate_share=share)) for share in (0, 1))
    design = solve(channel, information=at(rate_bits=0.3 * capacity.rate, scheme="time_switching"))
    assert (design.rate, design.i_dc) == pytest.approx((0.3 * capacity.rate, 0.7 * power.i_dc), rel=1e-9, abs=0)
    assert design.time_shares == pytest.approx((0.7, 0.3))
    for end, alone in zip(design.end_points, (power, capacity), strict=True):
        assert_true(end, channel, "fully")
        assert (end.rate, end.i_dc) == (alone.rate, alone.i_dc)


@pytest.mark.parametrize("scheme", ["power_splitting", "time_switching"])
def test_a_rate_above_the_capacity_is_refused_with_one_that_can_be_asked_for(scheme):
    with pytest.raises(InputError, match="a rate of 20 bit/s/Hz is above the capacity") as refusal:
        solve(flat(2), information=at(rate_bits=20, scheme=scheme))
    stated = float(re.search(r"found, ([\d.]+) bit", str(refusal.value))[1])
    assert stated == pytest.approx(np.log2(1 + 1e-4 / 2 / NOISE_W), rel=1e-7)
    assert solve(flat(2), information=at(rate_bits=stated, scheme=scheme)).rate == pytest.approx(stated)


@pytest.mark.parametrize("gain", [0, 1e-9])
def test_a_dead_or_faint_link_has_a_design(gain):
    channel = rayleigh(0, 2, 3, gain=gain)
    assert_true(solve(channel, information=at(rate_share=0.5)), channel, "fully")


def test_without_a_rate_or_a_share_there_is_no_decoder():
    channel = rayleigh(0, 4, 3)
    plain, design = solve(channel), solve(channel, information=at())
    assert (design.i_dc, design.rate, design.splitting, design.modulated.any()) == (plain.i_dc, 0, 1, False)


@pytest.mark.parametrize(
    ("scenario", "options", "cause"),
    [
        ({}, {"headroom_db": 6}, "a limit on the waveform; use headroom_db: inf"),
        ({}, {"headroom_db": 6, "design_headroom": "none"}, "a limit on the waveform; use headroom_db: inf"),
        ({}, {"method": "sdr"}, "'sdr' cannot design for a rate"),
    ],
)
def test_what_the_model_does_not_cover_is_refused(scenario, options, cause):
    with pytest.raises(InputError, match=cause):
        solve(Scenario(4, 2, **scenario).draw(0), information=at(rate_bits=1), **options)


@pytest.mark.parametrize("rate", [None, 2, 6.5], ids=["capacity", "within reach", "out of reach"])
def test_the_gradients_meet_finite_differences(rate):
    rng = np.random.default_rng(0)
    problem = replace(Problem(flat(4), make_architecture("fully", 2), 100, Taylor()), receiver=at(rate_bits=1))
    objective = CurrentAtHighestSplitting(problem, 30, rate) if rate else WaterFilledRate(problem, 30)
    cascade, direction = 3e-4 * gaussian(rng, 2, 1, 4, 1, 2)
    amplitudes = rng.standard_normal(8)

    def value(variables):
        return objective.gradient(cascade + variables[0] * direction, variables[None, 1:]).values[0]

    _, left, right, by_waveform = objective.gradient(cascade, amplitudes[None])
    along = np.einsum("bnsu,bnuk,bnsk->", left, direction, right).real
    expected = central_difference(value, np.r_[0, amplitudes], 1e-6)
    np.testing.assert_allclose(np.r_[along, by_waveform[0]], expected, rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("share", [0.02, 0.5, 0.999])
def test_under_time_switching_a_method_that_gives_up_has_its_own_end_point(share):
    def diagonal(problem, rng):
        return solve(problem.channel, architecture="diagonal", information=problem.information)

    channel = Scenario(elements=4, subcarriers=2).draw(0)
    own_bits = solve(channel, architecture="diagonal", information=Information(rate_share=1, noise_w=1e-9)).rate
    request = Information(rate_bits=share * own_bits, noise_w=1e-9, scheme="time_switching")
    design = solve(channel, method=diagonal, information=request)
    assert design.rate == pytest.approx(share * own_bits, rel=1e-9)
    assert design.end_points[1].rate == pytest.approx(own_bits, rel=1e-3)
    with pytest.raises(InputError, match="above what the method reached"):
        solve(channel, method=diagonal, information=replace(request, rate_bits=1.01 * own_bits))
