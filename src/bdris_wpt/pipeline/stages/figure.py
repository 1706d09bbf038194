"""Draw a study's figure from one of its tables."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.analysis.plots.style import applied, save
from bdris_wpt.pipeline.running import run_script


def run(table: list[Path], layout: Layout, style: Style, pdf: Path, png: Path) -> None:
    with applied(style):
        save(draw_study(pd.read_parquet(table[0]), layout, style), [pdf, png])


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
