"""Join the tables of the paper's figures."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.tables.joining import join_realizations, probe_table
from bdris_wpt.analysis.tables.writing import write_parquet
from bdris_wpt.pipeline.stages.running import run_script


def run(
    each_realizations: list[Path],
    each_summary: list[Path],
    each_convergence: list[Path],
    samples: list[Path],
    figures: list[str],
    with_history: list[str],
    realizations: Path,
    summary: Path,
    convergence: Path,
    solver_agreement: Path,
) -> None:
    summaries = list(map(pd.read_parquet, each_summary))
    join_realizations(each_realizations, summaries, realizations)
    write_parquet(summary, pd.concat(summaries))
    histories = zip(figures, map(pd.read_parquet, each_convergence), strict=True)
    write_parquet(convergence, pd.concat(rows if name in with_history else rows[:0] for name, rows in histories))
    write_parquet(solver_agreement, probe_table(samples))


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
