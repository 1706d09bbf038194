"""Every job that a config implies."""

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.analysis.plots.layout import KINDS
from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES, per_receiver
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config, load_config
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.plan.cache import Cache
from bdris_wpt.pipeline.plan.chunk_kinds import ChunkKind
from bdris_wpt.pipeline.plan.chunking import chunk_limit
from bdris_wpt.pipeline.plan.groups import (
    Entries,
    Members,
    certified_entries,
    robustness_job,
    suite_entries,
    validation_job,
)
from bdris_wpt.pipeline.plan.probes import probes_of
from bdris_wpt.pipeline.stages import certified_tables, claims, figure, numbers, paper_tables, picture, tables, timing
from bdris_wpt.pipeline.stages import probe as probe_stage
from bdris_wpt.project import PROJECT
from bdris_wpt.registry import METHODS
from bdris_wpt.solvers.certificate.bound import is_costly
from bdris_wpt.studies.baselines import DEFAULT_BASELINE
from bdris_wpt.studies.identity import keys_in_use
from bdris_wpt.studies.numbers import require_distinct_macros
from bdris_wpt.studies.study import Folder, StoredRun, Study, plugins_of, resolve_studies
from bdris_wpt.studies.sweeps import least_points

MAX_JOBS = 20_000


class Group(NamedTuple):
    """Studies that are run, archived and published together.

    Attributes:
        entries: gives its studies as a config states them.
        summary: plans the job that sums them up, if the group has one. That job's stage has the group's name.
        is_optional: whether it is archived and published only if it has been run.
    """

    entries: Callable[["Plan"], Entries]
    summary: Callable[[Members], Job] | None = None
    is_optional: bool = True


GROUPS = {
    "figures": Group(lambda plan: plan.config.figures, is_optional=False),
    "studies": Group(lambda plan: plan.config.studies, is_optional=False),
    "examples": Group(lambda plan: {} if plan.config.studies else load_config([plan.shipped("examples")]).studies),
    "certified": Group(lambda plan: certified_entries(plan.figures)),
    "validation": Group(lambda plan: suite_entries(plan.shipped("validation")), validation_job),
    "robustness": Group(lambda plan: suite_entries(plan.shipped("robustness")), robustness_job),
}


