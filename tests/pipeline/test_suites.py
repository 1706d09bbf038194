"""`snakemake validate` on a part of the published values, and `snakemake robustness` on small sizes."""

import math
from pathlib import Path

import pandas as pd
import pytest
import yaml
from forgery import Forgery
from project import Project

from bdris_wpt.analysis.validation.agreement import Cited, Ours, compared
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT

pytestmark = pytest.mark.xdist_group("suites")
PAPER = {"realizations": 2, "power_dbm": 20, "style": {"dpi": 50}, "figures": {"f": {"set": {"elements": 2}}}}
PAPER["agreement"] = {"sizes": [[2, 1]], "sdps": 1}


def assumption(name, **values):
    both = {"rician_factor_db": [math.inf, 0], "architecture": ["fully", "diagonal"]}
    study = {"figure": False, "caption": name}
    values["realizations"] = 12
    return {
        f"robustness_{name}_elements": study
        | {"set": values | {"subcarriers": 1}, "sweep": both | {"elements": [2, 4]}},
        f"robustness_{name}_tones": study | {"set": values | {"elements": 4}, "sweep": both | {"subcarriers": [1, 2]}},
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("suites"), PAPER)
    studies = yaml.safe_load((PROJECT / "config/validation.yaml").read_text())["studies"]
    part = {"validation_clerckx_flat": studies["validation_clerckx_flat"]}
    small = assumption("plain") | assumption("structural", structural_scattering=True)
    small |= assumption("relaxed", method="sdr")
    for name, content in (("validation", part), ("robustness", small)):
        text = yaml.safe_dump({"style": {"dpi": 50}, "studies": content}, sort_keys=False)
        (project.folder / f"config/{name}.yaml").write_text(text)
    project.edit(
        "config/published/clerckx_flat_uniform.csv",
        "4.751,Clerckx 2016,inf,0.0042,false,",
        "4.0,Clerckx 2016,inf,0.0042,false,a typo",
    )
    project.run("validate", "robustness")
    project.printed = project.output
    return project


def test_published_values_are_met_whatever_the_users_config_and_a_miss_stays(built):
    rows = pd.read_csv(built.results / "validation/validation.csv")
    assert rows.groupby("source").size().to_dict() == {
        "AMBIENT-6G board": 16,
        "Clerckx 2016": 10,
        "Closed form for sdr": 6,
        "Nerini 2024": 4,
    }
    # With one tone and with two, the best waveform is the uniform one.
    assert rows["kind"].value_counts().to_dict() == {"fitted": 24, "independent and two-sided": 10, "repeat": 2}
    (miss,) = rows[~rows["agrees"]].itertuples()
    assert (miss.published, miss.likely_cause) == (pytest.approx(4e-6), "a typo")
    assert miss.ours == pytest.approx(0.17 * 1e-5 + 957.25 * 1e-10 * (2 * 32**2 + 1) / (2 * 32), rel=1e-6)
    assert "Independent and two-sided: 10 of 10 values agree.\nFitted: 23 of 24 values agree." in built.printed


def test_each_claim_is_tested_under_each_assumption(built):
    table = pd.read_csv(built.results / "robustness/robustness.csv", dtype={"claim": str})
    table = table.set_index(["assumption", "claim"])
    assert list(table.loc["structural"].index) == ["3", "4", "5", "6", "7a", "7b"]
    assert table["verdict"]["plain", "5"] == "holds"
    for name in ("plain", "structural"):
        tables = (built.table(f"robustness_{name}_{axis}/summary") for axis in ("elements", "tones"))
        gains = pd.concat(tables).query("architecture == 'fully' and not deterministic")["gain_mean"]
        assert (gains - table["estimate"][name, "6"]).abs().min() < 1e-12
    assert table["estimate"]["plain", "6"] != table["estimate"]["structural", "6"]
    assert list(table.loc["relaxed"].index) == ["1a", "1b", "3", "4", "5", "6", "7a", "7b"]
    assert table["estimate"]["relaxed", "1a"] == 1
    assert "| Claim | plain | structural | relaxed |" in (built.results / "robustness/robustness.md").read_text()


def test_they_are_cached_kept_published_and_traced(built, tmp_path, cli):
    project = built.copy(tmp_path / "copy")
    project.run("publish", "prune")
    assert not project.run("validate", "robustness")
    published = project.results / "published"
    for name in ("validation/figures/validation_clerckx_flat.png", "robustness/robustness/robustness.md"):
        succeeded, output = cli("trace", published / name)
        assert succeeded, output
        assert "master seed 0" in output


def test_they_are_archived_and_a_turned_verdict_does_not_verify(built, tmp_path, cli, monkeypatch):
    project = built.copy(tmp_path / "copy")
    monkeypatch.chdir(project.folder)
    assert cli("archive")[0]
    output = cli("verify", "results/archive/bdris-wpt.zip", "--strict")[1]
    assert cli.status == 0, output
    forgery = Forgery(Path("results/archive/bdris-wpt.zip"))
    forgery.replace("results/validation/validation.csv", "False,a typo", "True,a typo")
    forgery.replace("results/robustness/robustness.md", "undecided*", "holds*")
    succeeded, output = cli("verify", forgery.save(Path("forged.zip")), "--sample", "0")
    assert not succeeded
    assert "validation/validation.csv" in output
    assert "robustness/robustness.md" in output


def test_the_shipped_suites_have_a_point_for_each_value_and_six_assumptions():
    plan = Plan(checked_config({}))
    values = plan.summary("validation").spec["values"]
    assert len(values) == sum(len(pd.read_csv(file, comment="#")) for file in PROJECT.glob("config/published/*.csv"))
    assert len(values) >= 40
    assert len(plan.summary("robustness").spec["assumptions"]) == 7


@pytest.mark.parametrize(
    ("value", "more", "agrees"),
    [
        (10.43, {"draws": 100}, True),
        (10.45, {"draws": 100}, False),
        (10.19, {}, True),
        (9.8, {}, False),
        (9.8, {"accuracy": 0.001}, True),
        (5, {"is_floor": True}, True),
        (11, {"is_floor": True}, False),
    ],
)
def test_the_rule_counts_both_samples_and_the_reading(value, more, agrees):
    """Our standard error is 0.1 on 400 draws, so theirs is 0.2 on 100, and that of the difference 0.224."""
    ours = Ours(10, 10 - 0.19659, 10 + 0.19659, 400)
    published = Cited(**{"source": "", "case": "", "value": value, "draws": math.inf, "accuracy": 0} | more)
    assert compared(published, ours)["agrees"] is agrees


@pytest.mark.parametrize(
    ("more", "kind"),
    [
        ({"accuracy": 0.09}, "independent and two-sided"),
        ({"accuracy": 0.11}, "too coarse to tell"),
        ({"is_floor": True}, "one-sided"),
        ({"is_fitted": True}, "fitted"),
    ],
)
def test_a_comparison_says_how_much_it_can_show(more, kind):
    published = Cited(**{"source": "", "case": "", "value": 10, "draws": math.inf, "accuracy": 0} | more)
    assert compared(published, Ours.exactly(10))["kind"] == kind
