"""Solve the first SDPs of Algorithm 2 with both back ends, and time SCS."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.files.atomic import write_json
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.propagation.generator import Scenario
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.pipeline.stages.task import Task
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.sdr.alternation import alternate
from bdris_wpt.solvers.sdr.method import SdpSolver
from bdris_wpt.solvers.sdr.relaxation import SdpResult
from bdris_wpt.solvers.sdr.scs import order_of, solve_with_scs
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.structured import solve_structured


def _sdps_of(problem: Problem, settings: SdrSettings, seed: int) -> list[Complex]:
    solver, seen = SdpSolver(settings), []

    def solve_and_keep(terms: Complex) -> SdpResult:
        seen.append(terms)
        return solver(terms)

    alternate(problem, settings, solve_and_keep, np.random.default_rng(seed))
    return seen


def structured_rows(spec: dict[str, Any]) -> Iterator[tuple[dict[str, Any], Complex]]:
    """Yield the structured solver's half of each row, and the SDP's terms."""
    scenario, settings = Scenario(**spec["scenario"]), SdrSettings(**spec["settings"])
    for name in spec["architectures"]:
        for realization in range(spec["realizations"]):
            architecture, power_w = make_architecture(name, scenario.elements), dbm_to_w(spec["power_dbm"])
            problem = Problem(scenario.draw(realization), architecture, power_w, Taylor(**spec["taylor"]))
            sdps = _sdps_of(problem, settings, solver_seed(spec["seed"], realization))
            for index, terms in enumerate(sdps[: spec["sdps"]]):
                result = solve_structured(terms, settings.sdp_accuracy)
                row = {
                    "elements": scenario.elements,
                    "subcarriers": scenario.subcarriers,
                    "architecture": name,
                    "realization": realization,
                    "sdp": index,
                    "order": order_of(*terms.shape[1:3]),
                    "structured_status": result.status.value,
                    "structured_value_a": result.value,
                    "structured_bound_a": result.bound,
                }
                yield row, terms


def run(task: Task) -> None:
    accuracy = task.spec["settings"]["sdp_accuracy"]
    solve_with_scs(np.ones((1, 1, 2, 2), complex), accuracy)  # so that no timing includes the imports
    rows = []
    for row, terms in structured_rows(task.spec):
        started = time.process_time()
        result = solve_with_scs(terms, accuracy)
        if task.spec["kind"] == "timing":  # only there, so that the agreement table can be reproduced
            row["scs_cpu_time_s"] = time.process_time() - started
        difference = (result.value - row["structured_value_a"]) / (row["structured_value_a"] or 1)
        rows.append(
            row | {"scs_status": result.status.value, "scs_value_a": result.value, "relative_difference": difference}
        )
    write_json(task.outputs[0], rows)
