"""A sample of the SDPs that Algorithm 2 meets, on which the two back ends are compared and SCS is timed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices
from bdris_wpt.model.problem import Problem, ProblemSpec
from bdris_wpt.model.propagation.interface import ChannelModel
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.solvers.sdr.alternation import alternate
from bdris_wpt.solvers.sdr.method import SdpSolver
from bdris_wpt.solvers.sdr.relaxation import SdpResult
from bdris_wpt.solvers.sdr.scs import order_of
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.structured import solve_structured
from bdris_wpt.solvers.subspace import reduced_link


@dataclass(frozen=True, eq=False)
class Probe:
    """The first `sdps` of the first `realizations` of each problem. `kind` is "agreement" or "timing"."""

    kind: str
    channels: ChannelModel
    problems: list[ProblemSpec]
    settings: SdrSettings
    realizations: int
    sdps: int
    power_dbm: float

    def structured_rows(self) -> Iterator[tuple[dict[str, object], Complex, float]]:
        """Yield the structured solver's half of each row, the SDP's terms, and its value in A."""
        for problem in self.problems:
            for realization in range(self.realizations):
                channel = self.channels.draw(realization)
                sdps = self._sdps_of(problem.on(channel, realization), solver_seed(problem.seed, realization))
                for index, terms in enumerate(sdps[: self.sdps]):
                    result = solve_structured(terms[None], self.settings.sdp_accuracy)[0]
                    row = {
                        "elements": channel.elements,
                        "subcarriers": channel.tones,
                        "architecture": problem.architecture.name,
                        "realization": realization,
                        "sdp": index,
                        "order": order_of(*terms.shape[1:3]),
                        "structured_status": result.status.value,
                        "structured_value_a": result.value,
                        "structured_bound_a": result.bound,
                    }
                    yield row, terms, result.value

    def _sdps_of(self, problem: Problem, seed: int) -> list[Complex]:
        solver = SdpSolver(self.settings, runs=1)
        seen = []

        def solve_and_keep(terms: Complex, runs: Indices) -> list[SdpResult]:
            seen.append(terms[0])
            return solver(terms, runs)

        link = reduced_link(problem, self.settings.reduce)
        alternate([problem], [link], self.settings, solve_and_keep, [np.random.default_rng(seed)])
        return seen
