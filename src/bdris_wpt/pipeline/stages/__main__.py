"""Run one job: the record is written last, so it vouches for the outputs."""

import importlib
import sys
import time
from pathlib import Path

from bdris_wpt.base.errors import InputError
from bdris_wpt.files.checksums import sha256_of
from bdris_wpt.pipeline.environment import environment, peak_memory_mb
from bdris_wpt.pipeline.records import RESULTS, read_record, write_record
from bdris_wpt.pipeline.stages.task import Task


def run(order_file: Path) -> None:
    order = read_record(order_file)
    inputs: dict[str, str] = {}
    for record in order["upstream"]:
        inputs |= read_record(RESULTS / record)["outputs"]
    task = Task(
        spec=order["spec"],
        results=RESULTS,
        inputs=[RESULTS / name for name in inputs],
        outputs=[RESULTS / name for name in order["outputs"]],
        upstream=order["upstream"],
        local=order["local"],
    )
    stage = importlib.import_module(f"bdris_wpt.pipeline.stages.{order['stage']}")
    started = time.process_time()
    stage.run(task)
    cost = {"cpu_time_s": round(time.process_time() - started, 3), "peak_memory_mb": round(peak_memory_mb())}
    if task.outputs:
        outputs = {name: sha256_of(RESULTS / name) for name in order["outputs"]}
        described = {key: order[key] for key in ("stage", "digest", "spec", "upstream")}
        found = {"inputs": inputs, "outputs": outputs, "environment": environment(), "cost": cost}
        write_record(RESULTS / order["record"], described | found)


if __name__ == "__main__":
    try:
        run(Path(sys.argv[1]))
    except (InputError, OSError) as error:
        sys.exit(f"Error: {error}")
