"""The chain from a figure or table down to its seeds, as text: a summary, or file by file."""

import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from bdris_wpt.archive.unpack import require_inside
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.config.plugins import find_plugins
from bdris_wpt.config.schema import checked_config
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.pipeline.provenance.environment import describe
from bdris_wpt.pipeline.provenance.origin import STAGES_WITH_ORIGIN, origin_in
from bdris_wpt.pipeline.provenance.records import Record
from bdris_wpt.results.chain import Chain
from bdris_wpt.results.selection import StoredPoint, listed, select, values_in

_MAX_LISTED = 8
_WIDTH = 120


def summary(chain: Chain) -> Iterator[str]:
    """Yield the lines that say on one screen where an output came from."""
    yield from _heading(chain)
    for stage in dict.fromkeys(record.stage for record in chain.records.values()):
        records = [record for record in chain.records.values() if record.stage == stage]
        files = sum(len(record.outputs) for record in records)
        facts = [
            f"{files} files" if files > 1 else f"{files} file",
            f"source {listed(record.spec['source'] for record in records)}",
        ]
        yield from _wrapped(f"{stage}: {'; '.join([*facts, *_origins(records)])}")
    entries = _entries(chain)
    values = values_in(entries)
    swept = {key: each for key, each in values.items() if len(each) > 1}
    idle = set(values).intersection(*(each.spec["idle"] for each in chain.records.values() if each.stage == "tables"))
    fixed = {key: each[0] for key, each in values.items() if key not in swept and key not in idle}
    yield from _wrapped(f"config: {_pairs(fixed)}")
    yield from _wrapped(f"{len(entries)} points: " + "; ".join(f"{k}={listed(each)}" for k, each in swept.items()))
    yield from (f"{name}  CHANGED since it was used" for name in chain.changed[:_MAX_LISTED])
    if plugins := sorted({each for record in chain.records.values() for each in record.plugins}):
        yield from _wrapped(f"plug-ins, with their digests: {', '.join(plugins)}")
    yield from _software(chain.records.values())
    example = ",".join(f"{key}={entries[-1]['point'][key]}" for key in swept if key != "realizations")
    yield f"For more, add --all, or: --point {example or 'method=' + entries[0]['point']['method']} --realization 0"


def details(chain: Chain, point: str, realization: int | None) -> Iterator[str]:
    """Yield the files and the seeds behind the selected numbers.

    `point` selects by values, as in `elements=8,method=sdr`. Empty text selects all.
    """
    entries = _selected(_entries(chain), point, realization)
    shown: list[Record] = []

    def step(name: str, indent: str) -> Iterator[str]:
        record = chain.records[name]
        own = [entry for entry in record.spec.get("entries", []) if entry in entries]
        is_left_out = {"tables": not own, "probe": bool(point)}.get(record.stage)
        if is_left_out or not _holds(record, realization):
            return
        shown.append(record)
        commit = record.environment["commit"] or "unknown"
        yield f"{indent}{record.stage}: source {record.spec['source']}, commit {commit:.12}"
        indent += "  "
        yield from (f"{indent}{_file(chain, output, checksum)}" for output, checksum in record.outputs.items())
        yield from (indent + origin for origin in _origins([record], realization))
        if not own:
            for upstream in record.upstream:
                yield from step(upstream, indent)
            return
        shared = {key: each[0] for key, each in values_in(record.spec["entries"]).items() if len(each) == 1}
        yield from _wrapped(f"config: {_pairs(shared)}", indent)
        for entry in own:
            yield f"{indent}point: {_pairs({k: v for k, v in entry['point'].items() if k not in shared})}"
            for design in entry["designs"]:
                yield from step(design.removesuffix(".npz") + ".json", indent + "  ")

    yield from _heading(chain)
    yield from step(next(iter(chain.records)), "")
    yield from _software(shown)


def _selected(entries: list[StoredPoint], point: str, realization: int | None) -> list[StoredPoint]:
    pairs = (pair.partition("=") for pair in point.split(",") if pair.strip())
    with error_context("--point"):
        entries = select(entries, {key.strip(): text.strip() for key, _, text in pairs})
    most = max(entry["point"]["realizations"] for entry in entries)
    if (realization or 0) >= most:
        raise InputError(f"--realization: these points have realizations 0 to {most - 1}")
    return [entry for entry in entries if (realization or 0) < entry["point"]["realizations"]]


