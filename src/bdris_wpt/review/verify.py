"""Check an archive from its checksums down to its seeds. Nothing in it is run or unpickled."""

import random
import tempfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from tqdm import tqdm

from bdris_wpt.base.errors import InputError
from bdris_wpt.config.schema import load_config
from bdris_wpt.config.studies import Study
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.files.chunks import read_channel_chunks, read_design_chunks
from bdris_wpt.pipeline.contents import CHECKSUMS, portable_config
from bdris_wpt.pipeline.manifest import MANIFEST
from bdris_wpt.review import checks
from bdris_wpt.review.opened import Chunk, OpenedArchive
from bdris_wpt.review.remake import remake_differences
from bdris_wpt.review.unpack import unpack

# What is checked, and a function that yields its differences.
Check = tuple[str, Callable[[], Iterable[str]]]
_MAX_SHOWN = 100


def verify_archive(path: Path, sample: int, say: Callable[[str], None]) -> bool:
    """Run every check, report each through `say`, and return whether all passed."""
    with tempfile.TemporaryDirectory() as temporary:
        folder, scratch = Path(temporary) / "archive", Path(temporary) / "scratch"
        folder.mkdir()
        try:
            archive = OpenedArchive(folder, unpack(path, folder))
        except InputError as error:
            raise InputError(f"{path}: {str(error).replace(f'{folder}/', '')}") from None
        except Exception as error:
            raise InputError(f"{path}: not an archive of bdris-wpt, or a damaged one ({error!r})") from None
        notes: list[str] = []
        steps = {
            "checksums of files": _checksums(archive),
            "parts of the config": _configuration(archive),
            "chunks of channels, against their seeds or files": _channels(archive),
            "chunks of designs, for feasibility and current": _designs(archive),
            "SDP samples": _probes(archive),
            "sets of tables, claims and figures, made again": _products(archive, scratch, notes),
            "designs, solved again": _solves(archive, sample),
        }
        passed = [_run(title, step, lambda line: say(line.replace(f"{folder}/", ""))) for title, step in steps.items()]
        for note in notes:
            say(f"note     {note}")
        return all(passed)


def _run(title: str, step: Iterable[Check], say: Callable[[str], None]) -> bool:
    # Whatever a damaged file does to a parser is a finding, and the other checks go on.
    differences: list[str] = []
    try:
        listed = list(step)
    except Exception as error:
        listed, differences = [], [f"the manifest or the checksum list is damaged ({error!r})"]
    for name, check in tqdm(listed, desc=title, leave=False, disable=None):
        try:
            differences += [line if line.startswith(name) else f"{name}: {line}" for line in check()]
        except Exception as error:
            differences.append(f"{name}: cannot be checked: {error}")
    say(f"{'DIFFERS' if differences else 'ok':8} {len(listed)} {title}")
    for line in differences[:_MAX_SHOWN]:
        say(f"  {line}")
    if len(differences) > _MAX_SHOWN:
        say(f"  and {len(differences) - _MAX_SHOWN} more")
    return not differences


def _checksums(archive: OpenedArchive) -> Iterator[Check]:
    lines = (archive.folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()
    listed = {name: {checksum} for checksum, name in (line.split("  ", 1) for line in lines)}
    present = archive.names - {CHECKSUMS}
    unlisted = present - set(listed)
    for record in archive.records.values():
        for name, checksum in (record.inputs | record.outputs).items():
            listed.setdefault(f"results/{name}", set()).add(checksum)

    def check(name: str) -> Iterator[str]:
        if name not in present or name in unlisted:
            yield f"is not listed in {CHECKSUMS}" if name in unlisted else "is missing"
        elif listed[name] != {sha256_of(archive.folder / name)}:
            yield "does not match its checksum"

    yield from ((name, partial(check, name)) for name in sorted(present | set(listed)))


def _configuration(archive: OpenedArchive) -> Iterator[Check]:
    def check_file() -> Iterator[str]:
        plans = archive.plan, archive.plan_of(load_config([archive.folder / "config/config.yaml"]))
        # As text, two configs can differ and mean the same.
        recorded, stated = (portable_config(plan.config, plan.figures, plan.own_studies) for plan in plans)
        if recorded != stated:
            yield "is not the config in the manifest"

    def check_study(study: Study) -> Iterator[str]:
        for entry, recorded in archive.entries(study.name):
            used = entry.point.as_run()
            if keys := [key for key, value in recorded.items() if used[key] != value]:
                yield f"its tables were made with another {', '.join(keys)} than the config's"
                return

    def check_coverage() -> Iterator[str]:
        chunks = archive.chunks("channels") + archive.chunks("designs")
        checked = {MANIFEST, *archive.samples, *(chunk.name for chunk in chunks)}
        for job in archive.products():
            checked |= set(job.outputs.values()) & set(archive.records[job.record].outputs)
        for name in sorted(archive.names - {f"results/{name}" for name in checked}):
            if name.startswith("results/"):
                yield f"{name}: does not follow from the config, so it cannot be checked"

    yield "config/config.yaml", check_file
    yield "results", check_coverage
    yield from ((study.name, partial(check_study, study)) for study in archive.studies)


def _channels(archive: OpenedArchive) -> Iterator[Check]:
    for chunk in archive.chunks("channels"):
        path = archive.results / chunk.name
        yield chunk.name, partial(checks.channel_differences, path, chunk.point, chunk.realizations)


def _each_design(archive: OpenedArchive, check: Any, chunk: Chunk, wanted: range) -> Iterator[str]:
    channels = read_channel_chunks(chunk.channels, wanted)
    designs = read_design_chunks([archive.results / chunk.name], wanted)
    for realization, channel, design in zip(wanted, channels, designs, strict=True):
        yield from check(chunk.point, channel, design, realization)


def _designs(archive: OpenedArchive) -> Iterator[Check]:
    for chunk in archive.chunks("designs"):
        yield chunk.name, partial(_each_design, archive, checks.design_differences, chunk, chunk.realizations)


def _solves(archive: OpenedArchive, sample: int) -> Iterator[Check]:
    """One design from each of `sample` chunks, new on every run, so that nobody can prepare for it."""
    chunks = archive.chunks("designs")
    for chunk in random.sample(chunks, min(sample, len(chunks))):
        index = random.choice(chunk.realizations)
        yield chunk.name, partial(_each_design, archive, checks.solve_differences, chunk, range(index, index + 1))


def _probes(archive: OpenedArchive) -> Iterator[Check]:
    for name, probe in archive.samples.items():
        yield name, partial(checks.probe_differences, name, archive.results / name, probe)


def _products(archive: OpenedArchive, scratch: Path, notes: list[str]) -> Iterator[Check]:
    for job in archive.products():
        yield Path(job.files[0]).parent.as_posix(), partial(remake_differences, archive, job, scratch, notes)
