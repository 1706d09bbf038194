"""The route of method `direct` that searches component values: for real components, coupling, trees and bands."""

import math
from collections.abc import Sequence
from dataclasses import replace

from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.coupling import decoupled
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.direct.components.search import Search
from bdris_wpt.solvers.direct.convex import route as blocks
from bdris_wpt.solvers.direct.once import once_each
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import ProblemShape, Solution

_MAX_BLOCK = 256
_MAX_ENTRIES = 2**22  # tones × receivers × M × the block size, which is M if each tone has its own Θ
_SLOW_ENTRIES = 2**13
_SLOW_SEARCH_BYTES = 4e8


def design(settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
    """Solve each problem in turn. The starts of one fill a batch by themselves."""
    return map_batch(lambda problem, seed: ComponentSearch(settings, seed).solve(problem), problems, seeds)


class ComponentSearch:
    """Solves one realization's problems, each of them once."""

    def __init__(self, settings: DirectSettings, seed: int) -> None:
        self._settings = settings
        self._seed = seed
        self.solve = once_each(self._solve)

    def _solve(self, problem: Problem) -> Solution:
        """Return a design that is never worse than those of the simpler problems, as this hardware builds them."""
        shape = ProblemShape.of(problem)
        if not shape.needs_components:
            return blocks.design_one(self._settings, problem, self._seed)
        search = Search(problem, self._settings, self._seed)
        if is_exact(problem):
            return search.exactly(self.solve(enclosing(problem)))
        incumbents = [self.solve(each) for each in _simpler(problem)]
        if _needs_no_guide(shape):
            return search.from_closed_forms(incumbents)
        return search.run(self.solve(enclosing(problem)), incumbents)


def enclosing(problem: Problem) -> Problem:
    """Return the problem for the ideal blocks that enclose this surface, on the decoupled link."""
    ideal = replace(problem, hardware=Hardware(), architecture=ProblemShape.of(problem).enclosing_blocks)
    return ideal.on_link(decoupled(ideal.link))


def _simpler(problem: Problem) -> list[Problem]:
    simpler = simpler_surfaces(problem)
    if not isinstance(problem.rectifier, Taylor):
        simpler.append(replace(problem, rectifier=Taylor()))
    return simpler


def simpler_surfaces(problem: Problem) -> list[Problem]:
    """Return the problem with ideal components, and with fewer links, where each is another problem."""
    architecture, hardware = problem.architecture, problem.hardware
    simpler = []
    if not hardware.is_ideal:
        simpler.append(replace(problem, hardware=Hardware()))
    # Where zero is no level, a link cannot be left out.
    if hardware.susceptance_bits == math.inf and architecture.components > architecture.elements:
        fewer_links = architecture.contains or Diagonal("diagonal", architecture.elements)
        simpler.append(replace(problem, architecture=fewer_links))
    return simpler


def is_exact(problem: Problem) -> bool:
    """Whether a change of variables removes the coupling."""
    coupling, elements = problem.link.coupling, problem.link.elements
    is_full = problem.architecture.components == elements * (elements + 1) // 2
    return is_full and problem.hardware.is_ideal and coupling is not None and len(coupling) == 1


def _needs_no_guide(shape: ProblemShape) -> bool:
    """Whether it is an ideal tree that is too large for the full search, and starts from its closed forms alone."""
    is_plain_tree = shape.is_plain and shape.architecture.is_tree and not shape.size.is_array
    return is_plain_tree and too_large(shape) is not None


def unsupported(shape: ProblemShape) -> str | None:
    """Say so if the search would not fit in memory."""
    return None if _needs_no_guide(shape) else too_large(shape)


def too_large(shape: ProblemShape) -> str | None:
    """Say so if the full search would not fit in memory."""
    size = shape.size
    block = shape.enclosing_blocks.block_size
    width = size.elements if shape.hardware.frequency_dependent else block
    entries = size.tones * size.receivers * size.elements * width
    if block <= _MAX_BLOCK and entries <= _MAX_ENTRIES:
        return blocks.unsupported(shape)
    return (
        f"method 'direct' searches the components of up to {_MAX_BLOCK} joined or coupled elements, "
        f"with {_MAX_ENTRIES:,} entries for all tones and receivers, not {block} and {entries:,}"
    )


def memory_bytes(settings: DirectSettings, shape: ProblemShape) -> float:
    """Estimate what the search and its guide hold."""
    if _needs_no_guide(shape):
        return blocks.memory_bytes(settings, shape._replace(architecture=Diagonal("diagonal", shape.size.elements)))
    return blocks.memory_bytes(settings, shape) + (_SLOW_SEARCH_BYTES if is_slow(shape) else 0)


def is_slow(shape: ProblemShape) -> bool:
    """Whether one search takes seconds."""
    entries = shape.size.tones * shape.size.elements * shape.enclosing_blocks.block_size
    return entries >= _SLOW_ENTRIES and not _needs_no_guide(shape)


def is_reproducible(problem: Problem) -> bool:
    """Return whether it is a closed form. A search amplifies rounding, and a later release may search better."""
    return is_exact(problem)
