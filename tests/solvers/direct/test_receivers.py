"""The search for several decoders, against closed forms, a semidefinite relaxation, exhaustion and differences."""

import itertools
import math
from types import SimpleNamespace

import cvxpy as cp
import numpy as np
import pytest
from reference import K2, K4, central_difference, gaussian, rates_and_currents, topology

from bdris_wpt import (
    Channel,
    Diode,
    Geometric,
    Hardware,
    Information,
    InputError,
    Problem,
    Rectenna,
    Scenario,
    Taylor,
    solve,
)
from bdris_wpt.model.fairness import Weakest
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.rate.streams import CommonRate, CurrentAtRates
from examples.logistic import Logistic

NOISE_W = 1e-8


def at(receivers=0, **request):
    return Information(**{"noise_w": NOISE_W} | request, receivers=receivers)


def link(receivers=3, antennas=2, elements=4, tones=2, **more):
    return Scenario(elements, tones, antennas=antennas, receivers=receivers, reference_loss_db=32, **more).draw(0)


def without_surface(direct):
    tones, receivers, antennas = direct.shape
    return Channel(np.zeros((tones, 1, antennas)), np.zeros((tones, 1, receivers)), direct)


def assert_true(design, channel, only_decode, rate_bits):
    receivers = channel.receivers
    decoders = only_decode or receivers
    rates, currents = rates_and_currents(channel, design, NOISE_W, decoders)
    np.testing.assert_allclose(design.receiver_rates, rates, rtol=1e-6)
    np.testing.assert_allclose(design.receiver_i_dc, currents, rtol=1e-6)
    assert design.rate == design.receiver_rates[-decoders:].min() >= rate_bits * (1 - 1e-7)
    assert design.modulated.shape == design.waveform.shape + (decoders,) * (decoders > 1)
    assert (np.sum(np.abs(design.waveform) ** 2) + np.sum(np.abs(design.modulated) ** 2)) / 2 <= 100 * (1 + 1e-9)
    assert design.splitting == pytest.approx(design.receiver_splitting[: receivers - only_decode].mean())
    assert not only_decode or list(design.receiver_splitting) == [1] * (receivers - only_decode) + [0] * only_decode
    assert 0 < design.i_dc <= design.upper_bound


@pytest.mark.parametrize(("only_decode", "objective"), [(0, "sum"), (1, "weakest"), (2, "sum")])
def test_every_architecture_serves_all_decoders_and_more_links_give_more(only_decode, objective):
    channel = link()
    rate = 0.6 * solve(channel, architecture="diagonal", information=at(only_decode, rate_share=1)).rate
    reached = {}
    for architecture in ("diagonal", "group:2", "tree", "fully"):
        design = solve(channel, 100, architecture, objective=objective, information=at(only_decode, rate_bits=rate))
        assert_true(design, channel, only_decode, rate)
        assert not design.component_susceptance_s[~topology(architecture, 4)].any()
        harvested = design.receiver_i_dc[: 3 - only_decode]
        assert design.history[-1] == pytest.approx(harvested.min() if objective == "weakest" else harvested.sum())
        reached[architecture] = design.history[-1]
    assert reached["diagonal"] < min(reached["group:2"], reached["tree"]) < reached["fully"]


@pytest.mark.parametrize("seed", range(4))
def test_a_linear_harvester_meets_the_semidefinite_relaxation(seed):
    """It is tight for one tone and a fixed surface (Xu, Liu and Zhang, IEEE TSP 62(18), 2014)."""
    rows = gaussian(np.random.default_rng(seed), 4, 4)
    gain, sinr = 1e-8, 7  # 100 W then give an SNR of 100 at a row of norm 1
    beams = [cp.Variable((4, 4), hermitian=True) for _ in range(3)]
    powers = [[cp.real(row @ beam @ row.conj()) for beam in beams] for row in rows]
    served = [powers[2 + d][1 + d] >= sinr * (powers[2 + d][2 - d] + 0.01) for d in range(2)]
    budget = sum(cp.real(cp.trace(beam)) for beam in beams) <= 1
    relaxed = cp.Problem(
        cp.Maximize(sum(powers[0]) + sum(powers[1])), [*served, budget, *(each >> 0 for each in beams)]
    )
    relaxed.solve(solver="SCS", eps=1e-8)
    channel = without_surface(math.sqrt(gain) * rows[None])
    design = solve(channel, rectifier=Taylor(k4_a_per_w2=0), information=at(2, rate_bits=3))
    assert 0.999 < design.i_dc / (K2 * 100 * gain * relaxed.value) < 1 + 1e-6


def test_decoders_on_orthogonal_rows_share_the_power_by_their_gains():
    gains = np.array([1e-8, 4e-8, 2e-8])
    design = solve(without_surface(np.diag(np.sqrt(gains))[None]), information=at(rate_share=1))
    assert design.rate == pytest.approx(np.log2(1 + 100 / NOISE_W / np.sum(1 / gains)), rel=2e-4)


