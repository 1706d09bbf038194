"""A run's resolved config and all its records, in one file."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.environment import Environment, environment, installed_versions, source_revision
from bdris_wpt.pipeline.provenance.records import (
    PLUGIN_ENVIRONMENT,
    Record,
    as_record,
    read_record,
    read_versioned,
    require_environment,
    write_versioned,
)
from bdris_wpt.plugins.tracking.environment import files_read

MANIFEST = "manifest.json"
FORMAT_VERSION = 8
_MAX_NAMED = 8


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
        left_out = [*contents.left_out, *_unlisted_inputs(records)]
        return cls(contents.config, software, records, contents.sources, installed_versions(), left_out, today)

    @classmethod
    def of_data(cls, path: Path, data: dict[str, Any]) -> "Manifest":
        """Return the manifest for this file's data, with its repeats, or say what is wrong with it."""
        kinds: dict[str, Any] = {"config": dict, "environment": dict, "records": dict, "sources": dict | None}
        kinds |= {"installed": dict, "left_out": list, "date": str}
        if missing := [key for key, kind in kinds.items() if not isinstance(data.get(key, ...), kind)]:
            raise InputError(f"{path}: is damaged: it has no `{missing[0]}`")
        require_environment(path, data["environment"])
        data = data | {"records": {name: as_record(f"{path}: {name}", each) for name, each in data["records"].items()}}
        return cls(**{key: data[key] for key in kinds})

    def write(self, path: Path) -> None:
        """Write the manifest, with its format version."""
        data = vars(self) | {"records": {name: vars(record) for name, record in self.records.items()}}
        write_versioned(path, {"format_version": FORMAT_VERSION} | _without_repeats(data), indent=None)


def _unlisted_inputs(records: dict[str, Record]) -> Iterator[str]:
    """Yield words for the files that plug-ins read beside their `inputs`, without any folder outside this one."""
    with_plugins = (name for name, record in records.items() if record.plugins)
    read = {
        file for name in with_plugins for file in files_read(read_versioned(RESULTS / name).get(PLUGIN_ENVIRONMENT, {}))
    }
    names = sorted({Path(file).name if file.startswith("..") else file for file in read})
    if names:
        more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
        listed = ", ".join(f"`{name}`" for name in names[:_MAX_NAMED])
        yield f"{listed}{more}, which a plug-in reads but does not list under `inputs`"


def _without_repeats(data: dict[str, Any]) -> dict[str, Any]:
    """Return a manifest's data as it is stored.

    A record's environment becomes a place in a list. A spec that is `like` an earlier one, and each of a study's
    points after the first, keep just the values in which they differ.
    """
    environments: list[Environment] = []
    first_with_keys: dict[tuple[str, ...], str] = {}
    records = {}
    for name, record in data["records"].items():
        spec = record["spec"]
        if record["environment"] not in environments:
            environments.append(record["environment"])
        records[name] = record | {"environment": environments.index(record["environment"])}
        if "entries" in spec:
            first, *others = spec["entries"]
            shortened = [entry | {"point": _differences(entry["point"], first["point"])} for entry in others]
            records[name]["spec"] = spec | {"entries": [first, *shortened]}
        elif name.startswith("cache/") and (like := first_with_keys.setdefault(tuple(spec), name)) != name:
            records[name] |= {"like": like, "spec": _differences(spec, data["records"][like]["spec"])}
    return data | {"environments": environments, "records": records}


def _differences(values: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if repr(value) != repr(shared[key])}


def with_repeats(data: dict[str, Any]) -> dict[str, Any]:
    """Return a stored manifest's data with every record whole again."""
    records = {}
    for name, record in data["records"].items():
        spec = (data["records"][record["like"]]["spec"] if "like" in record else {}) | record["spec"]
        if "entries" in spec:
            shared = spec["entries"][0]["point"]
            spec["entries"] = [entry | {"point": shared | entry["point"]} for entry in spec["entries"]]
        records[name] = record | {"spec": spec, "environment": data["environments"][record["environment"]]}
    return data | {"records": records}


def ancestry(names: Iterable[str], load: Callable[[str], Record]) -> dict[str, Record]:
    """Return these records and all that are upstream of them, nearest first."""
    records: dict[str, Record] = {}
    pending = list(names)
    for name in pending:
        if name not in records:
            records[name] = load(name)
            pending += records[name].upstream
    return records
