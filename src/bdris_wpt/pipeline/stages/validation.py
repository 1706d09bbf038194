"""Set our results beside each cited value."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.quantities import quantity_named
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.solvers.direct.method import Direct
from bdris_wpt.solvers.sdr.method import Sdr

STAGE = Stage(
    "validation",
    record="provenance/validation.json",
    outputs={"table": "validation/validation.csv", "pdf": "validation/board.pdf", "png": "validation/board.png"},
    is_remade=True,
    announcement="Each value is in results/validation/validation.csv.",
)


def job(tables: dict[str, Job], values: list[dict[str, Any]]) -> Job:
    """Plan the table from each study's, by its name, and from the cited values at their points."""
    source = STAGE.source(modules=[*Direct().modules(None), Sdr.__module__])
    spec: Spec = {"studies": list(tables), "values": values, "source": source}
    inputs = {"summaries": outputs_of(tables.values(), "summary")}
    return STAGE.job(spec, {"studies": list(tables), "values": values, "style": Style()}, inputs, list(tables.values()))


def run(
    summaries: list[Path],
    studies: list[str],
    values: list[dict[str, Any]],
    style: Style,
    table: Path,
    pdf: Path,
    png: Path,
) -> None:
    """Write a row for each value, and draw the measured board.

    Each of `values` has its `study`, its `point` there, a `quantity` and the cited value, under `published`.
    """
    import pandas as pd

    from bdris_wpt.analysis.plots.style import applied, save
    from bdris_wpt.analysis.tables.writing import write_csv
    from bdris_wpt.analysis.validation.agreement import Cited, Ours, compared, with_repeats_marked
    from bdris_wpt.analysis.validation.board import draw_board
    from bdris_wpt.analysis.validation.single_values import coupled_closed_form, flat_closed_form, measured_rectenna

    means = dict(zip(studies, map(pd.read_parquet, summaries), strict=True))
    rows = []
    for value in values:
        point = means[value["study"]].iloc[value["point"]]
        mean, low, high = point[quantity_named(value["quantity"]).columns()[1:]]
        ours = Ours(mean, low, high, point["realizations"])
        rows.append({**compared(Cited(**value["published"]), ours), "study": value["study"]})
    for cited, ours in (*coupled_closed_form(), *measured_rectenna(), *flat_closed_form()):
        rows.append({**compared(cited, ours), "study": ""})
    write_csv(table, pd.DataFrame(with_repeats_marked(rows)))
    with applied(style):
        save(draw_board(style), [pdf, png])


def verdicts(results: Path) -> Iterator[str]:
    """Yield how many values agree in each kind of comparison, and each miss."""
    from bdris_wpt.analysis.validation.agreement import KINDS

    with (results / STAGE.outputs["table"]).open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    for kind in KINDS:
        if agreeing := [row["agrees"] == "True" for row in rows if row["kind"] == kind]:
            yield f"{kind.capitalize()}: {sum(agreeing)} of {len(agreeing)} values agree."
    for row in (row for row in rows if row["agrees"] != "True"):
        numbers = f"{float(row['ours']):.4g} against {float(row['published']):.4g}"
        yield f"  miss: {row['source']}, {row['case']}: {numbers}. Likely cause: {row['likely_cause']}"