def _holds(record: Record, realization: int | None) -> bool:
    return realization is None or record.spec.get("start", 0) <= realization < record.spec.get("stop", realization + 1)


def _entries(chain: Chain) -> list[StoredPoint]:
    found = (entry for record in chain.records.values() for entry in record.spec.get("entries", []))
    return list({repr(entry): entry for entry in found}.values())


def _heading(chain: Chain) -> Iterator[str]:
    if chain.copy:
        yield f"{chain.copy} is, by its content, a copy of:"
    checksum = next(iter(chain.records.values())).outputs[chain.output]
    yield f"{os.path.relpath(chain.root)}/{_file(chain, chain.output, checksum)}"
    yield from _how_it_was_asked_for(chain)


def _how_it_was_asked_for(chain: Chain) -> Iterator[str]:
    """A working folder's records name their config. A published run or an archive has its one config beside it."""
    nearest = next((name for name, record in chain.records.items() if record.stage in STAGES_WITH_ORIGIN), "")
    origin = origin_in(chain.root / require_inside(nearest)) if nearest else None
    if origin is None:
        return
    yield f"made from {origin.words()}, on {origin.date[:10]}"
    plugins = checked_config(origin.config).plugins
    for name, digest in origin.plugins.items():
        try:
            now = find_plugins({name: plugins[name]}, chain.root.parent, from_archive=False)[name]
        except InputError as error:
            yield f"Warning: the plug-in {name} has changed since: {error}"
            continue
        if now.code_digest != digest:
            yield f"Warning: the plug-in {name} has changed since: {plugins[name].file}, or a helper of it"
        for file in now.inputs:
            if origin.inputs.get(file.names[0], file.sha256) != file.sha256:
                yield f"Warning: the file {file.names[0]}, which the plug-in {name} reads, has changed since"


def _file(chain: Chain, name: str, checksum: str) -> str:
    absence = "" if (chain.root / name).is_file() else "  (not in this folder)"
    return f"{name}  sha256 {checksum[:16]}{'  CHANGED since it was used' if name in chain.changed else absence}"


def _origins(records: list[Record], realization: int | None = None) -> list[str]:
    """Say where the random parts of these jobs of one stage come from."""
    specs = [record.spec for record in records]
    if realization is not None and "start" in specs[0]:
        which = f"realization {realization} (row {realization - specs[0]['start']} of the file)"
    elif "start" in specs[0]:
        which = f"realizations {min(spec['start'] for spec in specs)} to {max(spec['stop'] for spec in specs) - 1}"
    else:
        which = "the first realizations"

    def origin(spec: dict[str, Any]) -> str:
        if records[0].stage == "optimize":
            seeds = "seeds" if realization is None else f"seed {solver_seed(spec['seed'], realization)}"
            return f"solver {seeds} from master seed {spec['seed']} and {which}"
        if "file_sha256" in spec:
            return f"{which} of the file with sha256 {spec['file_sha256'][:16]}" + "".join(
                f" and {each[:16]}" for each in dict.fromkeys(spec.get("other_files_sha256", []))
            )
        if "seed" not in spec:
            return "line of sight: no random part, so no seed"
        return f"drawn from master seed {spec['seed']} and {which}"

    origins = list(dict.fromkeys(map(origin, specs))) if records[0].stage in ("optimize", "channels", "probe") else []
    return origins if len(origins) <= 3 else [*origins[:3], f"and {len(origins) - 3} more"]


def _software(records: Iterable[Record]) -> Iterator[str]:
    for line in describe([record.environment for record in records]):
        yield from _wrapped(f"software: {line}")


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items() if value != "")


def _wrapped(text: str, indent: str = "") -> list[str]:
    """Break lines after commas and semicolons only, so that a name stays with its value."""
    lines = [indent]
    for piece in re.split(r"(?<=[,;] )", text):
        if len(lines[-1]) + len(piece) > _WIDTH and lines[-1].strip():
            lines.append(indent + "  ")
        lines[-1] += piece
    return [line.rstrip() for line in lines]
