import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import K2, K4, best_one_tone_gain, block_size, central_difference, gaussian, passive, rayleigh
from scipy.linalg import block_diag
from scipy.stats import multinomial, unitary_group

from bdris_wpt import Channel, DirectSettings, Hardware, InputError, Scenario, Taylor, certify, solve
from bdris_wpt.solvers.certificate import bound
from bdris_wpt.solvers.certificate.moments import Tangents, moment
from bdris_wpt.solvers.certificate.multisets import Level, inherited, quartic_root


@pytest.fixture
def short_work(monkeypatch):
    """Fewer levels, for a `found` that is never reached. Each level's bound must hold by itself."""
    monkeypatch.setattr(bound, "_MAX_LEVEL", 7)


def even(channel, name):
    """With equally strong tones the best design uses several. Where one tone wins, λ₀ alone would be a valid bound."""
    gains = best_one_tone_gain(channel, name)
    scales = gains.mean() / gains
    return Channel(channel.incident * scales[:, None], channel.reflected, channel.direct * scales)


def levels(tones, size):
    return list(itertools.accumulate(range(size), lambda level, _: level.above(), initial=Level.empty(tones)))


@pytest.mark.parametrize(("tones", "size"), [(2, 2), (3, 5), (5, 3)])
def test_the_quadratic_form_is_the_mean_fourth_power_of_the_envelope(tones, size):
    *_, two_below, below, level = levels(tones, size)
    assert len(np.unique(level.counts, axis=0)) == math.comb(tones + size - 1, size)
    shares = np.random.default_rng(0).dirichlet(np.ones(tones))
    image = quartic_root(two_below, below, level) @ np.sqrt(multinomial.pmf(level.counts, size, shares))
    np.testing.assert_allclose(image @ image, np.mean(np.abs(np.fft.fft(np.sqrt(shares), 4 * tones)) ** 4))


def test_a_moment_is_the_mean_over_pairs_and_over_the_level_below():
    *_, below, level = levels(3, 4)
    gains, kappa = np.array([1, 0.3, 0.6]), 0.4
    values, slopes = moment(level.counts, gains, kappa)
    members = [np.repeat(1 / gains - kappa, counts) for counts in level.counts]
    np.testing.assert_allclose(values, [np.mean(np.prod([*itertools.permutations(m, 2)], axis=1)) for m in members])
    np.testing.assert_allclose(inherited(moment(below.counts, gains, kappa)[0], below, level), values)
    numeric = central_difference(lambda each: -np.log(moment(level.counts, each, kappa)[0]), gains, 1e-6)
    np.testing.assert_allclose(slopes, numeric.T, atol=1e-7)


@pytest.mark.parametrize("size", [1, 2])
def test_no_surface_has_a_lower_moment_than_the_tangents_allow(size):
    rng, counts = np.random.default_rng(size), levels(3, 3)[-1].counts
    (incident, reflected), direct = 0.4 * gaussian(rng, 2, 3, 2), 0.1 * gaussian(rng, 3)
    hops = [hop.T.reshape(-1, size, 3) for hop in (incident, reflected)]
    ceilings = (np.prod(np.linalg.norm(hops, axis=2), axis=0).sum(axis=0) + np.abs(direct)) ** 2
    least = Tangents(*hops, direct, ceilings, kappa := 0.5 / ceilings.max()).least_moments(counts)
    reached = np.inf
    for _ in range(1500):
        blocks = unitary_group.rvs(2, random_state=rng) if size == 2 else block_diag(*np.exp(7j * rng.random(2)))
        gains = np.abs(direct + np.einsum("nm,mk,nk->n", reflected, blocks @ blocks.T, incident)) ** 2
        reached = np.minimum(reached, moment(counts, gains, kappa)[0])
    is_mixed = counts.max(axis=1) < 3
    assert (least <= reached).all()
    assert (least > np.maximum(0.7 * reached, moment(counts, ceilings, kappa)[0]))[is_mixed].all()


@settings(max_examples=30, suppress_health_check=["function_scoped_fixture"])
@given(
    seed=st.integers(0, 10**6),
    name=st.sampled_from(["fully", "diagonal", "group:2"]),
    tones=st.integers(2, 4),
    power_w=st.sampled_from([1e4, 2e3]),
    direct=st.sampled_from([0, 1e-4]),
    dead=st.booleans(),
    scale=st.sampled_from([1, 1e-6]),
    found=st.sampled_from([0, 0.5, 0.95]),
)
def test_it_is_never_below_a_heavy_search(short_work, seed, name, tones, power_w, direct, dead, scale, found):
    plain, alive = even(rayleigh(seed, 4, tones, direct=direct), name), scale * (np.arange(tones) >= dead)
    lift = 1 if scale == 1 else 100  # so that the power which makes up for the scale stays within its limit
    channel = Channel(plain.incident * alive[:, None], plain.reflected * lift, plain.direct * alive * lift)
    power_w = min(power_w / (scale * lift) ** 2, 1e12)
    best = solve(channel, power_w, name, settings=DirectSettings(200, 8))
    assert best.i_dc <= certify(channel, power_w, name, found * best.i_dc) <= best.upper_bound


