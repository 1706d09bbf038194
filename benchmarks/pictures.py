"""Time and peak memory of a field: computing it, and drawing it."""

import os
import tempfile
import time

from bdris_wpt.config.schema import load_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.environment import peak_memory_mb
from benchmarks.processes import in_own_process


def _run(folder: str, elements: int, stage: str) -> dict[str, object]:
    """Run the jobs of one stage, or for "tables" all up to those."""
    os.chdir(folder)
    study = {"set": {"channel_model": "geometric", "elements": elements, "subcarriers": 8}, "picture": "field"}
    plan = Plan(load_config([], {"studies": {"field": study}}))
    job = getattr(plan, stage)(plan.study("field"))
    for each in with_upstream([job]) if stage == "tables" else [job]:
        each.run_here()
    memory_mb = peak_memory_mb()
    started = time.process_time()
    job.run_here()  # again, so that imports are not timed
    return {"stage": stage, "elements": elements, "time_s": time.process_time() - started, "peak_memory_mb": memory_mb}


def measure_pictures(quick: bool) -> list[dict[str, object]]:
    """Return a row for the field's table, and one for its figure."""
    with tempfile.TemporaryDirectory() as folder:
        rows = [in_own_process(_run, folder, 4 if quick else 256, stage) for stage in ("tables", "picture", "figure")]
    return rows[1:]
