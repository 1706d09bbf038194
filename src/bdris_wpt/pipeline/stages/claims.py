"""Test the paper's claims on the tables."""

import pandas as pd

from bdris_wpt.analysis.claims.baseline import baseline_table
from bdris_wpt.analysis.claims.evidence import COLUMNS, Evidence
from bdris_wpt.analysis.claims.page import claims_page
from bdris_wpt.analysis.claims.rules import claims_table
from bdris_wpt.analysis.tables.writing import write_csv, write_parquet
from bdris_wpt.files.atomic import write_text
from bdris_wpt.pipeline.stages.paper_tables import probe_table
from bdris_wpt.pipeline.stages.task import Task


def run(task: Task) -> None:
    page, table, baseline, timing = task.outputs
    by_elements, by_tones = (
        pd.read_parquet(task.results / "tables" / name / "realizations.parquet", columns=COLUMNS)
        for name in task.spec["studies"]
    )
    evidence = Evidence(by_elements, by_tones, probe_table(task.inputs))
    claims, shares = claims_table(evidence), baseline_table(evidence)
    write_text(page, claims_page(claims, shares, evidence.realizations))
    write_csv(table, claims)
    write_csv(baseline, shares)
    write_parquet(timing, evidence.timing)
