"""This installation's speed over that of another, such as an earlier release. Both take turns, in one run.

It uses only names that the user docs of every release since the seventh show.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

_SEED = 2027
_SIZES = ((8, 4), (16, 8), (32, 8))  # M and N
_STUDIED = {
    "3 dB of headroom": {"headroom_db": 3},
    "rectenna": {"rectifier": "rectenna"},
    "weakest of 3": {"receivers": 3, "objective": "weakest"},
    "tree": {"architecture": "tree"},
    "Q = 20": {"quality_factor": 20},
    "2 bits": {"susceptance_bits": 2},
}
_SOLVED = {
    "ideal": {},
    **_STUDIED,
    "Q = 20, group:4": {"quality_factor": 20, "architecture": "group:4"},
    "2 bits, group:4": {"susceptance_bits": 2, "architecture": "group:4"},
    "a rate, tree": {"architecture": "tree", "rate_share": 0.75},
}
# Answers each realization's number with the CPU time of its solve and with its objective.
_SOLVER = """
import json, sys, time, warnings
from bdris_wpt import Hardware, Information, Scenario, solve
warnings.simplefilter("ignore")
options = json.loads(sys.argv[1])
def taken(*names): return {name: options.pop(name) for name in names if name in options}
scenario = Scenario(**taken("elements", "subcarriers", "receivers", "seed"))
options["hardware"] = Hardware(**taken("quality_factor", "susceptance_bits"))
if rate := taken("rate_share"):
    options["information"] = Information(noise_w=1e-8, **rate)
for number in map(int, sys.stdin):
    channel = scenario.draw(number)
    started = time.process_time()
    reached = solve(channel, 100, seed=number, **options).history[-1]
    print(json.dumps([time.process_time() - started, reached]), flush=True)
"""


class Measured(NamedTuple):
    """One side's time, its mean objective, its largest job's peak of memory, and the plan's estimate of that."""

    time_s: float
    objective_a: float = float("nan")
    peak_mb: float = float("nan")
    estimate_mb: float = float("nan")


def _solves(pythons: list[Path], options: dict[str, Any], count: int) -> list[Measured]:
    """The sides take turns with each channel, since a machine's speed can drift within seconds."""
    commands = ([python, "-P", "-c", _SOLVER, json.dumps(options)] for python in pythons)
    sides = [subprocess.Popen(each, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) for each in commands]

    def solved(side: subprocess.Popen[str], number: int) -> list[float]:
        print(number, file=side.stdin, flush=True)
        return json.loads(side.stdout.readline())

    # The first turn does the imports, and is not counted.
    turns = [[solved(side, number) for side in sides] for number in (0, *range(count))][1:]
    for side in sides:
        side.communicate()
    return [Measured(*pd.DataFrame(own).mean()) for own in zip(*turns, strict=True)]


def _timed(python: Path, folder: str, program: str, *arguments: str) -> tuple[float, str]:
    """Return the wall time of one of an installation's commands, and what it printed."""
    started = time.perf_counter()
    ended = subprocess.run([python.with_name(program), *arguments], cwd=folder, capture_output=True, text=True)
    if ended.returncode:
        raise RuntimeError(ended.stdout + ended.stderr)
    return time.perf_counter() - started, ended.stdout + ended.stderr


def _workflow(folder: str, python: Path, target: str, options: dict[str, Any]) -> Measured:
    """Run a target in a new folder, with a study of these options."""
    _timed(python, folder, "bdris-wpt", "init", ".")
    Path(folder, "study.yaml").write_text(json.dumps({"studies": {"s": {"set": options}}}))
    time_s, printed = _timed(python, folder, "snakemake", target, "--cores", "2", "--configfile", "study.yaml")
    results = Path(folder, "results")
    records = (json.loads(path.read_text()) for path in results.rglob("*.json"))
    peak_mb = max(record["cost"]["peak_memory_mb"] for record in records if "cost" in record) * 2**20 / 1e6
    amount, unit = re.search(r"([\d.]+) (MB|GB) of memory", printed).groups()
    rows = pd.read_parquet(results / "tables" / ("s" if target == "studies" else "") / "realizations.parquet")
    objective_a = rows["weakest_current_a" if "objective" in options else "i_dc_a"].mean()
    return Measured(time_s, objective_a, peak_mb, float(amount) * (1000 if unit == "GB" else 1))


def _in_new_folder(measure: Callable[..., Measured], python: Path, *arguments: object) -> Measured:
    with tempfile.TemporaryDirectory() as folder:
        return measure(folder, python, *arguments)


def _verify(folder: str, python: Path, options: dict[str, Any]) -> Measured:
    _workflow(folder, python, "studies", options)
    _timed(python, folder, "bdris-wpt", "archive")
    (archive,) = Path(folder, "results").rglob("*.zip")
    return Measured(_timed(python, folder, "bdris-wpt", "verify", str(archive), "--sample", "all")[0])


def _command(folder: str, python: Path, realizations: int) -> Measured:
    _timed(python, folder, "bdris-wpt", "export", "h.npz", f"realizations={realizations}", f"seed={_SEED}")
    return Measured(_timed(python, folder, "bdris-wpt", "solve", "h.npz", "--quality-factor", "20")[0])


def _least_of(repeats: int, pythons: list[Path], measure: Callable[..., Measured], *given: object) -> list[Measured]:
    turns = [[_in_new_folder(measure, python, *given) for python in pythons] for _ in range(repeats)]
    return [min(own, key=lambda each: each.time_s) for own in zip(*turns, strict=True)]


def _cases(
    pythons: list[Path], quick: bool
) -> Iterator[tuple[str, str, tuple[int, int], Callable[[], list[Measured]]]]:
    """Yield the interface, the case, M and N, and what measures both sides."""
    count = 4 if quick else 60
    repeats = 1 if quick else 2  # a machine can be half as fast for some seconds, which one turn cannot tell
    for size in _SIZES[:1] if quick else _SIZES:
        link = {"elements": size[0], "subcarriers": size[1], "seed": _SEED}
        for name, options in _SOLVED.items():
            yield "solve", name, size, partial(_solves, pythons, link | options, count // 2)
        for name, options in _STUDIED.items():
            study = link | options | {"realizations": count}
            yield "study", name, size, partial(_least_of, repeats, pythons, _workflow, "studies", study)
    for realizations in (1, count):
        yield (
            "command",
            f"Q = 20, {realizations} in a file",
            (16, 8),
            partial(_least_of, repeats, pythons, _command, realizations),
        )
    lossy = {"quality_factor": 20, "realizations": count, "seed": _SEED}
    yield "verify", "Q = 20", (16, 8), partial(_least_of, repeats, pythons, _verify, lossy)
    yield "figures", "the paper", (16, 8), partial(_least_of, 1 if quick else 3, pythons, _workflow, "figures", {})


def measure_against(other_python: Path, quick: bool) -> Iterator[dict[str, object]]:
    """Yield a row for each case. Its ratios are ours over theirs, but for the speed-up."""
    for interface, case, (elements, tones), measure in _cases([Path(sys.executable), other_python.absolute()], quick):
        ours, theirs = measure()
        yield {
            "interface": interface,
            "case": case,
            "elements": elements,
            "subcarriers": tones,
            "time_s": ours.time_s,
            "speed_up": theirs.time_s / ours.time_s,
            "objective_ratio": ours.objective_a / theirs.objective_a,
            "memory_ratio": ours.peak_mb / theirs.peak_mb,
            "share_of_estimate": ours.peak_mb / ours.estimate_mb,
        }
