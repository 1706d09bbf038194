"""Test the paper's claims on the tables."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.claims.baseline import baseline_table
from bdris_wpt.analysis.claims.evidence import COLUMNS, Evidence
from bdris_wpt.analysis.claims.page import claims_page
from bdris_wpt.analysis.claims.rules import claims_table
from bdris_wpt.analysis.tables.joining import probe_table
from bdris_wpt.analysis.tables.writing import write_csv, write_parquet
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.storage.atomic import write_text


def run(
    studies: list[Path],
    timings: list[Path],
    samples: list[Path],
    page: Path,
    table: Path,
    baseline: Path,
    timing: Path,
    agreement: Path,
) -> None:
    by_elements, by_tones = (pd.read_parquet(path, columns=COLUMNS) for path in studies)
    evidence = Evidence(by_elements, by_tones, probe_table(timings))
    claims, shares = claims_table(evidence), baseline_table(evidence)
    write_text(page, claims_page(claims, shares, evidence.realizations))
    write_csv(table, claims)
    write_csv(baseline, shares)
    write_parquet(timing, evidence.timing)
    write_csv(agreement, probe_table(samples))


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
