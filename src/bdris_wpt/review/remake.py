"""Make an archive's tables, claims and figures again, and compare them with the stored ones."""

import importlib
from collections.abc import Iterator
from contextlib import redirect_stdout
from importlib import metadata
from io import StringIO
from pathlib import Path

from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.records import Record
from bdris_wpt.review.checks import TABLE_TOLERANCE, output_differences
from bdris_wpt.review.opened import OpenedArchive

# On impaired hardware, rounding passes through an eigendecomposition and an inverse.
HARDWARE_TOLERANCE = 1e-6


def remake_differences(archive: OpenedArchive, job: Job, scratch: Path, notes: list[str]) -> Iterator[str]:
    """Yield what differs. A picture or page from other code may differ in good faith, so that goes to `notes`."""
    record = archive.records[job.record]
    inputs = {key: [archive.results / name for name in names] for key, names in job.inputs.items()}
    outputs = {key: scratch / name for key, name in job.outputs.items()}
    with redirect_stdout(StringIO()):
        importlib.import_module(f"bdris_wpt.pipeline.stages.{job.stage}").run(**inputs, **outputs, **job.params)
    points = archive.plan.study(str(job.spec["name"])).points if job.stage == "tables" else []
    tolerance = TABLE_TOLERANCE if all(point.true.hardware.is_ideal for point in points) else HARDWARE_TOLERANCE
    for name in job.outputs.values():
        if name not in record.outputs:  # a later release may write more
            continue
        stored, fresh = archive.results / name, scratch / name
        if fresh.suffix == ".pdf" and stored.read_bytes() != fresh.read_bytes():
            notes.append(f"{name} is not byte for byte what this machine draws; go by its PNG")
        for line in output_differences(name, stored, fresh, tolerance):
            if fresh.suffix in (".png", ".md") and not _same_software(record, job):
                notes.append(f"{line}, but other code or library versions made it; go by its table")
            else:
                yield line


def _same_software(record: Record, job: Job) -> bool:
    libraries = ("matplotlib", "seaborn") if job.stage == "figure" else ()
    same_libraries = all(record.environment["packages"].get(name) == metadata.version(name) for name in libraries)
    return same_libraries and record.spec["source"] == job.spec["source"]
