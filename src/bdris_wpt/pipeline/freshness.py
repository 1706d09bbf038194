"""Whether a job's outputs are current. The answer comes from records and checksums, never from dates."""

from bdris_wpt.base.errors import InputError
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.pipeline.records import RESULTS, Job, Record, read_record


class Freshness:
    """Remembers its answers, so it describes the moment at which the workflow starts."""

    def __init__(self) -> None:
        self._current: dict[Job, Record | None] = {}

    def is_current(self, job: Job) -> bool:
        return self._record_if_current(job) is not None

    def _record_if_current(self, job: Job) -> Record | None:
        if job not in self._current:
            self._current[job] = self._check(job)
        return self._current[job]

    def _check(self, job: Job) -> Record | None:
        try:
            record = read_record(RESULTS / job.record)
        except InputError:
            return None
        if record.get("digest") != job.digest:
            return None
        inputs: dict[str, str] = {}
        for upstream in job.upstream:
            if (source := self._record_if_current(upstream)) is None:
                return None
            inputs |= source["outputs"]
        paths = {RESULTS / name: checksum for name, checksum in record["outputs"].items()}
        intact = all(path.is_file() and sha256_of(path) == checksum for path, checksum in paths.items())
        return record if intact and inputs == record["inputs"] else None
