"""Set a study's currents beside their certificates."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.points import CertifiedChunks
from bdris_wpt.analysis.tables.certified import certified_tables
from bdris_wpt.analysis.tables.writing import write_csv, write_parquet
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.storage.chunks import chunks_by_name, read_certificate_chunks


def run(
    solves: list[Path],
    certificates: list[Path],
    entries: list[CertifiedChunks],
    baselines: list[int | None],
    realizations: Path,
    summary: Path,
    csv: Path,
) -> None:
    files, rows = chunks_by_name(certificates), pd.read_parquet(solves[0], columns=["i_dc_a", "upper_bound_a"])
    bounds_a = [read_certificate_chunks([files[name] for name in each.chunks], each.certified) for each in entries]
    per_solve, per_point = certified_tables([each.point for each in entries], rows, bounds_a, baselines)
    write_parquet(realizations, per_solve)
    write_parquet(summary, per_point)
    write_csv(csv, per_point)


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
