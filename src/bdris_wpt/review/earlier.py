"""What an archive of an earlier release means, where today's defaults and rules would read it otherwise."""

from collections.abc import Iterable

from bdris_wpt.analysis.plots.layout import Markers
from bdris_wpt.pipeline.provenance.manifest import Manifest


def stored_markers(manifest: Manifest) -> dict[str, list[Markers]]:
    """Return each study's markers as they were drawn. Earlier releases dropped the units that they did not know."""
    specs = [record.spec for record in manifest.records.values() if record.stage == "figure"]
    return {spec["name"]: spec["layout"].get("markers", []) for spec in specs if manifest.has_earlier_rules}


def lacking_columns(manifest: Manifest, columns: Iterable[object]) -> set[str]:
    """Return those of a table's columns that count the values of a quantity, if the archive has none of that kind."""
    return {name for name in map(str, columns) if name.endswith("_count") and manifest.has_earlier_rules}
