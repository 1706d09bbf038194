"""An unpacked archive. What it should hold follows from its config, not from what its records say of themselves."""

from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES, column_name
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.files import ARRAY_KEYS, files_named_by
from bdris_wpt.config.parameters import PARAMETERS
from bdris_wpt.config.reading import flattened
from bdris_wpt.config.schema import Config, checked_config
from bdris_wpt.pipeline.archive.members import CHECKSUMS, excerpt_name, input_name, named_files
from bdris_wpt.pipeline.jobs import Job, Spec, with_upstream
from bdris_wpt.pipeline.plan.cache import Cache
from bdris_wpt.pipeline.plan.chunk_kinds import CHUNK_KINDS, ChunkKind
from bdris_wpt.pipeline.plan.chunking import stored_chunks
from bdris_wpt.pipeline.plan.run_plan import GROUPS, Plan
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Manifest
from bdris_wpt.pipeline.stages.stage import stage_named
from bdris_wpt.registry import METHODS
from bdris_wpt.review import earlier, format_1
from bdris_wpt.review.unpack import require_bounded, require_inside


class Chunk(NamedTuple):
    """A stored chunk, and the points that use its folder. They can differ in how its designs are judged."""

    job: Job
    points: list[Point]
    realizations: range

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
    """The config decides each name in results/cache/, but for the digest of the author's source that is mixed in."""

    def __init__(self, chunk_size: int, results: Path, manifest: Manifest) -> None:
        super().__init__(chunk_size, results)
        self._is_format_1 = manifest.format_version == 1
        self._sources = sorted({record.spec["source"] for record in manifest.records.values()})

    def _named(self, label: str, spec: Spec, source: str, drawn: Spec | None = None) -> tuple[str, Spec]:
        for stated in self._sources:
            name, named = super()._named(label, spec, stated, drawn)
            if (self._results / name).is_dir() or (self._results / f"{name}.rows.json").is_file():
                return name, named
        return super()._named(label, spec, source, drawn)

    def _spelled(self, label: str, digest: str) -> str:
        return format_1.spelled(label, digest) if self._is_format_1 else super()._spelled(label, digest)


class ArchiveReader:
    """An unpacked archive, with the plan that its config implies."""

    def __init__(self, folder: Path, names: list[str]) -> None:
        if CHECKSUMS not in names or f"results/{MANIFEST}" not in names:
            raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS} or results/{MANIFEST}")
        self.folder = folder
        self.results = folder / "results"
        self.names = set(names)
        self.manifest = Manifest.read(self.results / MANIFEST)
        self.records = self.manifest.records
        self.is_format_1 = self.manifest.format_version == 1
        for record in self.records.values():
            for name in (*record.inputs, *record.outputs):
                require_inside(name)
        for name in names:
            if name.startswith("results/"):
                require_bounded(folder / name)
        try:
            config = earlier.with_its_meaning(checked_config(self.manifest.config), self.manifest)
        except InputError as error:
            raise InputError(f"results/{MANIFEST}: {error}") from None
        self.plan = self.plan_of(config)
        self.plan.cache = _StoredCache(config.chunk_size, self.results, self.manifest)
        self.studies = self.plan.figures + self.plan.studies

    def plan_of(self, config: Config) -> Plan:
        """Return the plan of a config that names no file outside the archive."""
        for name in named_files(config):
            if not require_inside(name).startswith("inputs/"):
                raise InputError(f"the file {name!r} is not among the archive's inputs")
        return Plan(config, self.folder, stored=earlier.stored_run(self.manifest, self._file_names))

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
                        names[record.spec["name"], excerpt_name(name, sha256)] = name
                        names[record.spec["name"], input_name(name, sha256)] = name  # earlier archives hold it whole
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
        for point in (point for study in self.studies for point in study.points):
            folders.get(cache.place(kind, point)[0], []).append(point)
        chunks = []
        for folder, users in folders.items():
            users.sort(key=lambda point: len(point.realizations))
            for chunk in sorted(stored_chunks(self.results / folder), key=lambda chunk: (chunk.start, chunk.stop)):
                chunks.append(Chunk(cache.job(kind, users[-1], chunk), users, chunk))
        return chunks

    def outputs(self, job: Job) -> list[str]:
        """Return the job's outputs that an archive of this format holds."""
        return [name for name in job.outputs.values() if not (self.is_format_1 and format_1.lacks(name))]

    @cached_property
    def later_columns(self) -> set[str]:
        """Those that the archive's release did not have."""
        config = self.manifest.config
        columns = {column_name(key) for key in PARAMETERS.keys() - flattened(config).keys()}
        for quantity in QUANTITIES.values():
            if quantity.since > self.manifest.format_version:
                columns.update(quantity.columns())
        if "receivers" not in config:
            columns.add("receiver_i_dc_a")
        if self.is_format_1:
            columns |= format_1.LATER_COLUMNS
        return columns | {count for name, method in METHODS.items() if name not in config for count in method.counted}
