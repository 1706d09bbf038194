"""Bundle the run."""

from pathlib import Path

from bdris_wpt.files.own_channels import OwnChannels
from bdris_wpt.pipeline.bundle import write_archive
from bdris_wpt.pipeline.contents import source_files
from bdris_wpt.pipeline.manifest import Contents, Manifest
from bdris_wpt.pipeline.running import run_script


def run(results: list[Path], contents: Contents, channel_files: dict[str, OwnChannels], bundle: Path) -> None:
    files = source_files() | {path.as_posix(): path for path in results}
    files |= {name: file.path for name, file in channel_files.items()}
    write_archive(bundle, files, Manifest.of_run(contents))
    print(f"Wrote {bundle}. Anyone can check it with: bdris-wpt verify {bundle.name}")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
