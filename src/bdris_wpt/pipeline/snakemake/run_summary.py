"""What a run is about to do, in words: what is reused, what changed, and what deserves a warning."""

import csv
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.pipeline.jobs import RESULTS, Job, with_upstream
from bdris_wpt.pipeline.plan.changes import MAX_LISTED, changes_in, listed_briefly
from bdris_wpt.pipeline.plan.chunk_kinds import CHUNK_KINDS, DESIGNS
from bdris_wpt.pipeline.plan.resource_estimate import ResourceEstimate
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.freshness import Freshness
from bdris_wpt.pipeline.snakemake.settings import Settings
from bdris_wpt.pipeline.stages import robustness, validation
from bdris_wpt.pipeline.stages.stage import stage_of
from bdris_wpt.solvers.certificate.bound import ignored_limits
from bdris_wpt.studies.identity import keys_in_use
from bdris_wpt.studies.study import Study


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def title_of(job: Job, plan: Plan) -> str:
    """Return the study and the swept values that a chunk is made for, as in `fig2b at elements=16, method=sdr`."""
    study, point = plan.point_in(CHUNK_KINDS[job.stage], job.record.rpartition("/")[0])
    keys = [key for key in study.sweep if job.stage != "channels" or key in (*job.spec, "channels.file")]
    values = ", ".join(f"{key}={listed_briefly([point.values[key]])}" for key in keys)
    return f"{study.name} at {values}" if values else study.name


