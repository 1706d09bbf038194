"""The rules are plain Snakemake: they show their files, and rest on nothing but its documented interface."""

import os
import re
import signal
import sys
import time
from fnmatch import fnmatchcase
from functools import partial

import pandas as pd
import pytest
import yaml
from project import TINY, Project

from bdris_wpt.config.reading import beyond, read_yaml
from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.snakemake.snakefiles import workflow_files
from bdris_wpt.pipeline.stages.stage import stage_named
from bdris_wpt.project import PACKAGE, PROJECT

pytestmark = pytest.mark.xdist_group("reruns")
TABLE = "results/tables/s/summary.csv"
TEXT = "".join(path.read_text() for path in workflow_files(PROJECT / "Snakefile"))
RULES = {found[1]: text for text in TEXT.split("rule ") if (found := re.search(r'jobs.run\(\s*"(\w+)"', text))}
# The profile that `bdris-wpt init` wrote before 0.5.
OLD_PROFILE = "cores: all\nrerun-triggers: [mtime]\nrerun-incomplete: true\nshow-failed-logs: true\nscheduler: greedy\n"


@pytest.mark.parametrize(
    "name", [path.stem for path in PACKAGE.glob("pipeline/stages/[!_]*.py") if path.stem != "stage"]
)
def test_a_rule_shows_the_files_that_its_stage_writes(name):
    stage = stage_named(name)
    shown = re.findall(r'"results/(.*?)"', re.search(r"output:(.*?)log:", RULES[name], re.DOTALL)[1])
    assert sorted(shown) == sorted([*stage.outputs.values(), stage.record])


def test_a_rule_shows_every_file_that_its_jobs_read():
    plan = Plan(load_config([PROJECT / "config/config.yaml"], {"realizations": 2}))
    studies = {"s": {"y": "solve_time", "numbers": {"taken": {"y": "solve_time"}}}, "t": {"picture": "surface"}}
    own = Plan(checked_config({"studies": studies})).results_of("studies")
    jobs = with_upstream([*own, *plan.paper(), *(job for group in GROUPS for job in plan.results_of(group))])
    assert {job.stage for job in jobs} == RULES.keys() - {"archive"}
    for job in jobs:
        patterns = re.findall(r'jobs.reads\(\s*"\w+",\s*"results/(.*?)"', RULES[job.stage])
        for name in (name for names in job.inputs.values() for name in names):
            assert any(fnmatchcase(name, each.format(name=job.spec.get("name"))) for each in patterns), name


def test_only_documented_names_of_snakemake_are_used():
    source = "".join(path.read_text() for path in PACKAGE.parent.rglob("*.py")) + TEXT
    imported = set(re.findall(r"^\s*(?:from|import) (snakemake\b.*)", source, re.MULTILINE))
    assert imported == {"snakemake.io import ancient", "snakemake.utils import min_version"}
    of_workflow = set(
        re.findall(r"\b_?workflow\.(?!rst)(\w+)", TEXT + (PACKAGE / "pipeline/snakemake/rules.py").read_text())
    )
    for_shadow_rules = {"rules", "dag", "execution_settings"}
    for_rate_limit = {"scheduling_settings", "local_exec"}
    assert of_workflow == {"basedir"} | for_shadow_rules | for_rate_limit


def test_a_folder_with_an_earlier_profile_is_right_and_takes_the_changelogs_step(project, built):
    (project.folder / "profiles/default/config.yaml").write_text(OLD_PROFILE)
    assert project.run(TABLE, "--config", "realizations=2") == {"tables": 1}
    assert "changed: realizations from 3 to 2" in project.output
    assert project.output.count("Plan: ") == 1
    rows = built.table("s/realizations").query("realization < 2").reset_index(drop=True)
    pd.testing.assert_frame_equal(project.table("s/realizations"), rows)

    step = "force-use-threads: true\nlogger: bdris-wpt\nscheduler-subsample: 16\n"
    (project.folder / "profiles/default/config.yaml").write_text(OLD_PROFILE + step)
    assert project.run(TABLE) == {"tables": 1}
    assert "[100%] 1 of 1 jobs" in project.output


def test_a_prefix_is_refused_by_name(tmp_path):
    project = Project.checkout(tmp_path, TINY)
    module = 'module wpt:\n    snakefile: "Snakefile"\n    prefix: "mine"\nuse rule * from wpt as wpt_*\n'
    (tmp_path / "main.smk").write_text(module)
    succeeded, output = project.attempt("--snakefile", "main.smk", "wpt_studies")
    assert not succeeded
    assert "a module's `prefix:` are not supported" in output


def test_a_job_runs_with_the_python_of_the_rules_conda_environment(project, tmp_path):
    """The shell's prefix stands in for conda's activation."""
    python = tmp_path / "an env/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\necho "in the environment"\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(f"\nshell.prefix(\"export CONDA_PREFIX='{tmp_path}/an env'; \")\n")
    assert project.run(TABLE, "--config", "realizations=2") == {"tables": 1}
    assert "in the environment" in project.output


def test_a_container_is_refused_and_not_passed_over(project):
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write('\nshell.prefix("export APPTAINER_CONTAINER=mine.sif; ")\n')
    succeeded, output = project.attempt(TABLE, "--config", "realizations=2")
    assert not succeeded
    assert output.count("Error: a job cannot enter a rule's container") == 1


def test_no_job_outlives_ctrl_c(project):
    slow = "studies={s: {set: {rectifier: rectenna, subcarriers: 64}, sweep: {elements: [64], method: [direct]}}}"
    logs = set(project.results.glob("logs/optimize/*/*"))
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # which a test in the background ignores
    process = project.start(TABLE, "--config", slow, start_new_session=True, preexec_fn=hear_ctrl_c)
    while set(project.results.glob("logs/optimize/*/*")) == logs:
        assert process.poll() is None
        time.sleep(0.05)
    os.killpg(process.pid, signal.SIGINT)
    assert "Traceback" not in process.communicate()[0]  # this waits for all that share its terminal
    assert process.returncode
    assert not list(project.results.glob("cache/designs/*M64*/*"))


def test_snakemakes_config_adds_only_what_no_file_states(tmp_path):
    text = (
        "seed: 010\npower_dbm: 1e1\nlabels: {no: 1.10, '010': 'yes'}\nsweep:\n\u00a0\u00a0a: [1,\u00a02]\nb: [on, ~]\n"
    )
    (tmp_path / "a.yaml").write_text(text)
    written, config = read_yaml(tmp_path / "a.yaml"), yaml.safe_load(text)
    assert beyond(written, config) == {}
    config |= {"seed": 9, "elements": 4, "labels": config["labels"] | {False: "No"}}
    assert beyond(written, config) == {"seed": 9, "elements": 4, "labels": {"no": "No"}}
