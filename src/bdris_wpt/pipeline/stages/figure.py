"""Draw a study's figure from one of its tables."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.analysis.plots.style import applied, missing_characters, save
from bdris_wpt.pipeline.running import run_script


def run(table: list[Path], layout: Layout, style: Style, pdf: Path, png: Path) -> None:
    with applied(style):
        figure = draw_study(pd.read_parquet(table[0]), layout, style)
        save(figure, [pdf, png])
        if missing := missing_characters(figure):
            print(f"Warning: {pdf.stem}: the fonts lack {missing}, which show as boxes; rename what the labels name")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
