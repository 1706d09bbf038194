"""Start the rules' scripts from an interpreter that has done their imports.

Most jobs compute for less time than Python takes to import NumPy. So on Linux a local job is a fork of a process that
waits with its stage imported. It runs the script that Snakemake wrote, in a process of its own, as any other job does.
A job that runs a user's code starts cold, with the standard input, temporary folder and orderly exit of any script.
"""

import atexit
import gc
import importlib
import io
import os
import pickle
import runpy
import select
import signal
import subprocess
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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
        if path.parent != _STAGES:
            cold(script, fname, edit)
            return
        is_special = script.threads > 1 or any(getattr(script, name) for name in _SPECIAL)
        with _interrupts_held():
            if is_special or _holds_user_code(list(script.params)):
                cold(script, fname, edit)
            elif status := _run(path.stem, fname):
                raise subprocess.CalledProcessError(status, f"python {path.name}")

    if sys.platform == "linux" and cold.__module__ != __name__:
        PythonScript.execute_script = execute_script


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back from the processes that this thread starts, until they can end without a traceback."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _holds_user_code(params: object) -> bool:
    """Return whether a plug-in is among a job's params. Pickling visits them at any depth."""
    from bdris_wpt.plugins.source import Source

    found = []

    class Visitor(pickle.Pickler):
        def reducer_override(self, value: object) -> Any:
            if isinstance(value, Source):
                found.append(value)
            return NotImplemented

    Visitor(io.BytesIO()).dump(params)
    return bool(found)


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
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    sys.path.append(str(_STAGES.parents[2]))
    for module in ("snakemake.iocontainers", f"bdris_wpt.pipeline.stages.{stage}"):
        importlib.import_module(module)
    gc.freeze()
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)  # Arrow's idle thread is made for it
    for line in sys.stdin:
        ended, running = os.pipe()  # `ended` can be read once the job has let go of `running`
        if not (job := os.fork()):
            os.close(replies)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            runpy.run_path(os.fsdecode(bytes.fromhex(line)), run_name="__main__")
            sys.stdout.flush()
            os._exit(0)
        os.close(running)
        if ended not in select.select([ended, sys.stdin], [], [])[0]:  # Snakemake was killed, which closed its pipe
            os.kill(job, signal.SIGKILL)
            break
        os.close(ended)
        os.write(replies, b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(job, 0)[1]))
    os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])
