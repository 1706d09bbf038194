"""Replace the reference run in results/published/ with the current one."""

import pandas as pd

from bdris_wpt.analysis.tables.writing import write_csv
from bdris_wpt.files.atomic import write_bytes
from bdris_wpt.pipeline.manifest import MANIFEST, build_manifest
from bdris_wpt.pipeline.records import write_record
from bdris_wpt.pipeline.stages.task import Task

_LEFT_OUT = ("realizations.parquet",)  # megabytes, and in the archive


def run(task: Task) -> None:
    folder = task.results / "published"
    sources = {folder / path.relative_to(task.results): path for path in task.inputs if path.name not in _LEFT_OUT}
    for target, source in sources.items():
        write_bytes(target, source.read_bytes())
    write_csv(folder / "tables" / "summary.csv", pd.read_parquet(folder / "tables" / "summary.parquet"))
    write_record(folder / MANIFEST, build_manifest(task.results, task.upstream, task.spec["config"]))
    for old in [path for path in folder.glob("figures/*") if path not in sources]:
        old.unlink()
    print(f"Published the current run in {folder}.")