class Plan:
    """Every job that a config implies.

    The jobs are made on request, and are the same object however often they are asked for.

    Attributes:
        figures: with `studies`, the config's own. Those of the other `GROUPS` are checked only when asked for.
    """

    def __init__(
        self,
        config: Config,
        root: Path = Path(),
        configs: Path = PROJECT / "config",
        *,
        stored: StoredRun | None = None,
    ) -> None:
        """Files are found from `root`. A plan of a stored run keeps to what is `stored`, and can run no plug-in.

        `configs` is the folder in which a user's own copies of the examples and the suites would lie.
        """
        self.config: Config = config
        self._configs = configs
        self.plugins = plugins_of(config, root, stored)
        self._folder = Folder(root, self.plugins, stored)
        _require_few_jobs(least_points(config))  # before the seconds that it takes to make so many points
        self.figures: list[Study] = resolve_studies(config, "figures", config.figures, self._folder)
        jobs = _solving_jobs(self.figures, config.chunk_size)
        self.studies: list[Study] = []
        for name, entry in config.studies.items():
            _require_few_jobs(jobs)
            resolved = resolve_studies(config, "studies", {name: entry}, self._folder)
            self.studies += resolved
            jobs += _solving_jobs(resolved, config.chunk_size)
        _require_few_jobs(jobs)
        _require_distinct_names(self.figures + self.studies)
        require_distinct_macros({study.name: study.numbers for study in self.figures + self.studies})
        self.probes = probes_of(config)
        self.cache = Cache(config.chunk_size)
        self._resolved = {study.name: study for study in self.figures + self.studies}
        self._with_tables: list[Study] = []
        self._places: dict[str, tuple[Study, Point]] = {}
        self.entries = cache(self._entries)
        self.summary = cache(self._summary)
        self.tables = cache(self._tables)
        self.timing = cache(self._timing)
        self.picture = cache(self._picture)
        self.figure = cache(self._figure)
        self.numbers = cache(self._numbers)
        self.certified_tables = cache(self._certified_tables)

    def shipped(self, name: str) -> Path:
        """Return the user's copy of one of our configs, or else ours."""
        own = self._configs / f"{name}.yaml"
        return own if own.is_file() else PROJECT / "config" / own.name

    def _entries(self, group: str) -> Entries:
        return {name: entry for name, entry in GROUPS[group].entries(self).items() if entry}

    def _member(self, group: str, name: str) -> Study:
        """Return a study of a group. The config may hold it itself, as an archive's does."""
        if name not in self._resolved:
            (study,) = resolve_studies(self.config, group, {name: self.entries(group)[name]}, self._folder)
            _require_distinct_names([*self._resolved.values(), study])
            self._resolved[name] = study
        return self._resolved[name]

    def group(self, group: str) -> list[Study]:
        """Return the studies of one of the `GROUPS`."""
        return [self._member(group, name) for name in self.entries(group)]

    def names_in(self, group: str) -> list[str]:
        """Return the names of a group's studies; none if the config lacks what they are derived from."""
        with suppress(InputError):
            return list(self.entries(group))
        return []

    def study(self, name: str) -> Study:
        """Return the figure or study of this name."""
        if name in self._resolved:
            return self._resolved[name]
        if group := next((group for group in GROUPS if name in self.names_in(group)), None):
            return self._member(group, name)
        raise InputError(f"no figure or study is called {name!r}")

    def fitting_studies(self) -> Iterator[Study]:
        """Yield the studies of all groups, less those that do not fit the config, and so have no results under it."""
        for group in GROUPS:
            for name in self.names_in(group):
                with suppress(InputError):
                    yield self._member(group, name)

    def point_in(self, kind: ChunkKind, folder: str) -> tuple[Study, Point]:
        """Return a point whose chunks of this kind lie in this folder, and its study: one that is run, if possible."""
        studies = itertools.chain(self._with_tables, self.fitting_studies())
        while folder not in self._places:
            if (study := next(studies, None)) is None:
                raise InputError(f"the current config does not lead to {folder}")
            for point in study.points:
                self._places.setdefault(self.cache.place(kind, point)[0], (study, point))
        return self._places[folder]

    def probe(self, name: str) -> Job:
        """Return the job of the sample of this name."""
        for job in (self.cache.probe(probe) for group in self.probes for probe in group):
            if job.record == probe_stage.STAGE.record.format(sample=name):
                return job
        raise InputError(f"the current config does not lead to the sample {name}")

    def _tables(self, study: Study) -> Job:
        self._with_tables.append(study)
        designs = [self.cache.designs_of(point) for point in study.points]
        own_baseline = None if study.layout.baseline == DEFAULT_BASELINE else study.layout.baseline
        counted = list(dict.fromkeys(name for method in METHODS.values() for name in method.counted))
        further_means = {"receiver": per_receiver(study.quantities), "iteration": study.layout.average}
        return tables.job(
            study.name,
            study.points,
            designs,
            study.baselines,
            own_baseline,
            study.layout.gain_of,
            counted,
            study.rectifier_files,
            sorted(set(study.points[0].values).difference(*map(keys_in_use, study.points))),
            [name for name, is_shown in further_means.items() if is_shown],
        )

    def _timing(self, study: Study) -> Job:
        return timing.job(study.name, self.tables(study))

    def _picture(self, study: Study) -> Job:
        if not study.layout.picture:
            raise InputError(f"{study.name} has no `picture`")
        return picture.job(study.name, study.layout, self.tables(study))

    def _certified_tables(self, study: Study) -> Job:
        certified = []
        for point in study.points:
            wanted = point.realizations
            if is_costly(point.true_shape):
                wanted = wanted[: study.config.costly_certificates]
            certified.append((point, wanted, self.cache.certificates_of(point, wanted)))
        return certified_tables.job(study.name, self.tables(study), certified)

    def _further_tables(self, study: Study, shown: list[str]) -> dict[str, Job]:
        """Return the jobs that give those of these quantities that the study's tables lack, by their outputs."""
        planners = {timing.STAGE.name: self.timing, certified_tables.STAGE.name: self.certified_tables}
        wanted = [quantity.further_table for name, quantity in QUANTITIES.items() if name in shown]
        return {output: planners[stage](study) for stage, output in filter(None, wanted)}

    def _figure(self, study: Study) -> Job:
        if not study.entry.figure:
            raise InputError(f"{study.name} has `figure: false`; its tables are in results/tables/{study.name}/")
        further = self._further_tables(study, study.layout.quantities)
        drawn_from = self.picture(study) if study.layout.picture else self.tables(study)
        return figure.job(study.name, study.layout, study.style, drawn_from, further)

    def _numbers(self, study: Study) -> Job:
        if not study.numbers:
            raise InputError(f"{study.name} has no `numbers`")
        further = self._further_tables(study, study.quantities)
        return numbers.job(study.name, study.numbers, study.layout, self.tables(study), further)

    def products(self, studies: list[Study]) -> list[Job]:
        """Return the last jobs of these studies: each one's figure, or its tables if it has none; and any macros."""
        jobs = []
        for study in studies:
            if study.entry.figure:
                jobs.append(self.figure(study))
            else:
                jobs += [self.tables(study), *self._further_tables(study, study.layout.quantities).values()]
            if study.numbers:
                jobs.append(self.numbers(study))
        return jobs

    @cached_property
    def paper_tables(self) -> Job:
        """The job that joins the tables of all figures."""
        if not self.figures:
            raise InputError("figures: the config has none")
        samples = list(map(self.cache.probe, self.probes.agreement))
        with_history = [study.name for study in self.figures if study.layout.kind is KINDS["iteration"]]
        return paper_tables.job({study.name: self.tables(study) for study in self.figures}, with_history, samples)

    @property
    def can_test_claims(self) -> bool:
        """Whether the config has the figures that the claims are tested on."""
        return set(claims.STUDIES) <= {study.name for study in self.figures}

    @cached_property
    def claims(self) -> Job:
        """The job that tests the claims."""
        if not self.can_test_claims:
            raise InputError(f"figures: the claims are tested on {' and '.join(claims.STUDIES)}; keep both")
        return claims.job(
            [self.tables(self.study(name)) for name in claims.STUDIES],
            list(map(self.cache.probe, self.probes.timing)),
            list(map(self.cache.probe, self.probes.claims_agreement)),
        )

    def _summary(self, group: str) -> Job | None:
        summary = GROUPS[group].summary
        return summary and summary({study: self.tables(study) for study in self.group(group)})

    def results_of(self, group: str) -> list[Job]:
        """Return the jobs of a group's tables, its figures and its summary."""
        studies = self.group(group)
        jobs = [*map(self.tables, studies), *self.products(studies), self.summary(group)]
        return list(dict.fromkeys(filter(None, jobs)))

    def paper(self) -> list[Job]:
        """Return the figures, the joint tables and, where their figures are switched on, the claims."""
        if not self.figures:
            return []
        jobs = [*self.products(self.figures), self.paper_tables]
        if self.can_test_claims:
            jobs.append(self.claims)
        return jobs


def _solving_jobs(studies: list[Study], chunk_size: int) -> int:
    points = [point for study in studies for point in study.points]
    return sum(math.ceil(len(point.realizations) / chunk_limit(point, chunk_size)) for point in points)


def _require_few_jobs(count: int) -> None:
    if count > MAX_JOBS:
        advice = "use fewer realizations or points, or for small surfaces a larger chunk_size"
        raise InputError(f"at least {count:,} jobs are above the limit of {MAX_JOBS:,}; {advice}")


def _require_distinct_names(studies: list[Study]) -> None:
    names = [study.name.lower() for study in studies]  # some file systems ignore case
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"studies.{repeated[0]}: a figure or another study has this name")
