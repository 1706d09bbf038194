"""This installation's speed over that of another, such as an earlier release. Both take turns, in one run."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

_REPEATS = 3
# Each has its scenario, its architecture, further arguments of `solve`, and its realizations.
_CASES = {
    "direct": ("", "fully", "", 200),
    "sdr": ("", "fully", "method='sdr'", 100),
    "direct, K = U = 2": ("antennas=2, receivers=2", "fully", "", 20),
    "tree": ("", "tree", "", 8),
    "Q = 20": ("", "group:4", "hardware=Hardware(quality_factor=20)", 8),
    "1 bit": ("", "group:4", "hardware=Hardware(susceptance_bits=1)", 8),
    "rectenna": ("", "fully", "rectifier='rectenna'", 8),
    "3 dB of headroom": ("", "fully", "headroom_db=3", 16),
    "weakest of 3": ("receivers=3", "fully", "objective='weakest'", 8),
    "a rate": ("", "fully", "information=bdris_wpt.Information(rate_share=0.75, noise_w=1e-8)", 24),
}
# It uses only names that the user docs of every release since the sixth show.
_PROGRAM = """
import json, time
import bdris_wpt
from bdris_wpt import Hardware, Scenario, solve
channels = [Scenario({0}).draw(realization) for realization in range({3})]
solve(Scenario(elements=4, subcarriers=2, {0}).draw(0), 100, {1!r}, {2})
started = time.process_time()
reached = [solve(channel, 100, {1!r}, seed=seed, {2}).history[-1] for seed, channel in enumerate(channels)]
print(json.dumps([(time.process_time() - started) / {3}, sum(reached) / {3}]))
"""


def _solves(python: Path, case: str) -> list[float]:
    """Return the mean CPU time in s, and the mean objective in A."""
    command = [python, "-P", "-c", _PROGRAM.format(*_CASES[case])]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def _figures(python: Path, _: str) -> list[float]:
    """Return the wall time in s of `snakemake figures` in a new folder."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([python.with_name("bdris-wpt"), "init", folder], check=True, capture_output=True)
        started = time.perf_counter()
        command = [python.with_name("snakemake"), "figures", "--cores", "2"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        return [time.perf_counter() - started, float("nan")]


def measure_against(other_python: Path) -> Iterator[dict[str, object]]:
    """Yield a row for each case, from the least of each side's times."""
    pythons = Path(sys.executable), other_python.absolute()
    for case, measure in {**dict.fromkeys(_CASES, _solves), "snakemake figures": _figures}.items():
        turns = [[measure(python, case) for python in pythons] for _ in range(_REPEATS)]
        (ours_s, ours_a), (theirs_s, theirs_a) = map(min, zip(*turns, strict=True))
        yield {"case": case, "time_s": ours_s, "time_ratio": ours_s / theirs_s, "objective_ratio": ours_a / theirs_a}
