"""Start the rules' scripts from an interpreter that has done their imports.

Most jobs compute for less time than Python takes to import NumPy. So on Linux a local job is a fork of a process that
has imported what it needs. It runs the script that Snakemake wrote, in a process of its own, as any other job does.
A job that runs a user's code starts cold, with the standard input, temporary folder and orderly exit of any script.
"""

import atexit
import gc
import importlib
import json
import os
import runpy
import select
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "GOTO", "OPENBLAS", "MKL", "NUMEXPR")}

_idle: list[Any] = []


def start_warm(script: str, imports: list[str]) -> None:
    """Run a script as a fork of a process that has imported these modules."""
    with _interrupts_held():
        if status := _run(script, imports):
            raise subprocess.CalledProcessError(status, f"python {Path(script).name}")


def start_cold(start: Callable[[], None]) -> None:
    """Run a script in Snakemake's own way."""
    with _interrupts_held():
        start()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back from the processes that this thread starts, until they can end without a traceback."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _run(script: str, imports: list[str]) -> int:
    """Return the script's exit status. A parent serves one job at a time, and ends when Snakemake does."""
    try:
        parent = _idle.pop()
    except IndexError:
        command = [sys.executable, "-P", __file__]
        parent = subprocess.Popen(
            command, 0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=os.environ | _ONE_THREAD
        )
        atexit.register(parent.communicate)
    with suppress(BrokenPipeError):
        parent.stdin.write(json.dumps([script, imports]).encode() + b"\n")
    if not (reply := parent.stdout.readline()):
        return parent.wait() or 1
    _idle.append(parent)
    return int(reply)


def _serve() -> None:
    # Standard output is the way back, so the jobs print where Snakemake does: to standard error.
    replies = os.dup(1)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it and its job at once
    signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    sys.path.append(str(Path(__file__).resolve().parents[2]))
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)  # Arrow's idle thread is made for it
    gc.disable()  # imports leave little garbage, and looking for it takes a tenth of their time
    for line in sys.stdin:
        script, imports = json.loads(line)
        for module in imports:
            with suppress(Exception):  # the job meets the same fault, and reports it
                importlib.import_module(module)
        gc.freeze()  # or each collection would copy the shared pages
        ended, running = os.pipe()  # `ended` can be read once the job has let go of `running`
        if not (job := os.fork()):
            gc.enable()
            os.close(replies)
            os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
            runpy.run_path(script, run_name="__main__")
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
    _serve()
