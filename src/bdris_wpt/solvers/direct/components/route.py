"""Which designs the search over components builds on, and the sizes that it can take."""

import math
from collections.abc import Callable
from dataclasses import replace

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.decoupling import decoupled
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.components.search import Search
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import ProblemShape, Solution

_MAX_BLOCK = 256
_MAX_ENTRIES = 2**22  # tones × receivers × M × the block size, which is M if each tone has its own Θ
_SLOW_ENTRIES = 2**13


def design_components(
    problem: Problem, settings: DirectSettings, seed: int, solve: Callable[[Problem, int], Solution]
) -> Solution:
    """`solve` serves for the simpler problems, whose designs this one is never worse than."""
    channel, architecture, hardware = problem.channel, problem.architecture, problem.hardware
    ideal = replace(problem, hardware=Hardware())
    guide = solve(
        replace(ideal, channel=decoupled(channel), architecture=ProblemShape.of(problem).enclosing_blocks), seed
    )
    search = Search(problem, settings, seed, guide)
    if is_exact(problem):
        return search.exactly()

    simpler = [] if hardware.is_ideal else [ideal]
    if not isinstance(problem.rectifier, Taylor):
        simpler.append(replace(problem, rectifier=Taylor()))
    # Where zero is no level, a link cannot be left out.
    if hardware.susceptance_bits == math.inf and architecture.components > channel.elements:
        fewer_links = architecture.contains or Diagonal("diagonal", channel.elements)
        simpler.append(replace(problem, architecture=fewer_links))
    return search.run([solve(each, seed) for each in simpler])


def is_exact(problem: Problem) -> bool:
    """Whether a change of variables removes the coupling."""
    coupling, elements = problem.channel.coupling, problem.channel.elements
    is_full = problem.architecture.components == elements * (elements + 1) // 2
    return is_full and problem.hardware.is_ideal and coupling is not None and coupling.ndim == 2


def require_searchable(shape: ProblemShape) -> None:
    size, block = shape.size, shape.enclosing_blocks.block_size
    width = size.elements if shape.hardware.frequency_dependent else block
    entries = size.tones * size.receivers * size.elements * width
    if block > _MAX_BLOCK or entries > _MAX_ENTRIES:
        raise InputError(
            f"method 'direct' searches the components of up to {_MAX_BLOCK} joined or coupled elements, "
            f"with {_MAX_ENTRIES:,} entries for all tones and receivers, not {block} and {entries:,}"
        )


def takes_seconds(shape: ProblemShape) -> bool:
    return shape.size.tones * shape.size.elements * shape.enclosing_blocks.block_size >= _SLOW_ENTRIES
