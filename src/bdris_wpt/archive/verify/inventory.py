"""The checks on an archive's files and records: all are there, none is foreign, and they agree with the config."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from importlib import metadata
from pathlib import PurePosixPath
from typing import Any

from bdris_wpt.archive.members import (
    CHECKSUMS,
    CONFIG,
    CRATE,
    INSTALLED,
    README,
    own_files,
    portable_config,
)
from bdris_wpt.archive.pack.bundle import installed_text
from bdris_wpt.archive.pack.crate import crate_text
from bdris_wpt.archive.pack.readme import readme_text
from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked
from bdris_wpt.archive.verify.source import OTHER_RELEASE, is_this_release
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.config.reading import read_yaml
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.jobs import Job, job_digest
from bdris_wpt.pipeline.provenance.environment import describe
from bdris_wpt.pipeline.provenance.manifest import MANIFEST


def checksums(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks that each file has the checksum that the archive lists."""
    lines = (archive.folder / CHECKSUMS).read_text(encoding="utf-8").splitlines()
    listed: dict[str, set[str]] = {}
    for checksum, name in (line.split("  ", 1) for line in lines):
        listed.setdefault(name, set()).add(checksum)
    present = archive.names - {CHECKSUMS}
    unlisted = present - set(listed)
    for record in archive.records.values():
        for name, checksum in (record.inputs | record.outputs).items():
            listed.setdefault(f"results/{name}", set()).add(checksum)

    def check(name: str) -> Iterator[str]:
        if name not in present or name in unlisted:
            yield f"is not listed in {CHECKSUMS}" if name in unlisted else "is missing"
        elif listed[name] != {sha256_of(archive.folder / name)}:
            yield f"does not match its checksum in {CHECKSUMS} or results/{MANIFEST}"

    yield from (Check(name, partial(check, name)) for name in sorted(present | set(listed)))


def expected_files(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks that no result is missing, and none is foreign."""
    expected = {f"results/{name}" for job in archive.jobs for name in archive.outputs(job)} | {f"results/{MANIFEST}"}
    # An input's folder is named for its content, so an altered one is both missing and foreign.
    plugins = [plugin for each in archive.studies for plugin in each.plugins.values()]
    plugins += archive.plan.plugins.values()
    inputs = own_files(plugins, archive.studies)
    expected |= inputs.whole.keys()
    expected |= {archive.migration.channel_file(file.path.name, file.sha256) for file, _ in inputs.excerpts.values()}

    def check(name: str) -> Iterator[str]:
        if name not in expected:
            yield "does not follow from the config, so nothing vouches for it"
        elif name not in archive.names:
            yield "is missing, though the config leads to it"

    held = {name for name in archive.names if name.startswith(("results/", "inputs/"))}
    yield from (Check(name, partial(check, name)) for name in sorted(held | expected))


def records(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks that each record fits the config. No number rests on the records, but `trace` reports them."""
    jobs = {job.record: job for job in archive.jobs}
    for name in sorted(jobs.keys() | archive.records.keys()):
        yield Check(
            f"results/{MANIFEST}: the record {name}", partial(_record_differences, archive, name, jobs.get(name))
        )


def _record_differences(archive: ArchiveReader, name: str, job: Job | None) -> Iterator[str]:
    if job is None or (record := archive.records.get(name)) is None:
        yield "is missing" if job else "does not follow from the config"
        return
    expected = json.loads(json.dumps(job.spec | {"source": record.spec["source"]}))
    upstream = [archive.records[each].digest for each in record.upstream if each in archive.records]
    if record.stage != job.stage or set(record.outputs) != set(archive.outputs(job)):
        yield "does not list the stage and the outputs that the config leads to"
    elif key := next(_contradictions(record.spec, expected), None):
        yield f"states another {key} than the config"
    elif record.digest and record.digest != job_digest(record.stage, record.spec, record.outputs, upstream):
        yield "does not match its own digest"


def _contradictions(stated: Any, expected: Any, key: str = "spec") -> Iterator[str]:
    """Yield the keys that differ. A later release may expect more keys, and word a label or cut a chunk otherwise."""
    if isinstance(stated, dict) and isinstance(expected, dict):
        # `points` is a digest of all parameters, of which a later release has more. The table itself shows them.
        for name in stated.keys() - {"labels", "counted", "idle", "points"}:
            yield from _contradictions(stated[name], expected.get(name), name)
    elif key in ("channels", "designs"):
        if {PurePosixPath(name).parent for name in stated} != {PurePosixPath(name).parent for name in expected}:
            yield f"folder of {key}"
    elif key in ("entries", "values") and len(stated) == len(expected):
        for pair in zip(stated, expected, strict=True):
            yield from _contradictions(*pair)
    elif stated != expected:
        yield key


def descriptions(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks on the files that are written from the manifest."""
    manifest = archive.manifest

    def config() -> Iterator[str]:
        plans = (
            archive.plan,
            archive.plan_of(checked_config(archive.migration.config(read_yaml(archive.folder / CONFIG)))),
        )
        # As text, two configs can differ and mean the same.
        recorded, stated = (portable_config(plan.config, plan.plugins, plan.figures, plan.studies) for plan in plans)
        if recorded != stated:
            yield f"is not the config in results/{MANIFEST}"

    def written(name: str, write: Callable[[], str], *writers: Callable[..., object]) -> Iterator[Finding]:
        """Compare a file with `write()`. Another release of the `writers` may word it otherwise."""
        files = [f"src/{writer.__module__.replace('.', '/')}.py" for writer in writers]
        if (archive.folder / name).read_bytes() != write().encode():
            if not all(is_this_release(archive, file) for file in files):
                yield Unchecked(name, OTHER_RELEASE, is_result=False)
            elif name == CRATE and manifest.installed.get("rocrate") != metadata.version("rocrate"):
                yield Unchecked(name, "another version of rocrate wrote it", is_result=False)
            else:
                yield f"is not what results/{MANIFEST} and the other files give"

    described = {name: archive.folder / name for name in archive.names - {CRATE, CHECKSUMS}}
    yield Check(CONFIG, config)
    yield Check(INSTALLED, partial(written, INSTALLED, partial(installed_text, manifest)))
    yield Check(README, partial(written, README, partial(readme_text, manifest), readme_text, describe))
    yield Check(CRATE, partial(written, CRATE, partial(crate_text, described, manifest), crate_text))
