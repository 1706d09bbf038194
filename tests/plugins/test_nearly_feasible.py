"""A design in single precision, or from a solver with a tolerance, becomes the nearest feasible one."""

from types import SimpleNamespace

import numpy as np
import pytest

from bdris_wpt import Hardware, Information, InputError, Scenario, solve
from bdris_wpt.registry import make_architecture

CHANNEL = Scenario(elements=8, subcarriers=2).draw(0)


def noise(shape, size):
    return size * np.exp(2j * np.pi * np.random.default_rng(0).random(shape))


@pytest.mark.parametrize("architecture", ["fully", "diagonal", "group:4", "tree", "band:2"])
@pytest.mark.parametrize(
    "spoil",
    [
        lambda theta, s: (theta.astype(np.complex64), s.astype(np.complex64)),
        lambda theta, s: (theta + noise(theta.shape, 3e-6), s * np.sqrt(1 + 1e-5)),
    ],
    ids=["single", "tolerance"],
)
def test_a_small_error_is_projected_away(architecture, spoil):
    ours = solve(CHANNEL, architecture=architecture)
    design = solve(CHANNEL, architecture=architecture, method=lambda *_: spoil(ours.theta, ours.waveform))
    assert make_architecture(architecture, 8).violation(design.theta, 1e-11) is None
    assert np.sum(np.abs(design.waveform) ** 2) / 2 <= 100 * (1 + 1e-12)
    assert design.i_dc == pytest.approx(ours.i_dc, rel=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_a_tree_with_large_susceptances_is_projected_no_further_than_its_error(seed):
    tree = make_architecture("tree", 32)
    susceptance = tree.matrix(30 * np.random.default_rng(seed).standard_cauchy(tree.components))
    theta = np.linalg.solve(np.eye(32) + 1j * susceptance, np.eye(32) - 1j * susceptance)
    assert np.abs(tree.nearest(theta.astype(np.complex64).astype(complex)) - theta).max() < 1e-6


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda theta, s: (theta * (1 + 1e-4), s), "not unitary"),
        (lambda theta, s: (theta, s * (1 + 1e-4)), "0.02% more power"),
    ],
)
def test_a_larger_error_is_refused(spoil, message):
    ours = solve(CHANNEL)
    with pytest.raises(InputError, match=message):
        solve(CHANNEL, method=lambda *_: spoil(ours.theta, ours.waveform))


def test_components_in_single_precision_are_put_on_their_levels():
    options = {"architecture": "group:2", "hardware": Hardware(susceptance_bits=2)}
    ours = solve(CHANNEL, **options)
    single = SimpleNamespace(component_susceptance_s=ours.component_susceptance_s.astype("f4"), waveform=ours.waveform)
    assert solve(CHANNEL, method=lambda *_: single, **options).i_dc == pytest.approx(ours.i_dc, rel=1e-9)


@pytest.mark.parametrize("rate_bits", [0.01, 3])
def test_a_rate_is_not_missed_for_a_small_error(rate_bits):
    request = Information(rate_bits=rate_bits, noise_w=1e-10)
    ours = solve(CHANNEL, information=request)
    spoiled = ours.theta, ours.waveform, ours.modulated * np.sqrt(1 + 5e-6), np.float32(ours.splitting + 3e-7)
    design = solve(CHANNEL, method=lambda *_: spoiled, information=request)
    assert (design.rate, design.i_dc) == (pytest.approx(rate_bits, rel=1e-7), pytest.approx(ours.i_dc, rel=1e-4))
