"""What a run prints: a plan, a line of progress now and then, and where the results are.

This filters the terminal only. Snakemake's log file keeps every job, and `--verbose` shows them.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from typing import TextIO

from bdris_wpt.pipeline.plan.run_summary import RunSummary
from bdris_wpt.pipeline.snakemake_adapter import Invocation, LogEvent
from bdris_wpt.project import PROJECT

_PROGRESS_EVERY_S = 20


class Console:
    """Prints our lines in place of Snakemake's. `summarise` gives None if only a user's own rules are wanted."""

    def __init__(self, summarise: Callable[[], RunSummary | None], invocation: Invocation) -> None:
        self._summarise = summarise
        self._invocation = invocation
        self._summary: RunSummary | None = None
        self._titles: dict[int, str] = {}
        self._last_finished = ""
        self._tenths = 0
        self._started = self._last_line = time.monotonic()

    def replaces(self, event: LogEvent, stream: TextIO) -> bool:
        """Print what we have to say about an event, and return whether that stands for Snakemake's own line."""

        def say(lines: Iterable[str]) -> None:
            for line in lines:
                print(line, file=stream, flush=True)

        is_our_exit_status = str(PROJECT / "workflow") in event.text and "non-zero exit status 1." in event.text
        if event.kind == "routine" or is_our_exit_status:  # the job's log says more
            return True
        if event.kind in ("planned", "idle") and self._summary is None:
            self._summary = self._summarise()
            if self._summary:
                say(self._opening(self._summary, event))
        if self._summary is None or event.kind == "other":
            return False

        is_ours = set(event.outputs) <= self._summary.files
        if event.kind == "started":
            self._titles[event.job] = event.text
            return is_ours
        if event.kind == "failed":
            said = "".join(log.read_text(errors="replace") for log in event.logs if log.is_file())
            is_explained = is_ours and "\nError: " in f"\n{said}"
            if is_explained:
                say([said.rstrip()])
            return is_explained
        if event.kind == "finished":
            self._last_finished = self._titles.get(event.job, "")
        elif event.kind == "progress":
            say(self._progress(self._summary, event.done, event.total))
        return True

    def _opening(self, summary: RunSummary, event: LogEvent) -> Iterator[str]:
        yield from summary.plan(set(event.outputs), in_full=self._invocation.is_dry_run)
        for warning in summary.warnings():
            yield f"Warning: {warning}"
        if event.kind == "idle":
            yield from summary.verdicts()
            yield f"Nothing to be done. {summary.places()}"
        elif self._invocation.is_dry_run:
            yield f"{event.total} jobs would run. Add --verbose to see each."

    def _progress(self, summary: RunSummary, done: int, total: int) -> Iterator[str]:
        now = time.monotonic()
        tenths = 10 * done // total
        if tenths > self._tenths or now - self._last_line > _PROGRESS_EVERY_S:
            self._tenths = tenths
            self._last_line = now
            yield f"[{done / total:4.0%}] {done} of {total} jobs, {now - self._started:.0f} s: {self._last_finished}"
        if done == total and summary.places():
            yield from summary.verdicts()
            yield summary.places()
