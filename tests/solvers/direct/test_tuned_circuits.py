"""Designs for varactors and for users' components: rebuilt from their values, and against exhaustive searches."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from reference import rates_and_currents, rayleigh, received_by_each, time_domain_current, topology

from bdris_wpt import Channel, Hardware, Information, InputError, Rectenna, Scenario, Varactor, certify, solve
from examples.pin_diode import PinDiode

BANDWIDTH_HZ = 3e8


class ThreeCapacitors:
    states = (0.5e-12, 1.4e-12, 2.5e-12)
    admittance = Varactor().admittance


class CopyOfVaractor:
    limits = (0.2e-12, 3e-12)
    admittance = Varactor().admittance


def thetas_of(component, values, architecture, tones):
    joined, identity = topology(architecture, len(values)), np.eye(len(values))
    found = []
    for frequency_hz in 2.4e9 + BANDWIDTH_HZ / tones * np.arange(tones):
        normalised = np.zeros(values.shape, complex)
        normalised[joined] = 50 * component.admittance(values[joined], frequency_hz)
        nodal = np.diag(normalised.sum(axis=1)) - normalised * (1 - identity)
        found.append(np.linalg.solve(identity + nodal, identity - nodal))
    return np.array(found)


def made_of(component, **more):
    return Hardware(component=component, bandwidth_hz=BANDWIDTH_HZ, **more)


def assert_built_from_its_values(design, component, architecture):
    values, joined = design.component_values, topology(architecture, len(design.component_values))
    np.testing.assert_allclose(design.theta, thetas_of(component, values, architecture, len(design.theta)), atol=1e-9)
    np.testing.assert_allclose(design.component_susceptance_s[joined], component.admittance(values[joined], 2.4e9).imag)
    assert not values[~joined].any()
    if states := getattr(component, "states", None):
        assert np.isin(values[joined], states).all()
    else:
        assert component.limits[0] <= values[joined].min() <= values.max() <= component.limits[1]


@pytest.mark.parametrize("architecture", ["diagonal", "group:2", "tree", "band:2", "fully"])
@pytest.mark.parametrize("component", [Varactor(), PinDiode()], ids=["varactor", "diode"])
def test_every_architecture_is_built_from_its_values_and_beats_the_ideal_design_as_built(component, architecture):
    channel = rayleigh(0, 4, 3)
    design = solve(channel, 100, architecture, hardware=made_of(component))
    assert_built_from_its_values(design, component, architecture)
    received = received_by_each(channel, design.theta, design.waveform)[0]
    assert design.i_dc == pytest.approx(time_domain_current(received), rel=1e-9)
    ideal = solve(channel, 100, architecture)
    as_built = solve(channel, 100, architecture, lambda problem, rng: ideal, hardware=made_of(component))
    assert_built_from_its_values(as_built, component, architecture)
    assert as_built.i_dc <= design.i_dc * (1 + 1e-9) <= design.upper_bound


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ({"coupling": "dipoles"}, {}),
        ({"antennas": 2, "receivers": 2}, {"objective": "weakest"}),
        ({"rician_factor_db": np.inf}, {"headroom_db": 1}),
        ({}, {"rectifier": Rectenna()}),
        ({"antennas": 2, "receivers": 3}, {"information": Information(rate_bits=1, noise_w=1e-9, receivers=2)}),
    ],
    ids=["coupling", "array", "peak limit", "rectenna", "rate"],
)
@pytest.mark.parametrize("bits", [np.inf, 2])
def test_varactors_go_with_every_other_part(scenario, options, bits):
    channel = Scenario(3, 2, **scenario).draw(0)
    design = solve(channel, 1000, "tree", hardware=made_of(Varactor(), susceptance_bits=bits), **options)
    assert_built_from_its_values(design, Varactor(), "tree")
    assert len(np.unique(design.component_values)) <= 1 + 2**bits
    received = received_by_each(channel, design.theta, design.waveform)
    expected = options["rectifier"].current(received) if "rectifier" in options else map(time_domain_current, received)
    if "information" in options:
        rates, expected = rates_and_currents(channel, design, 1e-9, 2)
        assert rates[1:].min() >= 1 - 1e-7
    np.testing.assert_allclose(design.receiver_i_dc, list(expected), rtol=1e-8)
    assert design.history[-1] / solve(channel, 1000, "tree", **options).history[-1] > 0.2


def test_a_plug_in_with_the_varactors_circuit_does_as_well():
    designs = [
        solve(rayleigh(2, 6, 3), 100, "group:2", hardware=made_of(each)) for each in (Varactor(), CopyOfVaractor())
    ]
    assert designs[1].i_dc == pytest.approx(designs[0].i_dc, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("component", "architecture", "elements", "options"),
    [
        (ThreeCapacitors(), "diagonal", 4, {}),
        (ThreeCapacitors(), "tree", 3, {}),
        (PinDiode(), "fully", 3, {}),
        (PinDiode(), "tree", 2, {"rectifier": "rectenna"}),
        (ThreeCapacitors(), "fully", 2, {"information": Information(rate_bits=1, noise_w=1e-8)}),
    ],
    ids=["diagonal", "tree", "fully", "rectenna", "rate"],
)
def test_a_few_states_meet_an_exhaustive_search(component, architecture, elements, options, seed):
    channel = rayleigh(seed, elements, 2, gain=1e-2, direct=5e-5)
    rows, columns = np.nonzero(np.triu(topology(architecture, elements)))
    best = 0
    for states in itertools.product(component.states, repeat=len(rows)):
        values = np.zeros((elements, elements))
        values[rows, columns] = values[columns, rows] = states
        (cascade,) = received_by_each(channel, thetas_of(component, values, architecture, 2), np.ones(2))
        if options:
            fixed = Channel(np.zeros((2, 1)), np.zeros((2, 1)), cascade)
            best = max(best, solve(fixed, **options).i_dc if np.abs(cascade).max() > 4e-5 else 0)
        else:  # two tones leave only their shares of the power to choose
            turns = np.linspace(0, np.pi / 2, 61)
            first, second = 100 * (np.abs(cascade)[:, None] * [np.cos(turns), np.sin(turns)]) ** 2
            currents = 0.17 * (first + second) + 1.5 * 957.25 * (first**2 + second**2 + 4 * first * second)
            best = max(best, currents.max())
    design = solve(channel, 100, architecture, hardware=made_of(component), **options)
    assert design.i_dc == pytest.approx(best, rel=1e-3)


def returning(values):
    return lambda problem, rng: SimpleNamespace(component_values=values, waveform=np.ones(2))


def test_an_own_method_may_return_the_values_in_single_precision_and_anything_outside_the_topology():
    values = np.full((3, 3), 3e-12, np.float32)
    design = solve(rayleigh(0, 3, 2), 100, "tree", returning(values), hardware=made_of(Varactor()))
    np.testing.assert_allclose(design.theta, thetas_of(Varactor(), values.astype(float), "tree", 2), atol=1e-6)


@pytest.mark.parametrize(
    ("hardware", "value"),
    [(made_of(Varactor()), 4e-12), (made_of(Varactor(), susceptance_bits=1), 1e-12), (made_of(PinDiode()), 0.5)],
)
def test_an_own_methods_values_must_exist(hardware, value):
    with pytest.raises(InputError, match=f"out of range, or not on a level: {value:g}"):
        solve(rayleigh(0, 3, 2), 100, "tree", returning(np.full((3, 3), value)), hardware=hardware)


def test_the_certificate_refuses_a_varactor():
    with pytest.raises(InputError, match=r"does not cover a varactor .*; use component: susceptance"):
        certify(rayleigh(0, 2, 2), hardware=made_of(Varactor()))
