"""Time a study's solves. They are solved again for that, in one job, so that all are timed on one machine."""

import time
from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.points import Entry
from bdris_wpt.analysis.tables.quantities import QUANTITIES
from bdris_wpt.analysis.tables.rows import parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.study import statistics
from bdris_wpt.analysis.tables.writing import write_parquet
from bdris_wpt.base.errors import located
from bdris_wpt.files.chunks import chunks_by_name, read_channel_chunks
from bdris_wpt.pipeline.running import run_script
from bdris_wpt.pipeline.stages.optimize import design_for

_TIMED, _TIMED_IF_SLOW = 20, 3


def run(channels: list[Path], entries: list[Entry], times: Path) -> None:
    files, rows = chunks_by_name(channels), []
    for point, names, _ in entries:
        wanted, seconds = point.realizations[: _TIMED_IF_SLOW if point.method.is_slow else _TIMED], []
        for realization, channel in enumerate(read_channel_chunks([files[name] for name in names], wanted)):
            for _ in range(1 if realization else 2):  # the very first solve also imports
                started = time.process_time()
                with located(f"{point}, realization {realization}"):
                    design_for(point.assumed, point.method, channel, realization)
            seconds.append(time.process_time() - started)
        measured = statistics(QUANTITIES["solve_time"], Estimate.mean(seconds))
        rows.append(parameter_columns(point) | {"realizations": len(seconds)} | measured)
    write_parquet(times, pd.DataFrame(rows))


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
