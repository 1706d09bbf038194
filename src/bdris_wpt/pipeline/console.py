"""What a run prints: a plan, a line of progress now and then, and where the results are.

This filters the terminal only. Snakemake's log file keeps every job, and `--verbose` shows them.
"""

import logging
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from bdris_wpt.pipeline.plan.run_summary import RunSummary
from bdris_wpt.project import PROJECT

_ROUTINE_EVENTS = ("workflow_started", "job_started", "resources_info")
_ROUTINE_LINES = (
    "Building DAG",
    "Using shell",
    "Select jobs",
    "Conda environments: ignored",
    "Activating conda",
    "Job rate limit",
    "Reasons:",
)
_PROGRESS_EVERY_S = 20


class Console(logging.Filter):
    def __init__(self, workflow: Any, summary: Callable[[], RunSummary | None], handler: Any) -> None:
        super().__init__()
        self._workflow, self._make_summary, self._stream = workflow, summary, handler.stream
        self._summary: RunSummary | None = None
        self._messages: dict[int, str] = {}
        self._finished, self._tenths = "", 0
        self._started = self._last_line = time.monotonic()

    @classmethod
    def attach(cls, workflow: Any, summary: Callable[[], RunSummary | None]) -> None:
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(cls(workflow, summary, handler))

    def filter(self, record: logging.LogRecord) -> bool:
        """Return whether Snakemake's own line is shown."""
        event, text = getattr(getattr(record, "event", None), "value", None), str(record.msg)
        is_idle = text.startswith("Nothing to be done")
        if (event == "run_info" or is_idle) and self._summary is None:
            self._begin(is_idle)
        is_replaced = event in _ROUTINE_EVENTS or text.startswith(_ROUTINE_LINES)
        is_replaced |= str(PROJECT / "workflow") in text and "non-zero exit status 1." in text  # its log says more
        if self._summary:
            is_replaced |= is_idle or self._follow(self._summary, event, vars(record))
        return self._workflow.output_settings.verbose or not is_replaced

    def _say(self, *lines: str) -> None:
        print(*lines, sep="\n", file=self._stream, flush=True)

    def _begin(self, is_idle: bool) -> None:
        if (summary := self._make_summary()) is None:  # only a user's own rules are wanted
            return
        self._summary, due = summary, list(self._workflow.dag.needrun_jobs())
        for line in summary.plan({str(file) for job in due for file in job.output}, in_full=self._workflow.dryrun):
            self._say(line)
        for warning in summary.warnings():
            self._say(f"Warning: {warning}")
        if is_idle:
            self._say(*summary.verdicts(), f"Nothing to be done. {summary.places()}")
        elif self._workflow.dryrun:
            self._say(f"{len(due)} jobs would run. Add --verbose to see each.")

    def _follow(self, summary: RunSummary, event: str | None, fields: dict[str, Any]) -> bool:
        """Note an event, and return whether our lines stand for it."""
        if event == "job_info":
            self._messages[fields["jobid"]] = fields["rule_msg"] or fields["rule_name"]
            return all(str(file) in summary.files for file in fields["output"])
        if event == "job_error" and set(fields["output"]) <= summary.files:
            said = "".join(log.read_text(errors="replace") for log in map(Path, fields["log"]) if log.is_file())
            if is_explained := "\nError: " in f"\n{said}":
                self._say(said.rstrip())
            return is_explained
        if event == "job_finished":
            self._finished = self._messages.get(fields["job_id"], "")
        elif event == "progress":
            done, total, now = fields["done"], fields["total"], time.monotonic()
            if 10 * done // total > self._tenths or now - self._last_line > _PROGRESS_EVERY_S:
                self._tenths, self._last_line = 10 * done // total, now
                self._say(
                    f"[{done / total:4.0%}] {done} of {total} jobs, {now - self._started:.0f} s: {self._finished}"
                )
            if done == total and summary.places():
                self._say(*summary.verdicts(), summary.places())
        return event in ("run_info", "job_finished", "progress")
