"""Evaluate a study's stored designs, and summarise them."""

from pathlib import Path
from typing import Any

from bdris_wpt.analysis.points import Point, PointChunks
from bdris_wpt.base.parameters import Value
from bdris_wpt.pipeline.jobs import Job, Spec
from bdris_wpt.pipeline.stages.stage import Stage, outputs_of
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.storage.chunks.files import chunks_by_name

STAGE = Stage(
    "tables",
    record="provenance/tables/{name}.json",
    outputs={
        "realizations": "tables/{name}/realizations.parquet",
        "summary": "tables/{name}/summary.parquet",
        "tones": "tables/{name}/tones.parquet",
        "convergence": "tables/{name}/convergence.parquet",
        "csv": "tables/{name}/summary.csv",
    },
    is_remade=True,
    announcement="The tables are in results/tables/.",
    published=("summary",),
)


def job(
    name: str,
    points: list[Point],
    designs: list[list[Job]],
    baselines: list[int | None],
    own_baseline: dict[str, Value] | None,
    gain_of: str,
    counted: list[str],
    files: dict[str, str],
    idle: list[str],
    further_means: list[str],
) -> Job:
    """Plan a study's tables.

    Args:
        designs: the jobs that solve each point.
        baselines: for each point, the index of the one that its gain is measured against.
        own_baseline: what the study takes for that, unless it is the default.
        gain_of: the quantity that the gain is taken of.
        counted: every method's counts, so that all tables have the same columns.
        files: the checksum of each file that the rectifiers read, by its name.
        idle: the keys that have no effect at any point.
        further_means: "receiver" and "iteration", if the study shows the means for each.
    """
    channels = [list(dict.fromkeys(each for solver in jobs for each in solver.upstream)) for jobs in designs]
    entries = [
        PointChunks(point, outputs_of(drawn, "channels"), outputs_of(solved, "designs"))
        for point, drawn, solved in zip(points, channels, designs, strict=True)
    ]
    # A rule for the waveform sees the channel as the designer knew it.
    objects = [
        each
        for point in points
        for each in (*point.true.objects(), *point.assumed.knowledge, *point.quantities.values())
    ]
    spec: Spec = {
        "name": name,
        "entries": [entry._asdict() | {"point": entry.point.as_run()} for entry in entries],
        "counted": counted,
        "idle": idle,
        "source": STAGE.source(*objects),
    }
    if files:
        spec["files"] = files
    rectifiers = (each.rectifier for point in points for each in (point.true, point.assumed))
    if as_read := {key: numbers for each in rectifiers for key, numbers in each.as_read().items()}:
        spec["as_read"] = as_read
    if own_baseline:
        spec["baseline"] = own_baseline
    if gain_of != "current":
        spec["gain_of"] = gain_of
    if further_means:
        spec["further_means"] = further_means
    if codes := user_code_in(*objects):
        spec["plugins"] = {code.name: code.code.signature for code in codes}
    drawn = list(dict.fromkeys(each for jobs in channels for each in jobs))
    solved = list(dict.fromkeys(each for jobs in designs for each in jobs))
    params = {"name": name, "entries": entries, "baselines": baselines, "gain_of": gain_of, "counted": counted}
    params |= {"further_means": further_means}
    inputs = {"channels": outputs_of(drawn, "channels"), "designs": outputs_of(solved, "designs")}
    return STAGE.job(spec, params, inputs, [*drawn, *solved], name=name)


def run(
    channels: list[Path],
    designs: list[Path],
    name: str,
    entries: list[PointChunks],
    baselines: list[int | None],
    gain_of: str,
    counted: list[str],
    further_means: list[str],
    realizations: Path,
    summary: Path,
    csv: Path,
    tones: Path,
    convergence: Path,
    estimates: Any = None,
) -> None:
    """Write the rows per solve, per point, per tone and per iteration. `estimates` is any other rule for intervals."""
    from bdris_wpt.analysis.tables.statistics import Estimate
    from bdris_wpt.analysis.tables.study import summarise_study
    from bdris_wpt.analysis.tables.writing import ParquetStream, write_csv, write_parquet

    files = chunks_by_name(channels + designs)
    chunks = [(e.point, [files[n] for n in e.channels], [files[n] for n in e.designs]) for e in entries]
    with ParquetStream(realizations) as per_solve, ParquetStream(tones) as per_tone:
        per_point, per_iteration, warnings = summarise_study(
            name, chunks, baselines, gain_of, counted, further_means, per_solve, per_tone, estimates or Estimate
        )
    write_parquet(summary, per_point)
    write_csv(csv, per_point)
    write_parquet(convergence, per_iteration)
    for warning in warnings:
        print(f"Warning: {name}: {warning}")
    if stopped := per_point["not_converged"].sum():
        print(f"Warning: {name}: {stopped} of {per_point['realizations'].sum()} solves stopped early; see stop_reason")
