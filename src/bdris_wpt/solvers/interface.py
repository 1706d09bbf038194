"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.parameters import Checked, Value, values_of
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import LinkSize
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.interface import Rectifier


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's raw result: Θ, (M, M); s in √W, (N,); and the received tones x of each iterate, (iterates, N)."""

    theta: Complex
    waveform: Complex
    iterates: Complex
    stop_reason: StopReason = StopReason.CONVERGED
    counts: Mapping[str, int] = field(default_factory=dict)


class Method(Checked, ABC):
    """A frozen dataclass whose parameters are its settings.

    Attributes:
        designs_for: the rectifiers that can steer it. Any other only judges its designs.
        counted: the names of its solutions' `counts`. Each becomes a column of the tables.
    """

    designs_for: ClassVar[type[Rectifier]] = Rectifier  # type: ignore[type-abstract]
    counted: ClassVar[tuple[str, ...]] = ()

    def check(self, architecture: Architecture, size: LinkSize) -> None:
        """Raise an `InputError` for what it cannot solve. The workflow asks before any job starts."""

    def memory_bytes(self, architecture: Architecture, size: LinkSize) -> float:
        """Estimate what one solve holds beside its channel and a few copies of Θ, so that a run can be planned."""
        return 0

    @abstractmethod
    def solve(self, problem: Problem, seed: int) -> Solution: ...

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        """Return the settings that have an effect on this architecture."""
        return values_of(self)

    @property
    def is_slow(self) -> bool:
        """Whether one solve can take a minute. Its jobs then hold few realizations."""
        return False
