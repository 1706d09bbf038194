"""Each hook serves only speed or looks. Without it, Snakemake runs as it does by itself, to the same results."""

import re

import numpy as np
import pandas as pd
import pytest
from project import TINY, Project

from bdris_wpt.project import PACKAGE

pytestmark = pytest.mark.xdist_group("adapter")
TABLE = "results/tables/s/summary.csv"
LINE = "PLAN = Workflow(workflow, config)"
HIDING = """
class Hiding:
    def __getattr__(self, name):
        if name == {!r}:
            raise AttributeError(name)
        return getattr(workflow, name)


PLAN = Workflow(Hiding(), config)
"""
# Each takes something away from us, and leaves it to Snakemake. The second value is what then has no effect.
WITHOUT = {
    "the class of scripts": ("import sys\nsys.modules['snakemake.script'] = sys\n" + LINE, "warm"),
    "a field of a script": (
        "from bdris_wpt.pipeline import snakemake_adapter\nsnakemake_adapter._OWN_SURROUNDINGS = ('gone',)\n" + LINE,
        "warm",
    ),
    "the terminal's handler": ("for handler in logger.handlers:\n    handler.name = 'another'\n" + LINE, "console"),
    "the graph of jobs": (HIDING.format("dag"), "console"),
    "the output settings": (HIDING.format("output_settings"), "console"),
    "the scheduler's settings": (HIDING.format("scheduling_settings"), "rate"),
}


def run(folder, line):
    """Return a table, the output, and the hooks that were at work."""
    project = Project.checkout(folder, {"studies": {"s": {"set": {"channels.file": "dead.npz"}}}})
    np.savez(folder / "dead.npz", incident=np.zeros((3, 3)), reflected=np.full((3, 3), 1e-3), direct=[1e-4] * 3)
    report = "\nonsuccess:\n    print('rate', workflow.scheduler.job_rate_limiter)\n"
    project.edit("Snakefile", LINE, line + report)
    says_how = '    print("parent", Path(f"/proc/{os.getppid()}/cmdline").read_text())\n    with Path(snakemake.log'
    project.edit("src/bdris_wpt/pipeline/worker.py", "    with Path(snakemake.log", says_how)
    project.run(TABLE)
    signs = {"warm": "warm.py", "console": "Plan: ", "rate": "rate None"}
    return project.table("s/summary"), project.output, {hook for hook, sign in signs.items() if sign in project.output}


@pytest.fixture(scope="module")
def with_all(tmp_path_factory):
    table, _, hooks = run(tmp_path_factory.mktemp("hooks"), LINE)
    assert hooks == {"warm", "console", "rate"}
    return table


@pytest.mark.parametrize("missing", WITHOUT)
def test_a_run_does_without_each_hook(tmp_path, with_all, missing):
    line, lost = WITHOUT[missing]
    table, output, hooks = run(tmp_path, line)
    pd.testing.assert_frame_equal(table, with_all)
    assert hooks == {"warm", "console", "rate"} - {lost}
    assert "Warning: dead.npz: the incident hop is all zero" in output


def test_only_the_adapter_knows_snakemakes_internals():
    pattern = re.compile(
        r"^\s*(from|import) snakemake(?!\.io import ancient$)|\b_?workflow\.(modifier|dag|rules)", re.M
    )
    assert [path.name for path in PACKAGE.rglob("*.py") if pattern.search(path.read_text())] == ["snakemake_adapter.py"]


def test_remote_storage_is_refused_by_name(tmp_path):
    project = Project.checkout(tmp_path, TINY)
    # As --default-storage-provider sets it, which would need that provider's plug-in.
    project.edit("Snakefile", "PLAN =", 'workflow.storage_settings.default_storage_provider = "s3"\nPLAN =')
    succeeded, output = project.attempt("studies")
    assert not succeeded
    assert "Error: --default-storage-provider s3: remote storage is not supported" in output
    assert not project.results.exists()
