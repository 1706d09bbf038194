"""Check an archive from its checksums down to its seeds. Nothing in it is run or unpickled."""

import re
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.unpack import unpack
from bdris_wpt.archive.verify import checks, inventory
from bdris_wpt.archive.verify.certificates import certificates
from bdris_wpt.archive.verify.findings import Report
from bdris_wpt.archive.verify.readings import readings
from bdris_wpt.archive.verify.remake import remade_products
from bdris_wpt.archive.verify.source import source_checks
from bdris_wpt.base.errors import InputError

NOT_ALL_REPRODUCED = 3  # an exit status, beside 0, and 1 for a difference
_MAX_NAMED = 6
_DEFAULT_SAMPLE = 32


def verify_archive(path: Path, sample: int | str, strict: bool, say: Callable[[str], None]) -> int:
    """Report every check through `say`, and return the exit status: 0 only if every computed result was reproduced.

    Args:
        sample: how many designs to solve again, or "all". "auto" takes all if that is a matter of minutes.
        strict: whether source and descriptions that are not this installation's count as a difference.

    Raises:
        InputError: if something differs, or the archive cannot be read.
    """
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "archive"
        scratch = Path(temporary) / "scratch"
        folder.mkdir()

        def plain(line: object) -> str:
            """A stranger's text may not move the cursor, or start a line of its own."""
            return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(line).replace(f"{folder}/", ""))

        try:
            archive = ArchiveReader(folder, unpack(path, folder))
            counts = {"all": None, "auto": None if archive.manifest.is_quick_to_solve else _DEFAULT_SAMPLE}
            count = sample if isinstance(sample, int) else counts[sample]
        except InputError as error:
            raise InputError(f"{path}: {plain(error)}") from None
        except Exception as error:
            raise InputError(f"{path}: not an archive of bdris-wpt, or a damaged one ({plain(repr(error))})") from None
        report = Report(lambda line: say(plain(line)))
        report.step("checksums", inventory.checksums(archive))
        report.step("results and inputs, all there and none foreign", inventory.expected_files(archive))
        report.step("records, against the config", inventory.records(archive))
        report.step("units, references and curves, read again", readings(archive), is_optional=True)
        report.step("descriptions, against the manifest", inventory.descriptions(archive))
        report.step("source files, against the records and this installation", source_checks(archive))
        report.step("channels, against their seeds or files", checks.channels(archive))
        report.step("designs, for feasibility and current", checks.designs(archive))
        report.step("SDP samples", checks.probes(archive))
        report.step("tables, pages and figures, made again", remade_products(archive, scratch))
        report.step("designs, solved again", checks.solves(archive, count))
        proofs = certificates(archive, count)
        report.step("certificates, computed again", proofs, is_optional=True)

    say("")
    _conclude(report, archive, strict)
    if report.differences:
        raise InputError(f"{path} does not verify: see what DIFFERS above")
    if report.other_files and strict:
        raise InputError(f"{path} does not verify under --strict: see the files that could not be checked")
    if report.unreproduced:
        say(f"{path}: nothing differs, but some results were not reproduced.")
        return NOT_ALL_REPRODUCED
    say(f"{path} verifies: every computed result was reproduced.")
    return 0


def _conclude(report: Report, archive: ArchiveReader, strict: bool) -> None:
    """Say what was not reproduced, what else could not be checked, and what no check can establish."""
    groups = {"Not reproduced": report.unreproduced, "No result, and could not be checked": report.other_files}
    for heading, causes in groups.items():
        for cause, names in causes.items():
            names = list(dict.fromkeys(names))
            if not strict and len(names) > _MAX_NAMED:
                names[_MAX_NAMED:] = [f"and {len(names) - _MAX_NAMED} more, which --strict names"]
            report.paragraph(f"{heading} ({cause}): {', '.join(names)}.")
    report.paragraph(f"On the author's word: {'; '.join(_on_trust(archive))}.")
    for words in archive.manifest.left_out:
        report.paragraph(f"Left out by the author: {words}.")


def _on_trust(archive: ArchiveReader) -> Iterator[str]:
    stages = {record.stage for record in archive.records.values()}
    if stages & {"timing", "probe"}:
        yield "measured times"
    if "probe" in stages:
        yield "SCS's values in the samples of SDPs"
    if references := {file.path.name for study in archive.studies for file in study.reference_files}:
        yield f"that the references hold their authors' values ({', '.join(sorted(references))})"
    if inputs := {name for study in archive.studies for name in study.inputs}:
        yield f"the data in {', '.join(sorted(inputs))}"
    yield "the commit and the versions"
