"""What has changed since a study was last run, in words."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from bdris_wpt.config.reading import flattened
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.provenance.freshness import Freshness

MAX_LISTED = 8
UNSEEN_CHANGE = "a file of yours, a plug-in, or our code behind the channels or designs"


def listed_briefly(items: Collection[object]) -> str:
    """Return the first few items, and the count of the others."""
    more = f" and {len(items) - MAX_LISTED} more" if len(items) > MAX_LISTED else ""
    return ", ".join(f"{item:g}" if isinstance(item, float) else str(item) for item in [*items][:MAX_LISTED]) + more


def changes_in(jobs: Collection[Job], freshness: Freshness) -> list[str]:
    """Compare the tables and figures among these jobs, and their plug-ins' environment, with their last run."""
    compared = sorted((job for job in jobs if job.stage in ("tables", "figure")), key=lambda job: job.stage == "figure")
    changes = [change for job in compared for change in _changes(job, freshness)]
    subjects = (subject for job in jobs for subject in freshness.changed_environment.get(job, ()))
    return list(dict.fromkeys([*changes, *(f"the {subject}, which a plug-in uses" for subject in subjects)]))


def _changes(job: Job, freshness: Freshness) -> Iterator[str]:
    if (last := freshness.last_records.get(job)) is None or last.digest == job.digest:
        return
    then = _settings_in(last.spec)
    now = _settings_in(job.spec)
    keys = [key for key in now if key in then and then[key] != now[key]]
    yield from (f"{key} from {listed_briefly(then[key])} to {listed_briefly(now[key])}" for key in keys)
    if last.spec.get("source") != job.spec["source"] and last.spec.get("plugins") == job.spec.get("plugins"):
        yield f"the code that makes the {job.stage.removesuffix('s')}s"
    if not keys and any(last.spec.get(key) != job.spec.get(key) for key in ("entries", "plugins", "files")):
        yield UNSEEN_CHANGE


def _settings_in(spec: Mapping[str, Any]) -> dict[str, list[object]]:
    """Return the values that each key takes in the spec of a study's tables or figure."""
    if "entries" in spec:
        points = [entry["point"] for entry in spec["entries"]]
        return {key: list(dict.fromkeys(point[key] for point in points)) for key in points[0]}
    layout = {key: value for key, value in spec["layout"].items() if key not in ("axes", "markers")}
    shown = {f"{spec['name']}.{key}": value for key, value in layout.items()}
    return {key: [value] for key, value in (shown | flattened({"style": spec["style"]})).items()}
