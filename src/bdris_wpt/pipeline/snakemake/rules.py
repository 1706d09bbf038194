"""All that the rules call: which files a job reads, whether it is due, and how it is run.

Snakemake runs the jobs; their records decide whether they are due. Each job has a trigger under .snakemake/ among its
inputs, which is rewritten when the job is due. A job that is current has its newer inputs marked as ancient.
"""

import atexit
import base64
import gc
import os
import re
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fnmatch import fnmatchcase
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job, with_upstream
from bdris_wpt.pipeline.plan.chunk_kinds import CHANNELS, CHUNK_KINDS, DESIGNS
from bdris_wpt.pipeline.plan.resource_estimate import ResourceEstimate
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.provenance.lock import CacheLock
from bdris_wpt.pipeline.provenance.origin import STAGES_WITH_ORIGIN, note_start
from bdris_wpt.pipeline.provenance.source_digest import IMPORTED
from bdris_wpt.pipeline.snakemake.command_line import CommandLine, is_snakemake_the_program
from bdris_wpt.pipeline.snakemake.processes import run_in_own_process
from bdris_wpt.pipeline.snakemake.run_summary import RunSummary, title_of
from bdris_wpt.pipeline.snakemake.settings import Settings, read_settings
from bdris_wpt.pipeline.stages.stage import stage_named, stage_of
from bdris_wpt.pipeline.worker import EXPECTED_ERRORS, Task, error_line
from bdris_wpt.studies.study import Study
from snakemake_logger_plugin_bdris_wpt import JobFailed, LogHandler

_TRIGGERS = Path(".snakemake/due")
_DEFAULT_RATE_LIMIT = (100, 1)  # jobs, and seconds
Wildcards = Any
OfWildcards = Callable[[Wildcards], Any]


