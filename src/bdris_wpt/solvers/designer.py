"""A method with the problem that it assumes. This is all that a job of designs runs, so it knows no evaluation."""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bdris_wpt.base.errors import InputError, failed_item, map_batch
from bdris_wpt.model.channel import Channel, squeezed
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import ProblemShape, ProblemSpec
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.support import Feature
from bdris_wpt.solvers.interface import Method

_BATCH_ENTRIES = 2**19  # of the largest arrays that a batch of realizations holds
_MAX_BATCH = 200
_Result = TypeVar("_Result")


class Realization(NamedTuple):
    """A true channel, and its number, from which the solver's seed and any error of its estimate follow."""

    number: int
    channel: Channel


@dataclass(frozen=True, eq=False)
class Designer:
    """Designs for batches of realizations."""

    method: Method
    assumed: ProblemSpec

    def require_supported(self, shape: ProblemShape, further: Sequence[Feature] = ()) -> None:
        """Refuse an assumed problem of this shape if the method, or one of its parts, does not support it.

        `further` are features that the method is not shown.
        """
        shape.receiver.require_harvester(shape.weights_of(shape.size.receivers))
        features = shape.features()
        for part in shape.objects():
            if support := getattr(part, "support", None):
                support.require([*further, *features])
        self.method.support.require(features)
        if reason := self.method.too_large(shape):
            raise InputError(reason)

    def run(
        self, batch: Sequence[Realization], seed: int | None = None, rectifier: Rectifier | None = None
    ) -> list[Solution]:
        """Design for each realization.

        Args:
            seed: for every solve. By default each realization has its own.
            rectifier: the one that gives the histories; by default the designer's.
        """
        problems = [self.assumed.on(squeezed(channel), number) for number, channel in batch]
        # A plug-in's channel can be coupled without the plan knowing.
        map_batch(lambda problem: self.require_supported(problem.shape), problems)
        seeds = [solver_seed(self.assumed.seed, number) if seed is None else seed for number, _ in batch]
        first = problems[0]
        if rectifier is not None and rectifier is not first.rectifier:
            first = replace(first, rectifier=rectifier)

        def with_whole_history(found: Solution) -> Solution:
            history = np.concatenate([found.history, first.value(found.iterates) if len(found.iterates) else []])
            counts = {name: found.counts.get(name, 0) for name in self.method.counted}
            return replace(found, iterates=np.zeros(0), history=history, counts=counts)

        return map_batch(with_whole_history, self.method.solve_batch(problems, seeds))


def in_batches(
    work: Callable[..., _Result], place: object, size: LinkSize, batch: Iterable[Realization], *beside: Iterable[Any]
) -> Iterator[_Result]:
    """Call `work` on as many realizations at a time as fit in memory, each time with as many items of `beside`.

    An error names the place and the realization.
    """
    rows = zip(batch, *beside, strict=True)
    while taken := list(itertools.islice(rows, _batch_size(size))):
        try:
            result = work(*zip(*taken, strict=True))
        except InputError as error:
            numbers = [realization.number for realization, *_ in taken]
            item = failed_item(error) if len(numbers) > 1 else 0
            which = f"realizations {numbers[0]} to {numbers[-1]}" if item is None else f"realization {numbers[item]}"
            raise InputError(f"{place}, {which}: {error}") from error.__cause__
        yield result


def _batch_size(size: LinkSize) -> int:
    surface = size.elements**2 * (1 + size.tones * size.is_coupled)
    cascade_terms = size.tones * min(size.elements, 2 * size.tones) ** 2
    bound_and_envelope = size.tones * (size.tones * size.receivers + 64 * size.antennas)
    entries = size.entries + surface + cascade_terms + bound_and_envelope
    return max(1, min(_BATCH_ENTRIES // entries, _MAX_BATCH))


def numbered(numbers: Iterable[int], channels: Iterable[Channel]) -> Iterator[Realization]:
    """Pair channels with their realizations' numbers."""
    return (Realization(*pair) for pair in zip(numbers, channels, strict=True))
