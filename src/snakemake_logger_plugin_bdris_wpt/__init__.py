"""The logger `bdris-wpt`: it prints a plan, a line of progress now and then, and where the results are.

Snakemake finds a logger by the name of its package, and imports it in every call, whatever the workflow. So this
imports nothing of bdris-wpt. Snakemake's log file keeps every job, and `--verbose` shows them.
"""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from logging import LogRecord
from pathlib import Path
from typing import Any, ClassVar, Protocol

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_PROGRESS_EVERY_S = 20
_ROUTINE_EVENTS = (LogEvent.WORKFLOW_STARTED, LogEvent.JOB_STARTED, LogEvent.RESOURCES_INFO)
# These have no event. If Snakemake words one otherwise, it is merely shown.
_ROUTINE_LINES = (
    "host: ",
    "Building DAG",
    "Using shell",
    "Select jobs",
    "Conda environments: ignored",
    "Activating conda",
    "Job rate limit",
    "Reasons:",
)


class JobFailed(Exception):
    """A job of bdris-wpt has failed, and its log says why."""


class Summary(Protocol):
    """What bdris-wpt has to say of a run. `files` are all that its jobs write."""

    files: set[str]

    def plan(self, in_full: bool) -> Iterable[str]: ...
    def verdicts(self) -> Iterable[str]: ...
    def places(self) -> str: ...


class LogHandler(LogHandlerBase):  # type: ignore[misc]
    """Prints the summary in place of the lines about our jobs. All else is printed as Snakemake words it."""

    writes_to_stream = True
    writes_to_file = False
    has_filter = False
    has_formatter = False
    needs_rulegraph = False
    _in_use: ClassVar["LogHandler | None"] = None

    def __post_init__(self) -> None:
        LogHandler._in_use = self
        self._summarise: Callable[[], Summary | None] = lambda: None
        self._summary: Summary | None = None
        self._titles: dict[int, str] = {}
        self._failed: set[int] = set()
        self._last_finished = ""
        self._tenths = 0
        self._started = self._last_line = time.monotonic()

    @classmethod
    def report_on(cls, summarise: Callable[[], Summary | None]) -> bool:
        """Take the function to call once all jobs are known. Return whether this logger is in use."""
        if cls._in_use:
            cls._in_use._summarise = summarise
        return cls._in_use is not None

    def emit(self, record: LogRecord) -> None:
        try:
            ours = self._own_lines(record.getMessage(), vars(record))
            theirs = [self.format(record)] if ours is None or self.common_settings.verbose else []
            for line in filter(None, [*theirs, *(ours or [])]):
                print(line, file=sys.stdout if self.common_settings.stdout else sys.stderr, flush=True)
        except Exception:
            self.handleError(record)

    def _own_lines(self, text: str, fields: dict[str, Any]) -> Iterable[str] | None:
        """Return the lines that stand for one of Snakemake's, or None to show that as it is."""
        event = fields.get("event")
        if event in _ROUTINE_EVENTS or text.startswith(_ROUTINE_LINES) or JobFailed.__name__ in text:
            return []
        if event == LogEvent.JOB_ERROR:
            is_repeated = fields["jobid"] in self._failed  # Snakemake lists the failed jobs again at the end
            self._failed.add(fields["jobid"])
            explanation = _explanation(fields["log"])
            return [] if explanation and is_repeated else explanation
        is_idle = text.startswith("Nothing to be done")
        if self._summary is None and (event == LogEvent.RUN_INFO or is_idle):
            self._summary = self._summarise()
            if self._summary:
                return self._opening(self._summary, 0 if is_idle else fields["stats"]["total"])
        if self._summary is None:
            return None
        if event == LogEvent.JOB_INFO:
            self._titles[fields["jobid"]] = fields["rule_msg"] or fields["rule_name"]
            return [] if set(map(str, fields["output"])) <= self._summary.files else None
        if event == LogEvent.JOB_FINISHED:
            self._last_finished = self._titles.get(fields["job_id"], "")
        if event == LogEvent.PROGRESS:
            return self._progress(self._summary, fields["done"], fields["total"])
        return [] if event in (LogEvent.JOB_FINISHED, LogEvent.RUN_INFO) else None

    def _opening(self, summary: Summary, jobs: int) -> Iterator[str]:
        yield from summary.plan(in_full=self.common_settings.dryrun)
        if not jobs:
            yield from summary.verdicts()
            yield f"Nothing to be done. {summary.places()}"
        elif self.common_settings.dryrun:
            yield f"{jobs} jobs would run. Add --verbose to see each."

    def _progress(self, summary: Summary, done: int, total: int) -> Iterator[str]:
        now = time.monotonic()
        tenths = 10 * done // total
        if tenths > self._tenths or now - self._last_line > _PROGRESS_EVERY_S:
            self._tenths = tenths
            self._last_line = now
            yield f"[{done / total:4.0%}] {done} of {total} jobs, {now - self._started:.0f} s: {self._last_finished}"
        if done == total:
            yield from summary.verdicts()
            yield summary.places()


def _explanation(logs: list[str]) -> list[str] | None:
    """Return the log of a job of ours that has failed, if it names the cause."""
    paths = [Path(log) for log in logs if log.startswith("results/logs/") and Path(log).is_file()]
    said = "".join(path.read_text(encoding="utf-8", errors="replace") for path in paths)
    return [said.rstrip()] if "\nError: " in f"\n{said}" else None
