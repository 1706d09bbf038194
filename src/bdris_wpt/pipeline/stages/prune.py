"""Remove the stored channels and designs that the current config does not use."""

from bdris_wpt.pipeline.jobs import RESULTS
from bdris_wpt.pipeline.running import run_script


def run(keep: list[str]) -> None:
    cache = RESULTS / "cache"
    stored = {path for path in cache.rglob("*") if path.is_file()}
    unused = stored - {RESULTS / name for name in keep} | set(RESULTS.rglob(".*.partial"))
    freed = sum(path.stat().st_size for path in unused)
    for path in unused:
        path.unlink()
    for folder in sorted((path for path in cache.rglob("*") if path.is_dir()), reverse=True):
        if not any(folder.iterdir()):
            folder.rmdir()
    print(f"Removed {len(unused)} unused files, {freed / 1e6:.1f} MB.")


if __name__ == "__main__":
    run_script(run, globals()["snakemake"])
