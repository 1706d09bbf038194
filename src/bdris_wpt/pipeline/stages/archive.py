"""Bundle the run."""

from pathlib import Path

from bdris_wpt.pipeline.archive.bundle import write_archive
from bdris_wpt.pipeline.archive.members import OwnFiles, source_files
from bdris_wpt.pipeline.provenance.manifest import Contents, Manifest
from bdris_wpt.pipeline.stages.running import run_script


def run(results: list[Path], contents: Contents, own_files: OwnFiles, bundle: Path) -> None:
    files = source_files() | {path.as_posix(): path for path in results}
    write_archive(bundle, files | own_files.paths, Manifest.of_run(contents))
    print(f"Wrote {bundle}. Anyone can check it with: bdris-wpt verify {bundle.name}")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
