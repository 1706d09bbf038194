"""Write the archive: one zip, described as an RO-Crate."""

import json
import mimetypes
import re
import shutil
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

import yaml
from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from bdris_wpt.files.atomic import atomic_path, write_text
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.pipeline.contents import CHECKSUMS
from bdris_wpt.pipeline.manifest import MANIFEST, Manifest


def write_archive(path: Path, files: dict[str, Path], manifest: Manifest) -> None:
    """Bundle the files, by their names in the archive, with the config, the manifest and the checksums."""
    with tempfile.TemporaryDirectory() as folder:
        made = {name: Path(folder) / name for name in ("config/config.yaml", "installed.txt", f"results/{MANIFEST}")}
        config = yaml.safe_dump(manifest.config, sort_keys=False, allow_unicode=True)
        write_text(made["config/config.yaml"], config)
        write_text(made["installed.txt"], _installed_versions())
        manifest.write(made[f"results/{MANIFEST}"])
        files = files | made

        checksums = {name: sha256_of(file) for name, file in files.items()}
        crate, sums = Path(folder) / "ro-crate-metadata.json", Path(folder) / CHECKSUMS
        write_text(crate, _crate(files, checksums, manifest))
        checksums[crate.name] = sha256_of(crate)
        write_text(sums, "".join(f"{checksum}  {name}\n" for name, checksum in sorted(checksums.items())))
        _zip(path, files | {crate.name: crate, sums.name: sums})


def _zip(path: Path, files: dict[str, Path]) -> None:
    with atomic_path(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, file in sorted(files.items()):
            member = zipfile.ZipInfo(name)  # no date, owner or mode of this machine
            member.external_attr = 0o100644 << 16
            member.file_size = file.stat().st_size
            member.compress_type = zipfile.ZIP_STORED if file.suffix in (".npz", ".png") else zipfile.ZIP_DEFLATED
            with file.open("rb") as source, archive.open(member, "w") as target:
                shutil.copyfileobj(source, target)


def _installed_versions() -> str:
    """Pin this package's dependencies as they are installed, which may differ from requirements.txt."""
    versions: dict[str, str] = {}
    pending = ["bdris-wpt"]
    for name in pending:
        try:
            found = metadata.distribution(name)
        except metadata.PackageNotFoundError:  # needed on another platform only
            continue
        if found.name not in versions:
            versions[found.name] = found.version
            pending += [re.split(r"[^\w.-]", line)[0] for line in found.requires or [] if "extra" not in line]
    return "".join(f"{name}=={versions[name]}\n" for name in sorted(versions, key=str.lower) if name != "bdris-wpt")


def _crate(files: dict[str, Path], checksums: dict[str, str], manifest: Manifest) -> str:
    crate = ROCrate()
    crate.name = "A run of bdris-wpt"
    crate.description = (
        "Source, config, channels, designs, tables and figures of an independent reproduction of 'Beyond Diagonal "
        "Reconfigurable Intelligent Surfaces for Multi-Carrier RF Wireless Power Transfer'. "
        "Check it with `bdris-wpt verify`."
    )
    crate.license = crate.add(
        ContextEntity(crate, "https://spdx.org/licenses/MIT", {"@type": "CreativeWork", "name": "MIT License"})
    )
    entities = {}
    for name, file in files.items():
        kind = mimetypes.guess_type(name)[0] or "application/octet-stream"
        properties = {"sha256": checksums[name], "contentSize": str(file.stat().st_size), "encodingFormat": kind}
        entities[name] = crate.add_file(file, name, properties={"name": name} | properties)
    language = ContextEntity(crate, "#snakemake", {"@type": "ComputerLanguage", "name": "Snakemake"})
    workflow = entities["Snakefile"]
    workflow.properties()["@type"] = ["File", "SoftwareSourceCode", "ComputationalWorkflow"]
    workflow["programmingLanguage"] = crate.add(language)
    workflow["version"] = manifest.environment["commit"] or manifest.environment["bdris_wpt"]
    crate.mainEntity = workflow
    run = crate.add(ContextEntity(crate, "#run", {"@type": "CreateAction", "name": "snakemake archive"}))
    run["instrument"] = workflow
    run["object"] = [entity for name, entity in entities.items() if name.startswith(("config/", "inputs/"))]
    run["result"] = [entity for name, entity in entities.items() if name.startswith("results/")]
    crate.root_dataset["mentions"] = run
    return json.dumps(crate.metadata.generate(), indent=1)
