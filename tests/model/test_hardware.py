import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from reference import rayleigh

from bdris_wpt import Diode, Taylor, dc_current, solve, spice_netlist
from bdris_wpt.model.channel import link_of
from bdris_wpt.model.component_surface import ComponentSurface, built
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.nodal import component_susceptances
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.registry import make_architecture

every_architecture = pytest.mark.parametrize("name", ["fully", "diagonal", "group:4", "tree"])


@every_architecture
@pytest.mark.parametrize("direct", [0, 1e-4])
@pytest.mark.parametrize(
    "near_ideal",
    [
        lambda e: Hardware(max_susceptance_s=1e-3 / e),
        lambda e: Hardware(susceptance_bits=round(-math.log2(e))),
        lambda e: Hardware(quality_factor=1 / e),
        lambda e: Hardware(leakage_s=e / 100),
        lambda e: Hardware(frequency_dependent=True, carrier_hz=1e12, bandwidth_hz=4e12 * e),
    ],
    ids=["range", "bits", "quality", "leakage", "frequency"],
)
def test_each_impairment_tends_to_the_ideal(name, direct, near_ideal):
    channel = rayleigh(1, 8, 4, direct=direct)
    design = solve(channel, 1e4, name)
    errors = []
    for smallness in (0.2, 1e-9):
        surface = MatrixSurface(make_architecture(name, 8), design.theta)
        cascade = built(surface, link_of(channel), near_ideal(smallness)).cascade(link_of(channel)).ravel()
        errors.append(np.abs(np.abs(cascade) / np.abs(channel.cascade(design.theta)) - 1).max())
    assert errors[0] > 1e-3
    assert errors[1] < 1e-4
    np.testing.assert_allclose(Taylor().current(design.waveform * cascade), design.i_dc, rtol=1e-4)


@every_architecture
@pytest.mark.parametrize("quality", [0.5, 30, math.inf])
def test_a_lossy_surface_is_passive_and_reciprocal(name, quality):
    channel = rayleigh(2, 8, 4)
    hardware = Hardware(quality_factor=quality, frequency_dependent=True, bandwidth_hz=1e9)
    surface = MatrixSurface(make_architecture(name, 8), solve(channel, 1e4, name).theta)
    theta = built(surface, link_of(channel), hardware).scattering_matrix(link_of(channel))[2]
    gains = np.linalg.svd(theta, compute_uv=False)
    np.testing.assert_allclose(theta, theta.T, atol=1e-12)
    assert gains.max() <= 1 + 1e-12
    assert (gains.min() < 0.999) == (quality < math.inf)


@pytest.mark.parametrize(("susceptance", "at_twice_the_frequency"), [(0.01, 0.02), (-0.01, -0.005)])
def test_one_lossy_component_meets_its_reflection_coefficient(susceptance, at_twice_the_frequency):
    impedance = 1 / (abs(at_twice_the_frequency) / 20 + 1j * at_twice_the_frequency)
    hardware = Hardware(quality_factor=20, frequency_dependent=True, carrier_hz=1e9, bandwidth_hz=2e9)
    surface = ComponentSurface(make_architecture("fully", 1), np.array([[susceptance]]), hardware)
    theta = surface.scattering_matrix(link_of(rayleigh(0, 1, 2)))[1]
    np.testing.assert_allclose(theta, (impedance - 50) / (impedance + 50))


def test_levels_are_in_range_and_evenly_spaced_in_phase():
    wanted = np.tan(np.linspace(-1.57, 1.57, 999))
    phases = 2 * np.arctan(np.unique(Hardware(susceptance_bits=3).tuning.available(wanted)))
    np.testing.assert_allclose(np.diff(phases), np.full(7, 2 * np.pi / 8))
    limited = np.unique(Hardware(0.01, 2).tuning.available(wanted)) / 50
    assert len(limited) == 4
    assert np.abs(limited).max() < 0.01


@pytest.mark.parametrize("name", ["fully", "diagonal", "group:4"])
def test_the_common_phase_keeps_susceptances_small(name):
    theta, architecture = solve(rayleigh(3, 8, 2), 100, name).theta, make_architecture(name, 8)
    eigenvalue = np.linalg.eigvals(theta)[0]
    shorted = -theta / eigenvalue
    assert np.abs(component_susceptances(shorted, architecture, False)[0]).max() > 1e3
    assert np.abs(component_susceptances(shorted, architecture, True)[0]).max() < 0.2


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
@pytest.mark.parametrize(
    ("scenario", "power_w", "diode"),
    [
        (Scenario(16, 1, math.inf), 100, Diode()),
        (Scenario(16, 4, math.inf), 100, Diode()),
        (Scenario(16, 8), 100, Diode()),
        (Scenario(16, 2, math.inf), 3e3, Diode(1e-6, 1.2, 0.027, 50, 5e3)),
    ],
    ids=["one tone", "four tones", "fading", "another diode, driven hard"],
)
def test_ngspice_meets_the_load_current(scenario, power_w, diode, tmp_path):
    channel = scenario.draw(1)
    design = solve(channel, power_w, rectifier=diode)
    assert scenario.subcarriers == 1 or np.sum(np.abs(design.waveform) ** 2 > 0.02 * power_w) > 1
    (tmp_path / "design.cir").write_text(spice_netlist(channel, design.theta, design.waveform, diode))
    output = subprocess.run(["ngspice", "-b", "design.cir"], cwd=tmp_path, capture_output=True, text=True).stdout
    simulated = float(re.search(r"^i_dc\s*=\s*(\S+)", output, re.MULTILINE)[1])
    print(f"ngspice over ours: {simulated / design.i_dc - 1:+.1e}")
    np.testing.assert_allclose(simulated, dc_current(channel, design.theta, design.waveform, diode), rtol=1e-3)
