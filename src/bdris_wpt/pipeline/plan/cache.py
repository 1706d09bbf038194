"""The jobs whose outputs lie in results/cache/, in folders that are named for all that they depend on."""

from functools import cache
from pathlib import Path

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job, Spec
from bdris_wpt.pipeline.plan.chunk_kinds import CERTIFICATES, CHANNELS, DESIGNS, ChunkKind
from bdris_wpt.pipeline.plan.chunking import cover, stored_chunks
from bdris_wpt.pipeline.plan.probes import probe_spec
from bdris_wpt.pipeline.stages import probe
from bdris_wpt.pipeline.stages.stage import outputs_of
from bdris_wpt.solvers.sdr.probe import Probe


class Cache:
    """Plans the jobs of results/cache/. A job is the same object however often it is asked for."""

    def __init__(self, chunk_size: int, results: Path = RESULTS) -> None:
        self._chunk_size = chunk_size
        self._results = results
        self._jobs: dict[str, Job] = {}
        self._chunks: dict[str, list[range]] = {}
        self._digests: dict[str, str] = {}
        self.place = cache(self._place)

    def designs_of(self, point: Point) -> list[Job]:
        """Return the jobs that solve all of a point's realizations."""
        self._cover(CHANNELS, point, point.realizations)  # first, so that small chunks of designs share large ones
        return [self.job(DESIGNS, point, chunk) for chunk in self._cover(DESIGNS, point, point.realizations)]

    def certificates_of(self, point: Point, wanted: range) -> list[Job]:
        """Return the jobs that certify these realizations of a point."""
        self._cover(CHANNELS, point, point.realizations)
        return [self.job(CERTIFICATES, point, chunk) for chunk in self._cover(CERTIFICATES, point, wanted)]

    def job(self, kind: ChunkKind, point: Point, chunk: range) -> Job:
        """Return the job that makes one chunk of a point's channels, designs or certificates."""
        upstream, inputs = [], {}
        if kind is not CHANNELS:
            upstream = [self.job(CHANNELS, point, each) for each in self._cover(CHANNELS, point, chunk)]
            inputs = {"channels": outputs_of(upstream, "channels")}
        folder, spec = self.place(kind, point)
        job = kind.stage.job(
            spec | {"start": chunk.start, "stop": chunk.stop},
            kind.params(point) | {"realizations": chunk},
            inputs,
            upstream,
            point=folder.removeprefix(f"{kind.stage.folder}/"),
            chunk=f"{chunk.start}-{chunk.stop}",
        )
        return self._jobs.setdefault(job.record, job)

    def probe(self, sample: Probe) -> Job:
        """Return the job that solves a sample of SDPs."""
        name, spec = self._place_of_probe(sample)
        job = probe.STAGE.job(spec, {"probe": sample}, sample=name.removeprefix(f"{probe.STAGE.folder}/"))
        return self._jobs.setdefault(job.record, job)

    def _place_of_probe(self, sample: Probe) -> tuple[str, Spec]:
        size = sample.channels.size
        source = probe.STAGE.source(sample.channels, sample.problems[0].architecture, modules=["cvxpy"])
        label = f"{probe.STAGE.folder}/{sample.kind}-M{size.elements}-N{size.tones}"
        return self._named(label, probe_spec(sample), source)

    def _place(self, kind: ChunkKind, point: Point) -> tuple[str, Spec]:
        """Return the folder of a point's chunks from one stage, and their spec."""
        words, spec, source = kind.identity(point)
        drawn = None if kind is CHANNELS else self.place(CHANNELS, point)[1]
        return self._named(f"{kind.stage.folder}/{words}", spec, source, drawn)

    def _named(self, label: str, spec: Spec, source: str, drawn: Spec | None = None) -> tuple[str, Spec]:
        """Return a name that stands for the spec, the source and the channels' spec; and the spec with its source."""
        spec = spec | {"source": source}
        digest = digest_of([spec, drawn] if drawn else spec)
        name = f"{label}-{digest[:8]}"
        if self._digests.setdefault(name, digest) != digest:
            raise InputError(f"by a rare chance, two points would share {name}; change the seed, or leave one out")
        return name, spec

    def _cover(self, kind: ChunkKind, point: Point, wanted: range) -> list[range]:
        folder, _ = self.place(kind, point)
        if folder not in self._chunks:
            self._chunks[folder] = stored_chunks(self._results / folder)
        known = self._chunks[folder]
        chunks = cover(wanted, known, kind.size(point, self._chunk_size))
        # Planned chunks count as stored, so none overlap, and a cluster job that plans again finds the same ones.
        known += [chunk for chunk in chunks if chunk not in known]
        return chunks
