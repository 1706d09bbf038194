"""Run one job in a process of its own. Its record is written last, so outputs without one count as unfinished.

This runs in the rule's conda environment too, where Snakemake is not installed.
"""

import importlib
import os
import pickle
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job
from bdris_wpt.pipeline.provenance.environment import Revision, environment, peak_memory_mb, source_revision
from bdris_wpt.pipeline.provenance.origin import STARTED, Origin
from bdris_wpt.pipeline.provenance.outdated import remove_outdated
from bdris_wpt.pipeline.provenance.records import PLUGIN_ENVIRONMENT, Record, Stamp, stamp_of, write_versioned
from bdris_wpt.pipeline.provenance.source_digest import dates_ns
from bdris_wpt.plugins.tracking.reads import finish_watching
from bdris_wpt.project import PACKAGE

# What a job can meet through no fault of our code, and so is told in one line.
EXPECTED_ERRORS = (InputError, OSError, MemoryError, KeyboardInterrupt)


@dataclass(frozen=True)
class Task:
    """A job without the plan around it, so that it can be sent to another process.

    Attributes:
        source_dates_ns: the dates that the source files had when their digest was taken.
        origin: the config that asked for it, if it makes a study's tables or figure.
    """

    module: str
    inputs: dict[str, list[Path]]
    outputs: dict[str, Path]
    params: dict[str, object]
    record: Path
    stamp: Stamp
    revision: Revision
    source_dates_ns: dict[str, int]
    origin: Origin | None

    @classmethod
    def of(cls, job: Job, origin: Origin | None = None) -> "Task":
        """Return the task that runs a job on results/."""
        inputs = {key: [RESULTS / name for name in names] for key, names in job.inputs.items()}
        outputs = {key: RESULTS / name for key, name in job.outputs.items()}
        dates = dates_ns(str(job.spec["source"]))
        record = RESULTS / job.record
        return cls(job.module, inputs, outputs, {**job.params}, record, stamp_of(job), source_revision(), dates, origin)

    def run(self) -> None:
        """Run the stage in this process, and then write its record."""
        stage = importlib.import_module(self.module)
        read = _checksums([path for paths in self.inputs.values() for path in paths])
        started = time.process_time()
        try:
            stage.run(**self.inputs, **self.outputs, **self.params)
        finally:  # an edit is the likelier cause of any failure, too
            _require_same_source(self.source_dates_ns)
        used = finish_watching()

        cost = {"cpu_time_s": round(time.process_time() - started, 3), "peak_memory_mb": round(peak_memory_mb())}
        written = _checksums(sorted(self.outputs.values(), key=str))  # the order of the job's digest
        software = environment(self.revision)
        record = Record(**vars(self.stamp), inputs=read, outputs=written, environment=software, cost=cost)
        if record.stage == "tables":
            remove_outdated(record)
        # These two describe the author's machine, so they are no part of the record that an archive holds.
        local = {"origin": self.origin and self.origin.dated(), PLUGIN_ENVIRONMENT: used}
        write_versioned(self.record, vars(record) | {key: value for key, value in local.items() if value})
        self.record.with_suffix(STARTED).unlink(missing_ok=True)


def main(task_file: str, log: str) -> None:
    """Run the task that `processes.py` has just written, with standard error in the job's log."""
    with Path(log).open("w") as stream:
        os.dup2(stream.fileno(), sys.stderr.fileno())
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])  # it was held back while the process started
        pickle.loads(Path(task_file).read_bytes()).run()
    except EXPECTED_ERRORS as error:
        sys.exit(error_line(error))


def as_path(text: str) -> Path:
    """Return a path of a task, which is sent as text."""
    return Path(text)


def error_line(error: BaseException) -> str:
    """Return the line of a job's log that explains one of the `EXPECTED_ERRORS`."""
    if isinstance(error, MemoryError):
        return "Error: out of memory; use fewer --cores, or fewer elements or tones"
    return "Error: interrupted" if isinstance(error, KeyboardInterrupt) else f"Error: {error}"


def _require_same_source(dates_ns: dict[str, int]) -> None:
    """The job may have imported an edit that was taken back since, so the content alone would not tell."""
    for name, date_ns in dates_ns.items():
        if not (PACKAGE / name).is_file() or (PACKAGE / name).stat().st_mtime_ns != date_ns:
            raise InputError(f"bdris_wpt/{name} was changed after the workflow started; run it again") from None


def _checksums(paths: list[Path]) -> dict[str, str]:
    return {path.relative_to(RESULTS).as_posix(): sha256_of(path) for path in paths}
