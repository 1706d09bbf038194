"""A job that runs a user's code behaves as any Python script does, and ends with the run."""

import os
import signal
import subprocess
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from project import TINY, Project

from bdris_wpt.pipeline.stages import optimize

pytestmark = pytest.mark.skipif(not Path("/proc/self").exists(), reason="looks at processes through /proc")
MINE = """\
import multiprocessing, os, subprocess, tempfile

import numpy as np
from common import half

if multiprocessing.current_process().name == "MainProcess":
    NOTES = open("notes.txt", "w")
    os.chdir("code")


def work(value):
    return half(value)


def design(problem, rng):
    typed = subprocess.run(["cat"], stdout=subprocess.PIPE, text=True, timeout=60).stdout
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        share = pool.apply_async(work, [1]).get(60)
    print(typed, share, tempfile.gettempdir(), file=NOTES)
    return np.eye(2), np.ones(2)
"""
TABLE = "results/tables/s/summary.csv"


def test_it_has_its_input_files_pools_and_folders(tmp_path):
    study = {"set": {"method": "mine", "elements": 2, "realizations": 1}}
    plugins = {"mine": {"method": "code/mine.py:design"}}
    project = Project.checkout(tmp_path, TINY | {"plugins": plugins, "studies": {"s": study}})
    for name in ("code", "scratch"):
        (tmp_path / name).mkdir()
    (tmp_path / "code/mine.py").write_text(MINE)
    (tmp_path / "common.py").write_text("def half(value):\n    return value / 2\n")
    process = project.start(TABLE, "--default-resources", f"tmpdir='{tmp_path}/scratch'", stdin=subprocess.PIPE)
    output = process.communicate("typed")[0]
    assert process.returncode == 0, output
    assert (tmp_path / "notes.txt").read_text() == f"typed 0.5 {tmp_path}/scratch\n"
    assert len(project.table("s/realizations")) == 1
    assert not list((tmp_path / "scratch").iterdir())


def processes_of(leader):
    """Return the command lines of the living processes in the session that `leader` opened."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if os.getsid(int(folder.name)) == leader.pid and (line := (folder / "cmdline").read_text()):
                found[int(folder.name)] = line
    return found


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


@pytest.fixture
def start():
    started = []

    def start_run(project):
        # Tests that a shell started in the background ignore Ctrl-C, and would hand that down.
        hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
        started.append(project.start(TABLE, start_new_session=True, stdin=subprocess.DEVNULL, preexec_fn=hear_ctrl_c))
        return started[-1]

    yield start_run
    for process in started:
        for pid in processes_of(process):
            os.kill(pid, signal.SIGKILL)
        process.communicate()


def test_forked_jobs_end_when_snakemake_is_killed(tmp_path, start):
    project = Project.checkout(tmp_path, TINY)
    project.append_to(optimize, 'def run(**_):\n    Path("hanging").touch()\n    __import__("time").sleep(600)')
    process = start(project)
    wait_until((tmp_path / "hanging").exists)
    process.kill()
    wait_until(lambda: not processes_of(process))


@pytest.mark.parametrize(("model", "sign"), [("rician", "forkserver"), ("near", "bdris-wpt-")])
def test_ctrl_c_while_a_job_starts_shows_no_traceback(tmp_path, start, model, sign):
    plugins = {"near": {"channel_model": "examples/near_field.py:draw"}}
    config = TINY | {"plugins": plugins, "studies": {"s": {"set": {"channel_model": model}}}}
    process = start(Project.checkout(tmp_path, config))

    def is_starting():
        """Python has put its own handler in place."""
        for pid, line in processes_of(process).items():
            with suppress(OSError):
                caught = Path(f"/proc/{pid}/status").read_text().partition("SigCgt:")[2].split()[0]
                if sign in line and "bash" not in line and int(caught, 16) & 1 << (signal.SIGINT - 1):
                    return True
        return False

    wait_until(is_starting)
    os.killpg(process.pid, signal.SIGINT)
    output = process.communicate(timeout=60)[0]
    assert process.returncode != 0
    assert "Traceback" not in output
    assert "KeyboardInterrupt" not in output
