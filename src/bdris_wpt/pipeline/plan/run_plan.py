"""Every job that a config implies."""

import math
from collections.abc import Iterator
from functools import cache, cached_property
from pathlib import Path

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.baselines import DEFAULT_BASELINE
from bdris_wpt.config.schema import Config, StudyConfig, load_config
from bdris_wpt.config.studies import Folder, StoredRun, Study, resolve_studies, sources_of
from bdris_wpt.config.sweeps import least_points
from bdris_wpt.pipeline.jobs import RESULTS, Job
from bdris_wpt.pipeline.plan.cache import Cache
from bdris_wpt.pipeline.plan.chunk_kinds import ChunkKind
from bdris_wpt.pipeline.plan.chunking import chunk_limit
from bdris_wpt.pipeline.plan.groups import SUITES, entries_in
from bdris_wpt.pipeline.plan.probes import probes_of
from bdris_wpt.pipeline.stages import certified_tables, claims, figure, paper_tables, tables, timing
from bdris_wpt.pipeline.stages import probe as probe_stage
from bdris_wpt.project import PROJECT
from bdris_wpt.registry import METHODS
from bdris_wpt.solvers.certificate.bound import is_costly

MAX_JOBS = 20_000
_CERTIFIED = {
    f"certified_{axis}": (
        f"methods_{axis}",
        f"The points of Fig. {number}: each method's current as a share of the certificate.",
    )
    for number, axis in ((2, "elements"), (3, "subcarriers"))
}


