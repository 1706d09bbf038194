"""An unpacked archive. What it should hold follows from its config, not from what its records say of themselves."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from bdris_wpt.analysis.points import Entry, Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import Config, checked_config
from bdris_wpt.pipeline import products
from bdris_wpt.pipeline.contents import CHECKSUMS, channel_files
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.manifest import MANIFEST, Manifest
from bdris_wpt.pipeline.plan import Plan
from bdris_wpt.pipeline.specs import channel_spec, design_spec, probe_spec
from bdris_wpt.review.unpack import require_bounded, require_inside
from bdris_wpt.solvers.sdr.probe import Probe


class Chunk(NamedTuple):
    """A stored chunk, a point that uses it, and that point's chunks of channels."""

    name: str
    point: Point
    channels: list[Path]

    @property
    def realizations(self) -> range:
        return range(*map(int, Path(self.name).stem.split("-")))


class OpenedArchive:
    def __init__(self, folder: Path, names: list[str]) -> None:
        if CHECKSUMS not in names or f"results/{MANIFEST}" not in names:
            raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS} or results/{MANIFEST}")
        self.folder, self.results, self.names = folder, folder / "results", set(names)
        self.manifest = Manifest.read(self.results / MANIFEST)
        self.records = self.manifest.records
        self._require_paths_inside()
        for name in names:
            if name.startswith("results/"):
                require_bounded(folder / name)
        self.plan = self.plan_of(checked_config(self.manifest.config))
        self.studies = self.plan.figures + self.plan.own_studies

    def plan_of(self, config: Config) -> Plan:
        for name in channel_files(config.as_data()):
            if not require_inside(name).startswith("inputs/"):
                raise InputError(f"the channel file {name!r} is not among the archive's inputs")
        return Plan(config, self.folder)

    def _require_paths_inside(self) -> None:
        """The manifest names files too, and none of them may be outside."""
        for record in self.records.values():
            chunks = [name for entry in record.spec.get("entries", []) for name in entry["channels"] + entry["designs"]]
            for name in (*record.inputs, *record.outputs, *chunks):
                require_inside(name)

    def entries(self, study: str) -> Iterator[tuple[Entry, dict[str, Any]]]:
        """Yield each point of the config with its chunks, and the values that the tables' record gives for it."""
        recorded = self.records[f"provenance/tables/{study}.json"].spec["entries"]
        for point, entry in zip(self.plan.study(study).points, recorded, strict=True):
            # The tables name a channel file as its owner did, and the archive keeps it in another folder.
            called = entry["point"]["channels.file"]
            if Path(called).name == Path(str(point.values["channels.file"])).name:
                point = replace(point, values={**point.values, "channels.file": called})
            yield Entry(point, entry["channels"], entry["designs"]), entry["point"]

    def chunks(self, kind: str) -> list[Chunk]:
        """Return the chunks of "channels" or of "designs", each once."""
        found: dict[str, Chunk] = {}
        for entry in (entry for study in self.studies for entry, _ in self.entries(study.name)):
            spec = channel_spec(entry.point), design_spec(entry.point) if kind == "designs" else None
            channels = [self.results / name for name in entry.channels]
            found |= {repr((name, spec)): Chunk(name, entry.point, channels) for name in getattr(entry, kind)}
        return list(found.values())

    @cached_property
    def samples(self) -> dict[str, Probe]:
        """The SDP samples that the config implies, by their files."""
        records = [record for record in self.records.values() if record.stage == "probe"]
        return {
            name: probe
            for group in self.plan.probes
            for probe in group
            for record in records
            if record.spec == probe_spec(probe) | {"source": record.spec.get("source")}
            for name in record.outputs
        }

    def products(self) -> Iterator[Job]:
        """Yield the job of every table, figure and page that the config implies, reading the archive's chunks."""

        def stored(output: str, name: str, upstream: tuple[Job, ...] = ()) -> Job:
            return Job(output, name, {}, {output: name}, upstream=upstream)

        def solved(entry: Entry) -> list[Job]:
            channels = tuple(stored("channels", name) for name in entry.channels)
            return [stored("designs", name, channels) for name in entry.designs]

        def sampled(probes: list[Probe]) -> list[Job]:
            names = {repr(probe_spec(probe)): name for name, probe in self.samples.items()}
            return [stored("rows", names[repr(probe_spec(probe))]) for probe in probes]

        plan, tables = self.plan, {}
        for study in self.studies:
            entries = [entry for entry, _ in self.entries(study.name)]
            as_called = replace(study, points=[entry.point for entry in entries])
            tables[study.name] = products.tables(as_called, list(map(solved, entries)))
            yield tables[study.name]
            yield products.figure(study, plan.config.style, tables[study.name])
        if plan.figures:
            joined = [tables[study.name] for study in plan.figures]
            yield products.paper_tables(plan.figures, joined, sampled(plan.probes.agreement))
        if plan.can_test_claims:
            tested = [tables[name] for name in products.CLAIM_STUDIES]
            yield products.claims(tested, sampled(plan.probes.timing), sampled(plan.probes.claims_agreement))
