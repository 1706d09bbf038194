"""The workflow from nothing: its time, that of its jobs' own work, and how both grow with the realizations."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from bdris_wpt.cli.init import set_up

_STUDY = "studies={s: {sweep: {method: [sdr, direct], architecture: [fully, diagonal]}}}"


def _run(name: str, *arguments: str) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        set_up(Path(folder))
        started = time.perf_counter()
        command = [sys.executable, "-m", "snakemake", *arguments, "--cores", "2"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        wall_s = time.perf_counter() - started
        contents = [json.loads(path.read_text()) for path in Path(folder, "results").rglob("*.json")]
    records = [content for content in contents if "cost" in content]
    work_s = sum(r["cost"]["cpu_time_s"] for r in records)
    peaks = {
        f"{stage}_peak_mb": max(r["cost"]["peak_memory_mb"] for r in records if r["stage"] == stage)
        for stage in ("channels", "optimize", "tables")
    }
    return {
        "run": name,
        "jobs": len(records),
        "wall_s": wall_s,
        "work_s": work_s,
    } | peaks


def measure_workflow(quick: bool) -> list[dict[str, object]]:
    small = ("--configfile", "config/quick.yaml") if quick else ()
    counts = (4, 40) if quick else (200, 2000)
    studies = [_run(f"one study, {n} realizations", "studies", "--config", _STUDY, f"realizations={n}") for n in counts]
    return [_run("figures", "figures", *small), *studies]
