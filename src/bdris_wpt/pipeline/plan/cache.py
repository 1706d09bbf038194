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
from bdris_wpt.pipeline.stages import certify, channels, optimize, probe
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.solvers.certificate.bound import is_costly
from bdris_wpt.solvers.sdr.probe import Probe

CHANNELS = channels.STAGE
DESIGNS = optimize.STAGE
CERTIFICATES = certify.STAGE
CHUNK_STAGES = (CHANNELS, DESIGNS, CERTIFICATES)
_COSTLY_CHUNK = 5
_CERTIFICATE_CHUNK = 100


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

    def job(self, stage: Stage, point: Point, chunk: range) -> Job:
        """Return the job that makes one chunk of a point's channels, designs or certificates."""
        params: dict[str, object]
        if stage is CHANNELS:
            params = {"model": point.channels}
            upstream = []
            inputs = {}
        else:
            upstream = [self.job(CHANNELS, point, each) for each in self._cover(CHANNELS, point, chunk)]
            inputs = {"channels": outputs_of(upstream, "channels")}
            if stage is DESIGNS:
                params = {"experiment": point.as_assumed()}
            else:
                params = {"problem": replace(point.true, hardware=Hardware(), limits=())}
        folder, spec = self.place(stage, point)
        job = stage.job(
            spec | {"start": chunk.start, "stop": chunk.stop},
            params | {"realizations": chunk},
            inputs,
            upstream,
            point=folder.removeprefix(f"{stage.folder}/"),
            chunk=f"{chunk.start}-{chunk.stop}",
        )
        return self._jobs.setdefault(job.record, job)

    def probe(self, sample: Probe) -> Job:
        """Return the job that solves a sample of SDPs."""
        stage = probe.STAGE
        size = sample.channels.size
        source = stage.source(sample.channels, sample.problems[0].architecture, modules=["cvxpy"])
        label = f"{stage.folder}/{sample.kind}-M{size.elements}-N{size.tones}"
        name, spec = self._named(label, probe_spec(sample), source)
        job = stage.job(spec, {"probe": sample}, sample=name.removeprefix(f"{stage.folder}/"))
        return self._jobs.setdefault(job.record, job)

    def _place(self, stage: Stage, point: Point) -> tuple[str, Spec]:
        """Return the folder of a point's chunks from one stage, and their spec."""
        if stage is CHANNELS:
            model = "file" if point.values["channels.file"] else point.values["channel_model"]
            size = point.channels.size
            label = f"{stage.folder}/{model}-M{size.elements}-N{size.tones}"
            return self._named(label, channel_spec(point), stage.source(point.channels))
        _, drawn = self.place(CHANNELS, point)
        if stage is CERTIFICATES:
            label = f"{stage.folder}/{str(point).removeprefix(str(point.values['method']) + '-')}"
            return self._named(label, certificate_spec(point), stage.source(point.true.architecture), drawn)
        # A plug-in's channel can be coupled without the plan knowing.
        modules = point.method.modules(None if user_code_in(point.channels) else point.shape)
        assumed = point.assumed
        source = stage.source(point.method, assumed.rectifier, assumed.architecture, assumed.objective, modules=modules)
        return self._named(f"{stage.folder}/{point}", design_spec(point), source, drawn)

    def _named(self, label: str, spec: Spec, source: str, drawn: Spec | None = None) -> tuple[str, Spec]:
        """Return a name that stands for the spec, the source and the channels' spec; and the spec with its source."""
        spec = spec | {"source": source}
        digest = digest_of([spec, drawn] if drawn else spec)
        name = self._spelled(label, digest)
        if self._digests.setdefault(name, digest) != digest:
            raise InputError(f"by a rare chance, two points would share {name}; change the seed, or leave one out")
        return name, spec

    def _spelled(self, label: str, digest: str) -> str:
        return f"{label}-{digest[:8]}"

    def _cover(self, stage: Stage, point: Point, wanted: range) -> list[range]:
        folder, _ = self.place(stage, point)
        if folder not in self._chunks:
            self._chunks[folder] = stored_chunks(self._results / folder)
        known = self._chunks[folder]
        size = chunk_limit(point, self._chunk_size, stage is DESIGNS)
        if stage is CERTIFICATES:
            size = min(size, _COSTLY_CHUNK if is_costly(point.true_shape) else _CERTIFICATE_CHUNK)
        chunks = cover(wanted, known, size)
        # Planned chunks count as stored, so none overlap, and a cluster job that plans again finds the same ones.
        known += [chunk for chunk in chunks if chunk not in known]
        return chunks
