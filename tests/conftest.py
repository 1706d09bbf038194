import gc
import os
import sys

# The tests run side by side, and their matrices are small.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import pytest
import yaml
from hypothesis import settings
from project import run_here

from bdris_wpt.cli.main import main
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan

gc.set_threshold(50_000)  # with so many libraries loaded, each collection is slow
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=30)
settings.load_profile("seeded")


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Run `bdris-wpt` in an empty folder. Returns whether it succeeded, and all that it printed.

    `verify` succeeds here unless something differs. `cli.status` has the last exit status, which tells 0 from 3.
    """
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["bdris-wpt", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        message = stop.value.code if isinstance(stop.value.code, str) else ""
        run.status = 1 if message else stop.value.code or 0
        return run.status in (0, 3), "".join(capsys.readouterr()) + message

    return run


@pytest.fixture
def build(tmp_path, monkeypatch):
    """Make a small study, `s`, in this process: its tables, and its figure if `draw`. Returns its layout."""
    monkeypatch.chdir(tmp_path)

    def build_study(text, draw=True, **more):
        content = {"realizations": 3, "elements": 4, "subcarriers": 3, "studies": {"s": yaml.safe_load(text)}}
        plan = Plan(checked_config(content | {"style": {"dpi": 50}} | more))
        run_here((plan.figure if draw else plan.tables)(plan.studies[0]))
        return plan.studies[0].layout

    return build_study


def pytest_addoption(parser):
    parser.addoption("--renew", action="store_true", help="Write the golden values anew.")


def pytest_collection_modifyitems(items):
    """Mark the tests that run the workflow's stages, or open what it made. `make test-quick` leaves them out."""
    for item in items:
        has_a_project = "Project" in vars(item.module) or "build" in item.fixturenames
        if has_a_project or {"pipeline", "archive", "released", "test_docs.py"} & set(item.path.parts[-3:]):
            item.add_marker(pytest.mark.workflow)
    # The slow ones go first, so that no core waits for the other at the end.
    items.sort(key=lambda item: (item.path.parent.name != "tests", not item.get_closest_marker("workflow")))


@pytest.fixture
def every_file_named(monkeypatch):
    """Have `verify` name each file that it did not reproduce. It cuts a long list short, which could hide one."""
    monkeypatch.setattr("bdris_wpt.archive.verify.steps._MAX_NAMED", 10_000)
