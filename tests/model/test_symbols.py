"""Each rectifier's current with Gaussian symbols, against many tones at random phases and against differences."""

import numpy as np
import pytest
from reference import gaussian

from bdris_wpt import Diode, EfficiencyCurve, InputError, Rectenna, Rectifier, Taylor
from bdris_wpt.parts import as_rectifier
from bdris_wpt.project import PROJECT
from examples.logistic import Logistic

CURVE = EfficiencyCurve(PROJECT / "examples/efficiency_curve.csv", extrapolate=True)
EVERY = pytest.mark.parametrize(
    "rectifier",
    [Taylor(), Diode(), Rectenna(), CURVE, as_rectifier(Logistic())],
    ids=["taylor", "diode", "rectenna", "curve", "logistic"],
)


def tones_with(power_w, rng):
    tones = gaussian(rng, 4)
    return tones * np.sqrt(2 * power_w) / np.linalg.norm(tones)


@EVERY
@pytest.mark.parametrize(("multisine_w", "symbols_w"), [(0, 1e-5), (2e-5, 1e-5)])
def test_many_tones_at_random_phases_act_as_symbols(rectifier, multisine_w, symbols_w):
    rng = np.random.default_rng(0)
    multisine = tones_with(multisine_w, rng)
    many = np.sqrt(2 * symbols_w / 508) * np.exp(2j * np.pi * rng.random((24, 512)))
    many[:, ::128] = multisine
    expected = rectifier.current(many).mean()
    assert rectifier.current_with_symbols(multisine, np.array(symbols_w)) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("symbols_w", [1e-4, 1e-3, 1e-2])
def test_the_rectenna_agrees_with_them_up_to_its_breakdown(symbols_w):
    rng = np.random.default_rng(1)
    multisine = tones_with(symbols_w, rng)
    many = np.sqrt(2 * symbols_w / 508) * np.exp(2j * np.pi * rng.random((12, 512)))
    many[:, ::128] = multisine
    expected = Rectenna().current(many).mean()
    assert Rectenna().current_with_symbols(multisine, np.array(symbols_w)) == pytest.approx(expected, rel=3e-3)


@EVERY
def test_without_symbols_it_is_the_multisines_current(rectifier):
    tones = np.array([tones_with(power_w, np.random.default_rng(0)) for power_w in (0, 1e-7, 1e-4)])
    np.testing.assert_allclose(rectifier.current_with_symbols(tones, np.zeros(3)), rectifier.current(tones), 1e-6)


@EVERY
def test_the_slopes_meet_differences(rectifier):
    rng = np.random.default_rng(2)
    tones, change, symbols_w = tones_with(3e-5, rng)[None], tones_with(3e-15, rng), np.array([2e-5])

    def rise(by_tones, by_w):
        above, below = (
            rectifier.current_with_symbols(tones + sign * by_tones, symbols_w + sign * by_w) for sign in (1, -1)
        )
        return (above - below) / 2

    for slopes, tolerance in ((rectifier.slopes_with_symbols, 1e-4), (rectifier.for_search_with_symbols(), 1e-2)):
        current, by_tone, by_symbols = slopes(tones, symbols_w)
        assert current == pytest.approx(rectifier.current_with_symbols(tones, symbols_w), rel=tolerance)
        assert np.vdot(by_tone, change).real == pytest.approx(rise(change, 0)[0], rel=tolerance, abs=0)
        assert by_symbols * 1e-10 == pytest.approx(rise(0, 1e-10), rel=tolerance, abs=0)


@EVERY
def test_no_mix_exceeds_the_bound(rectifier):
    gains = np.array([[1e-3, 1e-3, 9e-4, 2e-4]])
    (bound,) = rectifier.upper_bounds_with_symbols(gains, 30)
    for share in np.linspace(0, 1, 5):
        multisine = gains[0] ** 2 / np.linalg.norm(gains) * np.sqrt(60 * (1 - share))
        assert rectifier.current_with_symbols(multisine + 0j, np.array(30e-6 * share)) <= bound * (1 + 1e-12)


def test_a_function_of_one_power_at_a_time_will_do():
    class Threshold:
        def current_at_power(self, power_w):
            return 0.0 if power_w < 1 else float(power_w)

    np.testing.assert_allclose(as_rectifier(Threshold()).current(np.array([[1, 0], [2, 2]])), [0, 4])


def test_the_nearest_class_with_a_current_decides():
    class OfPower(Taylor):
        def current_at_power(self, power_w):
            return 3 * power_w

    class OfTones(Logistic):
        def current(self, received):
            return np.abs(received).max(axis=-1)

    assert as_rectifier(OfPower()).current(np.array([2.0])) == 6
    assert as_rectifier(OfTones()).current(np.array([2.0])) == 2
    with pytest.raises(InputError, match="plug-in OfTones: a rate needs a rectifier with `current_at_power"):
        as_rectifier(OfTones()).current_with_symbols(np.array([2.0]), np.array(1.0))
    with pytest.raises(InputError, match="has neither `current` nor `current_at_power`"):
        as_rectifier(type("Empty", (Rectifier,), {})()).current(np.array([2.0]))
