"""Method `sdr`: what surrounds Algorithm 2. It picks the back end, starts it warm, and counts."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices
from bdris_wpt.base.errors import map_batch
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.support import OBJECTIVE
from bdris_wpt.solvers.interface import Method
from bdris_wpt.solvers.sdr.alternation import alternate
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus
from bdris_wpt.solvers.sdr.scs import MAX_ORDER, order_of, solve_with_scs, too_large_for_scs
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.structured import solve_structured
from bdris_wpt.solvers.subspace import batches_of, reduced_link, reduced_shape, too_many_terms

_MAX_UNREDUCED = 2048


class Sdr(SdrSettings, Method):
    """The paper's method: alternating optimisation with a semidefinite relaxation."""

    supports = (OBJECTIVE,)  # which changes nothing with one receiver
    counted = ("sdps", "sdps_handed_to_scs", "sdps_inaccurate")

    def too_large(self, shape: ProblemShape) -> str | None:
        architecture, size = shape.architecture, shape.size
        blocks, rank = reduced_shape(architecture, size, self.reduce)
        corner = size.has_direct_path
        with_corner = (blocks + corner, 1) if rank == 1 else (1, rank + corner)
        if self.backend == "scs" and (reason := too_large_for_scs(*with_corner)):
            return reason
        if rank > _MAX_UNREDUCED:
            return f"sdr.reduce: can be off up to {_MAX_UNREDUCED} elements, or memory would run out"
        return too_many_terms(size.tones, blocks, rank)

    def memory_bytes(self, shape: ProblemShape) -> float:
        blocks, rank = reduced_shape(shape.architecture, shape.size, self.reduce)
        scs_bytes = 10_000 * order_of(blocks, rank) ** 2 if self.backend == "scs" else 0
        return 9 * 16 * shape.size.tones * blocks * rank**2 + scs_bytes

    def solve(self, problem: Problem, seed: int) -> Solution:
        return self.solve_batch([problem], [seed])[0]

    def solve_batch(self, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
        links = map_batch(partial(reduced_link, reduce=self.reduce), problems)
        solutions: dict[int, Solution] = {}
        for group in batches_of(links):
            solver = SdpSolver(self, len(group))
            rngs = [np.random.default_rng(seeds[index]) for index in group]
            found = alternate([problems[i] for i in group], [links[i] for i in group], self, solver, rngs)
            for index, solution, counts in zip(group, found, solver.counts, strict=True):
                reason = solution.stop_reason
                if reason is StopReason.CONVERGED and counts["sdps_inaccurate"]:
                    reason = StopReason.SDP_INACCURATE
                solutions[index] = replace(solution, stop_reason=reason, counts=counts)
        return [solutions[index] for index in range(len(problems))]

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return the settings that have no effect on this point's architecture."""
        return ["reduce", "phase_draws"] if point["architecture"] == "diagonal" else []

    def modules(self, shape: ProblemShape | None) -> list[str]:
        return ["cvxpy"] if self.backend == "scs" else []

    def is_slow(self, shape: ProblemShape) -> bool:
        return self.backend == "scs"


class SdpSolver:
    """Solves the SDPs of some runs of Algorithm 2, each from the solution of that run's last."""

    def __init__(self, settings: SdrSettings, runs: int) -> None:
        self.counts = [Counter[str]() for _ in range(runs)]
        self._settings = settings
        self._starts: Complex | None = None

    def __call__(self, terms: Complex, runs: Indices) -> list[SdpResult]:
        accuracy = self._settings.sdp_accuracy
        if self._starts is None:
            self._starts = np.zeros((len(self.counts), *terms.shape[2:]), complex)
        if self._settings.backend == "scs":
            results = [solve_with_scs(each, accuracy) for each in terms]
        else:
            results = solve_structured(terms, accuracy, self._starts[runs])
        for index, run in enumerate(runs.tolist()):
            counts = self.counts[run]
            counts["sdps"] += 1
            if results[index].status is not SdpStatus.OPTIMAL and self._may_hand_over(terms[index]):
                counts["sdps_handed_to_scs"] += 1
                results[index] = solve_with_scs(terms[index], accuracy)
            result = results[index]
            if result.status is not SdpStatus.OPTIMAL:
                counts["sdps_inaccurate"] += 1
            if len(result.factors):
                self._starts[run] = result.factors[0]
        return results

    def _may_hand_over(self, terms: Complex) -> bool:
        """Return whether SCS has yet to try this SDP, and can hold it."""
        _, blocks, size, _ = terms.shape
        return self._settings.backend != "scs" and order_of(blocks, size) <= MAX_ORDER
