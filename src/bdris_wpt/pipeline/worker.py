"""Run a stage as a rule's script. The record is written last, so it vouches for the outputs."""

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError, InputWarning
from bdris_wpt.pipeline.jobs import RESULTS, Job
from bdris_wpt.pipeline.provenance.environment import Revision, environment, peak_memory_mb, source_revision
from bdris_wpt.pipeline.provenance.origin import STARTED, Origin
from bdris_wpt.pipeline.provenance.outdated import remove_outdated
from bdris_wpt.pipeline.provenance.records import Record, Stamp, stamp_of, write_versioned
from bdris_wpt.pipeline.provenance.source_digest import dates_ns
from bdris_wpt.plugins.reads import require_mentioned_files_named
from bdris_wpt.project import PACKAGE


@dataclass(frozen=True)
class Planned:
    """What the planner knows of a job's record, and the dates of the source files that it took the digest of."""

    stamp: Stamp
    revision: Revision
    source_dates_ns: dict[str, int] = field(repr=False)
    origin: Origin | None = None

    @classmethod
    def of(cls, job: Job, origin: Origin | None = None) -> "Planned":
        """Return that for a job, which a study's `origin` may have asked for."""
        return cls(stamp_of(job), source_revision(), dates_ns(str(job.spec["source"])), origin)


def run_script(stage: Callable[..., None], snakemake: Any) -> None:
    """Call the stage with the rule's inputs, outputs and params, each by its name."""
    with Path(snakemake.log[0]).open("w") as log:
        os.dup2(log.fileno(), sys.stderr.fileno())
    inputs = {name: list(map(Path, files)) for name, files in snakemake.input.items() if name != "due"}
    outputs = {name: Path(file) for name, file in snakemake.output.items()}
    params = {name: value for name, value in snakemake.params.items() if name != "caption"}
    _print_input_warnings()
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # held back while the job started
        run_recorded(stage, inputs, outputs, **params)
    except KeyboardInterrupt:
        sys.exit("Error: interrupted")
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
    except MemoryError:
        sys.exit("Error: out of memory; use fewer --cores, or fewer elements or tones")


def _print_input_warnings() -> None:
    """Show each warning about a user's input once, on the terminal. All others go to the job's log."""
    show_as_usual = warnings.showwarning
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *place: Any, **more: Any) -> None:
        if not issubclass(category, InputWarning):
            show_as_usual(message, category, *place, **more)
        elif str(message) not in shown:
            shown.add(str(message))
            print(f"Warning: {message}", flush=True)

    warnings.showwarning = show


def run_recorded(
    stage: Callable[..., None],
    inputs: dict[str, list[Path]],
    outputs: dict[str, Path],
    stamp: Planned | None = None,
    **params: object,
) -> None:
    """Run a stage, and then write its record. A job with a `stamp` has its `record` among the outputs."""
    if stamp is None:
        stage(**inputs, **outputs, **params)
        return
    results = {name: path for name, path in outputs.items() if name != "record"}
    read = _checksums([path for paths in inputs.values() for path in paths])
    if stamp.origin and stamp.stamp.stage == "tables":
        note = {"origin": stamp.origin.dated(), "inputs": read, "upstream": stamp.stamp.upstream}
        write_versioned(outputs["record"].with_suffix(STARTED), note)
    started = time.process_time()
    try:
        stage(**inputs, **results, **params)
    finally:  # an edit is the likelier cause of any failure, too
        _require_same_source(stamp.source_dates_ns)
    require_mentioned_files_named()

    cost = {"cpu_time_s": round(time.process_time() - started, 3), "peak_memory_mb": round(peak_memory_mb())}
    written = _checksums(sorted(results.values(), key=str))  # the order of the job's digest
    software = environment(stamp.revision)
    record = Record(**vars(stamp.stamp), inputs=read, outputs=written, environment=software, cost=cost)
    if record.stage == "tables":
        remove_outdated(record)
    content = vars(record).copy()
    if stamp.origin:
        content["origin"] = stamp.origin.dated()
    write_versioned(outputs["record"], content)


def _require_same_source(dates_ns: dict[str, int]) -> None:
    """The job may have imported an edit that was taken back since, so the content alone would not tell."""
    for name, date_ns in dates_ns.items():
        if not (PACKAGE / name).is_file() or (PACKAGE / name).stat().st_mtime_ns != date_ns:
            raise InputError(f"bdris_wpt/{name} was changed after the workflow started; run it again") from None


def _checksums(paths: list[Path]) -> dict[str, str]:
    return {path.relative_to(RESULTS).as_posix(): sha256_of(path) for path in paths}
