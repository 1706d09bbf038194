"""What the Snakefile calls.

Snakemake runs the jobs; whether one is due is decided here. A job that is due gets a new order file, which
is one of its inputs. For a job that is current, inputs with a later date are marked as ancient.
"""

import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

from snakemake.io import ancient

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import load_config
from bdris_wpt.config.studies import Study
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.pipeline.contents import portable_config, source_files
from bdris_wpt.pipeline.environment import source_revision
from bdris_wpt.pipeline.freshness import Freshness
from bdris_wpt.pipeline.plan import Plan
from bdris_wpt.pipeline.records import RESULTS, Job, digest_of, write_record

InputFunction = Callable[[Any], Any]


def _stop(error: Exception) -> SystemExit:
    return SystemExit(f"Error: {error}")


def _paths(jobs: Iterable[Job]) -> list[str]:
    return [str(RESULTS / name) for job in jobs for name in (*job.outputs, job.record)]


def _date(path: str) -> int:
    return Path(path).stat().st_mtime_ns


class Workflow:
    """The checked config, as the input functions of the rules."""

    def __init__(self, folder: str, config_files: Iterable[str], overrides: Mapping[str, Any]) -> None:
        configs = Path(folder) / "config"
        try:
            config = load_config([configs / "config.yaml", *map(Path, config_files)], overrides)
            self.plan = Plan(config, Path(), configs / "examples.yaml")
        except InputError as error:
            raise _stop(error) from None
        # Jobs run in Snakemake's own interpreter, which has the code that the plan took its digests from.
        os.environ["BDRIS_WPT_PYTHON"] = sys.executable
        self._freshness = Freshness()
        self._ordered: set[Job] = set()

    def target(self, name: str) -> InputFunction:
        """Return the input function of `figures`, `studies` or `claims`."""
        return _guarded(lambda _: _paths(self._target_jobs(name)))

    def inputs(self, stage: str, record: str = "") -> InputFunction:
        """Return the input function of a stage's rule. A chunk is found by its `record`, a pattern of wildcards."""

        def function(wildcards: Any) -> dict[str, Any]:
            job = self._chunk(record.format(**wildcards)) if record else self._job(stage, wildcards.get("name"))
            is_current = self._freshness.is_current(job)
            order, *upstream = self._order(job, is_current), *_paths(job.upstream)
            if is_current:
                # Only the later ones: Snakemake does not pass a rerun on through ancient inputs.
                made = min(map(_date, _paths([job])))
                order, *upstream = (ancient(path) if _date(path) >= made else path for path in (order, *upstream))
            return {"order": order, "upstream": upstream}

        return _guarded(function)

    def caption(self, wildcards: Any) -> str:
        """Return a study's caption as plain text for the report, whose captions are reStructuredText."""
        study = self.plan.study(wildcards.name)
        text = study.layout["caption"] or f"{', '.join(study.layout['y'])} against {study.layout['x']}."
        return re.sub(r"([^\w\s]|_)", r"\\\1", " ".join(text.split()))

    def category(self, wildcards: Any) -> str:
        return "Paper" if wildcards.name in self.plan.config.figures else "Studies"

    def _target_jobs(self, name: str) -> list[Job]:
        plan = self.plan
        if name == "claims":
            return [plan.claims()]
        studies = plan.figures if name == "figures" else plan.studies
        for study in studies:
            _announce_files(study)
        joint = [plan.paper_tables()] if name == "figures" else []
        return [*map(plan.tables, studies), *map(plan.figure, studies), *joint]

    def _chunk(self, record: str) -> Job:
        # A cluster job is asked for one chunk, with no target before it.
        for group in ("figures", "studies"):
            if record not in self.plan.jobs:
                for kind in ("agreement", "timing"):
                    self.plan.probes(kind)
                for study in getattr(self.plan, group):
                    self.plan.tables(study)
        if record not in self.plan.jobs:
            raise InputError(f"the current config does not lead to {record}")
        return self.plan.jobs[record]

    def _job(self, stage: str, name: str | None) -> Job:
        plan = self.plan
        makers: dict[str, Callable[[], Job]] = {
            "tables": lambda: plan.tables(plan.study(str(name))),
            "figure": lambda: plan.figure(plan.study(str(name))),
            "paper_tables": plan.paper_tables,
            "claims": plan.claims,
            "archive": self._archive,
            "publish": lambda: self._action(
                "publish", {"config": portable_config(plan.config, plan.figures, [])}, plan.paper()
            ),
            "verify": lambda: self._action("verify", {}, [plan.paper_tables(), plan.claims()]),
            "prune": self._prune,
        }
        return makers[stage]()

    def _action(self, stage: str, spec: dict[str, Any], upstream: list[Job]) -> Job:
        """Return a job that has no outputs, and so runs whenever it is asked for."""
        return self.plan.add(Job(stage, spec, (), f"provenance/{stage}.json", tuple(upstream)))

    def _usable_studies(self) -> list[Study]:
        try:
            return self.plan.studies
        except InputError:  # examples that do not fit this config have no results under it
            return []

    def _archive(self) -> Job:
        plan = self.plan
        # The examples go in only if they have been run.
        studies = plan.own_studies or [s for s in self._usable_studies() if self._freshness.is_current(plan.figure(s))]
        spec = {
            "config": portable_config(plan.config, plan.figures, studies),
            "revision": source_revision(),
            "source": digest_of(
                {name: sha256_of(path) for name, path in source_files().items() if name != "README.md"}
            ),
        }
        files = {file.sha256: str(file.path) for study in plan.figures + studies for file in study.files.values()}
        upstream = (*plan.paper(), *map(plan.figure, studies))
        return plan.add(Job("archive", spec, ("archive/bdris-wpt.zip",), "provenance/archive.json", upstream, files))

    def _prune(self) -> Job:
        self.plan.paper()
        for study in self._usable_studies():
            self.plan.tables(study)
        used = [job for job in self.plan.jobs.values() if job.record.startswith("cache/")]
        return self._action("prune", {"keep": sorted(name for job in used for name in (*job.outputs, job.record))}, [])

    def _order(self, job: Job, is_current: bool) -> str:
        # A folder each: Snakemake lists a folder once, and would miss an order that is added to it later.
        path = RESULTS / "cache" / "orders" / job.digest / "order.json"
        if job not in self._ordered and not (is_current and path.is_file() and not job.local):
            try:
                # The time makes the content new too, or Snakemake would go by its own checksum.
                write_record(path, job.order() | {"ordered_ns": time.time_ns()})
            except OSError as error:
                raise InputError(f"{path}: {error.strerror}") from None
        self._ordered.add(job)
        return str(path)


def _guarded(function: InputFunction) -> InputFunction:
    def guarded(wildcards: Any) -> Any:
        try:
            return function(wildcards)
        except InputError as error:
            raise _stop(error) from None

    return guarded


def _announce_files(study: Study) -> None:
    used = max(point["realizations"] for point in study.points)
    for name, file in study.files.items():
        print(f"{study.name}: {name} holds {file.notes[0]}", file=sys.stderr)
        for warning in file.notes[1:]:
            print(f"Warning: {name}: {warning}", file=sys.stderr)
        if used < file.shape[0]:
            print(f"Warning: {name}: only the first {used} are used; raise `realizations` for all", file=sys.stderr)
