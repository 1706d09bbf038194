"""Whether a job's outputs are current. The answer comes from records and checksums, never from dates."""

from collections.abc import Iterable

from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job
from bdris_wpt.pipeline.provenance.records import PLUGIN_ENVIRONMENT, Record, as_record, read_versioned
from bdris_wpt.plugins.tracking.environment import changed_subjects


class Freshness:
    """Remembers its answers, so it describes the moment at which the workflow starts.

    Attributes:
        last_records: what each job that was asked about left when it last ran, if anything.
        altered: the outputs found missing, damaged or edited.
        changed_environment: what plug-ins use beside their files and has changed, such as `variable GAIN`.
    """

    def __init__(self) -> None:
        self.last_records: dict[Job, Record] = {}
        self.altered: list[str] = []
        self.changed_environment: dict[Job, list[str]] = {}
        self._answers: dict[Job, bool] = {}

    def is_current(self, job: Job) -> bool:
        """Return whether a job's record, its outputs and all that it rests on are as they should be."""
        if job not in self._answers:
            self._answers[job] = self._check(job)
        return self._answers[job]

    def are_current(self, jobs: Iterable[Job]) -> bool:
        """Return whether all of these jobs are."""
        return all(map(self.is_current, jobs))

    def _check(self, job: Job) -> bool:
        try:
            stored = read_versioned(RESULTS / job.record)
            record = self.last_records[job] = as_record(job.record, stored)
        except InputError:
            return False
        if record.digest != job.digest or not all(map(self.is_current, job.upstream)):
            return False
        if changed := changed_subjects(stored.get(PLUGIN_ENVIRONMENT, {})):
            self.changed_environment[job] = changed
            return False
        altered = [
            name
            for name in job.outputs.values()
            if not (RESULTS / name).is_file() or sha256_of(RESULTS / name) != record.outputs.get(name)
        ]
        self.altered += altered
        written = {name: sha256 for each in job.upstream for name, sha256 in self.last_records[each].outputs.items()}
        return not altered and all(written.get(name) == sha256 for name, sha256 in record.inputs.items())
