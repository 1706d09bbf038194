"""The target `certify`, from its cache to an archive."""

import numpy as np
import pandas as pd
import pytest
from forgery import Forgery
from project import Project
from reference import rayleigh

from bdris_wpt import InputError, Scenario, certify, load_results, solve
from bdris_wpt.analysis.tables.certified import certified_tables
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan

PAIRS = {"method": ["sdr", "direct"], "architecture": ["fully", "diagonal"]}
CONFIG = {
    "realizations": 3,
    "costly_certificates": 2,
    "power_dbm": 55,
    "elements": 3,
    "style": {"dpi": 50},
    "agreement": {"sizes": [[2, 1]], "sdps": 1},
    "timing": {"elements": [2, 3], "subcarriers": 1, "repeats": 2},
    "figures": {
        "methods_elements": {"set": {"subcarriers": 2}, "sweep": {"elements": [3]} | PAIRS},
        "methods_subcarriers": {"sweep": {"subcarriers": [5]} | PAIRS},
    },
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    made = Project.checkout(tmp_path_factory.mktemp("certify"), CONFIG)
    made.jobs, made.said = made.run("certify"), made.output
    made.make("archive")
    made.archive = made.results / "archive/bdris-wpt.zip"
    return made


@pytest.mark.xdist_group("certify")
def test_both_methods_share_the_certificates_and_a_costly_point_has_fewer(project):
    assert project.jobs["certify"] == 4
    assert "certified_elements: BD-RIS by direct provably beats every D-RIS at" in project.said
    assert not project.run("certify")
    results = load_results(project.archive)
    table = results.table("certified_subcarriers", "certificates").set_index(["method", "architecture"])
    assert table["realizations"].tolist() == [2, 3, 2, 3]
    currents = results.table("certified_subcarriers").set_index(["method", "architecture"]).sort_index()["i_dc_a"]
    bounds = [certify(Scenario(3, 5).draw(k), 10**2.5, "diagonal") for k in range(3)]
    for column, architecture in (("certified_share_mean", "diagonal"), ("proven_gain_mean", "fully")):
        np.testing.assert_allclose(
            table[column]["sdr", architecture], currents["sdr", architecture].sum() / sum(bounds)
        )
    assert results.plot("certified_subcarriers").axes[0].get_ylabel() == "Current over certificate (%)"


@pytest.mark.xdist_group("certify")
def test_the_archive_verifies_and_a_changed_certificate_does_not(project, cli):
    output = cli("verify", project.archive, "--strict")[1]
    assert cli.status == 0, output
    assert "ok       11 certificates, computed again" in output
    assert "10 of 11 certificates" in cli("verify", project.archive, "--sample", 8)[1]
    assert "certify: 2 files" in cli("trace", project.results / "figures/certified_elements.png")[1]
    forgery = Forgery(project.archive)
    for name in [name for name in forgery if "cache/certificates" in name]:
        forgery.edit_arrays(name, lambda arrays: {"certificate_a": 0.9 * arrays["certificate_a"]})
    succeeded, output = cli("verify", forgery.save("forged.zip"), "--sample", 1)
    assert not succeeded
    assert "the current is above its certificate" in output
    assert "computed again it is" in output


def test_the_figures_need_no_certificate_and_a_study_can_ask_for_one():
    plan = Plan(checked_config(CONFIG | {"studies": {"s": {"y": ["current", "certified_share"]}}}))
    assert "certify" not in {job.stage for job in with_upstream(plan.paper())}
    assert "certify" in {job.stage for job in with_upstream([plan.figure(plan.studies[0])])}
    with pytest.raises(InputError, match="certified_elements: y: certified_share: the certificate does not cover"):
        Plan(checked_config(CONFIG | {"rectifier": "diode"})).group("certified")


@pytest.mark.parametrize(("margin", "verdict"), [(0.06, "proven"), (0.03, "open")])
def test_a_gain_is_proven_only_if_its_widened_interval_lies_above_one(margin, verdict):
    """The plain 95% interval is ±0.028 here, and that for two comparisons ±0.037."""
    study = Plan(checked_config({"realizations": 4, "studies": {"s": {"sweep": PAIRS}}})).studies[0]
    fully, diagonal = 1 + margin + 0.015 * np.array([1, -1, 1, -1]), np.ones(4)
    solves = pd.DataFrame({"i_dc_a": np.tile([*fully, *diagonal / 2], 2), "upper_bound_a": 3.0})
    _, summary = certified_tables(study.points, solves, [2 * diagonal, diagonal] * 2, study.baselines)
    assert summary["proven_verdict"].tolist() == [verdict, ""] * 2
    assert summary["proven_wins"].tolist() == [4, 0] * 2


def test_the_command_prints_and_stores_it(cli):
    channel = rayleigh(0, 4, 3)
    np.savez("link.npz", incident=channel.incident, reflected=channel.reflected)
    succeeded, output = cli("solve", "link.npz", "--certify", "--power-dbm", 60, "--out", "design.npz")
    assert succeeded
    assert solve(channel, 1e3).i_dc <= np.load("design.npz")["certificate"] == certify(channel, 1e3)
    assert f"certificate = {certify(channel, 1e3):.6g} A" in output
    assert (
        "does not cover a rectifier other than taylor"
        in cli("solve", "link.npz", "--certify", "--rectifier", "diode")[1]
    )
