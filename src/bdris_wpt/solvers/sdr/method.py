"""Method `sdr`: what surrounds Algorithm 2. It picks the back end, starts it warm, and counts."""

from collections import Counter
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value, values_of
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.interface import Method, ProblemShape, Solution
from bdris_wpt.solvers.sdr.alternation import alternate
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus
from bdris_wpt.solvers.sdr.scs import MAX_ORDER, order_of, require_scs_fits, solve_with_scs
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.structured import solve_structured
from bdris_wpt.solvers.subspace import reduced_shape, require_terms_fit

_MAX_UNREDUCED = 2048


class Sdr(SdrSettings, Method):
    designs_for = Taylor  # the relaxation exists for the fourth-order model only
    counted = ("sdps", "sdps_handed_to_scs", "sdps_inaccurate")

    def check(self, shape: ProblemShape) -> None:
        architecture, size = shape.architecture, shape.size
        if architecture.name not in ("fully", "diagonal"):
            raise InputError(f"method 'sdr' supports fully and diagonal; use method 'direct' for {architecture.name}")
        (blocks, rank), corner = reduced_shape(architecture, size, self.reduce), size.has_direct_path
        if self.backend == "scs":
            require_scs_fits(*((blocks + corner, 1) if rank == 1 else (1, rank + corner)))
        if rank > _MAX_UNREDUCED:
            raise InputError(f"sdr.reduce: can be off up to {_MAX_UNREDUCED} elements, or memory would run out")
        require_terms_fit(size.tones, blocks, rank)

    def memory_bytes(self, shape: ProblemShape) -> float:
        blocks, rank = reduced_shape(shape.architecture, shape.size, self.reduce)
        scs_bytes = 10_000 * order_of(blocks, rank) ** 2 if self.backend == "scs" else 0
        return 9 * 16 * shape.size.tones * blocks * rank**2 + scs_bytes

    def solve(self, problem: Problem, seed: int) -> Solution:
        solver = SdpSolver(self)
        solution = replace(alternate(problem, self, solver, np.random.default_rng(seed)), counts=solver.counts)
        if solution.stop_reason is StopReason.CONVERGED and solver.counts["sdps_inaccurate"]:
            return replace(solution, stop_reason=StopReason.SDP_INACCURATE)
        return solution

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        return values_of(self, ("reduce", "phase_draws") if architecture.name == "diagonal" else ())

    def is_slow(self, shape: ProblemShape) -> bool:
        return self.backend == "scs"


class SdpSolver:
    """Solves the SDPs of one run of Algorithm 2, each from the solution of the last."""

    def __init__(self, settings: SdrSettings) -> None:
        self.counts = Counter[str]()
        self._settings = settings
        self._start: Complex | None = None

    def __call__(self, terms: Complex) -> SdpResult:
        accuracy = self._settings.sdp_accuracy
        if self._settings.backend == "scs":
            result = solve_with_scs(terms, accuracy)
        else:
            result = solve_structured(terms, accuracy, self._start)
            if result.status is not SdpStatus.OPTIMAL and order_of(*terms.shape[1:3]) <= MAX_ORDER:
                self.counts["sdps_handed_to_scs"] += 1
                result = solve_with_scs(terms, accuracy)
        self.counts["sdps"] += 1
        self.counts["sdps_inaccurate"] += result.status is not SdpStatus.OPTIMAL
        self._start = next(iter(result.factors), None)
        return result
