"""Draw a study's figure from one of its tables."""

from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.series import plotted_rows, side_by_side, value_column
from bdris_wpt.analysis.plots.study import draw_study, logarithmic_quantities
from bdris_wpt.analysis.plots.style import applied, missing_characters, save
from bdris_wpt.analysis.tables.writing import write_csv
from bdris_wpt.pipeline.stages.running import run_script


def read_rows(table: list[Path], layout: Layout) -> pd.DataFrame:
    """Further tables hold measured times or certified shares, for the same points."""
    wanted = [
        name for name in pq.read_schema(table[0]).names if layout.table == "tones" or not name.startswith("tone_")
    ]
    rows = pd.read_parquet(table[0], columns=wanted)
    for further in map(pd.read_parquet, table[1:]):
        rows = rows.join(further.filter(regex="^(solve_time|certified_share)_(mean|ci_)"))
    return plotted_rows(rows, layout)


def run(table: list[Path], layout: Layout, style: Style, pdf: Path, png: Path, csv: Path) -> None:
    rows = read_rows(table, layout)
    write_csv(csv, side_by_side(rows, layout), is_versioned=False)
    for name in (name for name in layout.y if rows[value_column(name, layout)].isna().all()):
        print(f"Warning: {pdf.stem}: {name} has no value at any point, so its panel is empty")
    for name in logarithmic_quantities(layout):
        if (rows[value_column(name, layout)] <= 0).any():
            print(f"Warning: {pdf.stem}: {name} reaches zero, so its logarithmic axis is linear near zero")
    with applied(style):
        figure = draw_study(rows, layout, style)
        save(figure, [pdf, png])
        if missing := missing_characters(figure):
            print(f"Warning: {pdf.stem}: the fonts lack {missing}, which show as boxes; give the study other `labels`")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
