"""The route of method `direct` for ideal surfaces of blocks: `fully`, `group:G` and `diagonal`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.convex import mimo, siso
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import ProblemShape, Solution
from bdris_wpt.solvers.subspace import reduced_shape, too_many_terms


def design(settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
    """Return designs that are never worse than those of the simpler problems: under Taylor, and for `diagonal`."""
    first = problems[0]
    if len(problems) > 1 and not first.rectifier.is_batch_invariant:
        return map_batch(partial(design_one, settings), problems, seeds)

    incumbents = []
    if not isinstance(first.rectifier, Taylor):
        incumbents.append(design(settings, [replace(each, rectifier=Taylor()) for each in problems], seeds))
    name = first.architecture.name
    if name != "diagonal" and (name != "fully" or settings.from_diagonal):
        diagonal = Diagonal("diagonal", first.link.elements)
        incumbents.append(design(settings, [replace(each, architecture=diagonal) for each in problems], seeds))

    found: list[Solution] = _kernel(first.link.size).design(problems, settings, seeds, incumbents)
    if not incumbents:
        return found
    return map_batch(_best_of, problems, found, *incumbents)


def design_one(settings: DirectSettings, problem: Problem, seed: int) -> Solution:
    """Solve a batch of one."""
    return design(settings, [problem], [seed])[0]


def _kernel(size: LinkSize) -> Any:
    """Return the module with the steps for this link. Those for arrays would take four times as long on the paper's."""
    return mimo if size.is_array else siso


def _best_of(problem: Problem, *candidates: Solution) -> Solution:
    def value(candidate: Solution) -> float:
        return float(problem.value(received_tones(candidate.surface.cascade(problem.link), candidate.waveform)))

    best = max(candidates, key=value)
    return replace(best, surface=replace(best.surface, architecture=problem.architecture))


def unsupported(shape: ProblemShape) -> str | None:
    """Say so if the blocks that enclose this surface are too large."""
    return too_many_terms(shape.size.tones, *reduced_shape(shape.enclosing_blocks, shape.size))


def memory_bytes(settings: DirectSettings, shape: ProblemShape) -> float:
    """Estimate what one solve on those blocks holds."""
    size = shape.size
    blocks, rank = reduced_shape(shape.enclosing_blocks, size)
    starts_bytes: float = _kernel(size).starts_bytes(settings, size)
    return 3 * 16 * size.tones * blocks * rank**2 + starts_bytes


def is_slow(shape: ProblemShape) -> bool:
    """Return False: a solve here never takes a minute."""
    return False


def is_reproducible(problem: Problem) -> bool:
    """Return True: these steps do not amplify rounding."""
    return True
