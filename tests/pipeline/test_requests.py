"""How a run is asked for, and what it says back."""

import os
import re
import resource
import shutil
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
import yaml
from project import TINY, Project, run_here

from bdris_wpt import InputError
from bdris_wpt.cli.init import set_up
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.resource_estimate import ResourceEstimate
from bdris_wpt.pipeline.plan.run_plan import Plan

pytestmark = pytest.mark.xdist_group("reruns")
INCLUDE = "from bdris_wpt.project import SNAKEFILE\ninclude: SNAKEFILE\n"
MODULE = """\
from bdris_wpt.project import SNAKEFILE
module wpt:
    snakefile: SNAKEFILE
    config: config
use rule * from wpt as wpt_*
"""


def contents(folder):
    return {path: path.is_file() and (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*")}


def test_a_run_prints_its_plan_its_progress_and_where_the_results_are(built):
    lines = built.first_output.splitlines()
    assert "Plan: 1 figure from 4 points. Solves: 12 to run, 0 reused." in lines
    assert sum(" jobs, " in line for line in lines) >= 5
    assert "The figures are in results/figures/." in "".join(lines[-3:])
    assert re.search(r"s: Designs for s at elements=\d, method=(sdr|direct)$", built.first_output, re.MULTILINE)
    assert len(lines) < 25
    assert "Warning" not in built.first_output


def test_a_dry_run_writes_no_result_and_names_the_key_and_the_points(project):
    before = contents(project.results)
    succeeded, output = project.attempt("studies", "-n", "--config", "sdr={beta: 2}")
    assert succeeded
    assert contents(project.results) == before
    assert "changed: sdr.beta from 3 to 2" in output
    assert "Solves: 6 to run, 6 reused" in output
    assert re.findall("to solve: (.*)", output) == [
        f"s at elements={size}, method=sdr, 3 realizations" for size in (2, 3)
    ]
    assert not project.run("studies")


def test_an_override_that_changes_nothing_is_named(tmp_path):
    overrides = ("method=direct", "diode={load_ohm: 5}", "timing={repeats: 2}", "power_dbm=40")
    succeeded, output = Project.checkout(tmp_path).attempt("figures", "-n", "--config", *overrides)
    assert succeeded
    warned = [line.split()[1] for line in output.splitlines() if "changes nothing" in line]
    assert warned == ["method", "diode.load_ohm", "timing.repeats"]
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("studies", "--config", "realisations=2"), "did you mean 'realizations'"),
        (("studies", "--report", "r.html", "--config", "seed=1"), "First run: snakemake studies --config seed=1"),
        (("publish",), "the config has no figures"),
        (("claims",), "the claims are tested on"),
        (("studies", "--config", "seed=1", "-Cpower_dbm=2"), "--config is given twice"),
        (("studies", "--configfile=config/quick.yaml", "--configfile", "config/quick.yaml"), "--configfile is given"),
    ],
)
def test_a_bad_request_stops_before_any_job_without_a_traceback(project, arguments, message):
    succeeded, output = project.attempt(*arguments)
    assert not succeeded
    assert message in output
    assert "Traceback" not in output


@pytest.mark.parametrize("snakefile", [f'configfile: "mine.yaml"\n{INCLUDE}', f'{INCLUDE}configfile: "mine.yaml"\n'])
def test_a_configfile_line_counts_wherever_it_stands(tmp_path, snakefile):
    set_up(tmp_path)
    (tmp_path / "Snakefile").write_text(snakefile)
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(TINY | {"my_own_key": 1}))
    succeeded, output = Project(tmp_path).attempt("studies", "-n", "--config", "realizations=2")
    assert succeeded, output
    assert "4 points. Solves: 8 to run" in output
    assert "left to your rules: my_own_key" in output


def test_the_workflow_runs_as_a_module(tmp_path, built):
    shutil.copytree(built.folder / "profiles", tmp_path / "profiles")
    (tmp_path / "Snakefile").write_text(f'configfile: "mine.yaml"\n{MODULE}')
    (tmp_path / "mine.yaml").write_text(yaml.safe_dump(TINY | {"grids": {"sizes": [2]}}, sort_keys=False))
    project = Project(tmp_path)
    assert project.run("results/tables/s/summary.csv") == {"channels": 1, "optimize": 2, "tables": 1}
    pd.testing.assert_frame_equal(project.table("s/summary"), built.table("s/summary")[:2])


def test_cluster_jobs_find_their_chunks_where_studies_overlap(tmp_path, monkeypatch):
    """Each job parses the Snakefile again, when more chunks exist than at the start."""
    counts = {"a": 5, "b": 2, "c": 1}
    studies = {name: {"set": {"realizations": count}} for name, count in counts.items()}
    project = Project.checkout(tmp_path, {"elements": 2, "subcarriers": 2, "studies": studies})
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    executor = ("--executor", "cluster-generic", "--cluster-generic-submit-cmd", "bash", "--jobs", "1")
    tables = [f"results/tables/{name}/summary.csv" for name in "bac"]
    project.run(*tables, *executor, "--seconds-between-status-checks", "1")
    currents = {name: list(project.table(f"{name}/realizations")["i_dc_a"]) for name in counts}
    assert currents == {name: currents["a"][:count] for name, count in counts.items()}
    assert len(set(currents["a"])) == 5


def test_a_large_run_gets_a_warning_and_one_beyond_the_memory_is_refused(tmp_path):
    project = Project.checkout(tmp_path, {"realizations": 8, "elements": 4096, "studies": {"s": {}}})
    succeeded, output = project.attempt("studies", "-n")
    assert succeeded, output
    assert "Warning: this run writes about 2.2 GB" in output  # 8 × 4096² × 16 bytes
    capped = partial(resource.setrlimit, resource.RLIMIT_AS, (12 * 10**8, 12 * 10**8))
    succeeded, output = project.attempt("studies", preexec_fn=capped)
    assert not succeeded
    assert re.search("direct-fully-M4096-N8 needs about .* GB of memory, and there are 1.2 GB", output)
    assert not list(project.results.rglob("*.npz"))


def test_many_starts_on_many_receivers_are_refused_before_they_fill_the_memory(tmp_path, monkeypatch):
    """The starts' slopes alone, one complex number for each tone and receiver, take 2.2 GB here."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(resource, "getrlimit", lambda _: (4e9, 4e9))

    def require_room(starts):
        fixed = {"realizations": 1, "subcarriers": 1024, "receivers": 64, "direct.random_starts": starts}
        (point,) = Plan(checked_config({"studies": {"s": {"set": fixed}}})).study("s").points
        needs = ResourceEstimate()
        needs.add(point, [])
        needs.require_memory()

    require_room(16)
    with pytest.raises(InputError, match=r"GB of memory, and there are 4.0 GB; use fewer .*starts"):
        require_room(2000)


def test_the_estimate_of_disk_is_near_the_truth_and_more_than_is_free_is_refused(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sweep = {"architecture": ["fully", "group:16"]}
    plan = Plan(
        checked_config({"realizations": 10, "elements": 128, "subcarriers": 2, "studies": {"s": {"sweep": sweep}}})
    )
    needs = ResourceEstimate()
    for point in plan.study("s").points:
        needs.add(point, with_upstream(plan.cache.designs_of(point)))
    run_here(plan.tables(plan.study("s")))
    written = sum(path.stat().st_size for path in tmp_path.rglob("*.*"))
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1.2 * written))
    needs.require_disk()
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=0.8 * written))
    with pytest.raises(InputError, match="would write at least 3 MB, and 2 MB are free"):
        needs.require_disk()
