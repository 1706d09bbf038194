"""Bundle the run."""

from pathlib import Path

from bdris_wpt.pipeline.archive.members import OwnFiles, source_files
from bdris_wpt.pipeline.provenance.manifest import Contents, Manifest
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.pipeline.stages.stage import Stage

STAGE = Stage(
    "archive",
    record="provenance/archive.json",
    outputs={"bundle": "archive/bdris-wpt.zip"},
    announcement="The archive is results/archive/bdris-wpt.zip.",
)


def run(results: list[Path], contents: Contents, own_files: OwnFiles, bundle: Path) -> None:
    """Pack the results with the source and the user's own files."""
    from bdris_wpt.pipeline.archive.bundle import write_archive

    files = source_files() | {path.as_posix(): path for path in results}
    write_archive(bundle, files | own_files.paths, Manifest.of_run(contents))
    print(f"Wrote {bundle}. Anyone can check it with: bdris-wpt verify {bundle.name}")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
