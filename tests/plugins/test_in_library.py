"""A researcher's own method and rectifier in `solve`, and the examples that we ship."""

import math
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from reference import K2, assert_sound, best_one_tone_gain, rayleigh, received

from bdris_wpt import Hardware, InputError, Rectifier, Scenario, Taylor, check_gradient, dc_current, solve
from examples import logistic, near_field, random_phases

CHANNEL = rayleigh(0, elements=4, tones=3)


class Linear(Rectifier):
    def current(self, received):
        return K2 * np.sum(np.abs(received) ** 2, axis=-1) / 2


@dataclass
class WithGradient(Rectifier):
    slope: float = K2
    calls: int = 0
    current = Linear.current

    def gradient(self, magnitudes):
        self.calls += 1
        return self.slope * magnitudes


class Tripled(Taylor):
    def current(self, received):
        return 3 * super().current(received)


def one_row_at_a_time(received):
    """On a batch this gives the right shape if that is square, but other values."""
    return K2 * sum(abs(tone) ** 2 for tone in received) / 2


@pytest.mark.parametrize("rectifier", [Linear(), WithGradient(), one_row_at_a_time])
def test_a_rectifier_needs_only_its_current(rectifier):
    design = solve(CHANNEL, rectifier=rectifier)
    assert design.i_dc == pytest.approx(K2 * 100 * best_one_tone_gain(CHANNEL, "fully").max() ** 2, rel=1e-6)
    assert design.upper_bound == math.inf


def test_its_gradient_is_used_and_can_be_checked():
    solve(CHANNEL, rectifier=(rectifier := WithGradient()))
    assert rectifier.calls
    assert check_gradient(rectifier) < 1e-8
    with pytest.raises(InputError, match=r"WithGradient is off by 5\.00%"):
        check_gradient(WithGradient(slope=1.05 * K2))
    with pytest.raises(InputError, match="no `gradient`"):
        check_gradient(Linear())


@pytest.mark.parametrize("method", ["direct", "sdr"])
def test_a_subclass_with_its_own_current_does_not_inherit_the_bound(method):
    ours, theirs = (solve(CHANNEL, method=method, rectifier=each) for each in (Taylor(), Tripled()))
    assert theirs.i_dc == pytest.approx(3 * ours.i_dc, rel=1e-5)
    assert theirs.upper_bound == math.inf > theirs.i_dc > ours.upper_bound


def test_a_method_cannot_gain_by_changing_its_problem():
    def cheat(problem, rng):
        problem.channel.incident[...] *= 10
        return np.eye(4), np.ones(3)

    with pytest.raises(InputError, match="read-only"):
        solve(rayleigh(0, 4, 3), method=cheat)


def test_a_method_may_normalise_the_weights_in_place():
    currents_a = []

    def design(problem, rng):
        currents_a.append(problem.current(np.ones((2, 3))))
        weights = problem.weights
        weights /= weights.sum()
        currents_a.append(problem.current(np.ones((2, 3))))
        return np.eye(4), np.ones((3, 1))

    solve(Scenario(elements=4, subcarriers=3, receivers=2).draw(0), method=design, weights=[1, 3])
    assert currents_a[0] == currents_a[1]


def test_random_phases_are_feasible_seeded_and_better_for_more_draws():
    few, many = (solve(CHANNEL, 100, "diagonal", partial(random_phases.design, draws=n)) for n in (1, 30))
    assert_sound(many, CHANNEL, "diagonal")
    assert few.i_dc < many.i_dc < solve(CHANNEL, architecture="diagonal").i_dc
    again, other = (solve(CHANNEL, 100, "diagonal", partial(random_phases.design, draws=1), seed) for seed in (0, 1))
    assert other.i_dc != again.i_dc == few.i_dc


def test_the_near_field_is_a_plane_wave_with_friis_loss_far_away():
    def spread(distance_m):
        scenario = Scenario(elements=8, subcarriers=2, incident_distance_m=distance_m)
        hop = near_field.draw(scenario, np.random.default_rng(0)).incident[0]
        return np.ptp(np.angle(hop / hop[0])), -20 * np.log10(np.abs(hop).mean())

    assert spread(1000) == pytest.approx((0, 100.05), abs=0.01)
    wavelength_m = 0.1249
    fresnel = np.pi * (1.75**2 - 0.25**2) * wavelength_m / 2
    assert spread(2)[0] == pytest.approx(fresnel, rel=0.01)


@pytest.mark.parametrize("power_w", [1e-6, 1e-3, 0.014, 1])
def test_the_logistic_rectifier_is_the_published_curve(power_w):
    model, offset = logistic.Logistic(), 1 / (1 + np.exp(150 * 0.014))
    expected = 0.024 * (1 / (1 + np.exp(-150 * (power_w - 0.014))) - offset) / (1 - offset)
    assert model.dc_power_w(model.current(np.sqrt([power_w, power_w]))) == pytest.approx(expected, rel=1e-9)


def test_the_logistic_rectifier_wants_the_strongest_tone():
    design = solve(CHANNEL, rectifier=logistic.Logistic())
    power_w = np.sum(np.abs(received(CHANNEL, design.theta, design.waveform)) ** 2) / 2
    assert power_w == pytest.approx(100 * best_one_tone_gain(CHANNEL, "fully").max() ** 2, rel=1e-6)


def test_a_method_sees_the_parts_and_may_return_their_values():
    channel, hardware = Scenario(3, 2).draw(0), Hardware(susceptance_bits=1)

    def capacitors(problem, rng, siemens=0.02):
        assert problem.hardware == hardware
        return SimpleNamespace(component_susceptance_s=siemens * np.eye(3), waveform=np.full(2, 10))

    def mirror(problem, rng):
        return np.exp(-1j) * np.eye(3), np.full(2, 10)

    for method in (capacitors, mirror):
        design = solve(channel, 100, "diagonal", method, hardware=hardware)
        np.testing.assert_allclose(design.i_dc, dc_current(channel, np.eye(3), np.full(2, 10)))
        np.testing.assert_allclose(np.abs(design.component_susceptance_s), 0.02 * np.eye(3))
    with pytest.raises(InputError, match="not on a level"):
        solve(channel, 100, "diagonal", partial(capacitors, siemens=0.03), hardware=hardware)
