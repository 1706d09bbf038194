"""The checks on an archive's source. It is parsed, and never run."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bdris_wpt.archive.members import CHECKSUMS, CONFIG, CRATE, INSTALLED, README
from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.source_files import source_files
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked
from bdris_wpt.base.code import digest_of
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.provenance.manifest import MANIFEST
from bdris_wpt.pipeline.provenance.source_digest import DIGESTED, module_digest
from bdris_wpt.project import PROJECT

OTHER_RELEASE = "this installation's source is not the archive's"


def is_this_release(archive: ArchiveReader, name: str) -> bool:
    """Return whether a source file of the archive is the installed one."""
    ours = source_files().get(name, PROJECT / name if name.startswith("config/") else None)
    return (
        name in archive.names and ours is not None and ours.is_file() and _lines(archive.folder / name) == _lines(ours)
    )


def holds_our_code(archive: ArchiveReader, job: Job) -> bool:
    """Whether the archive's source has all that this job would run here."""
    modules = DIGESTED.get(str(job.spec["source"]), {})
    return bool(modules) and all(is_this_release(archive, _file_of(archive, module)) for module in modules)


def _file_of(archive: ArchiveReader, module: str) -> str:
    stem = f"src/{module.replace('.', '/')}"
    return f"{stem}/__init__.py" if f"{stem}/__init__.py" in archive.names else f"{stem}.py"


def _lines(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def source_checks(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks on each source file.

    The digests cover what the jobs ran. All else, and what a digest ignores, can only be compared with ours.
    """
    held = {name for name in archive.names if not name.startswith(("results/", "inputs/"))}
    held -= {CHECKSUMS, CONFIG, CRATE, README, INSTALLED}
    digests: dict[str, set[str]] = {}
    for modules in (archive.manifest.sources or {}).values():
        for module, digest in modules.items():
            digests.setdefault(_file_of(archive, module), set()).add(digest)

    def check(name: str) -> Iterator[Finding]:
        if name in digests and (
            name not in held or digests[name] != {module_digest((archive.folder / name).read_bytes())}
        ):
            yield "is not the code that the records say was run" if name in held else "is missing"
        elif not is_this_release(archive, name):
            yield Unchecked(name, OTHER_RELEASE, is_result=False)

    names = held | digests.keys() | source_files().keys()
    yield from (Check(name, partial(check, name)) for name in sorted(names))
    yield Check(f"results/{MANIFEST}", partial(_digests, archive), 0)


def _digests(archive: ArchiveReader) -> Iterator[Finding]:
    if archive.manifest.sources is None:
        yield Unchecked("the source digests", "the manifest does not say which modules they cover", is_result=False)
        return
    products = [job for job in archive.jobs if not job.record.startswith("cache/")]  # the others carry what is stated
    ours = {job.record: job.spec["source"] for job in products if holds_our_code(archive, job)}
    for name, record in archive.records.items():
        stated = record.spec["source"]
        modules = archive.manifest.sources.get(stated, {})
        is_whole = digest_of(modules) == stated and f"bdris_wpt.pipeline.stages.{record.stage}" in modules
        if not is_whole or ours.get(name, stated) != stated:
            yield f"the record {name} states a source digest that the source does not give"
