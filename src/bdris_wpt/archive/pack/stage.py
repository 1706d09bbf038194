"""Bundle the run."""

import tempfile
from pathlib import Path

from bdris_wpt.archive.members import OwnFiles
from bdris_wpt.archive.source_files import source_files
from bdris_wpt.pipeline.provenance.manifest import Contents, Manifest
from bdris_wpt.pipeline.stages.stage import Stage
from bdris_wpt.readers.own_channels import excerpt_of
from bdris_wpt.storage.atomic import write_npz

STAGE = Stage(
    "archive",
    record="provenance/archive.json",
    outputs={"bundle": "archive/bdris-wpt.zip"},
    announcement="The archive is results/archive/bdris-wpt.zip.",
    module=__name__,
)


def run(results: list[Path], contents: Contents, own_files: OwnFiles, bundle: Path) -> None:
    """Pack the results with the source and the user's own files."""
    from bdris_wpt.archive.pack.bundle import write_archive

    files = source_files() | {path.as_posix(): path for path in results} | own_files.whole
    with tempfile.TemporaryDirectory() as folder:
        for name, (file, arrays) in own_files.excerpts.items():
            files[name] = Path(folder, name)
            write_npz(files[name], excerpt_of(file, arrays))
        manifest = Manifest.of_run(contents)
        write_archive(bundle, files, manifest)
    for words in manifest.left_out[len(contents.left_out) :]:  # which the plan could not know
        print(f"Warning: the archive leaves out {words}")
    print(f"Wrote {bundle}. Anyone can check it with: bdris-wpt verify {bundle.name}")
