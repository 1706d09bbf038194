"""Snakemake in a process of its own, forked from one that has imported it and the libraries of the jobs.

Those imports are most of a small run. So its jobs are forked from it in turn, without a server of their own. Tests that
`start` Snakemake, and the examples of the docs, do have that server.

Nothing here imports bdris-wpt: each process takes it from the `src/` of its project, which a test may have edited.
"""

import contextlib
import functools
import gc
import multiprocessing.forkserver
import multiprocessing.resource_tracker
import os
import sys
import tempfile
import threading

_CONTEXT = multiprocessing.get_context("forkserver")
_OF_SNAKEMAKE = [f"snakemake.{name}" for name in ("cli", "api", "workflow", "script", "report.html_reporter")]
_OF_JOBS = ["bs4", "matplotlib.backends.backend_pdf", "pyarrow.parquet", "rocrate.rocrate", "scipy.special", "seaborn"]
_CONTEXT.set_forkserver_preload([*_OF_SNAKEMAKE, "pandas", "pydantic.main", "smart_open", "yte", *_OF_JOBS])


def _main(folder, arguments, environment, output):
    from snakemake.cli import main

    gc.freeze()  # or each collection would copy the shared pages
    gc.set_threshold(50_000)
    multiprocessing.get_context = lambda _=None: multiprocessing.context.ForkContext()
    multiprocessing.forkserver.ensure_running = multiprocessing.resource_tracker.ensure_running = lambda: None
    os.register_at_fork(after_in_child=threading._threading_atexits.clear)  # or a job would wait for its own thread
    # Python 3.11 locks each `cached_property`, and a job would wait forever for a lock that another thread held.
    functools.RLock = contextlib.nullcontext
    os.chdir(folder)
    os.environ.update(environment)
    sys.path.insert(0, environment["PYTHONPATH"])
    sys.argv = ["snakemake", *arguments]
    for stream in (1, 2):
        os.dup2(os.open(output, os.O_WRONLY | os.O_APPEND), stream)
    try:
        main()
    except SystemExit as stop:  # leave without the second that Snakemake's last timer still has to run
        print(stop.code if isinstance(stop.code, str) else "", end="", file=sys.stderr, flush=True)
        sys.stdout.flush()
        os._exit(bool(stop.code))


def run_snakemake(folder, arguments, environment):
    """Return whether it succeeded, and all that it printed."""
    with tempfile.NamedTemporaryFile("r") as output:
        process = _CONTEXT.Process(target=_main, args=(folder, arguments, environment, output.name))
        process.start()
        process.join()
        return process.exitcode == 0, output.read()
