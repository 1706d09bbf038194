"""Check an archive from its checksums down to its seeds. Nothing in it is run or unpickled."""

import importlib
import random
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import redirect_stdout
from functools import partial
from importlib import metadata
from io import StringIO
from pathlib import Path
from typing import Any

from tqdm import tqdm

from bdris_wpt.archive import checks
from bdris_wpt.archive.bundle import CHECKSUMS
from bdris_wpt.archive.contents import channel_files
from bdris_wpt.archive.unpack import require_bounded, require_inside, unpack
from bdris_wpt.config.schema import Config, load_config, validated
from bdris_wpt.config.studies import resolve_studies
from bdris_wpt.errors import InputError
from bdris_wpt.files.chunks import read_channel_chunks, read_design_chunks
from bdris_wpt.planning.probes import probe_specs
from bdris_wpt.planning.source import source_digest
from bdris_wpt.planning.specs import channel_spec, design_spec
from bdris_wpt.points import realization_count
from bdris_wpt.provenance.manifest import MANIFEST
from bdris_wpt.provenance.records import Record, read_record, sha256_of
from bdris_wpt.stages.task import Task

Check = tuple[str, Callable[[], Iterable[str]]]
_DERIVED_STAGES = ("tables", "paper_tables", "claims", "figure")
_MAX_SHOWN = 20
# Where a design is judged on impaired hardware, rounding passes through an eigendecomposition and an inverse.
_HARDWARE_TOLERANCE = 1e-6
_HARDWARE = ("max_susceptance_s", "susceptance_bits", "quality_factor")


def verify_archive(path: Path, sample: int, say: Callable[[str], None]) -> bool:
    """Run every check, report each through `say`, and return whether all passed."""
    with tempfile.TemporaryDirectory() as temporary:
        folder, scratch = Path(temporary) / "archive", Path(temporary) / "scratch"
        folder.mkdir()
        try:
            archive = _Archive(folder, scratch, unpack(path, folder))
        except InputError as error:
            raise InputError(f"{path}: {str(error).replace(f'{folder}/', '')}") from None
        except Exception as error:
            raise InputError(f"{path}: not an archive of bdris-wpt, or a damaged one ({error!r})") from None
        steps: dict[str, Callable[[], Iterable[Check]]] = {
            "checksums of files": archive.checksums,
            "studies against the config": archive.configuration,
            "chunks of channels against their seeds or files": archive.channels,
            "chunks of designs, for feasibility and current": archive.designs,
            "SDP samples": archive.probes,
            "tables, claims and figures, made again": archive.derived,
            "designs solved again": partial(archive.solves, sample),
        }
        passed = [_run(title, step, lambda line: say(line.replace(f"{folder}/", ""))) for title, step in steps.items()]
        for note in dict.fromkeys(archive.notes):
            say(f"note     {note}")
        return all(passed)


def _run(title: str, step: Callable[[], Iterable[Check]], say: Callable[[str], None]) -> bool:
    differences: list[str] = []
    count = 0
    try:
        for name, check in tqdm(list(step()), desc=title, leave=False, disable=None):
            count += 1
            try:
                differences += [line if line.startswith(name) else f"{name}: {line}" for line in check()]
            except Exception as error:  # whatever a damaged file does to a parser, the other checks go on
                differences.append(
                    f"{name}: {error if isinstance(error, InputError) else f'cannot be checked ({error!r})'}"
                )
    except Exception as error:
        differences.append(f"the manifest is damaged ({error!r})")
    say(f"{'DIFFERS' if differences else 'ok':8} {count} {title}")
    for line in differences[:_MAX_SHOWN]:
        say(f"  {line}")
    if len(differences) > _MAX_SHOWN:
        say(f"  and {len(differences) - _MAX_SHOWN} more")
    return not differences


