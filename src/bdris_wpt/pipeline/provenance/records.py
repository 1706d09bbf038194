"""The record that a job leaves beside its outputs. Its paths are relative to results/."""

import json
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_origin, get_type_hints

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.provenance.environment import Environment
from bdris_wpt.storage.atomic import write_json

FORMAT_VERSION = 2
# The key under which a record's file has what plugins/tracking/environment.py describes.
PLUGIN_ENVIRONMENT = "plugin_environment"


@dataclass(frozen=True)
class Stamp:
    """What is known before the job runs. `upstream` names records."""

    stage: str
    digest: str
    spec: dict[str, Any]
    upstream: list[str]


def stamp_of(job: Job) -> Stamp:
    """Return what is known of a job's record before it runs."""
    return Stamp(job.stage, job.digest, job.spec, [each.record for each in job.upstream])


@dataclass(frozen=True)
class Record(Stamp):
    """How a job's outputs were made, and their checksums.

    `inputs` and `outputs` give the checksum of each file that the job read and wrote.
    """

    inputs: dict[str, str]
    outputs: dict[str, str]
    environment: Environment
    cost: dict[str, float]

    @property
    def plugins(self) -> list[str]:
        """The plug-ins that its job ran, each as its function's name and its digest."""
        signatures = [value for key, value in self.spec.items() if key.endswith(".plug-in")]
        return [*signatures, *self.spec.get("plugins", {}).values()]


_KINDS = {name: get_origin(kind) or (str if kind is str else dict) for name, kind in get_type_hints(Record).items()}


def as_record(name: object, data: object) -> Record:
    """Return stored data as a record, or refuse it by this name."""
    for key, kind in _KINDS.items():
        if not isinstance(data, dict) or not isinstance(data.get(key), kind):
            raise InputError(f"{name}: is damaged: it has no `{key}`")
    assert isinstance(data, dict)
    require_environment(name, data["environment"])
    if not all(
        isinstance(text, str) for text in [*data["upstream"], *data["outputs"].values(), data["spec"].get("source")]
    ):
        raise InputError(f"{name}: is damaged: its `upstream`, `outputs` or `source` is not text")
    return Record(**{key: data[key] for key in _KINDS})


def require_environment(name: object, data: dict[str, Any]) -> None:
    """Refuse stored data that does not describe an environment."""
    missing = [key for key in Environment.__annotations__ if key not in data]
    if missing or not isinstance(data["packages"], dict):
        raise InputError(f"{name}: is damaged: its environment has no `{[*missing, 'packages'][0]}`")


def read_record(path: Path) -> Record:
    """Read a job's record."""
    return as_record(path, read_versioned(path))


def write_versioned(path: Path, content: dict[str, Any], indent: int | None = 1) -> None:
    """Write data with its format version. JSON has no infinity, so that is written as text that any parser reads."""
    write_json(path, _converted({"format_version": FORMAT_VERSION} | content, encode=True), indent)


def read_versioned(path: Path, newest: int = FORMAT_VERSION) -> dict[str, Any]:
    """Read a JSON file, and refuse it if its format is newer than this."""
    try:
        content: dict[str, Any] = _converted(json.loads(path.read_bytes()), encode=False)
        version = content["format_version"]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{path}: is missing or damaged") from None
    if version not in range(1, newest + 1):
        raise InputError(f"{path}: format {version} needs a newer bdris-wpt")
    return content


def _converted(value: Any, encode: bool) -> Any:
    if isinstance(value, dict):
        return {key: _converted(item, encode) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_converted(item, encode) for item in value]
    if isinstance(value, str) and re.fullmatch("'*-?Infinity", value):  # a user's text of this form gains a '
        return f"'{value}" if encode else value[1:] if value[0] == "'" else float(value)
    return json.dumps(value) if encode and isinstance(value, float) and math.isinf(value) else value
