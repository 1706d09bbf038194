"""A run's resolved config and all its records, in one file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.environment import Environment, environment, source_revision
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.records import Record, as_record, read_record, read_versioned, write_versioned

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Manifest:
    config: dict[str, Any]
    environment: Environment
    records: dict[str, Record]

    @classmethod
    def of_run(cls, config: dict[str, Any], records: Iterable[str]) -> "Manifest":
        return cls(config, environment(source_revision()), ancestry(records, lambda name: read_record(RESULTS / name)))

    @classmethod
    def read(cls, path: Path) -> "Manifest":
        data = read_versioned(path)
        if missing := [key for key in ("config", "environment", "records") if not isinstance(data.get(key), dict)]:
            raise InputError(f"{path}: is damaged: it has no `{missing[0]}`")
        records = {name: as_record(f"{path}: {name}", record) for name, record in data["records"].items()}
        return cls(data["config"], data["environment"], records)

    def write(self, path: Path) -> None:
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