class RunSummary:
    """Describes the jobs that the targets need, before and after they run.

    Attributes:
        files: all that those jobs write.
    """

    def __init__(
        self, plan: Plan, settings: Settings, freshness: Freshness, estimate: ResourceEstimate, wanted: list[Job]
    ) -> None:
        self._plan = plan
        self._settings = settings
        self._freshness = freshness
        self._estimate = estimate
        self._wanted = wanted
        self._jobs = with_upstream(wanted)
        self._studies = [plan.study(str(job.spec["name"])) for job in self._of("tables")]
        self.files = {str(RESULTS / name) for job in self._jobs for name in job.files}

    def _of(self, stage: str) -> list[Job]:
        return [job for job in self._jobs if job.stage == stage]

    def _due_realizations(self, stage: str) -> dict[Job, int]:
        due = (job for job in self._of(stage) if not self._freshness.is_current(job))
        return {job: len(cast(range, job.params["realizations"])) for job in due}

    def plan(self, in_full: bool) -> Iterator[str]:
        """Yield the lines that say what will run and why, and all that deserves a warning."""
        for study in self._studies:
            yield from (f"{study.name}: {name} holds {file.notes[0]}" for name, file in study.files.items())
        points: dict[str, int] = {}
        for point in (point for study in self._studies for point in study.points):
            folder = self._plan.cache.place(DESIGNS, point)[0]
            points[folder] = max(points.get(folder, 0), len(point.realizations))
        due = Counter[str]()
        titles = {}
        for job, count in self._due_realizations("optimize").items():
            due[folder := job.record.rpartition("/")[0]] += count
            titles[folder] = title_of(job, self._plan)
        reused = sum(max(0, count - due[folder]) for folder, count in points.items())
        if points or due:
            sizes = f"{_counted(len(self._of('figure')), 'figure')} from {_counted(len(points), 'point')}"
            yield f"Plan: {sizes}. Solves: {due.total():,} to run, {reused:,} reused."
        if certificates := sum(self._due_realizations("certify").values()):
            yield f"  certificates to compute: {certificates:,}"
        yield from self._estimate.summary()
        yield from (f"  changed: {change}" for change in changes_in(self._jobs, self._freshness))
        if self._freshness.altered:
            yield f"  missing, damaged or edited: {listed_briefly(self._freshness.altered)}"
        if in_full or len(due) <= MAX_LISTED:
            yield from (f"  to solve: {titles[each]}, {_counted(count, 'realization')}" for each, count in due.items())
        yield from (f"Warning: {warning}" for warning in self._warnings())

    def _warnings(self) -> Iterator[str]:
        yield from self._estimate.warnings()
        for study in self._studies:
            yield from _file_warnings(study)
        certified = [self._plan.study(str(job.spec["name"])) for job in self._of("certified_tables")]
        limits = [limit for study in certified for point in study.points for limit in point.true.limits]
        yield from ignored_limits(dict.fromkeys(limits))
        for job in self._of("archive"):
            yield from (f"the archive leaves out {words}" for words in cast(list[str], job.spec["left_out"]))
        if foreign := self._settings.foreign:
            yield f"these config keys mean nothing to bdris-wpt, and are left to your rules: {listed_briefly(foreign)}"
        if not self._studies:
            return
        for key in self._settings.overrides:
            if cause := self._why_idle(key):
                yield f"{key} changes nothing here: {cause}"

    def _why_idle(self, key: str) -> str | None:
        group, name, *_ = *key.split("."), ""
        if any((name if group == "grids" else key) in study.dollar_names for study in self._studies):
            return None
        if key in PARAMETERS:
            inheriting = [study for study in self._studies if study.entry.top_level is None]
            free = [study for study in inheriting if study.inherits(key)]
            if not inheriting:
                return "the studies of this target have a top level of their own"
            if not free:
                return "every figure or study of this target sets or sweeps it"
            is_used = any(key in keys_in_use(point) for study in free for point in study.points)
            return None if is_used else "no point of this target depends on it"
        is_used = {
            "grids": False,
            "style": bool(self._of("figure")),
            "costly_certificates": bool(self._of("certify")),
            "timing": bool(self._of("claims")),
            "agreement": bool(self._of("claims" if name == "claims_sizes" else "probe")),
        }.get(group, True)
        if group in ("figures", "studies") and getattr(self._plan.config, group).get(name):  # not if switched off
            is_used = name in (study.name for study in self._studies)
        return None if is_used else "this target does not use it"

    def verdicts(self) -> Iterator[str]:
        """Yield the verdicts at the end of a run, for each of its targets that has any."""
        reports: dict[str, Callable[[], Iterator[str]]] = {
            "figure": self._proofs,
            "claims": self._claims,
            "validation": partial(validation.verdicts, RESULTS),
            "robustness": partial(robustness.verdicts, RESULTS),
        }
        for stage, lines in reports.items():
            if any(job.stage == stage for job in self._wanted):
                yield from lines()

    def _proofs(self) -> Iterator[str]:
        for job in self._of("certified_tables"):
            with (RESULTS / job.outputs["csv"]).open(encoding="utf-8") as file:
                random = [row for row in csv.DictReader(file) if row["deterministic"] == "False"]
            found = [(row["method"], row["proven_verdict"]) for row in random if row["proven_verdict"]]
            for method, count in Counter(method for method, _ in found).items():
                proven = f"{found.count((method, 'proven'))} of {_counted(count, 'random point')}"
                yield f"{job.spec['name']}: BD-RIS by {method} provably beats every D-RIS at {proven}"

    def _claims(self) -> Iterator[str]:
        with (RESULTS / self._plan.claims.outputs["table"]).open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        yield f"{'Claim':6}{'sdr':11}direct"
        for sdr, direct in zip(rows[::2], rows[1::2], strict=True):
            verdicts = (row["verdict"] if int(row["comparisons"]) else "untested" for row in (sdr, direct))
            yield f"{sdr['claim']:6}{''.join(f'{word:11}' for word in verdicts)}{sdr['statement']}"

    def places(self) -> str:
        """Return where the run's results are."""
        stages = dict.fromkeys(map(stage_of, reversed(self._jobs)))
        return " ".join(filter(None, (stage.announcement for stage in stages)))


def _file_warnings(study: Study) -> Iterator[str]:
    """Yield what a user should know about the study's channel files."""
    used = max(len(point.realizations) for point in study.points)
    for name, file in study.files.items():
        for warning in file.notes[1:]:
            yield f"{name}: {warning}"
        if used < file.realizations:
            yield f"{name}: only the first {used} are used; raise `realizations` for all"
