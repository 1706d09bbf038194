"""A run's resolved config and all its records, in one file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.environment import Environment, environment, installed_versions, source_revision
from bdris_wpt.pipeline.provenance.records import (
    Record,
    as_record,
    read_record,
    require_environment,
    write_versioned,
)

MANIFEST = "manifest.json"
FORMAT_VERSION = 5


@dataclass(frozen=True)
class Contents:
    """What the plan knows of a manifest. `records` name the last jobs, from which all others follow."""

    config: dict[str, Any]
    records: list[str]
    sources: dict[str, dict[str, str]]
    left_out: list[str]


@dataclass(frozen=True)
class Manifest:
    """The config and every record of a run, in one file.

    Attributes:
        sources: for each source digest in the records, the digest of each module that it covers; None if not known.
        installed: the version of each dependency, on the `date` at which the manifest was written.
        left_out: what else the author's folder held, in words.
    """

    config: dict[str, Any]
    environment: Environment
    records: dict[str, Record]
    sources: dict[str, dict[str, str]] | None
    installed: dict[str, str]
    left_out: list[str]
    date: str

    @property
    def solving_time_s(self) -> float:
        """The CPU time that the designs and the certificates took, by their records."""
        costs = (record.cost for record in self.records.values() if record.stage in ("optimize", "certify"))
        return sum(float(cost["cpu_time_s"]) for cost in costs)

    @property
    def is_quick_to_solve(self) -> bool:
        """Whether `verify` solves all of it again by default. A forged time gains nothing: a sample never passes."""
        return self.solving_time_s <= 15 * 60

    @classmethod
    def of_run(cls, contents: Contents) -> "Manifest":
        """Return the manifest of the run in results/."""
        records = ancestry(contents.records, lambda name: read_record(RESULTS / name))
        software = environment(source_revision())
        today = datetime.now(UTC).date().isoformat()
        return cls(contents.config, software, records, contents.sources, installed_versions(), contents.left_out, today)

    @classmethod
    def of_data(cls, path: Path, data: dict[str, Any]) -> "Manifest":
        """Return the manifest that this file holds as data, or say what is wrong with it."""
        kinds: dict[str, Any] = {"config": dict, "environment": dict, "records": dict, "sources": dict | None}
        kinds |= {"installed": dict, "left_out": list, "date": str}
        if missing := [key for key, kind in kinds.items() if not isinstance(data.get(key, ...), kind)]:
            raise InputError(f"{path}: is damaged: it has no `{missing[0]}`")
        require_environment(path, data["environment"])
        try:
            whole = {name: _with_repeats(record, data["environments"]) for name, record in data["records"].items()}
        except (KeyError, TypeError, IndexError, AttributeError) as error:
            raise InputError(f"{path}: is damaged ({error!r})") from None
        data = data | {"records": {name: as_record(f"{path}: {name}", record) for name, record in whole.items()}}
        return cls(**{key: data[key] for key in kinds})

    def write(self, path: Path) -> None:
        """Write the manifest, with its format version."""
        environments: list[Environment] = []
        records = {name: without_repeats(vars(record), environments) for name, record in self.records.items()}
        content = vars(self) | {"environments": environments, "records": records}
        write_versioned(path, {"format_version": FORMAT_VERSION} | content, indent=None)


def without_repeats(record: dict[str, Any], environments: list[Environment]) -> dict[str, Any]:
    """Return a record as a manifest stores it.

    Its environment becomes a place in the list, which gains it if it is new. Each of a study's points keeps just the
    values in which it differs from the first.
    """
    if record["environment"] not in environments:
        environments.append(record["environment"])
    spec = record["spec"]
    if "entries" in spec:
        first, *others = spec["entries"]
        own = [{key: value for key, value in each["point"].items() if value != first["point"][key]} for each in others]
        spec = spec | {
            "entries": [first, *(each | {"point": values} for each, values in zip(others, own, strict=True))]
        }
    return record | {"spec": spec, "environment": environments.index(record["environment"])}


def _with_repeats(record: dict[str, Any], environments: list[Environment]) -> dict[str, Any]:
    """Undo `without_repeats`."""
    spec = record["spec"]
    if "entries" in spec:
        shared = spec["entries"][0]["point"]
        spec = spec | {"entries": [entry | {"point": shared | entry["point"]} for entry in spec["entries"]]}
    return record | {"spec": spec, "environment": environments[record["environment"]]}


def ancestry(names: Iterable[str], load: Callable[[str], Record]) -> dict[str, Record]:
    """Return these records and all that are upstream of them, nearest first."""
    records: dict[str, Record] = {}
    pending = list(names)
    for name in pending:
        if name not in records:
            records[name] = load(name)
            pending += records[name].upstream
    return records
