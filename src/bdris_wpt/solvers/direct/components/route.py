"""The route of method `direct` that searches component values: for real components, coupling, trees and bands."""

from collections.abc import Sequence
from dataclasses import replace

from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.direct.components.search import Search
from bdris_wpt.solvers.direct.convex.route import ROUTE as CONVEX
from bdris_wpt.solvers.direct.driver import Driver, Route
from bdris_wpt.solvers.direct.enclosing import enclosing, equals_enclosing
from bdris_wpt.solvers.direct.settings import DirectSettings

_MAX_BLOCK = 256
_MAX_ENTRIES = 2**22
_SLOW_ENTRIES = 2**13
_SLOW_SEARCH_BYTES = 4e8
_BYTES_PER_ENTRY = 80  # five complex arrays of that size, for one network


class ComponentRoute(Route):
    """Searches the component values, guided by the ideal design for the enclosing blocks."""

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        (problem,) = problems
        search = Search(problem, driver.settings, *driver.seeds)
        if equals_enclosing(problem):
            return [search.exactly(*driver.solve([enclosing(problem)]))]
        (incumbents,) = driver.incumbents(problems)
        if _is_large_ideal_tree(problem.shape):
            return [search.from_closed_forms(incumbents)]
        (guide,) = driver.solve([enclosing(problem)])
        return [search.run(guide, incumbents)]

    def too_large(self, shape: ProblemShape) -> str | None:
        return None if _is_large_ideal_tree(shape) else search_too_large(shape)

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        if _is_large_ideal_tree(shape):
            return CONVEX.memory_bytes(settings, replace(shape, architecture=Diagonal("diagonal", shape.size.elements)))
        search_bytes = _BYTES_PER_ENTRY * _entries(shape) + (_SLOW_SEARCH_BYTES if self.is_slow(shape) else 0)
        return CONVEX.memory_bytes(settings, shape) + search_bytes

    def is_slow(self, shape: ProblemShape) -> bool:
        entries = shape.size.tones * shape.size.elements * shape.enclosing_blocks.block_size
        return entries >= _SLOW_ENTRIES and not _is_large_ideal_tree(shape)

    def is_reproducible(self, problem: Problem) -> bool:
        return equals_enclosing(problem)


def _is_large_ideal_tree(shape: ProblemShape) -> bool:
    """Return whether it is too large for the full search, and can start from a tree's closed forms alone."""
    is_ideal_tree = shape.is_ideal_and_uncoupled and shape.architecture.is_tree and not shape.size.is_array
    return is_ideal_tree and search_too_large(shape) is not None


def _entries(shape: ProblemShape) -> int:
    """Return tones × receivers × M × the block size, which is M if each tone has its own Θ."""
    size = shape.size
    width = size.elements if shape.hardware.follows_frequency else shape.enclosing_blocks.block_size
    return size.tones * size.receivers * size.elements * width


def search_too_large(shape: ProblemShape) -> str | None:
    """Say so if the full search would not fit in memory."""
    block = shape.enclosing_blocks.block_size
    entries = _entries(shape)
    if block <= _MAX_BLOCK and entries <= _MAX_ENTRIES:
        return CONVEX.too_large(shape)
    return (
        f"method 'direct' searches the components of up to {_MAX_BLOCK} joined or coupled elements, "
        f"with {_MAX_ENTRIES:,} entries for all tones and receivers, not {block} and {entries:,}"
    )


ROUTE = ComponentRoute()
