"""The jobs whose outputs lie in results/cache/, in folders that are named for all that they depend on."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.pipeline.jobs import RESULTS, Job, Spec
from bdris_wpt.pipeline.plan.chunking import chunk_limit, cover, stored_chunks
from bdris_wpt.pipeline.plan.specs import certificate_spec, channel_spec, design_spec, probe_spec
from bdris_wpt.pipeline.provenance.source_digest import source_digest
from bdris_wpt.solvers.certificate.bound import is_costly
from bdris_wpt.solvers.sdr.probe import Probe

FOLDERS = {"channels": "channels", "optimize": "designs", "certify": "certificates"}  # of each stage's chunks
_COSTLY_CHUNK, _CERTIFICATE_CHUNK = 5, 100


class Cache:
    """A job is the same object however often it is asked for."""

    def __init__(self, chunk_size: int, results: Path = RESULTS) -> None:
        self._chunk_size, self._results = chunk_size, results
        self._jobs: dict[str, Job] = {}
        self._chunks: dict[str, list[range]] = {}
        self._digests: dict[str, str] = {}
        self.place = cache(self._place)

    def designs_of(self, point: Point) -> list[Job]:
        """Return the jobs that solve all of a point's realizations."""
        self._cover("channels", point, point.realizations)  # first, so that small chunks of designs share large ones
        return [self.designs(point, chunk) for chunk in self._cover("optimize", point, point.realizations)]

    def certificates_of(self, point: Point, wanted: range) -> list[Job]:
        self._cover("channels", point, point.realizations)
        return [self.certificates(point, chunk) for chunk in self._cover("certify", point, wanted)]

    def job(self, stage: str, point: Point, chunk: range) -> Job:
        return {"channels": self.channels, "optimize": self.designs, "certify": self.certificates}[stage](point, chunk)

    def certificates(self, point: Point, chunk: range) -> Job:
        channels = [self.channels(point, each) for each in self._cover("channels", point, chunk)]
        params: dict[str, object] = {"problem": replace(point.true, hardware=Hardware())}
        return self._chunk_job("certify", point, chunk, "certificates", params, channels)

    def channels(self, point: Point, chunk: range) -> Job:
        return self._chunk_job("channels", point, chunk, "channels", {"model": point.channels}, [])

    def designs(self, point: Point, chunk: range) -> Job:
        channels = [self.channels(point, each) for each in self._cover("channels", point, chunk)]
        params = {"problem": point.assumed, "method": point.method}
        return self._chunk_job("optimize", point, chunk, "designs", params, channels)

    def probe(self, probe: Probe) -> Job:
        source, size = source_digest("probe", probe.channels, probe.problems[0].architecture), probe.channels.size
        stem, spec = self._named(f"cache/probes/{probe.kind}-M{size.elements}-N{size.tones}", probe_spec(probe), source)
        job = Job("probe", f"{stem}.json", spec, {"rows": f"{stem}.rows.json"}, {"probe": probe})
        return self._jobs.setdefault(job.record, job)

    def _place(self, stage: str, point: Point) -> tuple[str, Spec]:
        """Return the folder of a point's chunks from one stage, and their spec."""
        if stage == "channels":
            model, size = (
                "file" if point.values["channels.file"] else point.values["channel_model"],
                point.channels.size,
            )
            label = f"cache/channels/{model}-M{size.elements}-N{size.tones}"
            return self._named(label, channel_spec(point), source_digest(stage, point.channels))
        if stage == "certify":
            label = f"cache/certificates/{str(point).removeprefix(str(point.values['method']) + '-')}"
            source = source_digest(stage, point.true.architecture)
            return self._named(label, certificate_spec(point), source, self.place("channels", point)[1])
        source = source_digest(stage, point.method, point.assumed.rectifier, point.assumed.architecture)
        return self._named(f"cache/designs/{point}", design_spec(point), source, self.place("channels", point)[1])

    def _named(self, label: str, spec: Spec, source: str, channels: Spec | None = None) -> tuple[str, Spec]:
        """Return a name that stands for the spec, the source and the channels' spec; and the spec with its source."""
        spec = spec | {"source": source}
        digest = digest_of([spec, channels] if channels else spec)
        name = self._spelled(label, digest)
        if self._digests.setdefault(name, digest) != digest:
            raise InputError(f"by a rare chance, two points would share {name}; change the seed, or leave one out")
        return name, spec

    def _spelled(self, label: str, digest: str) -> str:
        return f"{label}-{digest[:8]}"

    def _cover(self, stage: str, point: Point, wanted: range) -> list[range]:
        folder, _ = self.place(stage, point)
        if folder not in self._chunks:
            self._chunks[folder] = stored_chunks(self._results / folder)
        known = self._chunks[folder]
        size = chunk_limit(point, self._chunk_size, stage == "optimize")
        if stage == "certify":
            size = min(size, _COSTLY_CHUNK if is_costly(point.true_shape) else _CERTIFICATE_CHUNK)
        chunks = cover(wanted, known, size)
        # Planned chunks count as stored, so none overlap, and a cluster job that plans again finds the same ones.
        known += [chunk for chunk in chunks if chunk not in known]
        return chunks

    def _chunk_job(
        self, stage: str, point: Point, chunk: range, output: str, params: dict[str, object], upstream: list[Job]
    ) -> Job:
        folder, spec = self.place(stage, point)
        stem = f"{folder}/{chunk.start}-{chunk.stop}"
        job = Job(
            stage,
            f"{stem}.json",
            spec | {"start": chunk.start, "stop": chunk.stop},
            {output: f"{stem}.npz"},
            params | {"realizations": chunk},
            {"channels": [each.outputs["channels"] for each in upstream]} if upstream else {},
            tuple(upstream),
        )
        return self._jobs.setdefault(job.record, job)
