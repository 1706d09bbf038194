"""The chain from a figure or table down to its seeds, as text."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.pipeline.environment import Environment
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.manifest import MANIFEST, Manifest, ancestry
from bdris_wpt.pipeline.records import Record, read_record


class Trace:
    """Follows the records of a results folder, or the manifest of a published run or an unpacked archive."""

    def __init__(self, target: str) -> None:
        path = Path(target).absolute()
        holders = [
            folder for folder in path.parents if (folder / "provenance").is_dir() or (folder / MANIFEST).is_file()
        ]
        self._root = holders[0] if path.is_file() and holders else RESULTS.absolute()
        self.changed: list[str] = []
        self._environments: list[Environment] = []

        load: Callable[[str], Record]
        if (self._root / "provenance").is_dir():
            names = [file.relative_to(self._root).as_posix() for file in self._root.glob("provenance/**/*.json")]
            load = lambda name: read_record(self._root / name)  # noqa: E731
        elif (self._root / MANIFEST).is_file():
            stored = Manifest.read(self._root / MANIFEST).records
            names, load = [name for name in stored if name.startswith("provenance/")], stored.__getitem__
        else:
            raise InputError(f"{target}: no results with records are here; run `snakemake figures` first")

        makers = {output: name for name in sorted(names) for output in load(name).outputs}
        inside = path.is_relative_to(self._root)
        candidates = [path.relative_to(self._root).as_posix()] if inside else [f"figures/{Path(target).stem}.pdf"]
        if candidates[0] not in makers:
            known = {Path(output).stem for output in makers if output.startswith("figures/")}
            raise InputError(f"{target}: no record describes it; {suggestion(Path(target).stem, known)}")
        self._name = makers[candidates[0]]
        self._records = ancestry([self._name], load)

    def lines(self) -> Iterator[str]:
        yield from self._describe(self._name, "", {})
        for number, environment in enumerate(self._environments, 1):
            packages = ", ".join(f"{name} {version}" for name, version in environment["packages"].items())
            state = {True: "dirty", False: "clean", None: "no git checkout"}[environment["dirty"]]
            commit = environment["commit"] or "unknown"
            yield (
                f"environment {number}: bdris-wpt {environment['bdris_wpt']}, commit {commit} "
                f"({state}), Python {environment['python']} on {environment['platform']}, {packages}, "
                f"BLAS {environment['blas']}"
            )

    def _describe(self, name: str, indent: str, expected: dict[str, str]) -> Iterator[str]:
        record = self._records[name]
        spec = record.spec
        if record.environment not in self._environments:
            self._environments.append(record.environment)
        number = self._environments.index(record.environment) + 1
        yield f"{indent}{record.stage}: source {spec['source']}, environment {number}"
        indent += "  "
        for output, checksum in record.outputs.items():
            yield f"{indent}{output}  sha256 {checksum[:16]}{self._state(output, checksum, expected)}"

        if record.stage == "tables":
            yield from self._describe_points(record, indent)
            return
        if record.stage in ("channels", "probe"):
            yield indent + _origin(spec)
        elif record.stage == "optimize":
            yield f"{indent}solver seeds from master seed {spec['seed']} and {_realizations(spec)}"
        for upstream in record.upstream:
            yield from self._describe(upstream, indent, record.inputs)

    def _describe_points(self, record: Record, indent: str) -> Iterator[str]:
        entries = record.spec["entries"]
        first = entries[0]["point"]
        shared = {key: value for key, value in first.items() if all(e["point"][key] == value for e in entries)}
        yield f"{indent}config: {_pairs(shared)}"
        for entry in entries:
            yield f"{indent}point: {_pairs({k: v for k, v in entry['point'].items() if k not in shared})}"
            for design in entry["designs"]:
                yield from self._describe(design.removesuffix(".npz") + ".json", indent + "  ", record.inputs)

    def _state(self, output: str, checksum: str, expected: dict[str, str]) -> str:
        path = self._root / output
        if expected.get(output, checksum) != checksum or (path.is_file() and sha256_of(path) != checksum):
            self.changed.append(output)
            return "  CHANGED since it was used"
        return "" if path.is_file() else "  (not in this folder)"


def _pairs(values: dict[str, Any]) -> str:
    return ", ".join(f"{key}={value}" for key, value in values.items() if value != "")


def _realizations(spec: dict[str, Any]) -> str:
    return f"realizations {spec['start']} to {spec['stop'] - 1}" if "start" in spec else "the first realizations"


def _origin(spec: dict[str, Any]) -> str:
    if "file_sha256" in spec:
        return f"{_realizations(spec)} of the file with sha256 {spec['file_sha256'][:16]}"
    if "seed" not in spec["scenario"]:
        return "line of sight: no random part, so no seed"
    return f"drawn from master seed {spec['scenario']['seed']} and {_realizations(spec)}"
