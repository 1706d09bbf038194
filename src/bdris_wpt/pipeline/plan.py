"""Every job that a config implies."""

from functools import cached_property
from pathlib import Path
from typing import Any

from bdris_wpt.analysis.points import Point, realization_count
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config, load_config
from bdris_wpt.config.studies import OwnChannels, Study, resolve_studies
from bdris_wpt.pipeline import products
from bdris_wpt.pipeline.chunking import chunk_limit, cover, stored_chunks
from bdris_wpt.pipeline.probes import probe_specs
from bdris_wpt.pipeline.records import RESULTS, Job, digest_of
from bdris_wpt.pipeline.source import source_digest
from bdris_wpt.pipeline.specs import channel_spec, design_spec
from bdris_wpt.project import PROJECT

MAX_JOBS = 20_000


class Plan:
    """The jobs are made on request, and are the same object however often they are asked for."""

    def __init__(self, config: Config, root: Path, examples: Path) -> None:
        self.config, self._root, self._examples = config, root, examples
        self.figures = resolve_studies(config, "figures", config.figures, root)
        self.own_studies = resolve_studies(config, "studies", config.studies, root)
        _require_distinct_names(self.figures + self.own_studies)
        self._probes = probe_specs(config)
        points = [point for study in self.figures + self.own_studies for point in study.points]
        if (count := sum(-(-realization_count(p) // chunk_limit(p, config.chunk_size)) for p in points)) > MAX_JOBS:
            raise InputError(f"chunk_size: {count:,} jobs are above the limit of {MAX_JOBS:,}; use larger chunks")
        self.jobs: dict[str, Job] = {}
        self._stored: dict[str, list[range]] = {}

    @cached_property
    def studies(self) -> list[Study]:
        """The config's own studies, or the examples if it names none. These are only checked when asked for."""
        if self.config.studies:
            return self.own_studies
        file = self._examples if self._examples.is_file() else PROJECT / "config" / "examples.yaml"
        examples = resolve_studies(self.config, "studies", load_config([file]).studies, self._root)
        _require_distinct_names(self.figures + examples)
        return examples

    def study(self, name: str) -> Study:
        for group in ("figures", "studies"):
            for study in getattr(self, group):
                if study.name == name:
                    return study
        raise InputError(f"no figure or study is called {name!r}")

    def add(self, job: Job) -> Job:
        return self.jobs.setdefault(job.record, job)

    def _chunks(self, kind: str, key: object, wanted: range, point: Point) -> list[tuple[str, range]]:
        folder = f"cache/{kind}/{digest_of(key)}"
        if folder not in self._stored:
            self._stored[folder] = stored_chunks(RESULTS / folder)
        chunks = cover(wanted, self._stored[folder], chunk_limit(point, self.config.chunk_size))
        return [(f"{folder}/{chunk.start}-{chunk.stop}", chunk) for chunk in chunks]

    def _chunk_job(self, stage: str, spec: dict[str, Any], stem: str, chunk: range, **more: Any) -> Job:
        spec = spec | {"start": chunk.start, "stop": chunk.stop}
        return self.add(Job(stage, spec, (f"{stem}.npz",), f"{stem}.json", **more))

    def _channels(self, point: Point, file: OwnChannels | None, wanted: range) -> tuple[Job, ...]:
        spec = channel_spec(point, file.sha256 if file else None)
        local = {"file": str(file.path)} if file else None
        chunks = self._chunks("channels", spec, wanted, point)
        return tuple(self._chunk_job("channels", spec, stem, chunk, local=local) for stem, chunk in chunks)

    def _designs(self, point: Point, file: OwnChannels | None) -> list[Job]:
        spec = design_spec(point)
        key = [spec, channel_spec(point, file.sha256 if file else None)]
        return [
            self._chunk_job("optimize", spec, stem, chunk, upstream=self._channels(point, file, chunk))
            for stem, chunk in self._chunks("designs", key, range(realization_count(point)), point)
        ]

    def _product(self, product: products.Product, upstream: list[Job]) -> Job:
        spec = product.spec | {"source": source_digest(product.stage)}
        return self.add(Job(product.stage, spec, product.outputs, product.record, tuple(dict.fromkeys(upstream))))

    def tables(self, study: Study) -> Job:
        if known := self.jobs.get(f"provenance/tables/{study.name}.json"):
            return known
        entries, upstream = [], []
        for point in study.points:
            designs = self._designs(point, study.files.get(point["channels.file"]))
            channels = list(dict.fromkeys(channel for design in designs for channel in design.upstream))
            files = {"channels": [job.outputs[0] for job in channels], "designs": [job.outputs[0] for job in designs]}
            entries.append({"point": products.as_run(point)} | files)
            upstream += channels + designs
        return self._product(products.tables(study, entries), upstream)

    def figure(self, study: Study) -> Job:
        return self._product(products.figure(study, self.config), [self.tables(study)])

    def probes(self, kind: str) -> list[Job]:
        specs = [spec | {"source": source_digest("probe", ("solvers.direct",))} for spec in self._probes[kind]]
        stems = [f"cache/probes/{kind}/{digest_of(spec)}" for spec in specs]
        return [
            self.add(Job("probe", spec, (f"{stem}.rows.json",), f"{stem}.json"))
            for spec, stem in zip(specs, stems, strict=True)
        ]

    def paper_tables(self) -> Job:
        if not self.figures:
            raise InputError("figures: the config has none")
        upstream = [*map(self.tables, self.figures), *self.probes("agreement")]
        return self._product(products.paper_tables(self.figures), upstream)

    def claims(self) -> Job:
        if not products.can_test_claims(self.figures):
            raise InputError(f"figures: the claims are tested on {' and '.join(products.CLAIM_STUDIES)}; keep both")
        tables = [self.tables(self.study(name)) for name in products.CLAIM_STUDIES]
        return self._product(products.claims(), [*tables, *self.probes("timing")])

    def paper(self) -> list[Job]:
        """Return the figures, the joint tables and, where their figures are switched on, the claims."""
        claims = [self.claims()] if products.can_test_claims(self.figures) else []
        return [*map(self.figure, self.figures), self.paper_tables(), *claims] if self.figures else []


def _require_distinct_names(studies: list[Study]) -> None:
    names = [study.name.lower() for study in studies]  # some file systems ignore case
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(f"studies.{repeated[0]}: a figure or another study has this name")
