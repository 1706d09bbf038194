"""Certify each channel of a chunk."""

from pathlib import Path

from bdris_wpt.base.errors import error_context
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.solvers.certificate.bound import certificate
from bdris_wpt.storage.chunks.certificates import write_certificate_chunk
from bdris_wpt.storage.chunks.channels import read_channel_chunks

STAGE = Stage(
    "certify",
    record="cache/certificates/{point}/{chunk}.json",
    outputs={"certificates": "cache/certificates/{point}/{chunk}.npz"},
)


def run(channels: list[Path], problem: ProblemSpec, realizations: range, certificates: Path) -> None:
    """Prove a bound for each realization, and store them together."""
    bounds_a = []
    for realization, channel in zip(realizations, read_channel_chunks(channels, realizations), strict=True):
        with error_context(f"{certificates.parent.name}, realization {realization}"):
            bounds_a.append(certificate(problem.on(channel, realization)))
    write_certificate_chunk(certificates, realizations.start, bounds_a)
