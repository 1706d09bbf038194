"""The receiver that also decodes, against a simulated passband signal and general-purpose solvers."""

import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import K2, K4, gaussian

from bdris_wpt import Diode, Information, InputError, Taylor
from bdris_wpt.model.information import water_filling

RECEIVER = Information(rate_bits=1, noise_w=1e-8)


def arrived(waveform, modulated, splitting):
    return {"waveform": waveform, "modulated": modulated, "splitting": splitting}


@pytest.fixture(scope="module")
def simulated():
    """Three tones, and one period of their passband signal for each of many draws of the symbols."""
    rng = np.random.default_rng(0)
    multisine, modulated = 6e-3 * gaussian(rng, 2, 3)
    carriers = np.exp(2j * np.pi * np.outer(12 + np.arange(3), np.arange(64) / 64))
    return multisine, modulated, ((multisine + modulated * gaussian(rng, 100_000, 3)) @ carriers).real


@pytest.mark.parametrize("splitting", [1, 0.4])
def test_the_current_is_the_mean_over_simulated_symbols(simulated, splitting):
    multisine, modulated, passband = simulated
    squares = splitting * passband**2
    each = np.mean(K2 * squares + K4 * squares**2, axis=-1)
    (current,) = RECEIVER.currents_a(
        Taylor(), arrived(multisine[None], modulated[None, :, None], np.array([splitting]))
    )
    assert abs(current - each.mean()) < 3 * each.std() / len(each) ** 0.5 < 0.01 * current


def test_the_full_series_counts_the_symbols(simulated):
    multisine, modulated, passband = simulated
    each = 5e-6 * np.mean(np.expm1(0.3 * 50**0.5 * passband / (1.05 * 25.86e-3)), axis=-1)
    current = Diode().full_series(0.3 * multisine, np.sum(np.abs(0.3 * modulated) ** 2) / 2)
    assert abs(current - each.mean()) < 3 * each.std() / len(each) ** 0.5 < 0.01 * current


@pytest.mark.parametrize("snr", [0.3, 100])
def test_water_filling_meets_a_convex_solver(snr):
    snrs = snr * np.random.default_rng(1).exponential(size=6)
    shares = cp.Variable(6, nonneg=True)
    cp.Problem(cp.Maximize(cp.sum(cp.log1p(cp.multiply(snrs, shares)))), [cp.sum(shares) == 1]).solve()
    np.testing.assert_allclose(water_filling(snrs[None])[0], shares.value, atol=1e-3)


def test_water_filling_spends_the_budget_far_below_the_noise():
    np.testing.assert_array_equal(water_filling(np.array([[1e-20, 2e-20, 0]])), [[0, 1, 0]])


@given(st.integers(0, 1000), st.floats(-8, 14), st.floats(1e-6, 0.999))
def test_the_highest_splitting_leaves_just_the_rate(seed, log_snr, share):
    modulated = 10 ** (log_snr / 2) * gaussian(np.random.default_rng(seed), 4) * [1, 1, 1e-3, 0]

    def rate(splitting):
        return np.mean(np.log1p((1 - splitting) * np.abs(modulated) ** 2 / 2)) / np.log(2)

    least = share * rate(0)
    splitting = Information(rate_bits=least, noise_w=1).highest_splitting(modulated)
    assert rate(splitting) >= least * (1 - 1e-9)
    assert rate(min(splitting + 1e-6 * (1 - splitting) + 3e-16, 1)) < least


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rate_bits": 1}, "needs noise_w"),
        ({"rate_bits": 1, "rate_share": 0.5, "noise_w": 1}, "not both"),
        ({"rate_bits": -1, "noise_w": 1}, "rate_bits must be"),
        ({"rate_share": 50, "noise_w": 1}, "rate_share must be a number from 0 to 1"),
        ({"rate_bits": 1, "noise_w": -50}, "noise_w must be"),
        ({"rate_bits": 1, "noise_w": float("nan")}, "noise_w must be"),
        ({"rate_bits": 1, "noise_w": 1, "scheme": "time-switching"}, "did you mean 'time_switching'"),
    ],
)
def test_a_bad_request_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        Information(**arguments)
