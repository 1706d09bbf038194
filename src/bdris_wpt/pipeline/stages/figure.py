"""Draw a study's figure from one of its tables."""

from dataclasses import asdict
from pathlib import Path

from bdris_wpt.analysis.plots.layout import Layout, Style
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.storage.atomic import write_text

STAGE = Stage(
    "figure",
    record="provenance/figures/{name}.json",
    outputs={kind: f"figures/{{name}}.{kind}" for kind in ("pdf", "png", "csv", "tex")},
    is_remade=True,
    announcement="The figures are in results/figures/.",
)


def job(name: str, layout: Layout, style: Style, tables: Job, further: dict[str, Job]) -> Job:
    """Plan a figure. `further` are the jobs with more columns for the same points, by the output that holds them."""
    spec: Spec = {"name": name, "layout": layout.stored(), "style": asdict(style), "source": STAGE.source()}
    files = [tables.outputs[layout.table], *(each.outputs[output] for output, each in further.items())]
    return STAGE.job(spec, {"layout": layout, "style": style}, {"table": files}, [tables, *further.values()], name=name)


def run(table: list[Path], layout: Layout, style: Style, pdf: Path, png: Path, csv: Path, tex: Path) -> None:
    """Draw the figure, and write the numbers that it shows."""
    from bdris_wpt.analysis.latex.table import booktabs
    from bdris_wpt.analysis.plots.panels import logarithmic_quantities
    from bdris_wpt.analysis.plots.series import read_rows, side_by_side, value_column
    from bdris_wpt.analysis.plots.study import draw_study
    from bdris_wpt.analysis.plots.style import applied, missing_characters, save
    from bdris_wpt.analysis.tables.writing import write_csv

    rows = read_rows(table, layout)
    write_csv(csv, side_by_side(rows, layout), is_versioned=False)
    write_text(tex, booktabs(rows, layout))
    for name in (name for name in layout.y if rows[value_column(name, layout)].isna().all()):
        print(f"Warning: {pdf.stem}: {name} has no value at any point, so its panel is empty")
    for name in logarithmic_quantities(layout):
        if not layout.is_heatmap and (rows[value_column(name, layout)] <= 0).any():
            print(f"Warning: {pdf.stem}: {name} reaches zero, so its logarithmic axis is linear near zero")
    with applied(style):
        figure = draw_study(rows, layout, style)
        save(figure, [pdf, png])
        if missing := missing_characters(figure, style):
            print(f"Warning: {pdf.stem}: the fonts lack {missing}, which show as boxes; set `labels` or `style.font`")
