"""What the rules call.

Snakemake runs the jobs; whether one is due is decided here. Each job has a marker under .snakemake/ among its
inputs, which is renewed when the job is due. For a job that is current, inputs with a later date are marked ancient.
"""

import os
import re
import sys
import time
from collections.abc import Callable, Mapping
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.console import Console
from bdris_wpt.pipeline.jobs import RESULTS, Job, with_upstream
from bdris_wpt.pipeline.plan import whole_run_jobs
from bdris_wpt.pipeline.plan.chunk_kinds import CHUNK_KINDS
from bdris_wpt.pipeline.plan.groups import SUITES
from bdris_wpt.pipeline.plan.resource_estimate import ResourceEstimate
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.plan.run_summary import RunSummary, file_warnings
from bdris_wpt.pipeline.plan.settings import Settings, read_settings, run_before_report
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.lock import CacheLock
from bdris_wpt.pipeline.provenance.source_digest import IMPORTED
from bdris_wpt.pipeline.snakemake_adapter import (
    SCRIPT_IMPORTS,
    Invocation,
    ScriptStart,
    intercept_scripts,
    quote_interpreter_path,
)
from bdris_wpt.pipeline.stages.stage import Stage, stage_named
from bdris_wpt.pipeline.warm import start_cold, start_warm
from bdris_wpt.pipeline.worker import Planned
from bdris_wpt.plugins.calling import holds_user_code
from bdris_wpt.project import PACKAGE

_STAGES = PACKAGE / "pipeline" / "stages"
_MARKERS = Path(".snakemake/due")
OfWildcards = Callable[[Any], Any]

_TARGETS: dict[str, Callable[[Plan], list[Job]]] = {
    "figures": lambda plan: [*plan.results_of(plan.figures), plan.paper_tables],
    "studies": lambda plan: plan.results_of(plan.studies),
    "certify": lambda plan: plan.results_of(plan.certified),
    "claims": lambda plan: [plan.claims],
    "validation": lambda plan: [*plan.results_of(plan.suite("validation")), plan.suite_job("validation")],
    "robustness": lambda plan: [*plan.results_of(plan.suite("robustness")), plan.suite_job("robustness")],
}


