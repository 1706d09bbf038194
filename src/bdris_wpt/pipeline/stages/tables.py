"""Judge a study's stored designs, and summarise them."""

from pathlib import Path

from bdris_wpt.analysis.points import PointChunks
from bdris_wpt.analysis.tables.study import summarise_study
from bdris_wpt.analysis.tables.writing import ParquetStream, write_csv, write_parquet
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.storage.chunks import chunks_by_name


def run(
    channels: list[Path],
    designs: list[Path],
    name: str,
    entries: list[PointChunks],
    baselines: list[int | None],
    counted: list[str],
    realizations: Path,
    summary: Path,
    csv: Path,
    tones: Path,
    convergence: Path,
) -> None:
    files = chunks_by_name(channels + designs)
    chunks = ((e.point, [files[n] for n in e.channels], [files[n] for n in e.designs]) for e in entries)
    with ParquetStream(realizations) as per_solve, ParquetStream(tones) as per_tone:
        per_point, per_iteration = summarise_study(name, chunks, baselines, counted, per_solve, per_tone)
    write_parquet(summary, per_point)
    write_csv(csv, per_point)
    write_parquet(convergence, per_iteration)
    if stopped := per_point["not_converged"].sum():
        print(f"Warning: {name}: {stopped} of {per_point['realizations'].sum()} solves stopped early; see stop_reason")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
