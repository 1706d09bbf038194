"""Write the numbers that a study names as LaTeX macros."""

from pathlib import Path

from bdris_wpt.analysis.latex.names import Number
from bdris_wpt.analysis.plots.layout import Layout, stored_labels
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.storage.atomic import write_text

STAGE = Stage(
    "numbers",
    record="provenance/numbers/{name}.json",
    outputs={"tex": "figures/{name}.numbers.tex"},
    is_remade=True,
    announcement="The macros are in results/figures/NAME.numbers.tex.",
)


def job(name: str, numbers: list[Number], layout: Layout, tables: Job, further: dict[str, Job]) -> Job:
    """Plan the macros. `further` are the jobs with more columns for the same points, by the output that holds them."""
    # All of the layout that bears on a unit.
    units = {key: getattr(layout, key) for key in ("x", "quantities", "baseline", "gain_of", "titles", "table")}
    units["units"] = layout.style.get("units", {})
    units["axes"] = stored_labels({each.y: layout.labels[each.y] for each in numbers})
    spec: Spec = {"name": name, "numbers": [each._asdict() for each in numbers], **units, "source": STAGE.source()}
    summary = [tables.outputs["summary"], *(each.outputs[output] for output, each in further.items())]
    inputs = {"summary": summary, "table": summary if layout.table == "summary" else [tables.outputs[layout.table]]}
    return STAGE.job(spec, {"numbers": numbers, "layout": layout}, inputs, [tables, *further.values()], name=name)


def run(summary: list[Path], table: list[Path], numbers: list[Number], layout: Layout, tex: Path) -> None:
    """Write each number's macros, in the units of the figure that is drawn from `table`."""
    from bdris_wpt.analysis.latex.macros import macros
    from bdris_wpt.analysis.latex.values import value_of
    from bdris_wpt.analysis.plots.series import read_rows, read_table

    means, plotted = read_table(summary), read_rows(table, layout)
    values = [value_of(number, means, plotted, layout) for number in numbers]
    write_text(tex, "\n".join(map(macros, numbers, values)))
    for number, value in zip(numbers, values, strict=True):
        if value.with_value < value.realizations:
            print(f"Warning: \\{number.name} rests on {value.with_value} of {value.realizations} realizations")