@pytest.mark.parametrize("name", ["fully", "diagonal"])
@pytest.mark.parametrize("seed", range(3))
def test_it_lies_just_above_a_grid_over_two_elements_and_two_tones(name, seed):
    channel, angles = even(rayleigh(seed, 2, 2, direct=1e-5), name), np.linspace(0, 2 * np.pi, 60, endpoint=False)
    first, second, turn = np.meshgrid(angles, angles, angles[: 15 if block_size(name, 2) == 2 else 1])
    modes = [
        (np.exp(1j * phase)[..., None], np.stack([np.cos(t), np.sin(t)], -1))
        for phase, t in ((first, turn), (second, turn + np.pi / 2))
    ]
    cascade = channel.direct + sum(
        phase * (mode @ channel.incident.T) * (mode @ channel.reflected.T) for phase, mode in modes
    )
    share = np.linspace(0, 1, 21)[:, None]
    low, high = 2e5 * np.abs(cascade.reshape(-1, 2).T) ** 2
    low, high = low * share, high * (1 - share)
    best = np.max(K2 / 2 * (low + high) + 3 / 8 * K4 * (low**2 + high**2 + 4 * low * high))
    assert best <= certify(channel, 1e5, name, found=0.9 * best) <= 1.05 * best


@pytest.mark.parametrize(
    ("scenario", "name"),
    [(Scenario(16, 8), "diagonal"), (Scenario(20, 4), "fully"), (Scenario(16, 16, math.inf), "fully")],
)
def test_it_comes_within_one_percent_where_the_simple_bound_does_not(scenario, name):
    design = solve(channel := scenario.draw(0), 100, name)
    assert design.i_dc <= certify(channel, 100, name, design.i_dc) == certify(channel, 100, name) <= 1.01 * design.i_dc
    assert design.upper_bound > 1.05 * design.i_dc


def test_it_covers_trees_lossy_parts_and_one_coupling(short_work):
    plain, hardware = rayleigh(0, 4, 3), Hardware(quality_factor=30)
    coupled = Channel(plain.incident, plain.reflected, coupling=passive(np.random.default_rng(0), 4))
    for channel in (plain, coupled):
        fully = solve(channel, 1e4)
        assert fully.i_dc <= certify(channel, 1e4, "tree", found=0, hardware=hardware) < fully.upper_bound


def test_it_follows_the_taylor_coefficients():
    channel, taylor = Scenario(8, 3).draw(0), Taylor(0.3, 2e4)
    current = solve(channel, 100, "diagonal", rectifier=taylor).i_dc
    assert current <= certify(channel, 100, "diagonal", rectifier=taylor) <= 1.01 * current


@pytest.mark.parametrize(
    ("channel", "found"),
    [(rayleigh(0, 2, 33), 0), (rayleigh(0, 2, 1), 0), (rayleigh(0, 2, 3), math.inf), (rayleigh(0, 2, 3, gain=0), 0)],
)
def test_out_of_reach_or_with_nothing_to_gain_it_is_the_simple_bound(channel, found):
    assert certify(channel, found=found) == solve(channel).upper_bound


@pytest.mark.parametrize(
    ("scenario", "arguments", "message"),
    [
        (Scenario(2, 2), {"rectifier": "diode"}, "does not cover a rectifier other than taylor"),
        (Scenario(2, 2), {"hardware": Hardware(frequency_dependent=True)}, "frequency-dependent components"),
        (replace(Scenario(2, 2), receivers=2), {}, "does not cover several receivers"),
        (Scenario(2, 2), {"found": math.nan}, "found must be a number"),
        (None, {}, "a coupling per tone"),
    ],
)
def test_what_the_proof_does_not_cover_is_refused(scenario, arguments, message):
    per_tone = Channel(np.ones((2, 2)), np.ones((2, 2)), coupling=passive(np.random.default_rng(0), 2, 2))
    with pytest.raises(InputError, match=message):
        certify(scenario.draw(0) if scenario else per_tone, **arguments)
