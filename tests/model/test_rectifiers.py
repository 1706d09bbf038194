from decimal import Decimal, getcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import K2, K4, central_difference, fourfold_sum_current, gaussian, passband, time_domain_current
from scipy.optimize import brentq
from scipy.special import logsumexp

from bdris_wpt import Diode, Taylor
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.transmitter import Transmitter
from bdris_wpt.solvers.waveform import optimise_amplitudes

seeds = st.integers(0, 10**6)


@given(seeds, st.integers(1, 7))
def test_three_forms_of_the_current_agree(seed, tones):
    x = 1e-2 * gaussian(np.random.default_rng(seed), tones)
    np.testing.assert_allclose(Taylor().current(x), [time_domain_current(x), fourfold_sum_current(x)], rtol=1e-12)


@pytest.mark.parametrize("tones", [1, 2, 16, 40])
def test_equal_tones_meet_the_closed_form(tones):
    power = 1e-5
    x = np.full(tones, np.sqrt(2 * power / tones))
    expected = K2 * power + K4 * power**2 * (2 * tones**2 + 1) / (2 * tones)
    np.testing.assert_allclose([Taylor().current(x), Taylor().objective(x)[0]], expected, rtol=1e-12)


@pytest.mark.parametrize("rectifier", [Taylor(), Diode()])
@pytest.mark.parametrize("tones", [1, 5, 40])
@pytest.mark.parametrize("size", [1e-6, 3e-3, 0.1])
def test_gradient_meets_finite_differences(rectifier, tones, size):
    x = size * np.random.default_rng(0).uniform(0.2, 1, tones)
    numeric = central_difference(lambda point: rectifier.objective(point)[0], x, 1e-5 * size)
    np.testing.assert_allclose(rectifier.objective(x)[1], numeric, rtol=1e-6)


def test_toeplitz_weight_gives_the_complex_gradient():
    x = 1e-2 * gaussian(np.random.default_rng(1), 5)
    numeric = central_difference(lambda parts: time_domain_current(parts.view(complex)), x.view(float), 1e-7)
    np.testing.assert_allclose(Taylor().linearisation(np.outer(x, x.conj())) @ x, numeric.view(complex), rtol=1e-6)


def test_step_of_algorithm_1_meets_cvxpy():
    import cvxpy as cp

    rng = np.random.default_rng(2)
    gains, start = 4e-4 * rng.uniform(0.3, 1, 6), Transmitter(100).at_full_power(rng.random(6))
    gradient = central_difference(lambda s: time_domain_current(gains * s), start, 1e-4)
    amplitudes = cp.Variable(6)
    cp.Problem(cp.Maximize(gradient / gradient.max() @ amplitudes), [cp.sum_squares(amplitudes) <= 200]).solve()
    stepped, converged = optimise_amplitudes(
        Problem(None, None, 100, Taylor()), gains[None], start[None], 1e-5, max_steps=1
    )
    np.testing.assert_allclose(stepped[0], amplitudes.value, rtol=1e-3)
    assert not converged


@pytest.mark.parametrize("rectifier", [Taylor(), Diode()])
@given(seed=seeds, tones=st.integers(1, 8), exponent=st.floats(-6, -2), flat=st.booleans())
def test_no_waveform_beats_the_bound(rectifier, seed, tones, exponent, flat):
    rng = np.random.default_rng(seed)
    gains = 10**exponent * (np.ones(tones) if flat else rng.random(tones))
    starts = Transmitter(100).at_full_power(np.vstack([np.eye(tones), rng.random((8, tones))]))
    best, _ = optimise_amplitudes(Problem(None, None, 100, rectifier), gains[None], starts[None], 1e-9, 200)
    reached, bound = rectifier.current(gains * best).max(), rectifier.upper_bound(gains, 100)
    assert reached <= bound * (1 + 1e-10)
    assert tones > 1 or bound <= reached * (1 + 1e-10)


