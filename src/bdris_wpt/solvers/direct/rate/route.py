"""The route of method `direct` for a least rate."""

from collections.abc import Sequence

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.direct.components import route as components
from bdris_wpt.solvers.direct.convex.route import ROUTE as CONVEX
from bdris_wpt.solvers.direct.driver import Driver, Route
from bdris_wpt.solvers.direct.joint import blocks, networks
from bdris_wpt.solvers.direct.rate.search import RateSearch, takes_shortcut
from bdris_wpt.solvers.direct.rate.streams import stream_entries
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.schemes import design_under_scheme

_MAX_DECODERS = 16
_MAX_ENTRIES = 2**16
_SLOW_ENTRIES = 2**12
_BYTES_PER_ENTRY = 64  # for each start, since all are made at once


class RateRoute(Route):
    """Optimises the surface, the multisine and the modulated tones together."""

    def design(self, driver: Driver, problems: Sequence[Problem]) -> list[Solution]:
        (problem,) = problems
        search = RateSearch(driver, problem)
        return [design_under_scheme(problem, search.capacity_bits, search.at_rate)]

    def too_large(self, shape: ProblemShape) -> str | None:
        of_components = components.search_too_large(shape) if shape.needs_components else None
        if reason := of_components or blocks.search_too_large(shape) or _too_many_streams(shape):
            return f"{reason}; make it smaller, or design without a rate"
        return CONVEX.too_large(shape)

    def memory_bytes(self, settings: DirectSettings, shape: ProblemShape) -> float:
        of_surfaces = (networks if shape.needs_components else blocks).ROUTE.memory_bytes(settings, shape)
        return of_surfaces + _BYTES_PER_ENTRY * _stream_entries(shape) * (4 * settings.random_starts + 32)

    def is_slow(self, shape: ProblemShape) -> bool:
        return shape.needs_components or _stream_entries(shape) >= _SLOW_ENTRIES or components.ROUTE.is_slow(shape)


ROUTE = RateRoute()


def _stream_entries(shape: ProblemShape) -> int:
    return 0 if takes_shortcut(shape) else stream_entries(shape)


def _too_many_streams(shape: ProblemShape) -> str | None:
    decoders = len(range(shape.size.receivers)[shape.receiver.decoders(shape.size.receivers)])
    entries = _stream_entries(shape)
    if decoders <= _MAX_DECODERS and entries <= _MAX_ENTRIES:
        return None
    return (
        f"method 'direct' designs for up to {_MAX_DECODERS} decoders, with up to {_MAX_ENTRIES:,} tones x decoders x "
        f"(antennas^2 + receivers), not {decoders} and {entries:,}"
    )


def capacity_of(problem: Problem, seed: int) -> float:
    """Return the capacity in bit/s/Hz that this route finds under the default settings."""
    if reason := ROUTE.too_large(problem.shape):
        raise InputError(f"the capacity cannot be found: {reason}")
    return RateSearch(Driver(DirectSettings(), [seed]), problem).capacity_bits()
