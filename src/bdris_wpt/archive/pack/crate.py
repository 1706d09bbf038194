"""The archive's description, as an RO-Crate. The same files and manifest give the same text."""

import json
from pathlib import Path, PurePosixPath

from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from bdris_wpt.archive.members import INSTALLED, README, TERMS
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.pipeline.provenance.manifest import Manifest
from bdris_wpt.project import PAPER, PAPER_URL

# Not `mimetypes`, whose answers depend on the machine.
_MEDIA_TYPES = {
    ".csv": "text/csv",
    ".json": "application/json",
    ".md": "text/markdown",
    ".parquet": "application/vnd.apache.parquet",
    ".pdf": "application/pdf",
    ".png": "image/png",
    **dict.fromkeys((".yaml", ".yml", ".cff"), "application/yaml"),
    **dict.fromkeys(("", ".py", ".rst", ".smk", ".toml", ".txt"), "text/plain"),
}


def crate_text(files: dict[str, Path], manifest: Manifest) -> str:
    """Return the RO-Crate description of these files, which are given by their names in the archive."""
    crate = ROCrate()

    def context(identifier: str, kind: str, **properties: object) -> ContextEntity:
        return crate.add(ContextEntity(crate, identifier, {"@type": kind, **properties}))

    crate.name = "A run of bdris-wpt"
    crate.description = (
        f"Source, config, channels, designs, tables and figures of an independent reproduction of '{PAPER}'. "
        "Check it with `bdris-wpt verify`."
    )
    crate.datePublished = manifest.date
    crate.license = context("#terms", "CreativeWork", name="Terms of use", description=TERMS)
    of_source = context("https://spdx.org/licenses/MIT", "CreativeWork", name="MIT License")
    crate.root_dataset["citation"] = context(PAPER_URL, "ScholarlyArticle", name=PAPER)
    entities = {}
    for name, file in sorted(files.items()):
        kind = _MEDIA_TYPES.get(PurePosixPath(name).suffix, "application/octet-stream")
        properties = {"sha256": sha256_of(file), "contentSize": str(file.stat().st_size), "encodingFormat": kind}
        entities[name] = crate.add_file(file, name, properties={"name": name} | properties)
        if not name.startswith(("results/", "inputs/", "config/", README, INSTALLED)):
            entities[name]["license"] = of_source

    workflow = entities["Snakefile"]
    workflow.properties()["@type"] = ["File", "SoftwareSourceCode", "ComputationalWorkflow"]
    workflow["programmingLanguage"] = context(
        "#snakemake",
        "ComputerLanguage",
        name="Snakemake",
        url={"@id": "https://snakemake.readthedocs.io"},
        version=manifest.installed["snakemake"],
    )
    workflow["version"] = manifest.environment["commit"] or manifest.environment["bdris_wpt"]
    crate.mainEntity = workflow
    run = context("#run", "CreateAction", name="snakemake archive", endTime=manifest.date)
    run["instrument"] = workflow
    run["object"] = [entity for name, entity in entities.items() if name.startswith(("config/", "inputs/"))]
    run["result"] = [entity for name, entity in entities.items() if name.startswith("results/")]
    crate.root_dataset["mentions"] = run
    return json.dumps(crate.metadata.generate(), indent=1)
