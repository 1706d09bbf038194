"""Varactors, a user's component and pictures in the workflow, in an archive and in the command."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from forgery import Forgery
from project import Project
from reference import rayleigh

from bdris_wpt import Geometric, Hardware, InputError, Varactor, load_results, solve
from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT

pytestmark = pytest.mark.xdist_group("pictures")
CONFIG = """
realizations: 2
elements: 4
subcarriers: 2
style: {dpi: 50}
plugins:
  pin: {component: "examples/pin_diode.py:PinDiode", on_ohm: 2}
  overall: {quantity: "examples/metrics.py:overall_efficiency", component_w: 3}
studies:
  kinds:
    set: {rectifier: rectenna, design_rectifier: taylor}
    sweep: {component: [susceptance, varactor], method: [direct, sdr]}
    y: overall
  diodes:
    set: {component: pin}
    sweep: {pin.on_ohm: [1, 20]}
    figure: false
  wiring:
    set: {component: varactor}
    sweep: {architecture: [tree, diagonal]}
    picture: surface
  spot:
    set: {channel_model: geometric, rician_factor_db: inf}
    picture: field
    style: {limits: {x: [0, 2], y: [0.5, 2]}}
"""
LOS = "channel_model: geometric, rician_factor_db: inf"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("pictures"), yaml.safe_load(CONFIG))
    project.run("archive")
    return project


def test_a_quantity_counts_the_power_of_the_components(project):
    rows = load_results(project.results).table("kinds")
    np.testing.assert_allclose(rows["overall"], rows["dc_power_w"] / (100 / 0.5 + 1 + 3 * 10))
    assert list(rows.query("component == 'varactor'")["design_hardware"]) == ["same"] * 2 + ["ideal"] * 2


def test_a_plug_ins_option_reaches_its_circuit(project):
    results = load_results(project.results)
    good, lossy = results.table("diodes", "summary")["i_dc_mean_a"]
    assert good > lossy > 0
    with pytest.raises(InputError, match="Θ follows from the plug-in pin"):
        results.design("diodes", 0, pin_on_ohm=1)


def test_the_surface_shows_the_stored_design(project):
    results = load_results(project.results)
    design = results.design("wiring", 0, architecture="tree")
    shown = pd.read_csv(project.results / "figures/wiring.csv")
    np.testing.assert_allclose(shown["theta_real_tree"] + 1j * shown["theta_imag_tree"], design.theta[0].ravel())
    np.testing.assert_allclose(shown["component_value_tree"].fillna(0), design.component_values.ravel())
    assert len(results.table("wiring")) == 2  # only the first realization is solved
    assert [axis.get_title() for axis in results.plot("wiring").axes[:2]] == ["Tree", "D-RIS"]


def test_a_field_keeps_to_its_limits_and_is_traced(project, cli):
    (axis, bar) = load_results(project.results).plot("spot").axes
    assert (axis.get_xlim(), axis.get_ylim(), bar.get_ylabel()) == ((0, 2), (0.5, 2), "Received RF power (dBm)")
    succeeded, output = cli("trace", project.results / "figures/spot.png")
    assert succeeded, output
    assert "picture" in output


def test_an_edit_to_the_look_draws_a_picture_again_and_computes_nothing(project):
    project.edit("config/config.yaml", "picture: field", "picture: field\n    labels: {received_power: Level (dBm)}")
    assert set(project.run("studies")) <= {"figure", "studies"}


def test_the_archive_verifies_and_an_altered_picture_does_not(project, cli):
    archive = project.results / "archive/bdris-wpt.zip"
    output = cli("verify", archive, "--sample", "all")[1]
    assert cli.status == 3, output
    assert "Not reproduced (plug-in pin, which is never run)" in output
    assert "spot" not in output
    assert "wiring" not in output
    forgery = Forgery(archive)
    rows = forgery.table(name := "results/tables/spot/picture.parquet")
    forgery.put_table(name, rows.assign(power_w=2 * rows["power_w"]))
    output = cli("verify", forgery.save("forged.zip"), "--sample", 0)[1]
    assert cli.status == 1, output
    assert "picture.parquet" in output


@pytest.mark.parametrize(
    "more",
    [
        "",
        "antennas: 2, geometric.direct_blockage_db: 20, geometric.receiver_radius_m: 1, geometric.receiver_z_m: 0.3",
        "coupling: dipoles, spacing_wavelengths: 0.3, element_efficiency: 0.8, component: varactor",
        "structural_scattering: true, geometric.reflected_exponent: 3",
        "geometric.faces: 2, geometric.receiver_x_m: -1, architecture: 'group:2'",
        "geometric.direct_blockage_db: 20, surface: false",
        "information.rate_share: 0.5, information.noise_dbm: -60, information.scheme: time_switching",
    ],
)
def test_in_line_of_sight_the_field_at_the_receiver_is_its_received_power(build, more):
    build(f"{{set: {{{LOS}, {more}}}, picture: field}}", subcarriers=2)
    table = pd.read_parquet("results/tables/s/picture.parquet")
    x_m, y_m = table.query("part == 'receiver'")[["x_m", "y_m"]].iloc[0]
    (power_w,) = pd.read_csv("results/figures/s.csv").query(f"abs(x_m - {x_m}) + abs(y_m - {y_m}) < 1e-9")["power_w"]
    assert power_w == pytest.approx(
        pd.read_parquet("results/tables/s/summary.parquet")["received_power_mean_w"][0], rel=1e-6
    )


def test_a_probe_gets_what_a_receiver_there_would_and_nothing_is_shown_where_none_could_stand(build):
    build(f"{{set: {{{LOS}, reference_loss_db: 15}}, picture: field, style: {{limits: {{x: [-0.5, 2]}}}}}}")
    field = pd.read_csv("results/figures/s.csv")
    design = SimpleNamespace(
        **{
            name: each[0]
            for name, each in np.load(next(Path().glob("results/cache/designs/*/*.npz"))).items()
            if each.ndim
        }
    )
    for x_m, y_m, power_w in field.dropna().sample(5, random_state=0).query("x_m > 0.5").to_numpy():
        there = Geometric(4, 3, np.inf, reference_loss_db=15, receiver_x_m=x_m, receiver_y_m=y_m).draw(0)
        assert power_w == pytest.approx(np.sum(np.abs(there.cascade(design.theta) * design.waveform) ** 2) / 2)
    is_near = np.hypot(field["x_m"], field["y_m"]) < 0.15
    assert field["power_w"][(field["x_m"] < 0) | is_near].isna().all()
    assert field["power_w"][field["x_m"] > 0.2].notna().all()


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ("{picture: field}", "needs positions, so set channel_model: geometric"),
        ("{picture: fields}", "did you mean 'field'"),
        ("{picture: surface, y: gain}", "y: does not go with `picture`"),
        ("{picture: surface, sweep: {elements: [1, 2, 3, 4, 5, 6, 7]}}", "up to 6 points, not 7"),
        ("{picture: surface, set: {elements: 300}}", "up to 256 elements"),
        ("{set: {component: varactor, leakage_s: 0.001}}", "leakage_s is a limit of `component: susceptance`"),
    ],
)
def test_what_cannot_be_shown_is_refused_by_the_plan(study, message):
    with pytest.raises(InputError, match=message):
        Plan(checked_config({"studies": {"s": yaml.safe_load(study)}}))


def test_the_command_writes_the_capacitances(cli):
    channel = rayleigh(0, 3, 2)
    np.savez("h.npz", incident=channel.incident, reflected=channel.reflected)
    for _ in range(2):  # the second time it knows the file for one of its own
        succeeded, output = cli("solve", "h.npz", "--component=varactor", "--reference-ohm=377", "--out=d.npz")
        assert succeeded, output
    stored = np.load("d.npz")
    expected = solve(channel, hardware=Hardware(component=Varactor(reference_ohm=377)))
    np.testing.assert_array_equal(stored["component_values"], expected.component_values)
    assert (stored["reference_impedance_ohm"], stored["theta"].shape) == (377, (2, 3, 3))
    assert "capacitance_f" not in stored
    assert "no effect without --component varactor" in cli("solve", "h.npz", "--resistance-ohm=2")[1]


def test_a_network_that_was_converted_for_50_ohm_refuses_another_reference(cli):
    channel = rayleigh(0, 3, 2)
    np.savez("h.npz", incident=channel.incident, reflected=channel.reflected, coupling=60 * np.eye(3) + 5)
    options = "h.npz", "--coupling-kind=impedance", "--component=varactor"
    assert cli("solve", *options)[0]
    assert "converted to S-parameters for 50 ohm" in cli("solve", *options, "--reference-ohm=377")[1]


@pytest.mark.parametrize("name", ["varactors", "consumption", "pictures"])
def test_a_shipped_example_is_planned(name):
    assert Plan(load_config([PROJECT / f"examples/{name}.yaml"]), PROJECT).studies


def test_an_earlier_plug_in_keeps_a_name_or_an_option_that_components_now_have(build, tmp_path):
    (tmp_path / "mine.py").write_text("def count(result, component):\n    return component\n")
    (tmp_path / "linear.py").write_text("def current(tones):\n    return (abs(tones) ** 2).sum(axis=-1)\n")
    plugins = {
        "counted": {"quantity": "mine.py:count", "component": 7},
        "susceptance": {"rectifier": "linear.py:current"},
    }
    build("{set: {rectifier: susceptance}}", draw=False, plugins=plugins, component="susceptance")
    assert set(pd.read_parquet("results/tables/s/realizations.parquet")["counted"]) == {7}
