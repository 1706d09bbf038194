"""Set a study's currents beside their certificates."""

from pathlib import Path
from typing import Any

from bdris_wpt.analysis.points import CertifiedChunks, Point
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.storage.chunks.certificates import read_certificate_chunks
from bdris_wpt.storage.chunks.files import chunks_by_name

STAGE = Stage(
    "certified_tables",
    record="provenance/certificates/{name}.json",
    outputs={
        "realizations": "certificates/{name}/realizations.parquet",
        "summary": "certificates/{name}/summary.parquet",
        "csv": "certificates/{name}/summary.csv",
    },
    is_remade=True,
    announcement="The certificates are in results/certificates/.",
    published=("summary", "csv"),
)


def job(name: str, tables: Job, certified: list[tuple[Point, range, list[Job]]]) -> Job:
    """Plan a study's certified tables. `certified` holds each point, its realizations to certify, and their jobs."""
    entries = [CertifiedChunks(point, wanted, outputs_of(jobs, "certificates")) for point, wanted, jobs in certified]
    stated = [f"{entry.chunks[0].rpartition('/')[0]} {len(entry.certified)}" for entry in entries]
    chunks = list(dict.fromkeys(each for _, _, jobs in certified for each in jobs))
    spec: Spec = {"name": name, "certified": stated, "source": STAGE.source()}
    params = {"entries": entries, "baselines": tables.params["baselines"]}
    inputs = {"solves": [tables.outputs["realizations"]], "certificates": outputs_of(chunks, "certificates")}
    return STAGE.job(spec, params, inputs, [tables, *chunks], name=name)


def run(
    solves: list[Path],
    certificates: list[Path],
    entries: list[CertifiedChunks],
    baselines: list[int | None],
    realizations: Path,
    summary: Path,
    csv: Path,
    estimates: Any = None,
) -> None:
    """Write the rows per certified solve and per point. `estimates` is any other rule for intervals."""
    import pandas as pd

    from bdris_wpt.analysis.tables.certified import certified_tables
    from bdris_wpt.analysis.tables.statistics import Estimate
    from bdris_wpt.analysis.tables.writing import write_csv, write_parquet

    files = chunks_by_name(certificates)
    rows = pd.read_parquet(solves[0], columns=["i_dc_a", "upper_bound_a"])
    bounds_a = [read_certificate_chunks([files[name] for name in each.chunks], each.certified) for each in entries]
    per_solve, per_point = certified_tables(
        [each.point for each in entries], rows, bounds_a, baselines, estimates or Estimate
    )
    write_parquet(realizations, per_solve)
    write_parquet(summary, per_point)
    write_csv(csv, per_point)
