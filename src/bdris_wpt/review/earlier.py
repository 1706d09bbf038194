"""What an archive of an earlier release means, where today's defaults and rules would read it otherwise."""

from bdris_wpt.analysis.plots.layout import Markers
from bdris_wpt.pipeline.provenance.manifest import Manifest

_TODAYS_RULES_SINCE = 4  # a format of the manifest


def is_earlier(manifest: Manifest) -> bool:
    """Return whether an archive was made under the earlier rules."""
    return manifest.format_version < _TODAYS_RULES_SINCE


def stored_markers(manifest: Manifest) -> dict[str, list[Markers]]:
    """Return each study's markers as they were drawn. Earlier releases dropped the units that they did not know."""
    specs = [record.spec for record in manifest.records.values() if record.stage == "figure"]
    return {spec["name"]: spec["layout"].get("markers", []) for spec in specs if is_earlier(manifest)}
