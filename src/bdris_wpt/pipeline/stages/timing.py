"""Time a study's solves. They are solved again for that, in one job, so that all are timed on one machine."""

import time
from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.points import Point, PointChunks
from bdris_wpt.analysis.tables.quantities import QUANTITIES
from bdris_wpt.analysis.tables.rows import parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.study import statistics
from bdris_wpt.analysis.tables.writing import write_parquet
from bdris_wpt.base.errors import error_context
from bdris_wpt.pipeline.stages.optimize import design_for
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.storage.chunks import chunks_by_name, read_channel_chunks

_TIMED, _TIMED_IF_SLOW = 20, 3


def timed_realizations(point: Point) -> range:
    return point.realizations[: _TIMED_IF_SLOW if point.method.is_slow(point.shape) else _TIMED]


def unmeasured_columns(entries: list[PointChunks]) -> pd.DataFrame:
    return pd.DataFrame(parameter_columns(p) | {"realizations": len(timed_realizations(p))} for p, _, _ in entries)


def run(channels: list[Path], entries: list[PointChunks], times: Path) -> None:
    files, measured = chunks_by_name(channels), []
    for point, names, _ in entries:
        drawn, seconds = read_channel_chunks([files[name] for name in names], timed_realizations(point)), []
        for realization, channel in enumerate(drawn):
            for _ in range(1 if realization else 2):  # the very first solve also imports
                started = time.process_time()
                with error_context(f"{point}, realization {realization}"):
                    design_for(point.assumed, point.method, channel, realization)
            seconds.append(time.process_time() - started)
        measured.append(statistics(QUANTITIES["solve_time"], Estimate.mean(seconds)))
    write_parquet(times, unmeasured_columns(entries).join(pd.DataFrame(measured)))


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
