"""The workflow on other people's machines, and within their own workflows and programs."""

import io
import os
import pickle
import pickletools
import subprocess
import sys
from pathlib import Path

import pytest
from project import Project

from bdris_wpt.pipeline.snakemake.processes import _PortablePickler

SMALL = {"realizations": 1, "elements": 2, "subcarriers": 1, "studies": {"s": {"figure": False}}}
SHADOW = """
rule notes:
    output: "notes.txt"
    shadow: "minimal"
    priority: 9
    threads: 0
    params: root=os.getcwd()
    shell: "until ls {params.root}/results/cache/ch*/*/*.json; do sleep 0.2; [ $SECONDS -lt 60 ]; done; date >{output}"
"""
HOST = """
from pathlib import Path
from snakemake.api import DAGSettings, ExecutionSettings, ResourceSettings, SnakemakeApi

with SnakemakeApi() as api:
    workflow = api.workflow(ResourceSettings(cores=1), snakefile=Path("Snakefile"))
    dag = workflow.dag(DAGSettings(targets={"studies"}))
    dag.execute_workflow(execution_settings=ExecutionSettings(use_threads=True))
"""


@pytest.fixture
def project(tmp_path):
    return Project.checkout(tmp_path, SMALL)


def test_a_long_temporary_folder_and_a_variable_that_is_not_utf8(project, monkeypatch):
    (folder := project.folder / ("scratch-of-one-job-" * 6)).mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setenv("LAB_OWNER", os.fsdecode(b"J\xfcrgen"))
    succeeded, output = project.attempt("studies", start_new_session=True)  # with the real fork server
    assert succeeded, output
    assert len(project.table("s/summary")) == 1


def test_a_users_rule_with_a_shadow_runs_beside_ours(project):
    with (project.folder / "Snakefile").open("a") as snakefile:
        snakefile.write(SHADOW)
    assert project.run("notes", "studies") == {"channels": 1, "optimize": 1, "tables": 1}
    assert (project.folder / "notes.txt").exists()


def test_as_a_module_it_leaves_the_default_target_alone(project):
    own = 'rule all:\n    output: touch("notes.txt")\nmodule wpt:\n    snakefile: "Snakefile"\n'
    (project.folder / "main.smk").write_text(own + "use rule * from wpt as wpt_*\n")
    project.run("--snakefile", "main.smk")
    assert (project.folder / "notes.txt").exists()
    assert not project.results.exists()


def test_the_arguments_of_a_program_that_calls_snakemakes_api_are_its_own(project):
    (project.folder / "host.py").write_text(HOST)
    command = [sys.executable, "host.py", "--config", "a", "--config", "b", "--report", "-s"]
    done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len(project.table("s/summary")) == 1


def test_a_task_names_no_class_of_pathlib_which_python_has_moved():
    _PortablePickler(stream := io.BytesIO()).dump({"inputs": [Path("results/a.npz")]})
    assert not [text for _, text, _ in pickletools.genops(stream.getvalue()) if "pathlib" in str(text)]
    assert pickle.loads(stream.getvalue()) == {"inputs": [Path("results/a.npz")]}
