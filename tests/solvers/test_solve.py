import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import (
    assert_sound,
    best_one_tone_gain,
    one_tone_current,
    rayleigh,
    received,
    time_domain_current,
)
from scipy.optimize import minimize
from scipy.special import gamma

from bdris_wpt import Channel, Diode, DirectSettings, InputError, SdrSettings, StopReason, dc_current, solve
from bdris_wpt.model.propagation.scenario import Scenario

PAIRS = [("sdr", "fully"), ("sdr", "diagonal"), *(("direct", a) for a in ("fully", "diagonal", "group:2", "tree"))]
every_pair = pytest.mark.parametrize(("method", "architecture"), PAIRS)
seeds = st.integers(0, 10**6)

# i_dc in A in line of sight at the paper's defaults, for N = 1, 2, 4, 8, 16.
LINE_OF_SIGHT = {
    4: (1.714359e-7, 1.721538e-7, 1.740331e-7, 1.779347e-7, 1.858044e-7),
    8: (7.029740e-7, 7.144610e-7, 7.445303e-7, 8.069558e-7, 9.328697e-7),
    16: (3.087584e-6, 3.271376e-6, 3.752485e-6, 4.751293e-6, 6.765915e-6),
    20: (5.147422e-6, 5.596133e-6, 6.770715e-6, 9.209211e-6, 1.412772e-5),
}


@every_pair
@pytest.mark.parametrize("elements", LINE_OF_SIGHT)
def test_line_of_sight_meets_the_reference(method, architecture, elements):
    channels = [Scenario(elements, tones, math.inf).draw(0) for tones in (1, 2, 4, 8, 16)]
    currents = [solve(channel, 100, architecture, method).i_dc for channel in channels]
    np.testing.assert_allclose(currents, LINE_OF_SIGHT[elements], rtol=1e-3)


@every_pair
@pytest.mark.parametrize("direct", [0, 1e-6, 1e-4, 1e-2])
def test_one_tone_meets_the_closed_form(method, architecture, direct):
    channel = rayleigh(1, 6, 1, direct=direct)
    design = solve(channel, 100, architecture, method)
    best = one_tone_current(best_one_tone_gain(channel, architecture)[0], 100)
    np.testing.assert_allclose(design.i_dc, best, rtol=2e-4 if method == "sdr" else 1e-8)
    np.testing.assert_allclose(design.upper_bound, best, rtol=1e-8)


@every_pair
@given(seed=seeds, pairs=st.integers(1, 4), tones=st.integers(1, 6), exponent=st.floats(0, 4), direct=st.booleans())
def test_every_result_is_sound(method, architecture, seed, pairs, tones, exponent, direct):
    channel = rayleigh(seed, 2 * pairs, tones, direct=1e-4 * direct)
    assert_sound(solve(channel, 10**exponent, architecture, method, seed), channel, architecture, 10**exponent)


def awkward_channels():
    plain = rayleigh(2, 4, 3)
    dead_tone, dead_element = np.array([[1], [0], [1]]), np.array([1, 0, 1, 1])
    yield "dead tone", Channel(plain.incident * dead_tone, plain.reflected)
    yield "dead element", Channel(plain.incident * dead_element, plain.reflected * dead_element)
    yield "zero", Channel(np.zeros((3, 4)), np.zeros((3, 4)))
    yield "one dead hop", Channel(plain.incident, np.zeros((3, 4)))
    yield "direct path alone", Channel(np.zeros((3, 4)), np.zeros((3, 4)), [1e-4, 2e-4j, 0])
    yield "real", Channel(plain.incident.real, plain.reflected.real, [1e-5, -1e-5, 1e-5])
    yield "mirror", Channel(np.full((2, 4), 5e-3), np.full((2, 4), 5e-3), [-1e-5, -1e-5])
    yield "more tones than elements", rayleigh(3, 2, 9)
    yield "vanishing", rayleigh(3, 4, 2, gain=1e-100)


@every_pair
@pytest.mark.parametrize("channel", [pytest.param(channel, id=name) for name, channel in awkward_channels()])
def test_awkward_channels(method, architecture, channel):
    design = solve(channel, 100, architecture, method)
    assert_sound(design, channel, architecture)
    if method == "direct":
        assert design.i_dc >= one_tone_current(best_one_tone_gain(channel, architecture).max(), 100) * (1 - 1e-5)
        assert np.isfinite(solve(channel, 100, architecture, rectifier="diode").i_dc)


