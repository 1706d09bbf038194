"""The varactor and users' own components, against ngspice, published values and closed forms."""

import re
import shutil
import subprocess

import numpy as np
import pytest
from reference import rayleigh, topology

from bdris_wpt import Channel, Hardware, InputError, Varactor, solve
from examples.pin_diode import PinDiode

CARRIER_HZ = 2.4e9
PUBLISHED = Varactor(min_capacitance_f=0.47e-12, max_capacitance_f=2.35e-12, resistance_ohm=2.5, reference_ohm=377)
ONE_ELEMENT = Channel([[1e-3]], [[1e-3]], [1e-6])


def lossless_angles(capacitances_f, reference_ohm=50):
    angular = 2 * np.pi * CARRIER_HZ
    branch_s = angular * capacitances_f / (1 - angular**2 * 0.7e-9 * capacitances_f)
    return np.arctan(reference_ohm * (branch_s - 1 / (angular * 2.5e-9)))


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(("architecture", "varactor"), [("fully", Varactor()), ("tree", PUBLISHED)])
def test_ngspice_finds_the_same_scattering_matrix(architecture, varactor, tmp_path):
    """A source of 2 V behind Z0 sends a wave of 1 into its port, so the ports' voltages are a column of I + Θ."""
    design = solve(rayleigh(0, 3, 2), 100, architecture, hardware=Hardware(component=varactor, bandwidth_hz=6e8))
    for driven in range(3):
        lines = ["network"]
        for m in range(3):
            lines += [f"V{m} s{m} 0 dc 0 ac {2 * (m == driven)}", f"RS{m} s{m} n{m} {varactor.reference_ohm}"]
        for m, k in np.argwhere(np.triu(topology(architecture, 3))):
            name, far = f"{m}{k}", f"n{k}" if k != m else "0"
            lines += [f"LA{name} n{m} {far} 2.5n", f"LB{name} n{m} a{name} 0.7n"]
            lines += [f"C{name} a{name} b{name} {design.component_values[m, k]:.12e}"]
            lines += [f"R{name} b{name} {far} {varactor.resistance_ohm}"]
        lines += [".options noopac", ".control", "set numdgt=10"]
        for tone_hz in (2.4e9, 2.7e9):
            lines += [f"ac lin 1 {tone_hz} {tone_hz}", "print v(n0) v(n1) v(n2)"]
        (tmp_path / "network.cir").write_text("\n".join([*lines, ".endc", ".end", ""]))
        output = subprocess.run(["ngspice", "-b", "network.cir"], cwd=tmp_path, capture_output=True, text=True).stdout
        voltages = np.array(re.findall(r"^v\(n\d\) = (\S+),\s*(\S+)", output, re.MULTILINE), float) @ [1, 1j]
        np.testing.assert_allclose(voltages.reshape(2, 3) - np.eye(3)[driven], design.theta[:, :, driven], atol=1e-8)


def test_the_amplitude_dips_as_published():
    """Abeywickrama, Zhang, Wu and Yuen fit a least amplitude of 0.2, near the phase zero."""
    normalised = 377 * PUBLISHED.admittance(np.linspace(*PUBLISHED.limits, 20_001), CARRIER_HZ)
    reflections = (1 - normalised) / (1 + normalised)
    dip = reflections[np.abs(reflections).argmin()]
    assert (abs(dip), np.angle(dip, deg=True)) == (pytest.approx(0.2, abs=0.005), pytest.approx(-11.5, abs=0.5))
    np.testing.assert_allclose(np.angle(reflections[[0, -1]], deg=True), [164, -170], atol=0.5)


@pytest.mark.parametrize("highest_f", [3e-12, 2e-11], ids=["below its series resonance", "through it"])
def test_bits_cut_the_lossless_angles_into_equal_cells(highest_f):
    tuning = Hardware(susceptance_bits=3, component=Varactor(max_capacitance_f=highest_f)).tuning
    levels_f = tuning.values_of(tuning.at_levels(np.arange(8)))
    low, *angles, high = np.unwrap(lossless_angles(np.r_[0.2e-12, levels_f, highest_f]), period=np.pi)
    np.testing.assert_allclose(angles, low + (high - low) * (np.arange(8) + 0.5) / 8, atol=1e-5)


