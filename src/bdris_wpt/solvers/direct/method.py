"""Method `direct`: which search serves which architecture."""

from dataclasses import replace

from bdris_wpt.model.architectures.blocks import Blocks, Diagonal
from bdris_wpt.model.channel import arriving
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.mimo import ascend_arrays
from bdris_wpt.solvers.direct.siso import ascend
from bdris_wpt.solvers.direct.components.tree import ascend_networks
from bdris_wpt.solvers.direct.components.route import design_parts, is_exact, require_searchable, takes_seconds
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Method, Solution, Task
from bdris_wpt.solvers.subspace import reduced_shape, require_couplings_fit


class Direct(DirectSettings, Method):
    knows_circuits = knows_arrays = True

    def check(self, task: Task) -> None:
        if isinstance(task.architecture, Blocks) or task.needs_parts:
            require_couplings_fit(task.size.tones, *reduced_shape(task.enclosing_blocks, task.size))
        if task.needs_parts:
            require_searchable(task)

    def memory_bytes(self, task: Task) -> float:
        size, has_blocks = task.size, isinstance(task.architecture, Blocks) or task.needs_parts
        blocks, rank = reduced_shape(task.enclosing_blocks, size) if has_blocks else (size.elements, 1)
        cascades_bytes = 8e3 * size.tones * size.antennas * size.receivers * size.is_array
        return 3 * 16 * size.tones * blocks * rank**2 + cascades_bytes + 4e8 * self.is_slow(task)

    def is_slow(self, task: Task) -> bool:
        return task.needs_parts and takes_seconds(task)

    def wanders(self, problem: Problem) -> bool:
        return Task.of(problem).needs_parts and not is_exact(problem)

    def solve(self, problem: Problem, seed: int) -> Solution:
        """Return a design that is never worse than the simpler problem's: the Taylor design, or the diagonal one."""
        if Task.of(problem).needs_parts:
            return design_parts(problem, self, seed, self.solve)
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
