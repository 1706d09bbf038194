"""Replace the reference run in results/published/ with the current one."""

from pathlib import Path

import pandas as pd

from bdris_wpt.analysis.tables.writing import write_csv
from bdris_wpt.files.atomic import write_bytes
from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.manifest import MANIFEST, Contents, Manifest
from bdris_wpt.pipeline.running import run_script

_LEFT_OUT = ("realizations.parquet",)  # megabytes, and in the archive


def run(results: list[Path], contents: Contents) -> None:
    folder = RESULTS / "published"
    sources = {folder / path.relative_to(RESULTS): path for path in results if path.name not in _LEFT_OUT}
    for target, source in sources.items():
        write_bytes(target, source.read_bytes())
    write_csv(folder / "tables" / "summary.csv", pd.read_parquet(folder / "tables" / "summary.parquet"))
    Manifest.of_run(contents).write(folder / MANIFEST)
    print(f"Published the current run in {folder}.")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
