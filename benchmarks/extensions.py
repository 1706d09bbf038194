"""Time and peak memory of `direct` beyond the paper's problem, beside the paper's problem at the first release."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.processes import in_own_process

FIRST_RELEASE = "55bce67"


@dataclass(frozen=True)
class Case:
    name: str
    architecture: str
    realizations: int
    scenario: dict[str, Any] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)


def _cases() -> Iterator[Case]:
    yield Case("ideal", "fully", 200)
    for name, hardware in (("1 bit", {"susceptance_bits": 1}), ("Q = 20", {"quality_factor": 20})):
        yield from (Case(name, wiring, 16, {}, hardware) for wiring in ("diagonal", "group:4", "tree", "fully"))
        yield Case(name, "fully", 2, {"elements": 64}, hardware)
    yield from (Case("dipoles", wiring, 16, {"coupling": "dipoles"}) for wiring in ("diagonal", "fully"))
    for count in (1, 4):
        sizes = {"elements": 64, "antennas": count, "receivers": count}
        yield from (Case(f"K = U = {count}", wiring, 20, sizes) for wiring in ("diagonal", "group:4", "fully"))


def _measure(case: Case, channels: list[dict[str, Any]], source: str | None) -> tuple[float, float]:
    """Return the mean CPU time in s, and the peak memory in MB. `source` is the folder of another release."""
    sys.path[:0] = filter(None, [source])
    import bdris_wpt

    assert source is None or bdris_wpt.__file__.startswith(source)
    more = {"hardware": bdris_wpt.Hardware(**case.hardware)} if case.hardware else {}
    bdris_wpt.solve(bdris_wpt.Channel([[1e-3, 1e-3]], [[1e-3, 1e-3]]), 100, "tree", **more)  # imports are not timed
    started = time.process_time()
    for seed, paths in enumerate(channels):
        bdris_wpt.solve(bdris_wpt.Channel(**paths), 100, case.architecture, seed=seed, **more)
    seconds = (time.process_time() - started) / len(channels)
    if source:
        return seconds, float("nan")
    from bdris_wpt.pipeline.provenance.environment import peak_memory_mb

    return seconds, peak_memory_mb()


def _row(case: Case, quick: bool, source: str | None = None) -> dict[str, object]:
    from bdris_wpt import Scenario

    scenario = Scenario(**case.scenario | ({"elements": 4} if quick else {}))
    drawn = (vars(scenario.draw(k)) for k in range(1 if quick else case.realizations))
    channels = [{name: path for name, path in paths.items() if path is not None} for paths in drawn]
    seconds, memory_mb = in_own_process(_measure, case, channels, source)
    size = {"elements": scenario.elements, "realizations": len(channels)}
    return {
        "case": case.name,
        "architecture": case.architecture,
        **size,
        "time_s": seconds,
        "peak_memory_mb": memory_mb,
    }


def measure_extensions(quick: bool) -> list[dict[str, object]]:
    """The first release comes from the git history. Each row's time is also given over that release's."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["git", "archive", FIRST_RELEASE]
        packed = subprocess.run(command, cwd=Path(__file__).parents[1], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=packed, check=True)
        rows = [_row(Case(f"ideal, at {FIRST_RELEASE}", "fully", 200), quick, f"{folder}/src")]
    rows += [_row(case, quick) for case in _cases()]
    return [row | {"over_first_release": row["time_s"] / rows[0]["time_s"]} for row in rows]
