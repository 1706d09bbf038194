"""Time and peak memory of `direct` beyond the paper's problem, beside one ideal solve in the same run."""

import math
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from bdris_wpt import Hardware, Information, Scenario, Varactor, solve
from bdris_wpt.pipeline.provenance.environment import peak_memory_mb
from benchmarks.processes import in_own_process

_UNIT_REALIZATIONS = 48


@dataclass(frozen=True)
class Case:
    name: str
    architecture: str
    realizations: int
    scenario: dict[str, Any] = field(default_factory=dict)
    hardware: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)


def _cases() -> Iterator[Case]:
    yield Case("ideal", "fully", 200)
    yield Case("ideal", "tree", 16)
    for name, hardware in (("1 bit", {"susceptance_bits": 1}), ("Q = 20", {"quality_factor": 20})):
        yield from (Case(name, topology, 16, {}, hardware) for topology in ("diagonal", "group:4", "tree", "fully"))
        yield Case(name, "fully", 2, {"elements": 64}, hardware)
    for name, real in (
        ("Q = 20, real C and L", {"quality_factor": 20, "frequency_dependent": True}),
        ("varactors", {"component": Varactor()}),
    ):
        yield from (Case(name, topology, 16, {}, real) for topology in ("diagonal", "group:4", "tree", "fully"))
    yield from (Case("dipoles", topology, 16, {"coupling": "dipoles"}) for topology in ("diagonal", "fully"))
    for count in (1, 4):
        sizes = {"elements": 64, "antennas": count, "receivers": count}
        yield from (Case(f"K = U = {count}", topology, 20, sizes) for topology in ("diagonal", "group:4", "fully"))
    # In fading the best design often meets the limit anyway, and nothing is searched. In line of sight it does not.
    yield Case("3 dB of headroom", "fully", 16, {}, {}, {"headroom_db": 3})
    for name, scenario, options in (
        ("3 dB of headroom, LoS", {"rician_factor_db": math.inf}, {"headroom_db": 3}),
        ("weakest of 3", {"receivers": 3}, {"objective": "weakest"}),
        ("rectenna", {}, {"rectifier": "rectenna"}),
    ):
        yield Case(name, "fully", 6, scenario, {}, options)
        yield Case(name, "fully", 1, scenario | {"elements": 64}, {}, options)
    rate = {"information": Information(rate_share=0.75, noise_w=1e-8)}
    yield from (
        Case("75% of the capacity", topology, 16, {}, {}, rate) for topology in ("diagonal", "group:4", "fully")
    )
    yield Case("75% of the capacity", "tree", 4, {}, {}, rate)
    yield Case("75% of the capacity", "fully", 4, {"elements": 64}, {}, rate)
    yield Case("75% of the capacity, rectenna", "fully", 4, {}, {}, rate | {"rectifier": "rectenna"})
    apart = {"information": Information(rate_share=0.5, noise_w=1e-8, receivers=2)}
    for elements, realizations in ((16, 16), (160, 3)):
        sizes = {"elements": elements, "antennas": 2, "receivers": 4}
        for topology in ("diagonal", "fully"):
            yield Case("2 harvesters, 2 decoders, K = 2", topology, realizations, sizes, {}, apart)


def _measure(case: Case) -> dict[str, Any]:
    warnings.filterwarnings("ignore", "the diode's full series")
    scenario = Scenario(**case.scenario)
    hardware = Hardware(**case.hardware)
    channels = [scenario.draw(realization) for realization in range(case.realizations)]
    tiny = replace(scenario, elements=2, subcarriers=1, coupling="none").draw(0)
    solve(tiny, 100, "tree", hardware=hardware, **case.options)  # imports are not timed
    usual = [Scenario().draw(realization) for realization in range(_UNIT_REALIZATIONS)]
    solve(usual[0])
    time_s = unit_s = 0.0
    for seed, channel in enumerate(channels):
        started = time.process_time()
        solve(channel, 100, case.architecture, seed=seed, hardware=hardware, **case.options)
        middle = time.process_time()
        # The unit is timed in between, since a machine's speed can drift within seconds.
        for each in usual[seed :: len(channels)]:
            solve(each)
        time_s += middle - started
        unit_s += time.process_time() - middle
    return {
        "case": case.name,
        "architecture": case.architecture,
        "elements": scenario.elements,
        "realizations": len(channels),
        "time_s": time_s / len(channels),
        "peak_memory_mb": peak_memory_mb(),
        "over_ideal": time_s / len(channels) / (unit_s / len(usual)),
    }


def measure_extensions(quick: bool) -> list[dict[str, object]]:
    """Return a row for each case. Its time is also given over that of the ideal solve."""
    cases = list(_cases())
    if quick:
        cases = [replace(case, realizations=1, scenario=case.scenario | {"elements": 4}) for case in cases]
    return [in_own_process(_measure, case) for case in cases]
