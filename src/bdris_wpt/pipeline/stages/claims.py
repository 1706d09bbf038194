"""Test the paper's claims on the tables."""

from pathlib import Path
from typing import Any

from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.storage.atomic import write_text

STAGE = Stage(
    "claims",
    record="provenance/claims.json",
    outputs={
        "page": "claims/claims.md",
        "table": "claims/claims.csv",
        "baseline": "claims/baseline.csv",
        "timing": "tables/sdp_timing.parquet",
        "agreement": "claims/agreement.csv",
    },
    is_remade=True,
    announcement="The verdicts are in results/claims/claims.md.",
)
STUDIES = ("methods_elements", "methods_subcarriers")


def job(tables: list[Job], timings: list[Job], samples: list[Job]) -> Job:
    """Plan the verdicts from the tables of `STUDIES`, and from the samples of SDPs."""
    spec: Spec = {"studies": list(STUDIES), "source": STAGE.source()}
    inputs = {
        "studies": outputs_of(tables, "realizations"),
        "timings": outputs_of(timings, "rows"),
        "samples": outputs_of(samples, "rows"),
    }
    return STAGE.job(spec, {}, inputs, [*tables, *timings, *samples])


def run(
    studies: list[Path],
    timings: list[Path],
    samples: list[Path],
    page: Path,
    table: Path,
    baseline: Path,
    timing: Path,
    agreement: Path,
    estimates: Any = None,
) -> None:
    """Write the verdicts, and the tables behind them. `estimates` is any other rule for intervals."""
    import pandas as pd

    from bdris_wpt.analysis.claims.baseline import baseline_table
    from bdris_wpt.analysis.claims.evidence import COLUMNS, Evidence
    from bdris_wpt.analysis.claims.page import claims_page
    from bdris_wpt.analysis.claims.rules import claims_table
    from bdris_wpt.analysis.tables.joining import probe_table
    from bdris_wpt.analysis.tables.statistics import Estimate
    from bdris_wpt.analysis.tables.writing import write_csv, write_parquet

    by_elements, by_tones = (pd.read_parquet(path, columns=COLUMNS) for path in studies)
    evidence = Evidence(by_elements, by_tones, probe_table(timings), estimates or Estimate)
    claims = claims_table(evidence)
    shares = baseline_table(evidence)
    write_text(page, claims_page(claims, shares, evidence.realizations))
    write_csv(table, claims)
    write_csv(baseline, shares)
    write_parquet(timing, evidence.timing)
    write_csv(agreement, probe_table(samples))
