"""What a stage is. Each module of this package defines one as `STAGE`, with `run`, and with `job` to plan it.

The planner imports these modules, so they import pandas and Matplotlib only inside `run`.
"""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.provenance.source_digest import source_digest


@dataclass(frozen=True, eq=False)
class Stage:
    """One kind of job. Its paths are relative to results/, and hold the rule's wildcards.

    Attributes:
        name: that of its module in this package, unless it names another `module`.
        record: the file that states how the outputs were made.
        outputs: by the names of the arguments of `run`.
        is_remade: whether `verify` checks its outputs by running it again.
        announcement: tells the user where its outputs are, at the end of a run.
        published: the outputs that are published beside a figure, so that it can be drawn again.
        preloaded: modules that the server of forks imports for its jobs, beside those of its source.
    """

    name: str
    record: str
    outputs: Mapping[str, str] = field(default_factory=dict)
    is_remade: bool = False
    announcement: str = ""
    published: tuple[str, ...] = ()
    preloaded: tuple[str, ...] = ()
    module: str = ""

    def __post_init__(self) -> None:
        vars(self)["module"] = self.module or f"{__package__}.{self.name}"

    @property
    def folder(self) -> str:
        """The folder that holds all of its records."""
        return self.record.partition("/{")[0]

    def source(self, *parts: object, modules: Iterable[str] = ()) -> str:
        """Digest the stage's code, that of the objects which its job is handed, and these further modules."""
        return source_digest(self.module, parts, modules)

    def job(
        self,
        spec: Spec,
        params: Mapping[str, object],
        inputs: Mapping[str, list[str]] | None = None,
        upstream: Sequence[Job] = (),
        **wildcards: str,
    ) -> Job:
        """Return the job that writes this stage's files for these wildcards."""
        outputs = {key: path.format(**wildcards) for key, path in self.outputs.items()}
        record = self.record.format(**wildcards)
        return Job(self.name, self.module, record, spec, outputs, params, inputs or {}, tuple(upstream))


def stage_named(name: str) -> Stage:
    """Return the stage that the module of this name defines."""
    stage: Stage = importlib.import_module(f"{__package__}.{name}").STAGE
    return stage


def stage_of(job: Job) -> Stage:
    """Return a job's stage."""
    stage: Stage = importlib.import_module(job.module).STAGE
    return stage


def outputs_of(jobs: Iterable[Job], output: str) -> list[str]:
    """Return the file that each of these jobs writes under this name."""
    return [job.outputs[output] for job in jobs]
