"""How close the certificate comes to `direct`'s current, and its time and peak memory."""

import math
import runpy
import time
from pathlib import Path

import numpy as np

from bdris_wpt import Scenario, certify, solve
from bdris_wpt.pipeline.provenance.environment import peak_memory_mb
from benchmarks.processes import in_own_process

POWER_W = 100.0


def cases(quick: bool) -> list[tuple[Scenario, str, int]]:
    """Return each scenario, architecture and number of realizations."""
    fading = [Scenario(*size) for size in ([(4, 2)] if quick else [(16, 2), (16, 4), (20, 4), (16, 8), (16, 16)])]
    counts = [(scenario, 2 if quick else 20) for scenario in fading] + [(Scenario(16, 16, math.inf), 1)]
    return [(scenario, topology, count) for scenario, count in counts for topology in ("diagonal", "fully")]


def _measure(scenario: Scenario, architecture: str, count: int, rival: Path | None) -> dict[str, float]:
    function = runpy.run_path(str(rival))["certify"] if rival else certify
    function(Scenario(2, 2).draw(0), POWER_W, architecture, 0.0)  # imports are not timed
    rows = []
    for channel in map(scenario.draw, range(count)):
        design, started = solve(channel, POWER_W, architecture), time.process_time()
        bound = function(channel, POWER_W, architecture, design.i_dc)
        rows.append((design.upper_bound / design.i_dc, bound / design.i_dc, time.process_time() - started))
    simple, ratios, seconds = np.transpose(rows)
    found = {"simple_bound": simple.mean(), "certificate": ratios.mean(), "worst": ratios.max()}
    return found | {"time_s": seconds.mean(), "peak_memory_mb": peak_memory_mb()}


def measure_certificates(scenario: Scenario, architecture: str, count: int, rival: Path | None) -> dict[str, object]:
    """Bounds are over the current. `rival` is a Python file with a `certify` like ours, to run on the same channels."""
    sizes = {key: getattr(scenario, key) for key in ("elements", "subcarriers", "rician_factor_db")}
    row: dict[str, object] = sizes | {"architecture": architecture, "realizations": count}
    for prefix, source in {"": None, **({"rival_": rival} if rival else {})}.items():
        found = in_own_process(_measure, scenario, architecture, count, source)
        row |= {prefix + key: value for key, value in found.items()}
    return row
