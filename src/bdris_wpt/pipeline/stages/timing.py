"""Time a study's solves. They are solved again for that, in one job, so that all are timed on one machine."""

import time
from pathlib import Path
from typing import TYPE_CHECKING, cast

from bdris_wpt.analysis.points import Point, PointChunks
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.analysis.tables.rows import parameter_columns
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import error_context
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.solvers.designer import Realization, numbered
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.files import chunks_by_name

if TYPE_CHECKING:
    import pandas as pd

STAGE = Stage("timing", record="provenance/timing/{name}.json", outputs={"times": "timing/{name}.parquet"})
_TIMED = 20
_TIMED_IF_SLOW = 3


def job(name: str, tables: Job) -> Job:
    """Plan the timing of the solves behind these tables, on their channels."""
    entries = cast(list[PointChunks], tables.params["entries"])
    timed = [f"{designs[0].rpartition('/')[0]} {len(point.realizations)}" for point, _, designs in entries]
    stated = digest_of([entry.point.as_run() for entry in entries])  # the table repeats every parameter
    spec: Spec = {"name": name, "timed": timed, "points": stated, "source": STAGE.source()}
    drawn = [each for each in tables.upstream if "channels" in each.outputs]
    return STAGE.job(spec, {"entries": entries}, {"channels": tables.inputs["channels"]}, drawn, name=name)


def unmeasured_columns(entries: list[PointChunks]) -> "pd.DataFrame":
    """Return the table without the times."""
    import pandas as pd

    points = [entry.point for entry in entries]
    return pd.DataFrame(parameter_columns(point) | {"realizations": len(_timed(point))} for point in points)


def run(channels: list[Path], entries: list[PointChunks], times: Path) -> None:
    """Write the mean CPU time at each point. Each realization is solved alone, as a plug-in's are."""
    import pandas as pd

    from bdris_wpt.analysis.tables.statistics import Estimate
    from bdris_wpt.analysis.tables.study import statistics
    from bdris_wpt.analysis.tables.writing import write_parquet

    files = chunks_by_name(channels)
    measured = []
    for point, names, _ in entries:
        seconds: list[float] = []
        for realization in numbered(_timed(point), read_channel_chunks([files[name] for name in names], _timed(point))):
            if not seconds:
                _cpu_time_s(point, realization)  # the very first solve also imports
            seconds.append(_cpu_time_s(point, realization))
        measured.append(statistics(QUANTITIES["solve_time"], Estimate.mean(seconds)))
    write_parquet(times, unmeasured_columns(entries).join(pd.DataFrame(measured)))


def _timed(point: Point) -> range:
    return point.realizations[: _TIMED_IF_SLOW if point.method.is_slow(point.shape) else _TIMED]


def _cpu_time_s(point: Point, realization: Realization) -> float:
    started = time.process_time()
    with error_context(f"{point}, realization {realization.number}"):
        point.run([realization])
    return time.process_time() - started
