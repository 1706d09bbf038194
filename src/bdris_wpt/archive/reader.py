"""An unpacked archive. What it should hold follows from its config.

What rules for units and words decided is taken from its records, so that a later rule leaves it readable.
"""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.archive.members import CHECKSUMS, input_name, named_files
from bdris_wpt.archive.migrate import Migration
from bdris_wpt.archive.unpack import require_bounded, require_inside
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.files import ARRAY_KEYS, files_named_by
from bdris_wpt.config.schema import Config, checked_config
from bdris_wpt.model.rectifiers.efficiency_curve import EfficiencyCurve
from bdris_wpt.parts import StandIns
from bdris_wpt.pipeline.jobs import Job, Spec, with_upstream
from bdris_wpt.pipeline.plan.cache import Cache
from bdris_wpt.pipeline.plan.chunk_kinds import CERTIFICATES, CHANNELS, CHUNK_KINDS, DESIGNS, ChunkKind
from bdris_wpt.pipeline.plan.chunking import stored_chunks
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.provenance.manifest import MANIFEST
from bdris_wpt.pipeline.provenance.records import Record
from bdris_wpt.pipeline.stages import certified_tables, tables
from bdris_wpt.pipeline.stages.stage import Stage, stage_named
from bdris_wpt.solvers.sdr.probe import Probe
from bdris_wpt.studies.study import StoredRun, Study


class Chunk(NamedTuple):
    """A stored chunk, and the points that use its folder. They can differ in how its designs are evaluated.

    `shown` are the quantities that their studies' figures and numbers show.
    """

    job: Job
    points: list[Point]
    realizations: range
    shown: set[str]

    @property
    def point(self) -> Point:
        """The last of them, which uses most of the folder."""
        return self.points[-1]

    @property
    def used(self) -> range:
        """Those of its realizations that a table uses."""
        return range(self.realizations.start, min(self.realizations.stop, len(self.point.realizations)))

    @property
    def name(self) -> str:
        """Its path in the archive."""
        return f"results/{self.job.files[0]}"


class _StoredCache(Cache):
    """Finds each point's chunks where the records of its study say, since their names rest on the author's source.

    That takes nothing on trust: the chunks are then checked against what the config says of the point.
    """

    def __init__(self, plan: Plan, results: Path, records: Mapping[str, Record]) -> None:
        super().__init__(plan.config.chunk_size, results)
        self._records = records
        self._identities: dict[str, object] = {}
        self._folders: dict[tuple[ChunkKind, Point], str] = {}
        for study in plan.figures + plan.studies:
            for point, entry in zip(study.points, self._stated(tables.STAGE, study, "entries"), strict=False):
                self._folders[CHANNELS, point] = entry["channels"][0].rpartition("/")[0]
                self._folders[DESIGNS, point] = entry["designs"][0].rpartition("/")[0]
            for point, entry in zip(
                study.points, self._stated(certified_tables.STAGE, study, "certified"), strict=False
            ):
                self._folders[CERTIFICATES, point] = entry.partition(" ")[0]

    def _stated(self, stage: Stage, study: Study, key: str) -> list[Any]:
        record = self._records.get(stage.record.format(name=study.name))
        return record.spec[key] if record else []

    def _place(self, kind: ChunkKind, point: Point) -> tuple[str, Spec]:
        folder, spec = super()._place(kind, point)
        stated = require_inside(self._folders.get((kind, point), folder))
        if self._identities.setdefault(stated, folder) != folder:
            raise InputError(f"results/{stated} is said to hold the results of points that differ")
        return stated, spec

    def _place_of_probe(self, sample: Probe) -> tuple[str, Spec]:
        usual, spec = super()._place_of_probe(sample)
        size = sample.channels.size
        for name, record in self._records.items():
            if record.stage == "probe" and record.spec["kind"] == sample.kind:
                scenario = record.spec["scenario"]
                if (scenario["elements"], scenario["subcarriers"]) == (size.elements, size.tones):
                    return require_inside(name).removesuffix(".json"), spec
        return usual, spec


