"""Several decoders in the workflow: tables, figures, LaTeX, archives, the command and the shipped examples."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import yaml
from forgery import Forgery
from project import Project
from reference import rates_and_currents

from bdris_wpt import InputError, Scenario, load_results
from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT

pytestmark = pytest.mark.xdist_group("receivers")
CONFIG = """
realizations: 2
elements: 4
subcarriers: 2
antennas: 2
receivers: 3
reference_loss_db: 32
style: {dpi: 50}
information: {noise_dbm: -50}
plugins:
  logistic: {rectifier: "examples/logistic.py:Logistic"}
studies:
  rates:
    set: {information.rate_share: 0.5}
    sweep: {information.receivers: [0, 1, 2]}
    y: receiver_rate
    numbers: {last: {y: receiver_rate, at: {information.receivers: 2, receiver: 2}}}
  powers:
    set: {information.receivers: 2, rectifier: logistic}
    sweep: {information.rate_bits: [2, 30], information.scheme: [power_splitting, time_switching]}
    y: [dc_power, efficiency, end_to_end_efficiency]
  blind:
    set: {receivers: 1, quality_factor: 10, information.rate_bits: 3}
    sweep: {information.scheme: [power_splitting, time_switching], design_hardware: [same, ideal]}
    figure: false
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("receivers"), yaml.safe_load(CONFIG))
    project.run("archive")
    return project


@pytest.mark.workflow
def test_the_tables_and_the_macro_hold_each_receivers_rate(project):
    results = load_results(project.results)
    rows = results.table("rates").query("information_receivers == 2")
    for index, row in enumerate(rows.itertuples()):
        design, channel = (get("rates", index, information_receivers=2) for get in (results.design, results.channel))
        rates, currents = rates_and_currents(channel, design, 1e-8, 2)
        np.testing.assert_allclose([row.receiver_rate, row.receiver_i_dc_a], [rates, currents], rtol=1e-8)
        assert (row.information_rate, row.weakest_current_a) == pytest.approx((min(rates[1:]), currents[0]))
    means = np.mean(list(rows["receiver_rate"]), axis=0)
    plotted = pd.read_csv(project.results / "figures/rates.csv").query("information_receivers == 2")
    np.testing.assert_allclose(plotted.filter(like="receiver_rate_mean").iloc[0], means)
    macros = "".join(each.read_text() for each in project.results.rglob("*.tex"))
    assert f"{{\\last}}{{{means[2]:.0f}}}" in macros


@pytest.mark.workflow
def test_the_powers_are_the_harvesters_and_means_over_the_time(project):
    results = load_results(project.results)
    point = {"information_rate_bits": 2, "information_scheme": "time_switching"}
    row = results.table("powers").query("information_rate_bits == 2 and information_scheme == 'time_switching'").iloc[0]
    design, channel = results.design("powers", 0, **point), results.channel("powers", 0, **point)
    received_w = []
    for end in design.end_points:
        signals = np.concatenate([end.waveform[..., None], end.modulated], axis=-1)
        received_w.append(
            np.sum(np.abs(channel.reflected[..., :1].mT @ end.theta @ channel.incident @ signals) ** 2) / 2
        )
    offset = 1 / (1 + np.exp(150 * 0.014))
    dc_w = 0.024 * (1 / (1 + np.exp(-150 * (np.array(received_w) - 0.014))) - offset) / (1 - offset)
    expected = np.array([received_w, dc_w]) @ design.time_shares
    np.testing.assert_allclose([row["received_power_w"], row["dc_power_w"]], expected, rtol=1e-8)
    assert row["end_to_end_efficiency"] == pytest.approx(expected[1] / 100)


@pytest.mark.workflow
def test_a_design_for_ideal_components_keeps_its_rate_and_loses_current(project):
    for _, rows in load_results(project.results).table("blind").groupby(["information_scheme", "realization"]):
        np.testing.assert_allclose(rows["information_rate"], 3, rtol=1e-6)
        assert rows["i_dc_a"].iloc[0] > rows["i_dc_a"].iloc[1] > 0


@pytest.mark.workflow
@pytest.mark.parametrize(
    ("edit", "finding"),
    [
        (None, "Not reproduced (plug-in logistic"),
        (lambda arrays: {"splitting": arrays["splitting"] * 0.9}, "1 for a receiver that only harvests"),
        (lambda arrays: {"modulated": arrays["modulated"][..., :1]}, "stream(s) of modulated tones"),
    ],
)
def test_an_archive_verifies_unless_it_is_altered(project, cli, edit, finding):
    forgery = Forgery(project.results / "archive/bdris-wpt.zip")
    for chunk in [each for each in forgery if each.startswith("results/cache/designs/") and each.endswith(".npz")]:
        forgery.edit_arrays(chunk, lambda arrays: edit(arrays) if edit and arrays["modulated"].ndim == 4 else {})
    archive = forgery.save("forged.zip") if edit else project.results / "archive/bdris-wpt.zip"
    output = cli("verify", archive, "--sample", 0 if edit else 4)[1]
    assert cli.status == (1 if edit else 3), output
    assert finding in output


def test_the_plan_refuses_a_study_without_a_harvester():
    study = {
        "set": {"receivers": 2, "information.receivers": 2, "information.rate_bits": 1, "information.noise_dbm": 0}
    }
    with pytest.raises(InputError, match=r"studies\.s: information\.receivers: 2 of 2"):
        Plan(checked_config({"studies": {"s": study}}))


def test_the_command_writes_each_receivers_rate(cli):
    channel = Scenario(4, 2, antennas=2, receivers=3, reference_loss_db=32).draw(0)
    np.savez("h.npz", incident=[channel.incident] * 2, reflected=[channel.reflected] * 2)
    options = ["solve", "h.npz", "--rate-bits=2", "--noise-dbm=-50", "--out=d.npz", "--plot=d.png"]
    options += ["--axes=realizations,tones,elements,antennas,receivers", "--information-receivers"]
    for _ in range(2):  # the second time it knows the file for one of its own
        succeeded, output = cli(*options, 2)
        assert succeeded, output
    assert "own rates are 0, 2" in output
    stored = np.load("d.npz")
    design = SimpleNamespace(**{name: stored[name][0] for name in stored if stored[name].ndim})
    np.testing.assert_allclose(
        [design.receiver_rates, design.receiver_i_dc], rates_and_currents(channel, design, 1e-8, 2)
    )
    assert stored["information_receivers"] == 2
    assert "--information-receivers: 3 of 3" in cli(*options, 3)[1]


@pytest.mark.parametrize("name", ["receivers", "two_faces"])
def test_a_shipped_example_is_planned(name):
    (study,) = Plan(load_config([PROJECT / f"examples/{name}.yaml"]), PROJECT).studies
    assert any(point.true.receiver.has_decoder for point in study.points)