class _UnlessAShadowIsDue:
    """True while no job with a shadow folder has yet to finish."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    def __bool__(self) -> bool:
        return not any(job.is_shadow for job in self._workflow.dag.needrun_jobs())


def _part_from_shadow_rules(workflow: Any) -> None:
    """Suspend `force-use-threads` for as long as a user's rule with `shadow:` may run.

    In a thread, such a rule changes the working folder of all other jobs too. Snakemake documents no way to tell.
    """
    if any(rule.shadow_depth for rule in workflow.rules) and getattr(workflow.execution_settings, "use_threads", False):
        workflow.execution_settings.use_threads = _UnlessAShadowIsDue(workflow)


def _lift_default_rate_limit(workflow: Any) -> None:
    """Let local jobs start at any rate, unless the user has set one.

    For its default limit, Snakemake starts a timer after each job that wakes it every second from then on. In a long
    run those occupy a core, and the last one delays its exit. No option switches the limit off.
    """
    limit = getattr(workflow.scheduling_settings, "max_jobs_per_timespan", None)
    if workflow.local_exec and limit and (limit.max_jobs, limit.timespan) == _DEFAULT_RATE_LIMIT:
        workflow.scheduling_settings.max_jobs_per_timespan = None


class Jobs:
    """The jobs of one call of Snakemake. A rule names its jobs by their stage, a module of `pipeline/stages/`.

    The config is read when the first job is planned, so a `configfile:` line counts wherever it stands.
    """

    def __init__(self, config: Mapping[str, Any], workflow: Any, **planners: Callable[[Plan, Freshness], Job]) -> None:
        """`config` and `workflow` are those of the Snakefile. `planners` plan the one job of each further stage."""
        gc.set_threshold(50_000)  # planning parses our source, and collecting garbage would take half of that time
        if is_snakemake_the_program():
            atexit.register(gc.freeze)  # which spares it the collections at its exit
        self._config = config
        self._planners = planners
        self._planned: dict[str, Job] = {}  # by them
        self._command_line = CommandLine.of_this_process()
        self._workflow = workflow
        self._snakefile = Path(workflow.basedir, self._command_line.snakefile_name)
        self._freshness = Freshness()
        self._estimate = ResourceEstimate()
        self._lock = CacheLock()
        self._wanted: list[Job] = []  # by the targets
        self._needed: dict[str, Job] = {}  # those and all that they rest on, by their records
        self._triggered: set[Job] = set()
        self._begun: list[Study] = []  # whose tables are due, until their start has been noted
        self._noting = threading.Lock()
        self._earlier_ns = time.time_ns() - 60 * 10**9  # before any trigger of this run, even where dates are coarse
        self._has_logger = LogHandler.report_on(lambda: self._summary(self._wanted) if self._wanted else None)

    # Functions for a rule's `input` and `params`.

    def results(self, *groups: str) -> OfWildcards:
        """Return the function that lists the figures and the tables of these `GROUPS` of studies."""

        def files(_: Wildcards) -> list[str]:
            jobs = [job for group in groups for job in self.plan.results_of(group)]
            self._want(jobs)
            return [f"{RESULTS}/{name}" for job in jobs for name in job.outputs.values()]

        return _guarded(files)

    def reads(self, stage: str, *patterns: str) -> OfWildcards:
        """Return the function that lists those of a job's inputs whose paths match any of these patterns."""

        def files(wildcards: Wildcards) -> list[str]:
            job = self._job(stage, wildcards)
            names = dict.fromkeys(name for names in job.inputs.values() for name in names)
            return self._with_ancient(
                job, [path for each in patterns for path in _matching(names, each.format(**wildcards))]
            )

        return _guarded(files)

    def trigger(self, stage: str) -> OfWildcards:
        """Return the function that gives a job's trigger, and rewrites that if the job is due."""
        return _guarded(lambda wildcards: self._trigger(self._job(stage, wildcards)))

    def title(self, stage: str) -> Callable[..., str]:
        """Return the function that names a chunk by its study and its swept values."""
        of_wildcards = _guarded(lambda wildcards: title_of(self._job(stage, wildcards), self.plan))
        # Snakemake stores no parameter that takes `output`. To store one, it would import pandas.
        return lambda wildcards, output: of_wildcards(wildcards)

    def planned(self, function: Callable[[Plan], object]) -> OfWildcards:
        """Return the function that calls another on the plan. That may refuse the run before any job starts."""
        return _guarded(lambda _: function(self.plan))

    def cache_locked(self) -> OfWildcards:
        """Return the function that keeps other runs away from results/cache/, and gives the time since when."""

        def since_s(plan: Plan) -> float:
            if not self._command_line.is_one_job:
                self._lock.own()
            return self._lock.owned_since_s

        return self.planned(since_s)

    def caption(self, wildcards: Wildcards, output: object = None) -> str:
        """Return a study's caption as plain text for the report, whose captions are reStructuredText.

        It takes `output` for the same reason as the function of `title`.
        """
        study = self.plan.study(wildcards.name)
        layout = study.layout
        plotted = f"{', '.join(layout.y)} against {layout.x_quantity or layout.x}."
        text = study.entry.caption or (f"The {layout.picture} of each design." if layout.picture else plotted)
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(text.split()))

    def category(self, wildcards: Wildcards) -> str:
        """Return the heading under which the report lists a study."""
        return "Paper" if wildcards.name in self.plan.config.figures else "Studies"

    # Functions for a rule's `run`.

    def run(self, stage: str, wildcards: Wildcards, log: Sequence[str], environment: str) -> None:
        """Run a job in a process of its own.

        `environment` is what `env -0` prints in the rule's shell, in Base64, since a variable need not be UTF-8.
        """
        with _errors_into(log[0]):
            job = self._job(stage, wildcards)
            if stage in CHUNK_KINDS:  # only now is it known that this is the machine which solves, and no login node
                self._estimate.require_memory()
            self._note_starts(job)
            origin = self._settings.origin_of(self._study_of(job)) if stage in STAGES_WITH_ORIGIN else None
            lines = os.fsdecode(base64.b64decode(environment)).split("\0")
            variables = dict(line.split("=", 1) for line in lines if "=" in line)
            status = run_in_own_process(Task.of(job, origin), log[0], variables, self._imports)
        if status:
            raise JobFailed(f"the job ended with the status {status}; see {log[0]}")

    def call(self, log: Sequence[str], function: Callable[..., None], *arguments: object) -> None:
        """Call a function that acts on the whole run, and has no record."""
        with _errors_into(log[0]):
            function(*arguments)

    @staticmethod
    def require_in_results(output: str) -> None:
        """Refuse a prefix or remote storage, by what has become of the path of one of the rules' outputs."""
        if not str(output).startswith(f"{RESULTS}/cache/"):
            raise SystemExit(
                "Error: remote storage (--default-storage-provider) and a module's `prefix:` are not supported, "
                "because bdris-wpt reads results/ in the working folder to decide what is due. Run on a local or "
                "shared file system, and copy the results or the archive from there"
            )

    @cached_property
    def plan(self) -> Plan:
        """Every job that the config implies."""
        if not self._command_line.is_one_job:
            self._lock.share()
            _part_from_shadow_rules(self._workflow)
            _lift_default_rate_limit(self._workflow)
        return Plan(self._settings.config, Path(), self._settings.folder)

    @cached_property
    def _settings(self) -> Settings:
        return read_settings(self._config, self._snakefile, self._command_line)

    @cached_property
    def _imports(self) -> list[str]:
        """The modules that the due jobs import, if there are several such jobs to share them."""
        due = [job for job in self._triggered if not self._freshness.is_current(job)]
        modules = {module for job in due for module in IMPORTED.get(str(job.spec["source"]), ())}
        modules |= {module for job in due for module in stage_of(job).preloaded}
        return sorted(modules) if len(due) > 1 else []

    def _summary(self, wanted: list[Job]) -> RunSummary:
        return RunSummary(self.plan, self._settings, self._freshness, self._estimate, wanted)

    def _study_of(self, job: Job) -> Study:
        return self.plan.study(str(job.spec["name"]))

    def _note_starts(self, job: Job) -> None:
        """Note each study that this run works on, so that it is known and keeps its designs if the run ends early."""
        if self._command_line.is_one_job:  # it knows of no target, so it goes by the studies that use its designs
            folder = job.record.rpartition("/")[0]
            own = self.plan.studies if job.stage == "optimize" else []
            self._begun = [study for study in own if folder in self._folders_of(study)]
            self._begun += [self._study_of(job)] if job.stage == "tables" else []
        with self._noting:
            while self._begun:
                study = self._begun.pop()
                record = RESULTS / stage_named("tables").record.format(name=study.name)
                note_start(record, self._settings.origin_of(study), self._folders_of(study))

    def _folders_of(self, study: Study) -> list[str]:
        return sorted({self.plan.cache.place(kind, point)[0] for point in study.points for kind in (CHANNELS, DESIGNS)})

    def _job(self, stage: str, wildcards: Wildcards) -> Job:
        if stage in self._planners:
            if stage not in self._planned:
                self._planned[stage] = self._planners[stage](self.plan, self._freshness)
                self._want([self._planned[stage]])
            return self._planned[stage]
        record = stage_named(stage).record.format(**wildcards)
        if record not in self._needed:
            self._want([self._from_wildcards(stage, wildcards)])
        return self._needed[record]

    def _from_wildcards(self, stage: str, wildcards: Wildcards) -> Job:
        """Plan a job from its wildcards alone, as a cluster job must."""
        plan = self.plan
        if kind := CHUNK_KINDS.get(stage):
            _, point = plan.point_in(kind, f"{kind.stage.folder}/{wildcards.point}")
            self._estimate.add(point, [])
            return plan.cache.job(kind, point, range(*map(int, wildcards.chunk.split("-"))))
        if stage in GROUPS:
            return plan.results_of(stage)[-1]
        planners: dict[str, Callable[[], Job]] = {
            "probe": lambda: plan.probe(wildcards.sample),
            "tables": lambda: plan.tables(plan.study(wildcards.name)),
            "timing": lambda: plan.timing(plan.study(wildcards.name)),
            "certified_tables": lambda: plan.certified_tables(plan.study(wildcards.name)),
            "picture": lambda: plan.picture(plan.study(wildcards.name)),
            "figure": lambda: plan.figure(plan.study(wildcards.name)),
            "numbers": lambda: plan.numbers(plan.study(wildcards.name)),
            "paper_tables": lambda: plan.paper_tables,
            "claims": lambda: plan.claims,
        }
        return planners[stage]()

    def _want(self, jobs: list[Job]) -> None:
        """Add a target's jobs to the run, and refuse them if they cannot be run."""
        new = [job for job in with_upstream(jobs) if job.record not in self._needed]
        self._needed |= {job.record: job for job in new}
        self._wanted += jobs
        if self._command_line.is_one_job:
            return
        due = [job for job in new if not self._freshness.is_current(job)]
        if due and (command := self._command_line.run_before_report()):
            stale = RESULTS / due[-1].files[0]
            raise InputError(f"{stale} is not what this config gives, and --report runs no job. First run: {command}")
        for job in (job for job in due if job.stage == "tables"):
            self._admit(job)
            self._begun.append(self._study_of(job))
        if due and not self._has_logger:  # which would tell of all targets at once
            print(*self._summary(jobs).plan(in_full=False), sep="\n", file=sys.stderr)

    def _admit(self, tables: Job) -> None:
        """Add a study to the estimate of disk and memory. Refuse it if it is too large, or another file changes it."""
        study = self._study_of(tables)
        for override in self._settings.cross_file:
            is_harmless = override.is_of_folder and tables not in self._freshness.last_records
            if override.acts_on(study) and not is_harmless:
                raise InputError(override.refusal())
        for point in study.points:
            upstream = with_upstream(self.plan.cache.designs_of(point))
            self._estimate.add(point, [job for job in upstream if not self._freshness.is_current(job)])
        self._estimate.require_disk()

    def _trigger(self, job: Job) -> list[str]:
        if self._command_line.is_one_job:  # it has been told to run
            return []
        # A folder each: Snakemake lists a folder once, and would miss a trigger that is added to it later.
        path = _TRIGGERS / job.record / "trigger"
        is_due = not self._freshness.is_current(job)
        if job not in self._triggered and (is_due or not path.is_file()):
            for name in job.files:
                self._date_ns(RESULTS / name)  # so that the trigger is the later
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(str(time.time_ns()))  # new content too, or Snakemake would go by its own checksum
        self._triggered.add(job)
        return [str(path)] if is_due else self._with_ancient(job, [str(path)])

    def _with_ancient(self, job: Job, paths: list[str]) -> list[str]:
        """Mark just the inputs whose dates would mislead Snakemake, since a forced rerun stops at an ancient one."""
        is_current = not self._command_line.is_one_job and self._freshness.is_current(job)
        made_ns = min(self._date_ns(RESULTS / name) for name in job.files) if is_current else time.time_ns()
        return [ancient(path) if self._date_ns(Path(path)) >= made_ns else path for path in paths]

    def _date_ns(self, path: Path) -> int:
        """Return a file's date. One that is ahead of the clock is set back first.

        Snakemake fails a job whose output is older than an input, and would delete that output.
        """
        if not path.exists():
            return 0
        if not self._command_line.is_one_job and path.stat().st_mtime_ns > time.time_ns():
            os.utime(path, ns=(self._earlier_ns, self._earlier_ns))
        return path.stat().st_mtime_ns


def _matching(names: Iterable[str], pattern: str) -> list[str]:
    return [path for name in names if fnmatchcase(path := f"{RESULTS}/{name}", pattern)]


def _guarded(function: OfWildcards) -> OfWildcards:
    """Turn bad input into a message. Snakemake would show any exception with a traceback."""

    def guarded(wildcards: Wildcards) -> Any:
        try:
            return function(wildcards)
        except InputError as error:
            raise SystemExit(f"Error: {error}") from None
        except OSError as error:
            raise SystemExit(f"Error: {error.filename}: {error.strerror}") from None

    return guarded


@contextmanager
def _errors_into(log: str) -> Iterator[None]:
    """Fail the job with the cause in its log, as the job's own process does."""
    try:
        yield
    except EXPECTED_ERRORS as error:
        Path(log).write_text(f"{error_line(error)}\n", encoding="utf-8")
        raise JobFailed(f"see {log}") from None