class ArchiveReader:
    """An unpacked archive, with the plan that its config implies."""

    def __init__(self, folder: Path, names: list[str]) -> None:
        if CHECKSUMS not in names or f"results/{MANIFEST}" not in names:
            raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS} or results/{MANIFEST}")
        self.folder = folder
        self.results = folder / "results"
        self.names = set(names)
        self.migration = Migration(self.results / MANIFEST)
        self.manifest = self.migration.manifest
        self.records = self.manifest.records
        for record in self.records.values():
            for name in (*record.inputs, *record.outputs):
                require_inside(name)
        for name in names:
            if name.startswith("results/"):
                require_bounded(folder / name)
        try:
            config = checked_config(self.manifest.config)
        except InputError as error:
            raise InputError(f"results/{MANIFEST}: {error}") from None
        self.plan = self.plan_of(config)
        self.plan.cache = _StoredCache(self.plan, self.results, self.records)
        self.studies = self.plan.figures + self.plan.studies

    def plan_of(self, config: Config) -> Plan:
        """Return the plan of a config that names no file outside the archive."""
        for name in named_files(config):
            if not require_inside(name).startswith("inputs/"):
                raise InputError(f"the file {name!r} is not among the archive's inputs")
        migration = self.migration
        as_read = {key: text for each in self.records.values() for key, text in each.spec.get("as_read", {}).items()}
        curve = partial(migration.stand_ins.get(EfficiencyCurve, EfficiencyCurve), _stated=as_read)
        stand_ins: StandIns = {**migration.stand_ins, EfficiencyCurve: curve}
        stored = StoredRun(self._file_names, self.wording, migration.plugins_may_draw, stand_ins)
        return Plan(config, self.folder, stored=stored)

    @cached_property
    def wording(self) -> dict[str, dict[str, Any]]:
        """By study, the labels, the references and the note that the records of its figure and its numbers state."""
        wording: dict[str, dict[str, Any]] = {}
        for record in self.records.values():
            if record.stage in ("figure", "numbers"):
                fields = Layout.fields_in(record.spec.get("layout", record.spec))
                own = wording.setdefault(record.spec["name"], {})
                own |= {key: fields[key] for key in ("references", "note") if key in fields}
                if "labels" in fields:
                    own["labels"] = own.get("labels", {}) | fields["labels"]
        return wording

    @cached_property
    def _file_names(self) -> dict[tuple[str, str], str]:
        """The tables name a file as its owner did, and the archive keeps it in another folder."""
        names = {}
        for record in self.records.values():
            for name, sha256 in record.spec.get("files", {}).items():
                names[record.spec["name"], input_name(name, sha256)] = name
            for entry in record.spec.get("entries", []):
                drawn = self.records.get(entry["channels"][0].removesuffix(".npz") + ".json")
                keys = [key for key in ("channels.file", *ARRAY_KEYS) if key in entry["point"]]
                if entry["point"]["channels.file"] and drawn:
                    called = [name for key in keys for name in files_named_by(key, entry["point"][key])]
                    checksums = [drawn.spec["file_sha256"], *drawn.spec.get("other_files_sha256", [])]
                    for name, sha256 in zip(called, checksums, strict=False):
                        names[record.spec["name"], self.migration.channel_file(name, sha256)] = name
        return names

    @cached_property
    def jobs(self) -> list[Job]:
        """Every job that the config implies, and those of any other chunks in the same folders."""
        stored = [chunk.job for kind in CHUNK_KINDS.values() for chunk in self.chunks(kind)]
        return with_upstream(self._planned + stored)

    @cached_property
    def _planned(self) -> list[Job]:
        jobs = [*self.plan.paper(), *self.plan.products(self.plan.studies)]
        own = {study.name: study for study in self.plan.studies}
        for name, group in GROUPS.items():
            if group.summary and (record := self.records.get(stage_named(name).record)):
                jobs.append(group.summary({own[each]: self.plan.tables(own[each]) for each in record.spec["studies"]}))
        return with_upstream(jobs)

    def chunks(self, kind: ChunkKind) -> list[Chunk]:
        """Return the stored chunks of one kind in the folders that the config leads to."""
        cache = self.plan.cache
        planned = [job.record.rpartition("/")[0] for job in self._planned if job.stage == kind.stage.name]
        folders: dict[str, list[Point]] = {folder: [] for folder in planned}
        if not folders:
            return []
        shown: dict[str, set[str]] = {folder: set() for folder in folders}
        for study in self.studies:
            for point in study.points:
                if (folder := cache.place(kind, point)[0]) in folders:
                    folders[folder].append(point)
                    shown[folder].update(study.quantities)
        chunks = []
        for folder, users in folders.items():
            users.sort(key=lambda point: len(point.realizations))
            for chunk in sorted(stored_chunks(self.results / folder), key=lambda chunk: (chunk.start, chunk.stop)):
                chunks.append(Chunk(cache.job(kind, users[-1], chunk), users, chunk, shown[folder]))
        return chunks

    def outputs(self, job: Job) -> list[str]:
        """Return the job's outputs that this archive should hold."""
        return [name for name in job.outputs.values() if not self.migration.lacks(name)]
