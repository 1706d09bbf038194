"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from bdris_wpt.base.errors import map_batch
from bdris_wpt.base.parameters import Checked
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.solution import Solution
from bdris_wpt.model.support import Feature, Support


class Method(Checked, ABC):
    """A way to find a design. It is a frozen dataclass whose parameters are its settings.

    Attributes:
        supports: the features that it can design for. It is refused for any other, but for a rectifier and real
            components: it then designs for the paper's, and that design is built and evaluated with the true ones.
        counted: the names of its solutions' `counts`. Each becomes a column of the tables.
    """

    supports: ClassVar[tuple[Feature, ...]] = ()
    counted: ClassVar[tuple[str, ...]] = ()

    @abstractmethod
    def solve(self, problem: Problem, seed: int) -> Solution:
        """Return a feasible design. The seed fixes all that is random."""

    def solve_batch(self, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
        """Solve problems that differ in their channels alone. No bit of a result may depend on the others."""
        return map_batch(self.solve, problems, seeds)

    @property
    def support(self) -> Support:
        """What it supports, with the words of its refusal."""
        return Support(f"method {type(self).__name__.lower()!r} cannot design for", self.supports, "method 'direct'")

    def too_large(self, shape: ProblemShape) -> str | None:
        """Return why a problem that it supports is too large for it, and the way out, if it is."""
        return None

    def memory_bytes(self, shape: ProblemShape) -> float:
        """Estimate what one solve holds beside its channel and a few copies of Θ, so that a run can be planned."""
        return 0

    def modules(self, shape: ProblemShape | None) -> list[str]:
        """Return the modules that it loads by name for such a problem, or for any. They join its source digest."""
        return []

    def is_quick(self, shape: ProblemShape) -> bool:
        """Whether one solve takes milliseconds. If not, a point's realizations are shared out among several jobs."""
        return True

    def is_slow(self, shape: ProblemShape) -> bool:
        """Whether one solve can take a minute. Its jobs then hold few realizations."""
        return False

    def is_reproducible(self, problem: Problem) -> bool:
        """Whether it ends at the same optimum under another machine's rounding, and in every release."""
        return True
