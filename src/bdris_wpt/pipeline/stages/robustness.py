"""Test the paper's claims about the currents under each of several assumptions."""

import csv
from collections.abc import Iterator
from pathlib import Path

from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.storage.atomic import write_text

STAGE = Stage(
    "robustness",
    record="provenance/robustness.json",
    outputs={"table": "robustness/robustness.csv", "page": "robustness/robustness.md"},
    is_remade=True,
    announcement="The sizes of the effects are in results/robustness/robustness.md.",
)


def job(tables: dict[str, Job], assumptions: list[str]) -> Job:
    """Plan the verdicts. For each assumption, `tables` has those over the elements and then those over the tones."""
    spec: Spec = {"studies": list(tables), "assumptions": assumptions, "source": STAGE.source()}
    inputs = {"studies": outputs_of(tables.values(), "realizations")}
    return STAGE.job(spec, {"assumptions": assumptions}, inputs, list(tables.values()))


def run(studies: list[Path], assumptions: list[str], table: Path, page: Path) -> None:
    """Write the verdicts as a table and as a page."""
    import pandas as pd

    from bdris_wpt.analysis.claims.assumptions import robustness_page, robustness_table
    from bdris_wpt.analysis.claims.evidence import COLUMNS, Evidence
    from bdris_wpt.analysis.tables.writing import write_csv

    rows = [pd.read_parquet(path, columns=COLUMNS) for path in studies]
    evidence = {}
    for assumption, by_elements, by_tones in zip(assumptions, rows[::2], rows[1::2], strict=True):
        evidence[assumption] = Evidence(by_elements, by_tones, timing=pd.DataFrame())
    found = robustness_table(evidence)
    write_csv(table, found)
    write_text(page, robustness_page(found))


def verdicts(results: Path) -> Iterator[str]:
    """Yield a line for each assumption, with a column for each claim."""
    with (results / STAGE.outputs["table"]).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    claims = list(dict.fromkeys(row["claim"] for row in rows))
    found = {(row["assumption"], row["claim"]): row["verdict"] for row in rows}
    assumptions = [row["assumption"] for row in rows if row["claim"] == claims[-1]]
    lines = {"Claim": claims} | {each: [found.get((each, claim), "") for claim in claims] for each in assumptions}
    width = max(map(len, lines)) + 2
    for heading, cells in lines.items():
        yield (heading.ljust(width) + "".join(cell.ljust(11) for cell in cells)).rstrip()