def test_two_equal_decoders_on_one_antenna_take_a_tone_each():
    design = solve(without_surface(np.full((2, 2, 1), 1e-3)), information=at(rate_share=1))
    assert design.rate == pytest.approx(np.log2(1 + 50e-6 / NOISE_W) / 2, rel=1e-4)


def test_a_decoder_on_an_antenna_of_its_own_takes_just_its_power():
    design = solve(without_surface(np.diag([1e-3, 1e-4])[None]), information=at(1, rate_bits=5))
    received_w = 1e-6 * (100 - 31 * NOISE_W / 1e-8)
    assert design.i_dc == pytest.approx(K2 * received_w + 3 * K4 * received_w**2, rel=1e-3)


@pytest.mark.parametrize("share", [0.1, 0.6, 0.98])
def test_without_the_shortcut_one_receiver_gets_the_same(share, monkeypatch):
    channel = Scenario(6, 4, antennas=2).draw(1)
    expected = solve(channel, 1000, information=at(rate_share=share)).i_dc
    monkeypatch.setattr("bdris_wpt.solvers.direct.rate.search.takes_shortcut", lambda shape: False)
    assert solve(channel, 1000, information=at(rate_share=share)).i_dc == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("only_decode", [0, 2])
def test_time_switching_gives_every_decoder_the_rate_and_the_mean_of_the_dc_powers(only_decode):
    channel = link()
    design = solve(channel, rectifier="diode", information=at(only_decode, rate_share=0.5, scheme="time_switching"))
    ends, shares = design.end_points, np.array(design.time_shares)
    rates = [rates_and_currents(channel, end, NOISE_W, only_decode or 3)[0] for end in ends]
    np.testing.assert_allclose(design.receiver_rates, shares @ rates, rtol=1e-6)
    assert design.rate == pytest.approx(ends[1].rate / 2, rel=1e-9)
    assert design.i_dc == pytest.approx(shares @ [end.i_dc for end in ends])


def test_the_weight_of_a_receiver_that_only_decodes_has_no_effect():
    designs = [
        solve(link(), weights=[1, 2, last], objective="weakest", information=at(1, rate_bits=2)) for last in (0, 9)
    ]
    assert designs[0].history[-1] == designs[1].history[-1] == min(designs[0].receiver_i_dc[:2] / [1, 2])


def test_without_a_rate_a_receiver_that_only_decodes_still_harvests_nothing():
    design = solve(link(), information=Information(receivers=1))
    assert design.receiver_i_dc[2] == 0
    assert design.i_dc == solve(link(), weights=[1, 1, 0]).i_dc


@pytest.mark.parametrize("rectifier", [Diode(), Rectenna(), Logistic()], ids=lambda each: type(each).__name__)
@pytest.mark.parametrize(("receivers", "only_decode"), [(1, 0), (3, 2)])
def test_each_rectifier_is_designed_for_and_beats_taylors_design(rectifier, receivers, only_decode):
    channel, request = link(receivers), at(only_decode, rate_bits=2)
    design = solve(channel, rectifier=rectifier, information=request)
    taylors = solve(
        channel,
        method=lambda problem, rng: solve(channel, information=request),
        rectifier=rectifier,
        information=request,
    )
    assert design.rate >= 2 * (1 - 1e-7)
    assert taylors.i_dc * (1 - 1e-9) <= design.i_dc <= design.upper_bound


@pytest.mark.parametrize("architecture", ["diagonal", "fully"])
@pytest.mark.parametrize(
    ("hardware", "coupling"),
    [
        (Hardware(quality_factor=10, frequency_dependent=True, bandwidth_hz=3e8), "none"),
        (Hardware(susceptance_bits=2), "none"),
        (Hardware(), "dipoles"),
    ],
    ids=["lossy", "two bits", "coupled"],
)
@pytest.mark.parametrize(("receivers", "only_decode"), [(1, 0), (3, 2)])
def test_real_components_and_coupling_carry_the_rate(architecture, hardware, coupling, receivers, only_decode):
    channel = link(receivers, elements=3, coupling=coupling)
    for rate in (0, 2):
        design = solve(channel, 100, architecture, hardware=hardware, information=at(only_decode, rate_bits=rate))
        assert_true(design, channel, only_decode, rate)


def test_one_bit_meets_an_exhaustive_search_of_the_surface():
    channel, hardware, request = (
        link(elements=3, direct_path_loss_db=75),
        Hardware(susceptance_bits=1),
        at(2, rate_bits=2),
    )
    best = 0
    for levels in itertools.product(range(2), repeat=3):
        theta = np.diag((1 - 1j * (x := 2 * np.array(levels) - 1)) / (1 + 1j * x))
        fixed = without_surface(channel.direct + channel.reflected.mT @ theta @ channel.incident)
        best = max(best, solve(fixed, information=request).i_dc)
    assert solve(channel, 100, "diagonal", hardware=hardware, information=request).i_dc == pytest.approx(best, rel=2e-3)


