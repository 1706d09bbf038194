"""Draw a study's figure from one of its tables."""

import pandas as pd

from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.analysis.plots.style import Style, save
from bdris_wpt.pipeline.stages.task import Task


def run(task: Task) -> None:
    layout, style = task.spec["layout"], Style(**task.spec["style"])
    table = {"iteration": "convergence", "tone": "tones"}.get(layout["x"], "summary")
    frame = pd.read_parquet(task.results / "tables" / task.spec["name"] / f"{table}.parquet")
    with style.applied():
        save(draw_study(frame, layout, style), task.outputs)
