"""Method `direct`: which search serves which architecture."""

from dataclasses import replace

from bdris_wpt.model.architectures.blocks import Blocks, Diagonal
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import LinkSize
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.ascent import ascend
from bdris_wpt.solvers.direct.networks import ascend_networks
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Method, Solution
from bdris_wpt.solvers.subspace import reduced_shape, require_couplings_fit


class Direct(DirectSettings, Method):
    def check(self, architecture: Architecture, size: LinkSize) -> None:
        if isinstance(architecture, Blocks):
            require_couplings_fit(size.tones, *reduced_shape(architecture, size))

    def memory_bytes(self, architecture: Architecture, size: LinkSize) -> float:
        blocks, rank = reduced_shape(architecture, size) if isinstance(architecture, Blocks) else (size.elements, 1)
        return 3 * 16 * size.tones * blocks * rank**2

    def solve(self, problem: Problem, seed: int) -> Solution:
        """Return a design that is never worse than the simpler problem's: the Taylor design, or the diagonal one."""
        channel, incumbents = problem.channel, []
        if not isinstance(problem.rectifier, Taylor):
            incumbents.append(self.solve(replace(problem, rectifier=Taylor()), seed))
        if problem.architecture.name not in ("fully", "diagonal"):
            incumbents.append(self.solve(replace(problem, architecture=Diagonal("diagonal", channel.elements)), seed))

        if isinstance(problem.architecture, Blocks):
            found = ascend(problem, self, seed, incumbents)
        else:  # The diagonal design is one of its starts. As it stands, it may have no finite susceptances.
            found = ascend_networks(problem, self, seed, incumbents.pop())
        if not incumbents:
            return found
        current = problem.rectifier.current
        return max([found, *incumbents], key=lambda each: float(current(each.waveform * channel.cascade(each.theta))))
