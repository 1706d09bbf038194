"""The check on an archive's certificates. That none is below its current is checked when the tables are made again."""

import math
from collections.abc import Collection, Iterator
from functools import partial
from typing import cast

from bdris_wpt.archive.reader import ArchiveReader, Chunk
from bdris_wpt.archive.verify.checks import SOLVE_TOLERANCE, left_out, sampled
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.pipeline.plan.chunk_kinds import CERTIFICATES
from bdris_wpt.solvers.certificate.bound import certificate
from bdris_wpt.storage.chunks.certificates import read_certificate_chunks
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.files import require_holds

SPREAD = 0.02  # rounding can change which tangents are taken, and so where the work stops
_DESIGNS_PER_CERTIFICATE = 8  # in the sample, since one can take seconds


def certificates(archive: ArchiveReader, sample: int | None) -> Iterator[Check]:
    """Yield the checks that compute all certificates again, or a sample."""
    chunks = archive.chunks(CERTIFICATES)
    picked = sampled(chunks, None if sample is None else math.ceil(sample / _DESIGNS_PER_CERTIFICATE))
    yield from left_out("certificates", chunks, picked)
    for chunk, chosen in zip(chunks, picked, strict=True):
        yield Check(chunk.name, partial(_differences, archive, chunk, chosen), len(chosen))


def _differences(archive: ArchiveReader, chunk: Chunk, chosen: Collection[int]) -> Iterator[Finding]:
    path = archive.folder / chunk.name
    problem = cast(ProblemSpec, chunk.job.params["problem"])
    require_holds(path, chunk.realizations)
    drawn = [archive.results / name for name in chunk.job.inputs["channels"]]
    for realization in chosen:
        one = range(realization, realization + 1)
        (stored,) = read_certificate_chunks([path], one)
        (channel,) = read_channel_chunks(drawn, one)
        fresh = certificate(problem.on(channel, realization))
        if not math.isclose(stored, fresh, rel_tol=SPREAD):
            yield f"realization {realization}: computed again it is {fresh:.6e} A, not the stored {stored:.6e} A"
        elif stored < fresh * (1 - SOLVE_TOLERANCE):  # a higher one is proven by the fresh one
            cause = "computed again, the certificate is a little higher, as it can be on another machine"
            yield Unchecked(f"{chunk.name}, realization {realization} (stored: {stored / fresh:.3f} of it)", cause)
