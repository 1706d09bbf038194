"""Method `direct`: which search serves which architecture."""

from dataclasses import replace

from bdris_wpt.model.architectures.blocks import Blocks, Diagonal
from bdris_wpt.model.channel import arriving
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.components.route import design_components, is_exact, require_searchable, takes_seconds
from bdris_wpt.solvers.direct.components.tree import ascend_networks
from bdris_wpt.solvers.direct.mimo import ascend_arrays
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.siso import ascend
from bdris_wpt.solvers.interface import Method, ProblemShape, Solution
from bdris_wpt.solvers.subspace import reduced_shape, require_terms_fit


class Direct(DirectSettings, Method):
    knows_circuits = knows_arrays = True

    def check(self, shape: ProblemShape) -> None:
        if isinstance(shape.architecture, Blocks) or shape.needs_components:
            require_terms_fit(shape.size.tones, *reduced_shape(shape.enclosing_blocks, shape.size))
        if shape.needs_components:
            require_searchable(shape)

    def memory_bytes(self, shape: ProblemShape) -> float:
        size, has_blocks = shape.size, isinstance(shape.architecture, Blocks) or shape.needs_components
        blocks, rank = reduced_shape(shape.enclosing_blocks, size) if has_blocks else (size.elements, 1)
        cascades_bytes = 8e3 * size.tones * size.antennas * size.receivers * size.is_array
        return 3 * 16 * size.tones * blocks * rank**2 + cascades_bytes + 4e8 * self.is_slow(shape)

    def is_slow(self, shape: ProblemShape) -> bool:
        return shape.needs_components and takes_seconds(shape)

    def wanders(self, problem: Problem) -> bool:
        return ProblemShape.of(problem).needs_components and not is_exact(problem)

    def solve(self, problem: Problem, seed: int) -> Solution:
        """Return a design that is never worse than the simpler problem's: the Taylor design, or the diagonal one."""
        if ProblemShape.of(problem).needs_components:
            return design_components(problem, self, seed, self.solve)
        channel, incumbents = problem.channel, []
        if not isinstance(problem.rectifier, Taylor):
            incumbents.append(self.solve(replace(problem, rectifier=Taylor()), seed))
        if problem.architecture.name not in ("fully", "diagonal"):
            incumbents.append(self.solve(replace(problem, architecture=Diagonal("diagonal", channel.elements)), seed))

        if isinstance(problem.architecture, Blocks):
            found = (ascend if channel.direct.ndim == 1 else ascend_arrays)(problem, self, seed, incumbents)
        else:  # The diagonal design is one of its starts. As it stands, it may have no finite susceptances.
            found = ascend_networks(problem, self, seed, incumbents.pop())
        if not incumbents:
            return found

        def current(design: Solution) -> float:
            return float(problem.current(arriving(problem.surface(design).cascade(), design.waveform)))

        return max([found, *incumbents], key=current)