class Workflow:
    """Gives the rules their inputs and params.

    The config is read when the first job is planned, so a `configfile:` line counts wherever it stands.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._invocation = Invocation(workflow)
        if self._invocation.has_prefix:
            raise SystemExit("Error: bdris-wpt writes to results/ in the working folder; import it without `prefix:`")
        if provider := self._invocation.storage_provider:
            raise SystemExit(
                f"Error: --default-storage-provider {provider}: remote storage is not supported, because bdris-wpt "
                "reads results/ to decide what is due. Run on a local or shared file system, and copy the results "
                "or the archive from there"
            )
        self._config = config
        self._freshness = Freshness()
        self._lock = CacheLock()
        self._planned: dict[str, Job] = {}
        self._targets: set[str] = set()
        self._marked: set[Job] = set()
        self._earlier_ns = time.time_ns() - 60 * 10**9  # before any marker of this run, even where dates are coarse
        self._has_console = False
        quote_interpreter_path()
        if self._invocation.is_main_process:
            console = Console(self._summary, self._invocation)
            self._has_console = self._invocation.filter_terminal(console.replaces)
            intercept_scripts(_STAGES, self._start)

    def _start(self, script: ScriptStart) -> None:
        """Start a job warm, unless it needs the surroundings of an ordinary script."""
        records = [file.removeprefix(f"{RESULTS}/") for file in script.outputs]
        job = next((self._planned[name] for name in records if name in self._planned), None)
        if job is None or script.has_own_surroundings or holds_user_code(job.params) or sys.platform != "linux":
            start_cold(script.start_as_usual)
        else:
            start_warm(script.file, [*SCRIPT_IMPORTS, *sorted(IMPORTED.get(str(job.spec["source"]), ()))])

    @cached_property
    def _settings(self) -> Settings:
        return read_settings(self._invocation, self._config)

    @cached_property
    def _plan(self) -> Plan:
        if self._is_running:
            self._lock.share()
            self._invocation.lift_rate_limit()  # Snakemake has its settings only by now
        return Plan(self._settings.config, Path(), self._settings.folder)

    @property
    def _is_running(self) -> bool:
        return self._invocation.is_main_process and not self._invocation.is_dry_run

    @cached_property
    def _estimate(self) -> ResourceEstimate:
        return ResourceEstimate(self._invocation.local_cores)

    def _count(self, job: Job) -> None:
        """Add a study that is due to the estimate of disk and memory. Refuse it if another file has changed it."""
        if job.stage != "tables":
            return
        study = self._plan.study(str(job.spec["name"]))
        for spill in self._settings.spills:
            is_harmless = spill.is_of_folder and job not in self._freshness.last_records
            if spill.acts_on(study) and not is_harmless:
                raise InputError(spill.refusal())
        for point in study.points:
            upstream = with_upstream(self._plan.cache.designs_of(point))
            self._estimate.add(point, [each for each in upstream if not self._freshness.is_current(each)])
        self._estimate.require_room()
        if not self._has_console:  # which would say this, and more
            for warning in file_warnings(study):
                print(f"Warning: {warning}", file=sys.stderr)

    def _prune(self) -> Job:
        job = whole_run_jobs.prune(self._plan)
        if self._is_running:
            self._lock.own()
        return job

    def _summary(self) -> RunSummary | None:
        if not self._planned:
            return None
        return RunSummary(self._plan, self._settings, self._freshness, self._estimate, self._planned, self._targets)

    def target(self, name: str) -> OfWildcards:
        """Return the input function of a target, such as `figures`."""

        def files(_: Any) -> list[str]:
            self._targets.add(name)
            return [str(RESULTS / file) for job in _TARGETS[name](self._plan) for file in job.files]

        return _guarded(files)

    def stage(self, name: str) -> "RuleParts":
        """Return what fills in a stage's rule. A job is built from its wildcards alone, as a cluster job must be."""
        stage = stage_named(name)

        def chunk(wildcards: Mapping[str, str]) -> Job:
            point = self._plan.point_in(CHUNK_KINDS[name], f"{stage.folder}/{wildcards['point']}")
            return self._plan.cache.job(CHUNK_KINDS[name], point, range(*map(int, wildcards["chunk"].split("-"))))

        makers: dict[str, Callable[[Mapping[str, str]], Job]] = {
            **dict.fromkeys(CHUNK_KINDS, chunk),
            "certified_tables": lambda wildcards: self._plan.certified_tables(self._plan.study(wildcards["name"])),
            "probe": lambda wildcards: self._plan.probe(wildcards["sample"]),
            "tables": lambda wildcards: self._plan.tables(self._plan.study(wildcards["name"])),
            "timing": lambda wildcards: self._plan.timing(self._plan.study(wildcards["name"])),
            "figure": lambda wildcards: self._plan.figure(self._plan.study(wildcards["name"])),
            "paper_tables": lambda _: self._plan.paper_tables,
            "claims": lambda _: self._plan.claims,
            **dict.fromkeys(SUITES, lambda _: self._plan.suite_job(name)),
            "archive": lambda _: whole_run_jobs.archive(
                self._plan, self._freshness, self._invocation.rules_without(__name__)
            ),
            "publish": lambda _: whole_run_jobs.publish(self._plan, self._freshness),
            "verify": lambda _: whole_run_jobs.verify(self._plan),
            "prune": lambda _: self._prune(),
        }

        @cache
        def job(*wildcards: tuple[str, str]) -> Job:
            made = makers[name](dict(wildcards))
            return self._planned.setdefault(made.record, made)

        return RuleParts(stage, lambda wildcards: job(*wildcards.items()), self)

    def stamp(self, job: Job) -> Planned:
        """Return all that goes into a job's record and is known before it runs."""
        origin = None
        if job.stage in ("tables", "figure"):
            origin = self._settings.origin_of(self._plan.study(str(job.spec["name"])))
        return Planned.of(job, origin)

    def caption(self, wildcards: Any) -> str:
        """Return a study's caption as plain text for the report, whose captions are reStructuredText."""
        study = self._plan.study(wildcards.name)
        text = study.entry.caption or f"{', '.join(study.layout.y)} against {study.layout.x}."
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(text.split()))

    def category(self, wildcards: Any) -> str:
        """Return the heading under which the report lists a study."""
        return "Paper" if wildcards.name in self._plan.config.figures else "Studies"

    def mark_ancient(self, job: Job, paths: list[Path]) -> list[str]:
        """Hide from Snakemake the dates that would mislead it. No more: a rerun does not pass through `ancient`."""
        is_current = self._invocation.is_main_process and self._freshness.is_current(job)
        made = min(self._date(RESULTS / name) for name in job.files) if is_current else time.time_ns()
        return [ancient(str(path)) if self._date(path) >= made else str(path) for path in paths]

    def _date(self, path: Path) -> int:
        """Return a file's date in ns. One that is ahead of the clock is set back first.

        Snakemake fails a job whose output is older than an input, and would delete that output.
        """
        if not path.exists():
            return 0
        if self._is_running and path.stat().st_mtime_ns > time.time_ns():
            os.utime(path, ns=(self._earlier_ns, self._earlier_ns))
        return path.stat().st_mtime_ns

    def marker(self, job: Job) -> list[str]:
        """Return the job's marker as an input, and renew it if the job is due."""
        if not self._invocation.is_main_process:  # a cluster job has been told to run
            return []
        # A folder each: Snakemake lists a folder once, and would miss a marker that is added to it later.
        path = _MARKERS / job.record / "marker"
        is_due = not self._freshness.is_current(job)
        if is_due and (command := run_before_report(sys.argv[1:])):
            raise InputError(
                f"results/{job.files[0]} is not what this config gives, and --report runs no job. First run: {command}"
            )
        if is_due and job not in self._marked:
            self._count(job)
        if job not in self._marked and (is_due or not path.is_file()):
            for name in job.files:
                self._date(RESULTS / name)  # so that the marker is the later
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(str(time.time_ns()))  # new content too, or Snakemake would go by its own checksum
        self._marked.add(job)
        return [str(path)] if is_due else self.mark_ancient(job, [path])


