"""Remove the stored channels and designs that the current config does not use."""

from bdris_wpt.pipeline.stages.task import Task


def run(task: Task) -> None:
    keep = {task.results / name for name in task.spec["keep"]}
    cache = task.results / "cache"
    unused = [path for path in cache.rglob("*") if path.is_file() and path not in keep]
    unused = [*{*unused, *task.results.rglob(".*.partial")}]
    # Orders are small, are written again on demand, and include the one that this job runs on.
    counted = [path for path in unused if not path.is_relative_to(cache / "orders")]
    freed = sum(path.stat().st_size for path in counted)
    for path in unused:
        path.unlink()
    for folder in sorted((path for path in cache.rglob("*") if path.is_dir()), reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()
    print(f"Removed {len(counted)} unused files, {freed / 1e6:.1f} MB.")
