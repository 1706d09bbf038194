"""Settings of method `direct`."""

from dataclasses import dataclass

from bdris_wpt.base.errors import require_integer, require_number


@dataclass(frozen=True)
class DirectSettings:
    """Settings of method `direct`.

    Attributes:
        random_starts: starts beside the one on each tone.
        finalists: starts that are taken to convergence.
        tolerance: the relative gain of a step at which a finalist stops.
        max_iterations: the cap on a finalist's steps.
    """

    random_starts: int = 16
    finalists: int = 3
    tolerance: float = 1e-7
    max_iterations: int = 1000

    def __post_init__(self) -> None:
        require_integer("random_starts", self.random_starts, 1, 2000)
        require_integer("finalists", self.finalists, 1, 100)
        require_number("tolerance", self.tolerance, 1e-14, 0.1)
        require_integer("max_iterations", self.max_iterations, 1, 100_000)
