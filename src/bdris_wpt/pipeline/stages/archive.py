"""Bundle the run."""

from pathlib import Path

from bdris_wpt.pipeline.bundle import write_archive
from bdris_wpt.pipeline.manifest import build_manifest
from bdris_wpt.pipeline.stages.task import Task


def run(task: Task) -> None:
    manifest = build_manifest(task.results, task.upstream, task.spec["config"])
    write_archive(task.outputs[0], task.results, manifest, {sha: Path(path) for sha, path in task.local.items()})
    print(f"Wrote {task.outputs[0]}. Anyone can check it with: bdris-wpt verify {task.outputs[0].name}")
