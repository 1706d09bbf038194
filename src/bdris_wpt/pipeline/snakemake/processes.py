"""Start a job's process: as a fork of a server that has done the imports, or as a new interpreter.

Most jobs compute for less time than Python takes to import NumPy, so they are forked where they can be.
"""

import gc
import multiprocessing
import multiprocessing.connection
import multiprocessing.forkserver
import multiprocessing.resource_tracker
import multiprocessing.util
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any

from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline import worker
from bdris_wpt.pipeline.snakemake.command_line import is_snakemake_the_program
from bdris_wpt.plugins.calling import plugins_within
from bdris_wpt.project import PACKAGE

_FORKS = multiprocessing.get_context("forkserver")
_LONGEST_SOCKET_FOLDER = 70  # bytes; Linux allows 107, and `multiprocessing` adds 32
_SERVER_LOCK = threading.Lock()
_NEW_PROCESS = f"""
import gc, sys
gc.set_threshold(50_000)  # which shortens the imports
sys.path.append({str(PACKAGE.parent)!a})  # for a conda environment; last, so that it hides none of that one's libraries
from {worker.__name__} import main
main(*sys.argv[1:])
"""


class _PortablePickler(pickle.Pickler):
    """A rule's conda environment may have another Python, in which the class of a path lies in another module."""

    def reducer_override(self, part: object) -> Any:
        return (worker.as_path, (str(part),)) if isinstance(part, Path) else NotImplemented


def run_in_own_process(task: worker.Task, log: str, variables: Mapping[str, str], imports: Iterable[str]) -> int:
    """Run a task, and return the exit status of its process.

    Args:
        variables: the environment that Snakemake gives the rule.
        imports: the modules that this run's jobs need. Without any, no server is worth starting.
    """
    if any(variables.get(name) != os.environ.get(name) for name in ("APPTAINER_CONTAINER", "SINGULARITY_CONTAINER")):
        raise InputError("a job cannot enter a rule's container; use --sdm conda, or run Snakemake itself in it")
    conda = variables.get("CONDA_PREFIX")
    python = f"{conda}/bin/python" if conda and conda != os.environ.get("CONDA_PREFIX") else sys.executable
    if plugins := plugins_within(task.params):
        # Numba's cache would outlive an edit to a helper or an input, whose values it has compiled in.
        folder = Path(".snakemake/numba", digest_of(sorted({each.digest for each in plugins})))
        variables = {**variables, "NUMBA_CACHE_DIR": str(folder.absolute())}
    # A user's code gets the standard input, the temporary folder and the orderly exit of any script.
    is_ordinary = python == sys.executable and variables["OMP_NUM_THREADS"] == "1" and not plugins
    with tempfile.NamedTemporaryFile(prefix="bdris-wpt-") as file:
        _PortablePickler(file).dump(task)
        file.flush()
        if imports and is_ordinary and _can_fork():
            _start_server(variables, imports)
            process = _FORKS.Process(target=_forked, args=(file.name, log))
            with _SERVER_LOCK:  # on starting, `multiprocessing` collects the exit status of every other process
                process.start()
            multiprocessing.connection.wait([process.sentinel])
            with _SERVER_LOCK:
                process.join()
                return process.exitcode or 0
        with _interrupts_held():
            return subprocess.call([python, "-P", "-c", _NEW_PROCESS, file.name, log], env=variables)


@cache
def _can_fork() -> bool:
    """A program that calls Snakemake's API may have its own use for the one server that `multiprocessing` offers."""
    return sys.platform == "linux" and is_snakemake_the_program() and _has_folder_for_socket()


def _has_folder_for_socket() -> bool:
    """Have `multiprocessing` make its folder where the path of the server's socket is not too long for a socket."""
    with _SERVER_LOCK:
        usual = tempfile.gettempdir()
        tempfile.tempdir = usual if len(os.fsencode(usual)) <= _LONGEST_SOCKET_FOLDER else "/tmp"
        try:
            return bool(multiprocessing.util.get_temp_dir())
        except OSError:
            return False
        finally:
            tempfile.tempdir = usual


def _start_server(variables: Mapping[str, str], imports: Iterable[str]) -> None:
    """Start the server unless it runs. It gets the rule's limit on threads, which NumPy reads when it is imported."""
    multiprocessing.resource_tracker.ensure_running()  # first, since starting it lets Ctrl-C through again
    with _SERVER_LOCK, _interrupts_held():
        os.environ.update({name: value for name, value in variables.items() if name.endswith("_THREADS")})
        # Under this name the forks do not run the script `snakemake` again, and so need not import Snakemake.
        sys.modules["__main__"].__spec__ = ModuleSpec("__main__", None)
        _FORKS.set_forkserver_preload([f"{__package__}.fork_server", __name__, *imports])
        multiprocessing.forkserver.ensure_running()


def _forked(task_file: str, log: str) -> None:
    gc.freeze()  # or each collection would copy the pages that it shares with the server
    gc.set_threshold(50_000)
    gc.enable()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    worker.main(task_file, log)


def _end_with_parent() -> None:
    """Do not go on computing after Snakemake was killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Hold Ctrl-C back from the process that this thread starts, until it can end without a traceback."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
