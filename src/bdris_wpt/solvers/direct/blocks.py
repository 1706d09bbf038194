"""The route of method `direct` for ideal surfaces of blocks: `fully`, `group:G` and `diagonal`."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.mimo import design_mimo
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.siso import design_siso
from bdris_wpt.solvers.interface import ProblemShape, Solution
from bdris_wpt.solvers.subspace import reduced_shape, too_many_terms


def design(settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
    """Return designs that are never worse than those of the simpler problems: under Taylor, and for `diagonal`."""
    first = problems[0]
    if len(problems) > 1 and (first.link.size.is_array or not first.rectifier.is_batch_invariant):
        return map_batch(partial(design_one, settings), problems, seeds)

    incumbents = []
    if not isinstance(first.rectifier, Taylor):
        incumbents.append(design(settings, [replace(each, rectifier=Taylor()) for each in problems], seeds))
    if first.architecture.name not in ("fully", "diagonal"):
        diagonal = Diagonal("diagonal", first.link.elements)
        incumbents.append(design(settings, [replace(each, architecture=diagonal) for each in problems], seeds))

    if first.link.size.is_array:
        found = [design_mimo(first, settings, seeds[0], [each for (each,) in incumbents])]
    else:
        found = design_siso(problems, settings, seeds, incumbents)
    if not incumbents:
        return found
    return map_batch(_best_of, problems, found, *incumbents)


def design_one(settings: DirectSettings, problem: Problem, seed: int) -> Solution:
    """Solve a batch of one."""
    return design(settings, [problem], [seed])[0]


def _best_of(problem: Problem, *candidates: Solution) -> Solution:
    def value(candidate: Solution) -> float:
        return float(problem.value(received_tones(candidate.surface.cascade(problem.link), candidate.waveform)))

    best = max(candidates, key=value)
    return replace(best, surface=replace(best.surface, architecture=problem.architecture))


def unsupported(shape: ProblemShape) -> str | None:
    """Say so if the blocks that enclose this surface are too large."""
    return too_many_terms(shape.size.tones, *reduced_shape(shape.enclosing_blocks, shape.size))


def memory_bytes(shape: ProblemShape) -> float:
    """Estimate what one solve on those blocks holds."""
    size = shape.size
    blocks, rank = reduced_shape(shape.enclosing_blocks, size)
    cascades_bytes = 8e3 * size.tones * size.antennas * size.receivers if size.is_array else 0
    return 3 * 16 * size.tones * blocks * rank**2 + cascades_bytes


def is_slow(shape: ProblemShape) -> bool:
    """Return False: a solve here never takes a minute."""
    return False


def is_reproducible(problem: Problem) -> bool:
    """Return True: these steps do not amplify rounding."""
    return True
