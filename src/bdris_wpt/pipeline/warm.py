"""Start the rules' scripts from an interpreter that has done their imports.

Most jobs compute for less time than Python takes to import NumPy. So on Linux a local job is a fork of a process that
waits with its stage imported. It runs the script that Snakemake wrote, in a process of its own, as any other job does.
"""

import atexit
import gc
import importlib
import os
import runpy
import signal
import subprocess
import sys
import warnings
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

_STAGES = Path(__file__).resolve().with_name("stages")
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}
# A job that asks for any of these starts as Snakemake starts it.
_SPECIAL = ("conda_env", "container_img", "env_modules", "shadow_dir", "bench_record")

_idle: defaultdict[str, list[Any]] = defaultdict(list)


def start_scripts_warm() -> None:
    """Snakemake has no hook for this, so one method is wrapped. Scripts of a user's own rules pass through."""
    from snakemake.script import PythonScript

    cold = PythonScript.execute_script

    def execute_script(script: Any, fname: str, edit: bool = False) -> None:
        path = Path(script.path.get_path_or_uri(secret_free=True))
        if path.parent != _STAGES or script.threads > 1 or any(getattr(script, name) for name in _SPECIAL):
            cold(script, fname, edit)
        elif status := _run(path.stem, fname):
            raise subprocess.CalledProcessError(status, f"python {path.name}")

    if sys.platform == "linux" and cold.__module__ != __name__:
        PythonScript.execute_script = execute_script


def _run(stage: str, script: str) -> int:
    """Return the script's exit status. A parent serves one job at a time, and ends when Snakemake does."""
    try:
        parent = _idle[stage].pop()
    except IndexError:
        command = [sys.executable, "-P", __file__, stage]
        parent = subprocess.Popen(
            command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD
        )
        atexit.register(parent.communicate)
    with suppress(BrokenPipeError):
        parent.stdin.write(os.fsencode(script).hex().encode() + b"\n")
    if not (reply := parent.stdout.readline()):
        return parent.wait() or 1
    _idle[stage].append(parent)
    return int(reply)


def _serve(stage: str) -> None:
    # Standard output is the way back, so the jobs print where Snakemake does: to standard error.
    replies = os.dup(1)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it and its job at once
    sys.path.append(str(_STAGES.parents[2]))
    for module in ("snakemake.iocontainers", f"bdris_wpt.pipeline.stages.{stage}"):
        importlib.import_module(module)
    gc.freeze()
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)  # Arrow's idle thread is made for it
    for line in sys.stdin:
        if not (job := os.fork()):
            os.close(replies)
            runpy.run_path(os.fsdecode(bytes.fromhex(line)), run_name="__main__")
            sys.stdout.flush()
            os._exit(0)
        os.write(replies, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(job, 0)[1]))
    os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])
