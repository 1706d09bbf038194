"""Remove what was made from a study's earlier tables, so that no old figure or verdict stays beside new numbers."""

from contextlib import suppress

from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.records import Record, read_record

_KEPT = ("tables", "archive")  # no table is made from another study's, and an archive holds all that it rests on


def remove_outdated(tables: Record) -> None:
    """Remove each result that has read other versions of these tables, or that has timed other points of the study."""
    folder = RESULTS / "provenance"
    points = digest_of([entry["point"] for entry in tables.spec["entries"]])
    for path in folder.rglob("*.json"):
        if path.relative_to(folder).parts[0].removesuffix(".json") in _KEPT:
            continue
        with suppress(InputError):  # a job beside this one may have removed it
            record = read_record(path)
            has_read_others = any(tables.outputs.get(name, sha256) != sha256 for name, sha256 in record.inputs.items())
            is_of_other_points = (
                record.spec.get("name") == tables.spec["name"] and record.spec.get("points", points) != points
            )
            if has_read_others or is_of_other_points:
                for name in record.outputs:
                    if (RESULTS / name).resolve().is_relative_to(RESULTS.resolve()):
                        (RESULTS / name).unlink(missing_ok=True)
                path.unlink(missing_ok=True)
