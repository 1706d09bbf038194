import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from reference import built_cascade, gaussian, passive, rayleigh

from bdris_wpt import Channel, Hardware
from bdris_wpt.model.channel import link_of
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.registry import make_architecture

LOSSY = Hardware(quality_factor=15, leakage_s=3e-4, frequency_dependent=True, carrier_hz=1e9, bandwidth_hz=6e8)
every_circuit = pytest.mark.parametrize(
    ("name", "hardware", "couplings"),
    [
        (name, hardware, couplings)
        for name in ("diagonal", "group:2", "tree", "band:2", "fully")
        for hardware, couplings in (
            (Hardware(), ()),
            (LOSSY, ()),
            (Hardware(quality_factor=9), (1,)),
            (LOSSY, (3,)),
        )
    ],
)


def case(name, hardware, couplings):
    rng, plain = np.random.default_rng(1), rayleigh(1, 4, 3, direct=1e-4)
    coupling = passive(rng, 4, *couplings).squeeze() if couplings else None
    channel, architecture = Channel(plain.incident, plain.reflected, plain.direct, coupling), make_architecture(name, 4)
    return channel, Circuit(link_of(channel), architecture, hardware), rng.standard_normal((2, architecture.components))


@every_circuit
def test_the_cascade_is_that_of_the_scattering_matrices(name, hardware, couplings):
    channel, circuit, networks = case(name, hardware, couplings)
    for network, cascade in zip(networks, circuit.cascades(networks)[..., 0, 0], strict=True):
        expected = built_cascade(channel, circuit.architecture.matrix(network / 50), name, hardware)
        np.testing.assert_allclose([cascade, channel.cascade(circuit.theta(network))], [expected] * 2, rtol=1e-10)
    np.testing.assert_allclose(circuit.on_tones([2, 0]).cascades(networks), circuit.cascades(networks)[:, [2, 0]])


@every_circuit
def test_changing_one_component_has_a_closed_form(name, hardware, couplings):
    _, circuit, networks = case(name, hardware, couplings)
    response = circuit.respond(before := circuit.admittances(networks), with_inverse=True)
    left, right = np.random.default_rng(3).normal(size=(2, 2, 3, 1, 2)).view(complex)
    slopes = circuit.between_ends(circuit.sensitivity(response, left, right))
    impedances = circuit.between_ends(response.inverse)
    for k, unit in enumerate(np.eye(networks.shape[1])):
        change = (circuit.admittances(networks - 1.5 * unit) - before)[..., k]
        predicted = np.sum(change / (1 + change * impedances[..., k]) * slopes[..., k], axis=1)
        found = left * (circuit.cascades(networks - 1.5 * unit) - response.cascade) * right
        np.testing.assert_allclose(predicted, found.sum(axis=(1, 2, 3)), rtol=1e-8)


@pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")
def test_ngspice_meets_the_cascade_of_a_coupled_link_and_its_parts(tmp_path):
    """A mesh of R, C and L stands for the air between a transmitter, three elements and a receiver."""
    rng, elements, frequencies_hz = np.random.default_rng(2), 3, [1e9, 1.3e9]
    ports = range(1, elements + 3)
    mesh = [
        f"{kind}air{a}_{b} {a} {b} {scale * rng.uniform(0.5, 2):.12g}"
        for a in ports
        for b in range(a)
        for kind, scale in (("R", 2e3), ("C", 4e-13) if (a + b) % 2 else ("L", 6e-8))
    ]

    def waves(lines, driven, ended, hertz):
        """The waves that leave the ended ports, for a unit wave into one of them."""
        loads = [f"Rend{port} {port} {'source' if port == driven else 0} 50" for port in ended]
        control = [".control", "set numdgt=12", f"ac lin 1 {hertz} {hertz}", *(f"print v({p})" for p in ended), ".endc"]
        text = ["* link", *mesh, *lines, *loads, "V1 source 0 ac 2", ".options noopac", *control, ".end\n"]
        (tmp_path / "link.cir").write_text("\n".join(text))
        output = subprocess.run(["ngspice", "-b", "link.cir"], cwd=tmp_path, capture_output=True, text=True).stdout
        volts = [complex(float(a), float(b)) for a, b in re.findall(r"^v\(\d+\) = (\S+),(\S+)", output, re.MULTILINE)]
        return np.array(volts) - np.equal(ended, driven)

    measured = np.array([[waves([], port, ports, hertz) for port in ports] for hertz in frequencies_hz])
    channel = Channel(measured[:, 0, 1:-1], measured[:, -1, 1:-1], measured[:, 0, -1], measured[:, 1:-1, 1:-1])
    architecture, network = make_architecture("fully", elements), np.array([0.7, -1.2, 0.3, -0.4, 2.0, 0.9])

    simulated = []
    for hertz in frequencies_hz:
        parts = []
        for k, (row, column, value) in enumerate(zip(*architecture.entries, network / 50, strict=True)):
            nodes, carrier = f"{row + 2} {column + 2 if row != column else 0}", 2 * math.pi * 1e9
            parts.append(f"C{k} {nodes} {value / carrier}" if value > 0 else f"L{k} {nodes} {-1 / (value * carrier)}")
            parts.append(f"R{k} {nodes} {1 / (abs(value) * (hertz / 1e9) ** np.sign(value) / 15 + 3e-4)}")
        simulated.append(waves(parts, 1, [1, ports[-1]], hertz)[1])
    np.testing.assert_allclose(
        Circuit(link_of(channel), architecture, LOSSY).cascades(network[None]).ravel(), simulated, rtol=1e-7
    )


def test_a_large_surface_is_worked_through_in_slices(monkeypatch):
    channel, circuit, _ = case("fully", LOSSY, (3,))
    networks = gaussian(np.random.default_rng(0), 5, 10).real
    monkeypatch.setattr("bdris_wpt.model.circuit._BATCH_ENTRIES", 40)
    expected = [built_cascade(channel, circuit.architecture.matrix(each / 50), "fully", LOSSY) for each in networks]
    np.testing.assert_allclose(circuit.cascades(networks)[..., 0, 0], expected)