class RuleParts:
    """The paths and the functions that fill in one rule. `script` is the stage's module."""

    def __init__(self, stage: Stage, job_of: Callable[[Any], Job], workflow: Workflow) -> None:
        self._stage = stage
        self._job_of = job_of
        self._workflow = workflow
        self.script = re.sub("([{}])", r"\1\1", str(_STAGES / f"{stage.name}.py"))
        self.record = str(RESULTS / stage.record)
        self.due = self._of_job(workflow.marker)
        self.stamp = self._of_job(workflow.stamp)

    def output(self, name: str) -> str:
        """Return the path of one of the stage's outputs, with its wildcards."""
        return str(RESULTS / self._stage.outputs[name])

    def input(self, name: str) -> OfWildcards:
        """Return the function that gives one of the job's inputs."""
        return self._of_job(lambda job: self._workflow.mark_ancient(job, [RESULTS / file for file in job.inputs[name]]))

    def param(self, name: str) -> OfWildcards:
        """Return the function that gives one of the job's params."""
        return self._of_job(lambda job: job.params[name])

    def _of_job(self, function: Callable[[Job], object]) -> OfWildcards:
        return _guarded(lambda wildcards: function(self._job_of(wildcards)))


def _guarded(function: OfWildcards) -> OfWildcards:
    """Snakemake would show any exception with a traceback."""

    def guarded(wildcards: Any) -> Any:
        try:
            return function(wildcards)
        except InputError as error:
            raise SystemExit(f"Error: {error}") from None
        except OSError as error:
            raise SystemExit(f"Error: {error.filename}: {error.strerror}") from None

    return guarded
