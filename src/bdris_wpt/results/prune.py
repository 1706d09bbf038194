"""Remove the stored channels and designs that neither the current config nor any study in this folder uses."""

from collections.abc import Iterator
from contextlib import suppress

from bdris_wpt.archive.pack import stage as archive
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.origin import STARTED
from bdris_wpt.pipeline.provenance.records import read_versioned


def _used_by_results() -> Iterator[str]:
    """Yield the files that any config's results in this folder rest on, and the folders of any unfinished study."""
    for path in (path for suffix in (".json", STARTED) for path in RESULTS.glob(f"provenance/**/*{suffix}")):
        if path == RESULTS / archive.STAGE.record or not path.is_file():  # an archive has its own copies
            continue
        try:
            record = read_versioned(path)
            yield from (*record["inputs"], *record["upstream"])
        except (InputError, KeyError, TypeError):
            raise InputError(
                f"prune: {path} is damaged, so what it needs is unknown; run its study, or delete it"
            ) from None


def prune(plan: Plan, started_s: float) -> None:
    """Remove the cached files that no study of the plan uses, and that no result rests on.

    Files from after `started_s` belong to another target of this very run.
    """
    cache = RESULTS / "cache"
    jobs = with_upstream([*plan.paper(), *plan.products(list(plan.fitting_studies()))])
    planned = [name for job in jobs for name in job.files]
    kept = {RESULTS / name for name in (*planned, *_used_by_results())}
    unused = set()
    for path in {*cache.rglob("*"), *RESULTS.rglob(".*.partial")} - kept:
        with suppress(FileNotFoundError):
            if (
                path.is_file()
                and (path.parent not in kept or path.suffix == ".partial")
                and path.stat().st_ctime < started_s
            ):
                unused.add(path)
    freed = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink()
    for folder in sorted((path for path in cache.rglob("*") if path.is_dir()), reverse=True):
        if folder not in {path.parent for path in kept} and not any(folder.iterdir()):
            folder.rmdir()
    print(f"Removed {len(unused)} unused files, {freed / 1e6:.1f} MB.")
