"""The three kinds of chunks in results/cache/: how a point names each, and what its job is handed."""

from abc import ABC, abstractmethod

from bdris_wpt.analysis.points import Point
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.pipeline.jobs import Spec
from bdris_wpt.pipeline.plan.chunking import chunk_limit
from bdris_wpt.pipeline.stages import certify, channels, optimize
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.solvers.certificate.bound import DEPENDS_ON, is_costly
from bdris_wpt.solvers.designer import Designer
from bdris_wpt.studies.identity import certificate_identity, channel_identity, design_identity

_COSTLY_CHUNK = 5
_CERTIFICATE_CHUNK = 100


class ChunkKind(ABC):
    """What one stage stores for runs of a point's realizations."""

    stage: Stage

    @abstractmethod
    def identity(self, point: Point) -> tuple[str, Spec, str]:
        """Return the words in the name of the point's folder, all that it depends on, and the digest of its code."""

    @abstractmethod
    def params(self, point: Point) -> dict[str, object]:
        """Return what its job is handed, beside the realizations."""

    def size(self, point: Point, chunk_size: int) -> int:
        """Return the most realizations of one job."""
        return chunk_limit(point, chunk_size, is_solving=False)


class _Channels(ChunkKind):
    stage = channels.STAGE

    def identity(self, point: Point) -> tuple[str, Spec, str]:
        model = "file" if point.values["channels.file"] else point.values["channel_model"]
        size = point.channels.size
        source = self.stage.source(point.channels, point.channels.base)
        return f"{model}-M{size.elements}-N{size.tones}", channel_identity(point.values, point.channels), source

    def params(self, point: Point) -> dict[str, object]:
        return {"model": point.channels}


class _Designs(ChunkKind):
    stage = optimize.STAGE

    def identity(self, point: Point) -> tuple[str, Spec, str]:
        # Without the plan knowing, a plug-in's channel can be coupled, and a plug-in's rectifier not convex.
        assumed = point.assumed
        modules = point.method.modules(None if user_code_in(point.channels, *assumed.objects()) else point.shape)
        parts = point.method, *assumed.objects(), *assumed.knowledge
        return str(point), design_identity(point), self.stage.source(*parts, modules=modules)

    def params(self, point: Point) -> dict[str, object]:
        return {"designer": Designer(point.method, point.assumed)}

    def size(self, point: Point, chunk_size: int) -> int:
        return chunk_limit(point, chunk_size)


class _Certificates(ChunkKind):
    stage = certify.STAGE

    def identity(self, point: Point) -> tuple[str, Spec, str]:
        words = str(point).removeprefix(f"{point.values['method']}-")
        return words, certificate_identity(point), self.stage.source(point.true.architecture)

    def params(self, point: Point) -> dict[str, object]:
        return {"problem": ProblemSpec(**{name: getattr(point.true, name) for name in DEPENDS_ON})}

    def size(self, point: Point, chunk_size: int) -> int:
        most = _COSTLY_CHUNK if is_costly(point.true_shape) else _CERTIFICATE_CHUNK
        return min(super().size(point, chunk_size), most)


CHANNELS = _Channels()
DESIGNS = _Designs()
CERTIFICATES = _Certificates()
CHUNK_KINDS = {kind.stage.name: kind for kind in (CHANNELS, DESIGNS, CERTIFICATES)}
