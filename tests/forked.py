"""Snakemake in a process of its own, forked from one that has imported it. That import is most of a small run.

Nothing here imports bdris-wpt: each process takes it from the `src/` of its project, which a test may have edited.
"""

import gc
import multiprocessing
import os
import sys
import tempfile

_CONTEXT = multiprocessing.get_context("forkserver")
_OF_SNAKEMAKE = [f"snakemake.{name}" for name in ("cli", "api", "workflow", "script", "report.html_reporter")]
_CONTEXT.set_forkserver_preload(
    [*_OF_SNAKEMAKE, "snakemake_executor_plugin_slurm", "pydantic.main", "smart_open", "yte"]
)


def _main(folder, arguments, environment, output):
    from snakemake.cli import main

    gc.freeze()  # or each collection would copy the shared pages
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
