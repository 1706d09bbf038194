"""Make an archive's tables, claims and figures again, and compare them with the stored ones."""

import importlib
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import fields
from importlib import metadata
from io import StringIO
from pathlib import Path
from typing import Any, NamedTuple

from bdris_wpt.model.hardware.parts import Hardware
from bdris_wpt.pipeline import products
from bdris_wpt.pipeline.products import Product
from bdris_wpt.pipeline.records import Record
from bdris_wpt.pipeline.source import source_digest
from bdris_wpt.pipeline.stages.task import Task
from bdris_wpt.review.checks import TABLE_TOLERANCE, output_differences
from bdris_wpt.review.opened import OpenedArchive

# On impaired hardware, rounding passes through an eigendecomposition and an inverse.
HARDWARE_TOLERANCE = 1e-6


class Remake(NamedTuple):
    product: Product
    tolerance: float = TABLE_TOLERANCE


def remakes(archive: OpenedArchive) -> Iterator[Remake]:
    """Yield every product that the config implies."""
    for study in archive.studies:
        # Parameters that a later release added take their defaults.
        entries = [entry | {"point": point | entry["point"]} for point, entry in archive.entries(study)]
        impaired = any(
            not Hardware(**{f.name: point[f.name] for f in fields(Hardware)}).is_ideal for point in study.points
        )
        yield Remake(products.tables(study, entries), HARDWARE_TOLERANCE if impaired else TABLE_TOLERANCE)
        yield Remake(products.figure(study, archive.config))
    if archive.figures:
        yield Remake(products.paper_tables(archive.figures))
    if products.can_test_claims(archive.figures):
        yield Remake(products.claims())


def remake_differences(archive: OpenedArchive, remake: Remake, scratch: Path, notes: list[str]) -> Iterator[str]:
    """Yield what differs. A picture or page from other code may differ in good faith, so that goes to `notes`."""
    product = remake.product
    record = archive.records[product.record]
    inputs = [archive.results / name for name in record["inputs"] if name in archive.probes]
    task = Task(product.spec, archive.results, inputs, [scratch / name for name in product.outputs], [], {})
    with redirect_stdout(StringIO()):
        importlib.import_module(f"bdris_wpt.pipeline.stages.{product.stage}").run(task)
    for name, fresh in zip(product.outputs, task.outputs, strict=True):
        if name not in record["outputs"]:  # a later release may write more
            continue
        stored = archive.results / name
        if fresh.suffix == ".pdf" and stored.read_bytes() != fresh.read_bytes():
            notes.append(f"{name} is not byte for byte what this machine draws; go by its PNG")
        for line in output_differences(name, stored, fresh, remake.tolerance):
            if fresh.suffix in (".png", ".md") and not _same_software(record, product.stage):
                notes.append(f"{line}, but other code or library versions made it; go by its table")
            else:
                yield line


def _same_software(record: Record, stage: str) -> bool:
    packages: dict[str, Any] = record["environment"]["packages"]
    libraries = ("matplotlib", "seaborn") if stage == "figure" else ()
    same_libraries = all(packages.get(name) == metadata.version(name) for name in libraries)
    return same_libraries and record["spec"]["source"] == source_digest(stage)
