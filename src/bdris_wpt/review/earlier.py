"""What an archive of an earlier release means, where today's defaults and rules would read it otherwise."""

from collections.abc import Iterable, Mapping

from bdris_wpt.config.schema import Config, StudyConfig
from bdris_wpt.config.studies import StoredRun
from bdris_wpt.pipeline.provenance.manifest import Manifest


def with_its_meaning(config: Config, manifest: Manifest) -> Config:
    """Return an archive's config so that it gives today what it gave then."""
    if not manifest.has_earlier_rules:
        return config

    def limited(entry: StudyConfig) -> StudyConfig:
        """The default number of realizations also held for a file of channels."""
        top_level = config.parameters if entry.top_level is None else entry.top_level
        return entry.model_copy(update={"set": {"realizations": str(top_level["realizations"])} | entry.set})

    groups = {"figures": config.figures, "studies": config.studies}
    changes = {
        group: {name: each and limited(each) for name, each in entries.items()} for group, entries in groups.items()
    }
    # Format 1 had no such key, and designed for ideal components.
    parameters = config.parameters | {"design_hardware": manifest.config.get("design_hardware", "ideal")}
    return config.model_copy(update={**changes, "parameters": parameters})


def stored_run(manifest: Manifest, file_names: Mapping[tuple[str, str], str]) -> StoredRun:
    """Return what a plan of the archive must keep to."""
    if not manifest.has_earlier_rules:
        return StoredRun(file_names, markers={}, solves_random_plugins_once=False)
    specs = [record.spec for record in manifest.records.values() if record.stage == "figure"]
    markers = {spec["name"]: spec["layout"].get("markers", []) for spec in specs}  # as they were drawn
    return StoredRun(file_names, markers, solves_random_plugins_once=True)


def lacking_columns(manifest: Manifest, columns: Iterable[object]) -> set[str]:
    """Return those of a table's columns that count the values of a quantity, if the archive has none of that kind."""
    return {name for name in map(str, columns) if name.endswith("_count") and manifest.has_earlier_rules}
