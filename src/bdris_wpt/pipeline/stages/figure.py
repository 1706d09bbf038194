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
    preloaded=("bdris_wpt.pipeline.snakemake.drawing_libraries",),
)


def job(name: str, layout: Layout, style: Style, tables: Job, further: dict[str, Job]) -> Job:
    """Plan a figure. `further` are the jobs with more columns for the same points, by the output that holds them."""
    spec: Spec = {"name": name, "layout": layout.stored(), "style": asdict(style), "source": STAGE.source()}
    files = [tables.outputs[layout.table], *(each.outputs[output] for output, each in further.items())]
    return STAGE.job(spec, {"layout": layout, "style": style}, {"table": files}, [tables, *further.values()], name=name)


def run(table: list[Path], layout: Layout, style: Style, pdf: Path, png: Path, csv: Path, tex: Path) -> None:
    """Draw the figure, and write the numbers that it shows."""
    from bdris_wpt.analysis.figures import kind_of_figure
    from bdris_wpt.analysis.plots.style import applied, missing_characters, save
    from bdris_wpt.analysis.tables.writing import write_csv

    kind = kind_of_figure(layout)
    rows = kind.read(table, layout)
    write_csv(csv, kind.as_csv(rows, layout), is_versioned=False)
    write_text(tex, kind.as_latex(rows, layout))
    for warning in kind.warnings(rows, layout):
        print(f"Warning: {pdf.stem}: {warning}")
    with applied(style):
        figure = kind.draw(rows, layout, style)
        save(figure, [pdf, png])
        if missing := missing_characters(figure, style):
            print(f"Warning: {pdf.stem}: the fonts lack {missing}, which show as boxes; set `labels` or `style.font`")
