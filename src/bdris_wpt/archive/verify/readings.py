"""The checks on what the records say that rules decided: each axis's unit, a reference's values, a curve's points.

All other checks take those from the records. Here today's rules decide them again.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from bdris_wpt.analysis.plots.layout import stored_labels
from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.source_files import source_files
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked
from bdris_wpt.archive.verify.source import is_this_release
from bdris_wpt.base.errors import InputError
from bdris_wpt.studies.study import Study, worded


def readings(archive: ArchiveReader) -> Iterator[Check]:
    """Yield a check for each thing that a study took from the records."""
    for study in archive.studies:
        for key, stated in archive.wording.get(study.name, {}).items():
            name = f"the {key} of {study.name}"
            is_alike = partial(_is_worded_alike, study, key, stated)
            yield Check(name, partial(_findings, archive, name, is_alike), int(bool(stated)))
        rectifiers = (each.rectifier for point in study.points for each in (point.true, point.assumed))
        for rectifier in {key: each for each in rectifiers for key in each.as_read()}.values():
            name = f"the rectifier's curve in {study.name}"
            yield Check(name, partial(_findings, archive, name, partial(_is_read_alike, rectifier)))


def _findings(archive: ArchiveReader, name: str, is_alike: Callable[[], bool]) -> Iterator[Finding]:
    try:
        if is_alike():
            return
    except InputError:
        pass  # today's rules refuse what its release read
    if all(is_this_release(archive, file) for file in source_files() if file.startswith("src/")):
        yield "the record states something other than the config and its files give"
    else:
        yield Unchecked(name, "its release had other rules for units and words")


def _is_worded_alike(study: Study, key: str, stated: Any) -> bool:
    files = [file.path for file in study.reference_files]
    others = {name: getattr(study.layout, name) for name in ("labels", "references", "note") if name != key}
    fresh = getattr(worded(study.layout, study.entry, files, study.points, study.quantities, others), key)
    if key == "labels":
        return _rounded(stored_labels(stated)) == _rounded(stored_labels({k: fresh[k] for k in stated}))
    return _rounded(stated) == _rounded(fresh)


def _is_read_alike(rectifier: Any) -> bool:
    return replace(rectifier, _stated={}).as_read() == rectifier.as_read()


def _rounded(values: object) -> object:
    return json.loads(json.dumps(values), parse_float=lambda text: f"{float(text):.9g}")