def test_two_mirrors_pass_nothing_and_a_star_surface_carries_the_rate():
    model = Geometric(8, 2, faces=2, receivers=2, second_receivers=1, second_x_m=-2, reference_loss_db=32)
    assert_true(solve(model.draw(0), 100, "group:2", information=at(1, rate_bits=2)), model.draw(0), 1, 2)
    with pytest.raises(InputError, match="above the capacity"):
        solve(model.draw(0), 100, "diagonal", information=at(1, rate_bits=1e-6))


@pytest.mark.parametrize(
    ("receivers", "options", "message"),
    [
        (2, {"information": at(2, rate_bits=1)}, "leaves none to harvest"),
        (1, {"information": Information(receivers=1)}, "leaves none to harvest"),
        (2, {"information": at(1, rate_bits=1), "weights": [0, 1]}, "weights are zero for all 1 receiver"),
        (17, {"information": at(rate_bits=1)}, "up to 16 decoders"),
        (
            2,
            {"information": at(rate_bits=1), "rectifier": lambda tones: 1e-6},
            "needs a rectifier with `current_at_power",
        ),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(receivers, options, message):
    with pytest.raises(InputError, match=message):
        solve(link(receivers, elements=1), **options)


@pytest.mark.parametrize(
    ("only_decode", "rate", "rectifier"),
    [(0, None, Taylor()), (0, 0, Taylor()), (0, 4, Taylor()), (0, 4, Diode()), (2, 4, Taylor())],
)
def test_the_gradients_meet_finite_differences(only_decode, rate, rectifier):
    rng = np.random.default_rng(0)
    receiver = at(only_decode, rate_bits=1)
    problem = Problem(link(4), make_architecture("fully", 4), 100, rectifier, objective=Weakest(), receiver=receiver)
    objective = CommonRate(problem, 10) if rate is None else CurrentAtRates(problem, 3, rate, 5)
    cascade, direction = 3e-4 * gaussian(rng, 2, 1, 2, 4, 2)
    (vector,) = objective.vectors(cascade, gaussian(rng, 1, 2, 2, 1 + (only_decode or 4)))
    _, left, right, (by_vector,) = objective.gradient(cascade, vector[None])
    moving = np.flatnonzero(by_vector)

    def value(steps):
        moved = vector.copy()
        moved[moving] += steps[1:]
        return objective.gradient(cascade + steps[0] * direction, moved[None]).values[0]

    along = np.einsum("bnsu,bnuk,bnsk->", left, direction, right).real
    expected = central_difference(value, np.zeros(1 + len(moving)), 1e-6)
    assert len(moving) >= 8 * (only_decode or 4)
    np.testing.assert_allclose(np.r_[along, by_vector[moving]], expected, rtol=1e-4, atol=1e-6 * np.abs(expected).max())


def answering(design, **changes):
    names = ("theta", "waveform", "modulated", "receiver_splitting")
    return lambda problem, rng: SimpleNamespace(**{name: getattr(design, name) for name in names} | changes)


@pytest.mark.parametrize("only_decode", [0, 2])
def test_an_own_method_that_just_misses_the_rate_is_mended_and_one_far_off_is_refused(only_decode):
    channel = link()
    design = solve(channel, information=at(only_decode, rate_bits=2))
    for splitting in (design.receiver_splitting, None):
        method = answering(design, receiver_splitting=splitting)
        mended = solve(channel, method=method, information=at(only_decode, rate_bits=design.rate * (1 + 2e-5)))
        assert_true(mended, channel, only_decode, design.rate * (1 + 2e-5))
        assert mended.i_dc == pytest.approx(design.i_dc, rel=1e-3)
    with pytest.raises(InputError, match="above what the method reached"):
        solve(channel, method=answering(design), information=at(only_decode, rate_bits=1.01 * design.rate))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"modulated": np.zeros((2, 2))}, r"modulated must have the shape \(2, 2, 2\)"),
        ({"receiver_splitting": [1, 0]}, "or 3 of them"),
        ({"receiver_splitting": [1, 0.5, 0]}, "0 for one that only decodes"),
        ({"receiver_splitting": [np.nan, 0, 0]}, "splitting must be a number from 0 to 1"),
    ],
)
def test_an_own_methods_bad_streams_are_refused(changes, message):
    design = SimpleNamespace(
        theta=np.eye(4), waveform=np.ones((2, 2)), modulated=np.ones((2, 2, 2)), receiver_splitting=1
    )
    with pytest.raises(InputError, match=message):
        solve(link(), method=answering(design, **changes), information=at(2, rate_bits=0))
