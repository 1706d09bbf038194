"""A run's resolved config and all its records, in one file."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from bdris_wpt.pipeline.environment import environment
from bdris_wpt.pipeline.records import Record, read_record

MANIFEST = "manifest.json"


def ancestry(names: Iterable[str], load: Callable[[str], Record]) -> dict[str, Record]:
    """Return these records and all that are upstream of them, nearest first."""
    records: dict[str, Record] = {}
    pending = list(names)
    for name in pending:
        if name not in records:
            records[name] = load(name)
            pending += records[name]["upstream"]
    return records


def build_manifest(results: Path, names: Iterable[str], config: dict[str, Any]) -> Record:
    records = ancestry(names, lambda name: read_record(results / name))
    return {"config": config, "environment": environment(), "records": records}
