"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from bdris_wpt.base.errors import map_batch
from bdris_wpt.base.parameters import Checked
from bdris_wpt.model.architectures.blocks import Blocks, Fully
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.extension import Extension
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.objective import Objective, WeightedSum
from bdris_wpt.model.problem import Problem, ProblemSpec
from bdris_wpt.model.receiver import EnergyReceiver, Receiver
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.transmitter import Limit


class ProblemShape(NamedTuple):
    """What is known of a problem before any channel is drawn, and before any plug-in has run."""

    architecture: Architecture
    size: LinkSize
    hardware: Hardware
    objective: Objective = WeightedSum()
    limits: tuple[Limit, ...] = ()
    has_convex_rectifier: bool = True
    receiver: Receiver = EnergyReceiver()

    @classmethod
    def of(cls, problem: Problem) -> "ProblemShape":
        """Return the shape of a problem whose channel is at hand."""
        parts = problem.hardware, problem.objective, problem.limits
        return cls(problem.architecture, problem.link.size, *parts, problem.rectifier.is_convex, problem.receiver)

    @classmethod
    def planned(cls, spec: ProblemSpec, size: LinkSize) -> "ProblemShape":
        """Return the shape of a spec's problems on channels of this size."""
        if spec.ignores_coupling:
            size = size._replace(is_coupled=False)
        parts = spec.hardware, spec.objective, spec.limits
        return cls(spec.architecture, size, *parts, spec.rectifier.is_planned_as_convex, spec.receiver)

    def extensions(self) -> list[Extension]:
        """Return the ways in which it goes beyond the paper's problem."""
        of_parts = (each for part in (self.size, self.hardware, self.receiver) for each in part.extensions())
        return [*of_parts, *(each.extension() for each in self.limits)]

    @property
    def is_convex(self) -> bool:
        """Whether it maximises a convex function of the received tones under the budget alone, as the paper does."""
        has_convex_objective = self.objective.is_convex or self.size.receivers == 1
        return self.has_convex_rectifier and has_convex_objective and not self.limits

    @property
    def is_ideal_and_uncoupled(self) -> bool:
        """Whether it has the paper's ideal components and uncoupled elements."""
        return self.hardware.is_ideal and not self.size.is_coupled

    @property
    def enclosing_blocks(self) -> Architecture:
        """The least surface of blocks that can do all that this one can. Coupling joins all blocks."""
        is_own = isinstance(self.architecture, Blocks) and not self.size.is_coupled
        return self.architecture if is_own else Fully("fully", self.size.elements)

    @property
    def needs_components(self) -> bool:
        """Whether a design is best given as component values, since no simple rule says which Θ can be built."""
        return not (self.is_ideal_and_uncoupled and isinstance(self.architecture, Blocks))


class Method(Checked, ABC):
    """A way to find a design. It is a frozen dataclass whose parameters are its settings.

    Attributes:
        designs_for: the rectifiers that can steer it. Any other only evaluates its designs.
        designs_for_hardware: whether it can design for real components. If not, its ideal design is built from them.
        counted: the names of its solutions' `counts`. Each becomes a column of the tables.
    """

    designs_for: ClassVar[type[Rectifier]] = Rectifier  # type: ignore[type-abstract]
    designs_for_hardware: ClassVar[bool] = False
    counted: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def solve(self, problem: Problem, seed: int) -> Solution:
        """Return a feasible design. The seed fixes all that is random."""

    def solve_batch(self, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
        """Solve problems that differ in their channels alone. No bit of a result may depend on the others."""
        return map_batch(self.solve, problems, seeds)

    def unsupported(self, shape: ProblemShape) -> str | None:
        """Return why it cannot solve such a problem, and the way out. By default it solves the paper's alone."""
        for extension in shape.extensions():
            return f"method {type(self).__name__.lower()!r} {extension.refusal}; {extension.way_out()}"
        return None

    def memory_bytes(self, shape: ProblemShape) -> float:
        """Estimate what one solve holds beside its channel and a few copies of Θ, so that a run can be planned."""
        return 0

    def modules(self, shape: ProblemShape | None) -> list[str]:
        """Return the modules that it loads by name for such a problem, or for any. They join its source digest."""
        return []

    def is_slow(self, shape: ProblemShape) -> bool:
        """Whether one solve can take a minute. Its jobs then hold few realizations."""
        return False

    def is_reproducible(self, problem: Problem) -> bool:
        """Whether it ends at the same optimum under another machine's rounding, and in every release."""
        return True
