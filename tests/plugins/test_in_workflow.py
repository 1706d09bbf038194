"""Plug-ins of all three kinds in the real workflow, and in its archive."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
from forgery import Forgery
from project import Project
from reference import received, time_domain_current

from bdris_wpt import Scenario, load_results, solve
from examples import random_phases

pytestmark = pytest.mark.xdist_group("plugins")
MINE = """\
import os
from pathlib import Path

import numpy as np
from helper import share

Path(os.environ.get("WITNESS", os.devnull)).write_text("imported")


def design(problem, rng, *, used):
    tones, elements = problem.channel.incident.shape
    return np.eye(elements), np.full(tones, np.sqrt(share(used) * 2 * problem.power_w / tones))
"""
CONFIG = {
    **{"realizations": 2, "elements": 2, "subcarriers": 2, "style": {"dpi": 50}},
    "plugins": {
        "mirror": {"method": "my code/mine.py:design", "used": 1},
        "phases": {"method": "examples/random_phases.py:design", "draws": 3},
        "near": {"channel_model": "examples/near_field.py:draw"},
        "logistic": {"rectifier": "examples/logistic.py:Logistic"},
    },
    "studies": {
        "s": {
            "sweep": {"mirror.used": [0.5, 1], "method": ["mirror", "phases", "direct"]},
            "baseline": {"method": "direct"},
            "y": "gain",
        },
        "t": {"set": {"channel_model": "near", "rectifier": "logistic"}, "y": "dc_power"},
    },
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("plugins"), CONFIG)
    (project.folder / "my code").mkdir()
    (project.folder / "my code/mine.py").write_text(MINE)
    (project.folder / "my code/helper.py").write_text("def share(used):\n    return 1.0 * used\n")
    assert project.run("archive")["optimize"] == 5  # an option splits only its own plug-in's solves
    project.archive = project.results / "archive/bdris-wpt.zip"
    return project


@pytest.fixture
def project(built, tmp_path):
    return built.copy(tmp_path / "copy")


def test_a_plug_in_has_our_channels_seeds_and_tables(built):
    rows = built.table("s/realizations").set_index(["method", "mirror_used", "realization"])
    for k in range(2):
        channel = Scenario(elements=2, subcarriers=2).draw(k)
        for used in (0.5, 1):
            expected = time_domain_current(received(channel, np.eye(2), np.sqrt(used * 100)))
            assert rows["i_dc_a"]["mirror", used, k] == pytest.approx(expected)
        seed = int(rows["solver_seed"]["direct", 1, k])
        again = solve(channel, method=lambda *given: random_phases.design(*given, draws=3), seed=seed)
        assert rows["i_dc_a"]["phases", 1, k] == pytest.approx(again.i_dc)
    own = built.table("t/realizations")
    assert own["upper_bound_a"].isna().all()
    assert own["i_dc_a"].nunique() == 2
    np.testing.assert_allclose(own["dc_power_w"], 10e3 * own["i_dc_a"] ** 2)


def test_an_edit_reruns_just_that_plug_in_and_a_cluster_job_finds_it(project, built, monkeypatch):
    project.edit("my code/mine.py", "def design", "# A comment changes no result.\ndef design")
    assert not project.run("studies")
    project.edit("my code/helper.py", "1.0", "0.5")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    cluster = ("--executor", "cluster-generic", "--cluster-generic-submit-cmd", "bash", "--jobs", "1")
    ran = project.run("results/tables/s/summary.csv", *cluster, "--seconds-between-status-checks", "1")
    assert ran == {"optimize": 2, "tables": 1}
    now, then = (
        each.table("s/summary").set_index(["method", "mirror_used"])["i_dc_mean_a"] for each in (project, built)
    )
    assert now["mirror", 1] == then["mirror", 0.5]
    project.edit("examples/logistic.py", "0.024", "0.012")
    assert project.run(*(f"results/tables/{name}/summary.csv" for name in "st")) == {"optimize": 1, "tables": 1}


def test_a_failure_reaches_the_terminal(project):
    project.edit("my code/helper.py", "1.0 * used", "used.missing")
    succeeded, output = project.attempt("studies", "--cores", "1")
    assert not succeeded
    assert "realization 0: plug-in mirror: AttributeError" in output
    assert 'helper.py", line 2, in share' in output
    assert "bdris_wpt/" not in output


def test_the_archive_holds_the_plug_ins_and_verify_never_runs_them(built, cli, monkeypatch):
    held = {Path(name).name for name in Forgery(built.archive) if name.startswith("inputs/")}
    assert held == {"mine.py", "helper.py", "random_phases.py", "near_field.py", "logistic.py"}
    monkeypatch.setenv("WITNESS", "witness")
    assert b"it ends with **exit status 3**" in Forgery(built.archive)["README.md"]
    output = cli("verify", built.archive, "--strict")[1]
    assert cli.status == 3, output
    assert "--sample all" not in output
    assert [line for line in output.splitlines() if "plug-in" in line] == [
        "Not reproduced (plug-in near, which is never run): the channels that it draws.",
        "Not reproduced (plug-in logistic, which is never run): the currents that it gives, solving its designs again.",
        "Not reproduced (plug-in mirror, which is never run): solving its designs again.",
        "Not reproduced (plug-in phases, which is never run): solving its designs again.",
    ]
    assert load_results(built.archive).design("s", 0, method="mirror", mirror_used=1).theta[0, 0] == 1
    assert not Path("witness").exists()


@pytest.mark.parametrize("target", ["helper", "design", "current", "received power"])
def test_verify_checks_all_that_needs_no_plug_in(built, cli, target):
    forgery = Forgery(built.archive)
    if target == "helper":
        forgery.replace(name := forgery.first("inputs/", "helper.py"), "1.0", "2.0")
    elif target == "design":
        name = forgery.first("results/cache/designs/phases")
        forgery.edit_arrays(name, lambda arrays: {"theta": 1.1 * arrays["theta"]})
    else:
        study, column = ("s", "i_dc_a") if target == "current" else ("t", "received_power_w")
        table = forgery.table(name := f"results/tables/{study}/realizations.parquet")
        forgery.put_table(name, table.assign(**{column: 1.01 * table[column]}))
    succeeded, output = cli("verify", forgery.save("forged.zip"))
    assert not succeeded
    assert name in output