class Plan:
    """Every job that a config implies.

    The jobs are made on request, and are the same object however often they are asked for.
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
        self.config = config
        self._configs = configs
        self.plugins = sources_of(config, root, stored)
        self._folder = Folder(root, self.plugins, stored)
        _require_few_jobs(least_points(config))  # before the seconds that it takes to make so many points
        self.figures = resolve_studies(config, "figures", config.figures, self._folder)
        jobs = _solving_jobs(self.figures, config.chunk_size)
        self.own_studies: list[Study] = []
        for name, entry in config.studies.items():
            _require_few_jobs(jobs)
            resolved = resolve_studies(config, "studies", {name: entry}, self._folder)
            self.own_studies += resolved
            jobs += _solving_jobs(resolved, config.chunk_size)
        _require_few_jobs(jobs)
        _require_distinct_names(self.figures + self.own_studies)
        self.probes = probes_of(config)
        self.cache = Cache(config.chunk_size)
        self._places: dict[str, Point] = {}
        self._suites: dict[str, list[Study]] = {}
        self.suite_job = cache(self._suite_job)
        self.tables = cache(self._tables)
        self.timing = cache(self._timing)
        self.figure = cache(self._figure)
        self.certified_tables = cache(self._certified_tables)

    def _shipped(self, name: str) -> Path:
        """Return the user's copy of one of our configs, or else ours."""
        own = self._configs / f"{name}.yaml"
        return own if own.is_file() else PROJECT / "config" / own.name

    @cached_property
    def studies(self) -> list[Study]:
        """The config's own studies, or the examples if it names none. These are only checked when asked for."""
        if self.config.studies:
            return self.own_studies
        examples = resolve_studies(
            self.config, "studies", load_config([self._shipped("examples")]).studies, self._folder
        )
        _require_distinct_names(self.figures + examples)
        return examples

    @property
    def usable_studies(self) -> list[Study]:
        """The same as `studies`, or none if the examples do not fit the config."""
        try:
            return self.studies
        except InputError:  # examples that do not fit this config have no results under it
            return []

    @cached_property
    def certified(self) -> list[Study]:
        """The studies of `certify`: the points that the claims are tested on. The config may hold them itself."""
        if not self.can_test_claims:
            raise InputError(f"figures: `certify` takes the points of {' and '.join(claims.STUDIES)}; keep both")
        entries = {}
        own = {study.name: study for study in self.figures + self.own_studies}
        for name, (source, caption) in _CERTIFIED.items():
            if name not in own and (entry := self.config.figures[source]):
                kept = entry.model_dump(
                    include={"set", "points", "sweep", "x", "curves", "panels", "log_x", "log_y", "baseline", "gain_of"}
                )
                labels = self.study(source).layout.names
                entries[name] = StudyConfig(**kept, labels=labels, y=["certified_share"], caption=caption)
        derived = resolve_studies(self.config, "certify", entries, self._folder)
        return [own[name] for name in _CERTIFIED if name in own] + derived

    @cached_property
    def usable_certified(self) -> list[Study]:
        """Those of them that the config lacks, if the certificate covers its points."""
        try:
            return [study for study in self.certified if study not in self.figures + self.own_studies]
        except InputError:
            return []

    def suite(self, name: str) -> list[Study]:
        """Return the studies of one of the `SUITES`. The config may hold them itself, as an archive's does."""
        if name not in self._suites:
            own = {study.name: study for study in self.own_studies}
            self._suites[name] = [
                own.get(key) or resolve_studies(self.config, name, {key: entry}, self._folder)[0]
                for key, entry in entries_in(self._shipped(name)).items()
            ]
        return self._suites[name]

    @property
    def started_suites(self) -> list[str]:
        """The suites of which results/ holds any tables."""
        return [name for name in SUITES if any(RESULTS.glob(f"provenance/tables/{name}_*.json"))]

    def _suite_job(self, name: str) -> Job:
        return self.summary_of(name, self.suite(name))

    def summary_of(self, suite: str, studies: list[Study]) -> Job:
        """Return the job that sums these studies up as a suite."""
        return SUITES[suite]({study: self.tables(study) for study in studies})

    def _all_studies(self) -> Iterator[Study]:
        """Those that take time to resolve come late, so that a search may end before them."""
        yield from self.figures + self.own_studies
        for studies in list(self._suites.values()):
            yield from studies
        yield from self.usable_certified
        yield from self.usable_studies
        if not self._folder.is_sealed:
            for name in SUITES:
                yield from self.suite(name)
        yield from self.studies  # which says why the examples do not fit

    def study(self, name: str) -> Study:
        """Return the figure or study of this name."""
        if found := next((study for study in self._all_studies() if study.name == name), None):
            return found
        raise InputError(f"no figure or study is called {name!r}")

    def point_in(self, kind: ChunkKind, folder: str) -> Point:
        """Return a point whose chunks of this kind lie in this folder."""
        if folder not in self._places:
            for study in self._all_studies():
                self._places |= {self.cache.place(kind, point)[0]: point for point in study.points}
                if folder in self._places:
                    break
            else:
                raise InputError(f"the current config does not lead to {folder}")
        return self._places[folder]

    def probe(self, name: str) -> Job:
        """Return the job of the sample of this name."""
        for job in (self.cache.probe(probe) for group in self.probes for probe in group):
            if job.record == probe_stage.STAGE.record.format(sample=name):
                return job
        raise InputError(f"the current config does not lead to the sample {name}")

    def _tables(self, study: Study) -> Job:
        designs = [self.cache.designs_of(point) for point in study.points]
        own_baseline = None if study.layout.baseline == DEFAULT_BASELINE else study.layout.baseline
        counted = list(dict.fromkeys(name for method in METHODS.values() for name in method.counted))
        return tables.job(
            study.name,
            study.points,
            designs,
            study.baselines,
            own_baseline,
            study.layout.gain_of,
            counted,
            study.rectifier_files,
        )

    def _timing(self, study: Study) -> Job:
        return timing.job(study.name, self.tables(study))

    def _certified_tables(self, study: Study) -> Job:
        certified = []
        for point in study.points:
            wanted = point.realizations
            if is_costly(point.true_shape):
                wanted = wanted[: study.config.costly_certificates]
            certified.append((point, wanted, self.cache.certificates_of(point, wanted)))
        return certified_tables.job(study.name, self.tables(study), certified)

    def _further_tables(self, study: Study) -> dict[str, Job]:
        """Return the jobs that give the quantities which the study's own tables lack, by the output that holds each."""
        planners = {timing.STAGE.name: self.timing, certified_tables.STAGE.name: self.certified_tables}
        wanted = [quantity.further_table for name, quantity in QUANTITIES.items() if name in study.layout.y]
        return {output: planners[stage](study) for stage, output in filter(None, wanted)}

    def _figure(self, study: Study) -> Job:
        if not study.entry.figure:
            raise InputError(f"{study.name} has `figure: false`; its tables are in results/tables/{study.name}/")
        return figure.job(study.name, study.layout, study.style, self.tables(study), self._further_tables(study))

    def products(self, studies: list[Study]) -> list[Job]:
        """Return the last jobs of these studies: each one's figure, or its tables if it has none."""
        jobs = []
        for study in studies:
            if study.entry.figure:
                jobs.append(self.figure(study))
            else:
                jobs += [self.tables(study), *self._further_tables(study).values()]
        return jobs

    @cached_property
    def paper_tables(self) -> Job:
        """The job that joins the tables of all figures."""
        if not self.figures:
            raise InputError("figures: the config has none")
        samples = list(map(self.cache.probe, self.probes.agreement))
        with_history = [study.name for study in self.figures if study.layout.x == "iteration"]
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

    def results_of(self, studies: list[Study]) -> list[Job]:
        """Return the jobs of these studies' tables and figures."""
        return list(dict.fromkeys([*map(self.tables, studies), *self.products(studies)]))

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
