"""A run's resolved config and all its records, in one file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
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
    read_versioned,
    require_environment,
    write_versioned,
)

MANIFEST = "manifest.json"
FORMAT_VERSION = 4  # the third release kept 2 here, and gave its chunks the 3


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

    Format 1 has the first three fields only.

    Attributes:
        sources: for each source digest in the records, the digest of each module that it covers.
        installed: the version of each dependency, on the `date` at which the manifest was written.
        left_out: what else the author's folder held, in words.
    """

    config: dict[str, Any]
    environment: Environment
    records: dict[str, Record]
    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    installed: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    date: str = ""
    format_version: int = FORMAT_VERSION

    @property
    def has_earlier_rules(self) -> bool:
        """Whether its run has the defaults and the statistics of a release before 0.4."""
        return self.format_version < 4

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
    def read(cls, path: Path) -> "Manifest":
        """Read a manifest of any format, or say what is wrong with it."""
        data = read_versioned(path, FORMAT_VERSION)
        kinds: dict[str, type] = {"format_version": int, "config": dict, "environment": dict, "records": dict}
        if data["format_version"] > 1:
            kinds |= {"sources": dict, "installed": dict, "left_out": list, "date": str}
        if missing := [key for key, kind in kinds.items() if not isinstance(data.get(key), kind)]:
            raise InputError(f"{path}: is damaged: it has no `{missing[0]}`")
        require_environment(path, data["environment"])
        data["records"] = {name: as_record(f"{path}: {name}", record) for name, record in data["records"].items()}
        return cls(**{key: data[key] for key in kinds})

    def write(self, path: Path) -> None:
        """Write the manifest, with its format version."""
        write_versioned(path, vars(self) | {"records": {name: vars(each) for name, each in self.records.items()}})


def ancestry(names: Iterable[str], load: Callable[[str], Record]) -> dict[str, Record]:
    """Return these records and all that are upstream of them, nearest first."""
    records: dict[str, Record] = {}
    pending = list(names)
    for name in pending:
        if name not in records:
            records[name] = load(name)
            pending += records[name].upstream
    return records
