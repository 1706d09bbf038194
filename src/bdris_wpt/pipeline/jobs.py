"""A job: one run of a stage. Its paths are relative to results/."""

import importlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from bdris_wpt.base.code import digest_of

RESULTS = Path("results")

Spec = dict[str, object]


def job_digest(stage: str, spec: Spec, outputs: Iterable[str], upstream_digests: list[str]) -> str:
    """Return the digest that stands for a job and all that it depends on."""
    return digest_of([stage, spec, list(outputs), upstream_digests])


@dataclass(frozen=True, eq=False)
class Job:
    """The names of `inputs`, `outputs` and `params` are those of the rule, and of the arguments of the stage's `run`.

    Attributes:
        module: the one that defines its stage.
        record: the file that will state how the outputs were made, and their checksums.
        spec: all that the outputs depend on, beside the inputs, as plain data. It includes a digest of the source.
        upstream: the jobs that write the inputs.
    """

    stage: str
    module: str
    record: str
    spec: Spec
    outputs: Mapping[str, str] = field(default_factory=dict)
    params: Mapping[str, object] = field(default_factory=dict)
    inputs: Mapping[str, list[str]] = field(default_factory=dict)
    upstream: tuple["Job", ...] = ()

    @cached_property
    def digest(self) -> str:
        """The digest that its record must state to be current."""
        return job_digest(self.stage, self.spec, sorted(self.outputs.values()), [job.digest for job in self.upstream])

    @property
    def files(self) -> list[str]:
        """All that it writes."""
        return [*self.outputs.values(), self.record] if self.outputs else []

    def run_here(self, origin: Path = RESULTS, destination: Path = RESULTS) -> None:
        """Run the stage in this process, from one results folder into another, and write no record."""
        inputs = {key: [origin / name for name in names] for key, names in self.inputs.items()}
        outputs = {key: destination / name for key, name in self.outputs.items()}
        importlib.import_module(self.module).run(**inputs, **outputs, **self.params)


def with_upstream(jobs: Iterable[Job]) -> list[Job]:
    """Return these jobs and all that they depend on, each once, and each after its upstream."""
    found: dict[Job, None] = {}
    for job in jobs:
        if job not in found:
            found |= dict.fromkeys([*with_upstream(job.upstream), job])
    return list(found)