@pytest.mark.parametrize("varactor", [Varactor(), PUBLISHED])
def test_an_ideal_design_is_built_from_the_nearest_angles(varactor):
    channel = rayleigh(1, 12, 1, direct=1e-4)
    wanted = -np.angle(np.diag(solve(channel, architecture="diagonal", method="sdr").theta)) / 2
    with pytest.warns(UserWarning, match="designs for ideal components"):
        built = solve(channel, architecture="diagonal", method="sdr", hardware=Hardware(component=varactor))
    offered = lossless_angles(np.linspace(*varactor.limits, 100_001), varactor.reference_ohm)
    nearest = offered[np.abs(np.sin(wanted[:, None] - offered)).argmin(axis=-1)]
    found = lossless_angles(np.diag(built.component_values), varactor.reference_ohm)
    np.testing.assert_allclose(found, nearest, atol=2e-4)


@pytest.mark.parametrize("component", [Varactor(), PinDiode()], ids=["range", "states"])
def test_the_searchs_admittances_are_the_circuits_and_have_the_right_slopes(component):
    hardware = solve(ONE_ELEMENT, hardware=Hardware(component=component))._surface.hardware
    tuning, ratios = hardware.tuning, np.array([[1], [1.1]])
    smooth = tuning.smooth_admittances(ratios, 0.01)
    exact = tuning.available(np.array([[-0.7, 0.2, 0.9]]))
    np.testing.assert_allclose(smooth(exact, 0 * exact)[0], tuning.admittances(exact, ratios), rtol=1e-4)
    variables = np.array([[-0.3, 0.1, 0.4]])
    (below, _), (_, slopes), (above, _) = (smooth(*tuning.at_variables(variables + step)) for step in (-1e-8, 0, 1e-8))
    np.testing.assert_allclose(slopes, (above - below) / 2e-8, rtol=1e-5)


def own(admittance=lambda values, frequency_hz: 1j * values, **more):
    return type("Mine", (), {"admittance": staticmethod(admittance), **more})()


@pytest.mark.parametrize(
    ("component", "message"),
    [
        (
            own(lambda v, f: 1j * v - 1e-3 * (v > 1.5), states=[1, 2]),
            "at the value 2 and 2.4e\\+09 Hz .* negative cond",
        ),
        (own(lambda v, f: 1j * v - 1e-3 * (f > 2.4e9), states=[1, 2]), "and 2.405e\\+09 Hz .* negative conductance"),
        (own(lambda v, f: 1j * np.sqrt(v), limits=(-1, 1)), "at the value -1 and .* not a finite number"),
        (own(lambda v, f: 1j, limits=(0, 1)), r"a number for each value, in the shape \(1025,\), not .* \(\)"),
        (own(limits=(2, 1)), r"limits must be a low and then a higher value, not \(2, 1\)"),
        (own(limits=(0, np.inf)), r"limits must be a list of real, finite numbers, not \(0, inf\)"),
        (own(states=range(257)), "has 257 different state"),
        (own(states=["on", "off"]), "states must be a list of real, finite numbers"),
        (own(), "needs either `limits"),
        (own(limits=(0, 1), states=[0, 1]), "needs either `limits"),
        (own(limits=(0, 1), reference_ohm=377), "its reference_ohm is 377"),
        (own(lambda v, f: v.nothing, limits=(0, 1)), "AttributeError"),
    ],
)
def test_a_bad_component_is_refused_by_its_name(component, message):
    with pytest.raises(InputError, match=f"(?s)plug-in Mine: .*{message}"):
        solve(rayleigh(0, 2, 2), hardware=Hardware(component=component))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Varactor(min_capacitance_f=4e-12), "min_capacitance_f, 4e-12, must be below max_capacitance_f, 3e-12"),
        (lambda: Varactor(resistance_ohm=-1), "resistance_ohm must be a number from 0"),
        (lambda: Varactor(max_capacitance_f=3), "max_capacitance_f must be a number from 1e-18 to 1e-06"),
        (lambda: Hardware(quality_factor=20, component=Varactor()), "quality_factor is a limit of `component: susc"),
        (lambda: Hardware(susceptance_bits=1, component=PinDiode()), "has 2 states, so susceptance_bits has no range"),
        (lambda: Hardware(component="varicap"), "choose from susceptance, varactor"),
        (lambda: Varactor(), r"give a component as Hardware\(component=Varactor\(\)\)"),
    ],
)
def test_limits_that_do_not_fit_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        solve(ONE_ELEMENT, hardware=make())
