"""Remove the stored channels and designs that the current config does not use."""

from contextlib import suppress

from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.stages.running import run_script
from bdris_wpt.pipeline.stages.stage import Stage

STAGE = Stage("prune", record="prune")


def run(keep: list[str], started_s: float) -> None:
    """Remove the files that are not to be kept.

    Files from after `started_s` belong to another target of this very run.
    """
    cache = RESULTS / "cache"
    kept = {RESULTS / name for name in keep}
    unused = set()
    for path in {*cache.rglob("*"), *RESULTS.rglob(".*.partial")} - kept:
        with suppress(FileNotFoundError):
            if path.is_file() and path.stat().st_ctime < started_s:
                unused.add(path)
    freed = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink()
    for folder in sorted((path for path in cache.rglob("*") if path.is_dir()), reverse=True):
        if folder not in {path.parent for path in kept} and not any(folder.iterdir()):
            folder.rmdir()
    print(f"Removed {len(unused)} unused files, {freed / 1e6:.1f} MB.")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