class _Archive:
    """An unpacked archive. What each chunk should hold follows from the config, not from the chunk's own record."""

    def __init__(self, folder: Path, scratch: Path, names: list[str]) -> None:
        if CHECKSUMS not in names or f"results/{MANIFEST}" not in names:
            raise InputError(f"not an archive of bdris-wpt: it has no {CHECKSUMS} or results/{MANIFEST}")
        self._folder, self._results, self._scratch, self._names = folder, folder / "results", scratch, names
        self.notes: list[str] = []
        manifest = read_record(self._results / MANIFEST)
        self._records: dict[str, Record] = manifest["records"]
        self._config = validated(Config, manifest["config"])
        _require_paths_inside(manifest, self._config)
        for name in names:
            if name.startswith("results/"):
                require_bounded(folder / name)
        self._studies = [
            study
            for group in ("figures", "studies")
            for study in resolve_studies(self._config, group, getattr(self._config, group), folder)
        ]

    def _entries(self) -> Iterator[tuple[dict[str, Any], dict[str, Any], Any]]:
        """Yield each point of the config, its entry in the table's record, and its channel file if it has one."""
        for study in self._studies:
            entries = self._records[f"provenance/tables/{study.name}.json"]["spec"]["entries"]
            for point, entry in zip(study.points, entries, strict=True):
                yield point, entry, study.files.get(point["channels.file"])

    def checksums(self) -> Iterator[Check]:
        lines = (self._folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()
        listed = {name: {checksum} for checksum, name in (line.split("  ", 1) for line in lines)}
        present = set(self._names) - {CHECKSUMS}
        unlisted = present - set(listed)
        for record in self._records.values():
            for name, checksum in (record["inputs"] | record["outputs"]).items():
                listed.setdefault(f"results/{name}", set()).add(checksum)

        def check(name: str) -> Iterator[str]:
            if name not in present or name in unlisted:
                yield f"is not listed in {CHECKSUMS}" if name in unlisted else "is missing"
            elif listed[name] != {sha256_of(self._folder / name)}:
                yield "does not match its checksum"

        return ((name, partial(check, name)) for name in sorted(present | set(listed)))

    def configuration(self) -> Iterator[Check]:
        def check(study: Any) -> Iterator[str]:
            entries = self._records[f"provenance/tables/{study.name}.json"]["spec"]["entries"]
            for point, entry in zip(study.points, entries, strict=True):
                used = point | {"realizations": realization_count(point)}
                if keys := [k for k, value in entry["point"].items() if used[k] != value and k != "channels.file"]:
                    yield f"its tables were made with another {', '.join(keys)} than the config's"
                    return
            drawn = self._records[f"provenance/figures/{study.name}.json"]["spec"]["layout"]
            if any(study.layout[key] != value for key, value in drawn.items()):
                yield "its figure was drawn with another layout than the config's"

        def check_whole() -> Iterator[str]:
            if load_config([self._folder / "config/config.yaml"]) != self._config:
                yield "is not the config in the manifest"
            recorded = {f"results/{name}" for record in self._records.values() for name in record["outputs"]}
            for name in set(self._names) - recorded - {f"results/{MANIFEST}"}:
                if name.startswith("results/"):
                    yield f"no job of the manifest made {name}"

        yield "config/config.yaml", check_whole
        yield from ((study.name, partial(check, study)) for study in self._studies)

    def channels(self) -> Iterable[Check]:
        found: dict[str, Check] = {}
        for point, entry, file in self._entries():
            spec = channel_spec(point, file.sha256 if file else None)
            for name in entry["channels"]:
                check = partial(
                    checks.channel_differences, self._results / name, spec, _range_of(name), file and file.path
                )
                found.setdefault(repr((name, spec)), (name, check))
        return found.values()

    def _design_chunks(self) -> list[tuple[str, dict[str, Any], list[str]]]:
        chunks: dict[str, tuple[str, dict[str, Any], list[str]]] = {}
        for point, entry, _ in self._entries():
            spec = design_spec(point)
            chunks |= {repr((name, spec)): (name, spec, entry["channels"]) for name in entry["designs"]}
        return list(chunks.values())

    def _check_designs(self, check: Any, name: str, spec: Any, sources: list[str], wanted: range) -> Iterator[str]:
        channels = read_channel_chunks([self._results / file for file in sources], wanted.start, wanted.stop)
        designs = read_design_chunks([self._results / name], wanted.start, wanted.stop)
        for realization, channel, design in zip(wanted, channels, designs, strict=True):
            yield from check(spec, channel, design, realization)

    def designs(self) -> Iterator[Check]:
        for chunk in self._design_chunks():
            yield chunk[0], partial(self._check_designs, checks.design_differences, *chunk, _range_of(chunk[0]))

    def solves(self, sample: int) -> Iterator[Check]:
        """The sample is new on every run, so that nobody can prepare for it."""
        chunks = self._design_chunks()
        # SCS's solutions have a high rank, whose arbitrary part steers the later iterations.
        chunks = [c for c in chunks if c[1]["settings"].get("backend") != "scs"] or chunks
        for chunk in random.sample(chunks, min(sample, len(chunks))):
            realization = random.choice(_range_of(chunk[0]))
            yield (
                chunk[0],
                partial(self._check_designs, checks.solve_differences, *chunk, range(realization, realization + 1)),
            )

    def probes(self) -> Iterator[Check]:
        expected = [spec for specs in probe_specs(self._config).values() for spec in specs]

        def check(name: str, spec: dict[str, Any]) -> Iterator[str]:
            if {key: value for key, value in spec.items() if key != "source"} not in expected:
                yield "was made with other settings than the config's"
            else:
                yield from checks.probe_differences(name, self._results / name, spec)

        for record in self._records.values():
            if record["stage"] == "probe":
                self.notes.append("measured times, and PDFs, are checked by their checksums only")
                yield from ((name, partial(check, name, record["spec"])) for name in record["outputs"])

    def derived(self) -> Iterator[Check]:
        for name, record in self._records.items():
            if record["stage"] == "figure" and not _draws_alike(record):
                self.notes.append("figures drawn by other code or library versions are checked by checksum only")
            elif record["stage"] in _DERIVED_STAGES:
                yield "", partial(self._make_again, name, record)

    def _make_again(self, record_name: str, record: Record) -> Iterator[str]:
        stage, spec = record["stage"], record["spec"]
        tolerance = checks.TABLE_TOLERANCE
        if stage == "tables":
            points = next(study.points for study in self._studies if study.name == spec["name"])
            # Parameters that a later release added take their defaults.
            entries = [
                entry | {"point": point | entry["point"]} for point, entry in zip(points, spec["entries"], strict=True)
            ]
            spec = spec | {"entries": entries}
            if any(p["frequency_dependent"] or min(p[key] for key in _HARDWARE) < float("inf") for p in points):
                tolerance = _HARDWARE_TOLERANCE
        outputs = [self._scratch / name for name in record["outputs"]]
        task = Task(spec, self._results, [self._results / name for name in record["inputs"]], outputs, [], {})
        try:
            with redirect_stdout(StringIO()):
                importlib.import_module(f"bdris_wpt.stages.{stage}").run(task)
        except Exception as error:
            yield f"{next(iter(record['outputs']), record_name)}: cannot be made again ({error})"
            return
        reworded = spec["source"] != source_digest(stage)
        for name, fresh in zip(record["outputs"], outputs, strict=True):
            if reworded and fresh.suffix == ".md":
                self.notes.append("the claims page is from another release, so its table was checked in its place")
            else:
                yield from checks.output_differences(name, self._results / name, fresh, tolerance)


def _range_of(chunk: str) -> range:
    return range(*map(int, Path(chunk).stem.split("-")))


def _draws_alike(record: Record) -> bool:
    packages = record["environment"]["packages"]
    same_libraries = all(packages.get(name) == metadata.version(name) for name in ("matplotlib", "seaborn"))
    return same_libraries and record["spec"]["source"] == source_digest("figure")


def _require_paths_inside(manifest: Record, config: Config) -> None:
    """The manifest names files too, and none of them may be outside."""
    for name in channel_files(config.model_dump()):
        if not require_inside(name).startswith("inputs/"):
            raise InputError(f"the channel file {name!r} is not among the archive's inputs")
    for record in manifest["records"].values():
        spec = record["spec"]
        chunks = [name for entry in spec.get("entries", []) for name in entry["channels"] + entry["designs"]]
        studies = [spec.get("name", "none"), *spec.get("figures", []), *spec.get("studies", [])]
        for name in (*record["inputs"], *record["outputs"], *chunks, *studies):
            require_inside(name)