@pytest.mark.parametrize(("method", "architecture"), [pair for pair in PAIRS if pair[1] != "group:2"])
@pytest.mark.parametrize("elements", [1, 7])
def test_one_element_and_a_prime_number(method, architecture, elements):
    channel = Scenario(elements, 3).draw(0)
    assert_sound(solve(channel, 100, architecture, method), channel, architecture)


@every_pair
@pytest.mark.parametrize(("scale", "second", "power_w"), [(1e-6, 1e-6, 100), (1e3, 0.1, 1e10)])
def test_scale_of_the_channel_does_not_matter(method, architecture, scale, second, power_w):
    channel = rayleigh(4, 6, 4)
    scaled = Channel(channel.incident * scale, channel.reflected * second)
    assert_sound(solve(scaled, power_w, architecture, method), scaled, architecture, power_w)
    # The same received signal, from a stronger transmitter on a weaker channel.
    same = solve(Channel(channel.incident * scale, channel.reflected), 0.5 / scale**2, architecture, method)
    np.testing.assert_allclose(same.i_dc, solve(channel, 0.5, architecture, method).i_dc, rtol=1e-4)


@pytest.mark.parametrize("architecture", ["group:2", "group:4", "tree"])
@pytest.mark.parametrize("rectifier", ["taylor", "diode"])
def test_never_below_diagonal(architecture, rectifier):
    for seed in range(6):
        channel = Scenario(4, 6, 15, direct_path_loss_db=85 if seed % 2 else math.inf).draw(seed)
        currents = [
            solve(channel, 1e4, name, seed=seed, rectifier=rectifier).i_dc for name in (architecture, "diagonal")
        ]
        assert currents[0] >= currents[1] * (1 - 1e-11)


@pytest.mark.parametrize("architecture", ["diagonal", "group:2", "group:4", "fully", "tree"])
def test_mean_rayleigh_gain_meets_the_published_law(architecture):
    gains = []
    for seed in range(150 if architecture == "tree" else 600):
        channel = rayleigh(seed, 8, 1, gain=0.1)
        gains.append(abs(received(channel, solve(channel, 1, architecture).theta, 1)[0]) ** 2 / 0.1**4)
    size = {"diagonal": 1, "group:2": 2, "group:4": 4}.get(architecture, 8)
    groups = 8 // size
    law = 8 * size + groups * (groups - 1) * (gamma(size + 0.5) / gamma(size)) ** 4
    assert abs(np.mean(gains) - law) < 3 * np.std(gains) / np.sqrt(len(gains))


@pytest.mark.parametrize("seed", range(3))
def test_direct_matches_a_generic_search_from_many_starts(seed):
    channel, rng = rayleigh(seed, 2, 3, direct=2e-5), np.random.default_rng(seed)

    def loss(v):
        susceptance = np.tan([[v[0], v[1]], [v[1], v[2]]])
        theta = np.linalg.solve(np.eye(2) + 1j * susceptance, np.eye(2) - 1j * susceptance)
        waveform = v[3:].copy().view(complex) * np.sqrt(2e5) / np.linalg.norm(v[3:])
        return -np.log(time_domain_current(received(channel, theta, waveform)))

    best = max(np.exp(-minimize(loss, rng.standard_normal(9)).fun) for _ in range(8))
    assert solve(channel, 1e5).i_dc >= best * (1 - 1e-4)


@pytest.mark.parametrize("architecture", ["fully", "diagonal", "group:2", "tree"])
@pytest.mark.parametrize("power_w", [1e-5, 100, 1e5])
def test_diode_design_is_no_worse_than_the_taylor_design(architecture, power_w):
    for realization in range(3):
        channel = Scenario(8, 4).draw(realization)
        taylor, diode = (solve(channel, power_w, architecture, rectifier=name) for name in ("taylor", "diode"))
        assert dc_current(channel, taylor.theta, taylor.waveform, "diode") <= diode.i_dc * (1 + 1e-12)
        assert diode.i_dc <= diode.upper_bound
        assert diode.i_dc == pytest.approx(dc_current(channel, diode.theta, diode.waveform, Diode()), 1e-12, 0)


def test_sdr_under_the_diode_reports_the_diode_current():
    channel = rayleigh(6, 4, 3)
    taylor, diode = (solve(channel, method="sdr", rectifier=name) for name in ("taylor", "diode"))
    assert diode.i_dc == dc_current(channel, taylor.theta, taylor.waveform, "diode")
    assert diode.full_series_ratio is None


