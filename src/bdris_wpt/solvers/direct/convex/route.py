"""The route of method `direct` for ideal surfaces of blocks: `fully`, `group:G` and `diagonal`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.direct.convex import siso
from bdris_wpt.solvers.direct.driver import ARRAY_STEPS, Driver, Route, load
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.subspace import reduced_shape, too_many_terms


class ConvexRoute(Route):
    """Alternates closed-form steps of the surface and of the waveform, which do not amplify rounding."""

    takes_batches = True

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        incumbents = list(zip(*driver.incumbents(problems), strict=True))
        found = _kernel(problems[0].link.size).design(problems, driver.settings, driver.seeds, incumbents)
        return map_batch(_best_of, problems, found, *incumbents) if incumbents else found

    def too_large(self, shape: ProblemShape) -> str | None:
        return too_many_terms(shape.size.tones, *reduced_shape(shape.enclosing_blocks, shape.size))

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        size = shape.size
        blocks, rank = reduced_shape(shape.enclosing_blocks, size)
        return 3 * 16 * size.tones * blocks * rank**2 + _kernel(size).starts_bytes(settings, size)

    def is_slow(self, shape: ProblemShape) -> bool:
        return False

    def is_reproducible(self, problem: Problem) -> bool:
        return True


def _kernel(size: LinkSize) -> Any:
    """Return the module with the steps for this link. Those for arrays would take four times as long on the paper's."""
    return load(ARRAY_STEPS) if size.is_array else siso


def _best_of(problem: Problem, *candidates: Solution) -> Solution:
    def value(candidate: Solution) -> float:
        return float(problem.value(received_tones(candidate.surface.cascade(problem.link), candidate.waveform)))

    best = max(candidates, key=value)
    return best.changed(replace(best.surface, architecture=problem.architecture))


ROUTE = ConvexRoute()
