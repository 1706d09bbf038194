"""Check an archive from its checksums down to its seeds. Nothing in it is run or unpickled."""

import re
import tempfile
from collections.abc import Callable
from pathlib import Path

from bdris_wpt.base.errors import InputError
from bdris_wpt.review import checks, inventory
from bdris_wpt.review.archive_reader import ArchiveReader
from bdris_wpt.review.certificates import certificates
from bdris_wpt.review.findings import Report
from bdris_wpt.review.remake import remade_products
from bdris_wpt.review.source import source_checks
from bdris_wpt.review.unpack import unpack

_MAX_NAMED = 6


def verify_archive(path: Path, sample: int | None, strict: bool, say: Callable[[str], None]) -> None:
    """Report every check through `say`, and raise `InputError` if the archive fails. No `sample` means all designs."""
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary) / "archive"
        scratch = Path(temporary) / "scratch"
        folder.mkdir()

        def plain(line: object) -> str:
            """A stranger's text may not move the cursor, or start a line of its own."""
            return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", str(line).replace(f"{folder}/", ""))

        try:
            archive = ArchiveReader(folder, unpack(path, folder))
        except InputError as error:
            raise InputError(f"{path}: {plain(error)}") from None
        except Exception as error:
            raise InputError(f"{path}: not an archive of bdris-wpt, or a damaged one ({plain(repr(error))})") from None
        report = Report(lambda line: say(plain(line)))
        report.step("checksums", inventory.checksums(archive))
        report.step("results and inputs, all there and none foreign", inventory.expected_files(archive))
        report.step("records, against the config", inventory.records(archive))
        report.step("references, read again", inventory.references(archive), is_optional=True)
        report.step("descriptions, against the manifest", inventory.descriptions(archive))
        report.step("source files, against the records and this installation", source_checks(archive))
        report.step("channels, against their seeds or files", checks.channels(archive))
        designs = report.step("designs, for feasibility and current", checks.designs(archive))
        report.step("SDP samples", checks.probes(archive))
        report.step("tables, pages and figures, made again", remade_products(archive, scratch))
        solved = report.step("designs, solved again", checks.solves(archive, sample), is_long=sample is None)
        proofs = certificates(archive, sample)
        report.step("certificates, computed again", proofs, is_long=sample is None, is_optional=True)

    say("")
    _conclude(report, archive, designs, solved, sample, strict)
    if report.differences:
        raise InputError(f"{path} does not verify: see what DIFFERS above")
    if report.unchecked and strict:
        raise InputError(f"{path} does not verify under --strict: see what could not be checked")
    say(f"{path} verifies{', apart from what could not be checked' if report.unchecked else ''}.")


def _conclude(
    report: Report, archive: ArchiveReader, designs: int, solved: int, sample: int | None, strict: bool
) -> None:
    rest = f", so an altered one could hide among the other {designs - solved}"
    if solved == sample:
        rest += "; --sample all solves more"
    report.paragraph(
        "Checked: the files and records against the config, the source against its digests, the channels against "
        f"their seeds, and the designs, tables, claims and figures against those. {solved} of {designs} designs were "
        f"solved again{rest if solved < designs else ''}."
    )
    for cause, names in report.unchecked.items():
        names = list(dict.fromkeys(names))
        if not strict and len(names) > _MAX_NAMED:
            names[_MAX_NAMED:] = [f"and {len(names) - _MAX_NAMED} more, which --strict names"]
        report.paragraph(f"Could not be checked ({cause}): {', '.join(names)}.")
    if not report.unchecked:
        report.paragraph("Could not be checked: no file.")
    report.paragraph(
        "On the author's word: measured times, SCS's values, solvers' iterations, the commit and versions."
    )
    for words in archive.manifest.left_out:
        report.paragraph(f"Left out by the author: {words}.")