def test_full_series_ratio_in_line_of_sight():
    ratios = [solve(Scenario(16, tones, math.inf).draw(0)).full_series_ratio for tones in (1, 4, 8, 16)]
    np.testing.assert_allclose(ratios, [1.01, 1.06, 1.21, 1.77], atol=0.006)


@pytest.mark.parametrize(("method", "kind"), [("direct", DirectSettings), ("sdr", SdrSettings)])
def test_an_early_stop_is_reported(method, kind):
    channel = rayleigh(7, 8, 4)
    assert solve(channel, 1e4, method=method).stop_reason is StopReason.CONVERGED
    design = solve(channel, 1e4, method=method, settings=kind(max_iterations=1))
    assert design.stop_reason is StopReason.ITERATION_LIMIT
    assert_sound(design, channel, "fully", 1e4)


@every_pair
def test_a_seed_fixes_the_result(method, architecture):
    """All seeds lead `direct` to one optimum, so it is stopped on the way. On these channels a random start leads."""
    channel = Channel(np.full((1, 4), 5e-3), [[5e-3, 0, 0, 5e-3]]) if architecture == "tree" else rayleigh(8, 8, 8)
    settings = DirectSettings(max_iterations=1) if method == "direct" else None
    first, again, other = (solve(channel, 1e4, architecture, method, seed, settings=settings) for seed in (3, 3, 4))
    np.testing.assert_array_equal(first.theta, again.theta)
    assert np.abs(first.theta - other.theta).max() > 1e-3


@pytest.mark.parametrize("architecture", ["fully", "group:100"])
def test_a_surface_much_larger_than_the_span_of_its_channels(architecture):
    channel = rayleigh(9, 300, 3, gain=3e-4)
    assert_sound(solve(channel, 100, architecture), channel, architecture)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"power_w": -1}, "power_w"),
        ({"power_w": math.nan}, "power_w"),
        ({"power_w": "100"}, "power_w"),
        ({"seed": 1.5}, "seed"),
        ({"architecture": "fuly"}, "did you mean 'fully'"),
        ({"architecture": "group:3"}, "G must divide the 64"),
        ({"architecture": "group:0"}, "architecture"),
        ({"method": "sdp"}, "did you mean 'sdr'"),
        ({"method": "sdr", "architecture": "tree"}, "use method 'direct'"),
        ({"method": "sdr", "architecture": "group:4"}, "use method 'direct'"),
        ({"method": "sdr", "settings": SdrSettings(backend="scs", reduce=False)}, "order 2080.*'structured'"),
        ({"settings": SdrSettings()}, "takes DirectSettings"),
        ({"rectifier": "diod"}, "did you mean 'diode'"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, message):
    with pytest.raises(ValueError, match=message):
        solve(rayleigh(0, 64, 2), **arguments)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        ((np.ones(4), np.ones(4)), "incident must have the shape"),
        ((np.ones((2, 4)), np.ones((4, 2))), "reflected has the shape"),
        ((np.ones((2, 4)), np.full((2, 4), np.nan)), "reflected holds NaN"),
        ((np.ones((2, 4)), np.ones((2, 4)), np.ones(4)), "direct must have the shape"),
        (([["a"]], [["b"]]), "must hold numbers"),
        ((np.ones((1, 5000)), np.ones((1, 5000))), "exceed the limits"),
    ],
)
def test_bad_channels_are_refused_by_name(paths, message):
    with pytest.raises(ValueError, match=message):
        Channel(*paths)


def test_dc_current_takes_a_theta_per_tone_and_checks_shapes():
    channel = rayleigh(0, 3, 2)
    theta = np.arange(9.0).reshape(3, 3)  # not symmetric, so a transposition would show
    expected = time_domain_current(received(channel, theta, np.array([1, 2j])))
    np.testing.assert_allclose([dc_current(channel, t, [1, 2j]) for t in (theta, [theta, theta])], expected)
    with pytest.raises(ValueError, match="waveform must have the shape"):
        dc_current(channel, theta, [1])


def test_a_problem_beyond_the_memory_is_refused_at_once(monkeypatch):
    monkeypatch.setattr("bdris_wpt.solvers.memory.machine_memory_bytes", lambda: 1e9)
    with pytest.raises(InputError, match=r"this problem needs about .* GB of memory, and there are 1\.0 GB"):
        solve(Scenario(elements=4096, subcarriers=1).draw(0))
    with pytest.raises(InputError, match="of memory"):
        solve(rayleigh(0, 256, 256))
    assert solve(Scenario(elements=256, subcarriers=128, rician_factor_db=math.inf).draw(0), method="sdr").i_dc > 0
