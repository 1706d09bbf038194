"""A job, and the record that it leaves beside its outputs. All paths are relative to results/."""

import hashlib
import json
import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.files.atomic import write_json

FORMAT_VERSION = 1
RESULTS = Path("results")

Record = dict[str, Any]


def digest_of(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]


@dataclass(frozen=True, eq=False)
class Job:
    """One run of a stage.

    Attributes:
        spec: everything that the outputs depend on, with the digest of the stage's source.
        upstream: the jobs whose outputs it reads.
        local: paths on this machine that it needs. They are never recorded.
    """

    stage: str
    spec: dict[str, Any]
    outputs: tuple[str, ...]
    record: str
    upstream: tuple["Job", ...] = ()
    local: dict[str, str] | None = None

    @cached_property
    def digest(self) -> str:
        return digest_of([self.stage, self.spec, self.outputs, [job.digest for job in self.upstream]])

    def order(self) -> dict[str, Any]:
        """Return what the job's process is told."""
        return {
            "stage": self.stage,
            "digest": self.digest,
            "spec": self.spec,
            "outputs": self.outputs,
            "record": self.record,
            "upstream": [job.record for job in self.upstream],
            "local": self.local or {},
        }


def write_record(path: Path, content: Record) -> None:
    """JSON has no infinity, so it is written as text that any parser reads."""
    write_json(path, _converted(content | {"format_version": FORMAT_VERSION}, encode=True))


def read_record(path: Path) -> Record:
    try:
        record: Record = _converted(json.loads(path.read_bytes()), encode=False)
        version = record["format_version"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: is missing or damaged") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path}: format {version} needs a newer bdris-wpt")
    return record


def _converted(value: Any, encode: bool) -> Any:
    if isinstance(value, dict):
        return {key: _converted(item, encode) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_converted(item, encode) for item in value]
    if encode:
        return json.dumps(value) if isinstance(value, float) and math.isinf(value) else value
    return float(value) if value in ("Infinity", "-Infinity") else value