@pytest.mark.parametrize("power_dbm", [-40, -20, 0, 10])
@pytest.mark.parametrize("diode", [Diode(), Diode(1e-7, 1.2, 0.03, 75, 500)])
def test_diode_balances_charge_in_the_time_domain(power_dbm, diode):
    x = gaussian(np.random.default_rng(3), 4)
    x *= np.sqrt(2 * 10 ** (power_dbm / 10 - 3)) / np.linalg.norm(x)
    slope = diode.ideality * diode.thermal_voltage_v
    drive = np.sqrt(diode.antenna_ohm) * passband(x, carrier=64, oversampling=128) / slope
    log_mean = logsumexp(drive) - np.log(len(drive))
    balance = lambda i: np.log1p(i / diode.saturation_current_a) + i * diode.load_ohm / slope - log_mean  # noqa: E731
    np.testing.assert_allclose(diode.current(x), brentq(balance, 0, 1, xtol=1e-30, rtol=1e-14), rtol=1e-9)


@pytest.mark.parametrize("power_dbm", [-120, -90, -70, -50, -30, 10])
def test_diode_meets_sixty_digit_arithmetic(power_dbm):
    getcontext().prec = 60
    amplitude = np.sqrt(2 * 10 ** (power_dbm / 10 - 3))
    slope = Decimal("1.05") * Decimal("0.02586")
    quarter_square, term, psi = 50 * (Decimal(amplitude) / slope) ** 2 / 4, Decimal(1), Decimal(1)
    for order in range(1, 300):
        term *= quarter_square / order**2
        psi += term
    low, high = Decimal(0), Decimal(1000)
    for _ in range(150):
        middle = (low + high) / 2
        low, high = (middle, high) if (1 + middle) * (middle * Decimal("0.05") / slope).exp() < psi else (low, middle)
    np.testing.assert_allclose(Diode().current(np.array([amplitude])), 5e-6 * float(low), rtol=1e-11)


def test_diode_is_finite_at_the_extremes():
    assert Diode().current(np.zeros(4)) == 0
    assert np.isfinite(Diode().current(np.full(64, 100.0)))
    assert np.isfinite(Diode().objective(np.full(64, 100.0))[1]).all()


def test_the_diode_gives_the_same_in_batches(monkeypatch):
    tones, diode = 1e-2 * np.random.default_rng(0).random((3, 5, 8)), Diode()
    whole = diode.current(tones), *diode.objective(tones)
    monkeypatch.setattr("bdris_wpt.model.rectifiers.diode._BATCH_SAMPLES", 512)
    assert len(list(diode._drives(tones.reshape(-1, 8), 128))) > 2
    for batched, expected in zip((diode.current(tones), *diode.objective(tones)), whole, strict=True):
        np.testing.assert_allclose(batched, expected, rtol=1e-12)


def test_each_taylor_bound_is_its_forms_largest_eigenvalue_whatever_rows_stand_beside_it():
    taylor, tones, power_w = Taylor(), 5, 100
    sizes = np.array([0, 1e-160, 1e-9, 1e-5, 1e-4, 1e-3, 1, 1e9])
    fading = sizes[:, None] * np.random.default_rng(0).uniform(0.1, 1, (len(sizes), tones))
    gains = np.vstack([fading, np.full(tones, 1e-3), 1e-3 * np.eye(tones)[2]])
    sums = np.add.outer(np.arange(tones), np.arange(tones)).ravel()
    for row, bound in zip(gains, taylor.upper_bounds(gains, power_w), strict=True):
        peak = 2 * power_w * row**2
        products = np.sqrt(np.outer(peak, peak).ravel())
        form = 3 * taylor.k4_a_per_w2 / 8 * np.outer(products, products) * (sums[:, None] == sums)
        form += np.diag(taylor.k2_a_per_w / 4 * np.add.outer(peak, peak).ravel())
        largest = np.linalg.eigvalsh(form)[-1]
        assert largest * (1 - 1e-12) - 1e-320 <= bound <= largest * (1 + 1.1e-6) + 1e-320
        assert bound == taylor.upper_bound(row, power_w)


def test_taylor_bounds_are_the_same_when_their_rows_are_taken_in_turn(monkeypatch):
    gains = np.random.default_rng(0).uniform(1e-4, 1e-3, (7, 5))
    whole = Taylor().upper_bounds(gains, 100)
    monkeypatch.setattr("bdris_wpt.model.rectifiers.taylor._BOUND_ENTRIES", 3 * 5**2)
    np.testing.assert_array_equal(Taylor().upper_bounds(gains, 100), whole)
