"""A job that starts from a waiting interpreter is still a process of its own."""

import os

import pytest

from bdris_wpt.pipeline.warm import _run

pytestmark = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


def run(tmp_path, code):
    script = tmp_path / "a script\n.py"
    script.write_text(code)
    return _run(str(script), ["numpy"])


def test_it_has_its_imports_and_nothing_of_the_last_job(tmp_path):
    code = "import sys; numpy = sys.modules['numpy']; assert not hasattr(numpy, 'mark'); numpy.mark = 1; print(7)"
    assert [run(tmp_path, code) for _ in range(2)] == [0, 0]


@pytest.mark.parametrize(
    ("code", "status"),
    [
        ("1 / 0", 1),
        ("raise SystemExit(3)", 3),
        ("import os; os.kill(os.getpid(), 9)", -9),
        ("import os; os.kill(os.getppid(), 9)", -9),
    ],
)
def test_a_failure_is_reported_and_the_next_job_runs(tmp_path, code, status):
    assert run(tmp_path, code) == status
    assert run(tmp_path, "pass") == 0


def test_a_job_collects_its_garbage(tmp_path):
    assert run(tmp_path, "import gc; assert gc.isenabled()") == 0
