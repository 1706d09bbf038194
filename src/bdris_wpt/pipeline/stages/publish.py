"""Replace the reference run in results/published/ with the current one."""

from pathlib import Path

from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Manifest, Published
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.pipeline.worker import run_script
from bdris_wpt.storage.atomic import write_bytes

_LEFT_OUT = ("realizations.parquet",)  # megabytes, and in the archive


STAGE = Stage("publish", record="publish")


def run(results: list[Path], parts: dict[str, Published]) -> None:
    """Copy the results, and write a manifest for each part.

    `parts` are by their folders, and name the `results` again.
    """
    import pandas as pd

    from bdris_wpt.analysis.tables.writing import write_csv

    published = RESULTS / "published"
    for folder, part in parts.items():
        for name in (name for name in part.files if Path(name).name not in _LEFT_OUT):
            write_bytes(published / folder / name, (RESULTS / name).read_bytes())
        Manifest.of_run(part.contents).write(published / folder / MANIFEST)
    write_csv(published / "tables/summary.csv", pd.read_parquet(published / "tables/summary.parquet"))
    print(f"Published the current run in {published}{''.join(f', with {name}/' for name in parts if name)}.")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
