"""Judge a study's stored designs, and summarise them."""

from bdris_wpt.analysis.tables.study import write_study_tables
from bdris_wpt.pipeline.stages.task import Task


def run(task: Task) -> None:
    name = task.spec["name"]
    summary = write_study_tables(name, task.spec["entries"], task.results, task.outputs[0].parent)
    if stopped := summary["not_converged"].sum():
        print(f"Warning: {name}: {stopped} of {summary['realizations'].sum()} solves stopped early; see stop_reason")
