"""An experiment: a method designs for the problem that it assumes, and its design is evaluated on the true one.

The library, the command, the workflow's stages and the notebook all go through this class.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from bdris_wpt.base.errors import InputError, failed_item, map_batch
from bdris_wpt.model.channel import Channel, squeezed
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.hardware.surface import built
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem, ProblemSpec
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.evaluation import Evaluation, evaluate, require_feasible
from bdris_wpt.solvers.interface import Method, ProblemShape
from bdris_wpt.solvers.schemes import require_rate_is_covered
from bdris_wpt.solvers.waveform_rules import WAVEFORMS, waveform_by_rule

_BATCH_ENTRIES = 2**19  # of the largest arrays that a batch of realizations holds
_MAX_BATCH = 200
_Result = TypeVar("_Result")


class Realization(NamedTuple):
    """A true channel, and its number, from which the solver's seed and any error of its estimate follow."""

    number: int
    channel: Channel


@dataclass(frozen=True, eq=False)
class Experiment:
    """A method with the two problems. `waveform` names the rule by which the sent waveform is chosen."""

    method: Method
    assumed: ProblemSpec
    true: ProblemSpec
    waveform: str = "optimised"

    @staticmethod
    def of(
        method: Method,
        true: ProblemSpec,
        *,
        design_rectifier: Rectifier | None = None,
        design_hardware: str = "same",
        design_coupling: str = "same",
        design_headroom: str = "same",
        estimation_error_db: float = -math.inf,
        waveform: str = "optimised",
    ) -> "Experiment":
        """Derive what the designer assumes from what is true. The arguments are the parameters of those names."""
        if design_rectifier is None:
            is_usable = isinstance(true.rectifier, method.designs_for)
            design_rectifier = true.rectifier if is_usable else method.designs_for()
        assumed = replace(
            true,
            rectifier=design_rectifier.for_design(),
            hardware=true.hardware if design_hardware == "same" and method.designs_for_hardware else Hardware(),
            ignores_coupling=design_coupling == "none",
            estimation_error_db=estimation_error_db,
            limits=true.limits if design_headroom == "same" else (),
        )
        return Experiment(method, assumed, true, waveform)

    @property
    def cannot_design_for_hardware(self) -> bool:
        """Whether the components are real, and the method designs for ideal ones whatever is asked."""
        return not (self.true.hardware.is_ideal or self.method.designs_for_hardware)

    def require_supported(self, shape: ProblemShape) -> None:
        """Refuse what no design can be made for. The workflow asks before any job starts.

        `shape` is that of the assumed problem.
        """
        if self.true.receiver.has_decoder:
            require_rate_is_covered(self.true, self.assumed, self.waveform, shape.size)
        if reason := self.method.unsupported(shape):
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
        map_batch(lambda problem: self.require_supported(ProblemShape.of(problem)), problems)
        seeds = [solver_seed(self.assumed.seed, number) if seed is None else seed for number, _ in batch]
        first = problems[0]
        if rectifier is not None and rectifier is not first.rectifier:
            first = replace(first, rectifier=rectifier)

        def with_whole_history(found: Solution) -> Solution:
            history = np.concatenate([found.history, first.value(found.iterates) if len(found.iterates) else []])
            counts = {name: found.counts.get(name, 0) for name in self.method.counted}
            return replace(found, iterates=np.zeros(0), history=history, counts=counts)

        return map_batch(with_whole_history, self.method.solve_batch(problems, seeds))

    def require_feasible(self, batch: Sequence[Realization], designs: Sequence[Solution]) -> None:
        """Refuse a design that breaks a constraint which its designer knew. Any other is met by backing off."""
        map_batch(partial(require_feasible, self.assumed.on(batch[0].channel, batch[0].number)), designs)

    def evaluate(self, batch: Sequence[Realization], designs: Sequence[Solution]) -> Evaluation:
        """Return what the designs give on the true problem."""
        problems = [self._true_problem(realization) for realization in batch]
        return evaluate(problems, [self._as_sent(*pair) for pair in zip(batch, designs, strict=True)])

    def _true_problem(self, realization: Realization) -> Problem:
        spec = self.true
        if not spec.rectifier.is_batch_invariant:
            spec = replace(spec, rectifier=spec.rectifier.for_realization(solver_seed(spec.seed, realization.number)))
        return spec.on(realization.channel, realization.number)

    def _as_sent(self, realization: Realization, design: Solution) -> Solution:
        """Return the design with the waveform of its rule, which sees the channel as the designer knew it."""
        rule, _ = WAVEFORMS[self.waveform]
        if rule is None:
            return design
        known = self.assumed.on(realization.channel, realization.number)
        cascade = built(design.surface, known.link, known.hardware).cascade(known.link)
        return design.changed(waveform=waveform_by_rule(rule, known, cascade))

    def as_assumed(self) -> "Experiment":
        """Return the experiment in which the designer is right. Its designs are the same."""
        return Experiment(self.method, self.assumed, self.assumed)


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
