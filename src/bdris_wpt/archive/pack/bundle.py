"""Write the archive: one zip, with a first page, a description and checksums."""

import shutil
import tempfile
import zipfile
from pathlib import Path

import yaml

from bdris_wpt.archive.members import CHECKSUMS, CONFIG, CRATE, INSTALLED, README
from bdris_wpt.archive.pack.crate import crate_text
from bdris_wpt.archive.pack.readme import readme_text
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.pipeline.provenance.manifest import MANIFEST, Manifest
from bdris_wpt.storage.atomic import atomic_path, write_text


def write_archive(path: Path, files: dict[str, Path], manifest: Manifest) -> None:
    """Bundle the files, by their names in the archive, with the manifest and all that is written from it."""
    with tempfile.TemporaryDirectory() as folder:
        files = files | {f"results/{MANIFEST}": Path(folder) / MANIFEST}
        manifest.write(Path(folder) / MANIFEST)

        def add(name: str, text: str) -> None:
            files[name] = Path(folder) / name
            write_text(files[name], text)

        add(CONFIG, yaml.safe_dump(manifest.config, sort_keys=False, allow_unicode=True))
        add(INSTALLED, installed_text(manifest))
        add(README, readme_text(manifest))
        add(CRATE, crate_text(files, manifest))
        add(CHECKSUMS, "".join(f"{sha256_of(file)}  {name}\n" for name, file in sorted(files.items())))
        _zip(path, files)


def installed_text(manifest: Manifest) -> str:
    """Return the list of the versions that were installed."""
    return "".join(f"{name}=={version}\n" for name, version in manifest.installed.items())


def _zip(path: Path, files: dict[str, Path]) -> None:
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, file in sorted(files.items()):
            member = zipfile.ZipInfo(name)  # no date, owner or mode of this machine
            member.external_attr = 0o100644 << 16
            member.file_size = file.stat().st_size
            member.compress_type = zipfile.ZIP_STORED if file.suffix in (".npz", ".png") else zipfile.ZIP_DEFLATED
            with file.open("rb") as stream, archive.open(member, "w") as target:
                shutil.copyfileobj(stream, target)
