"""What every method offers."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Checked, Value, values_of
from bdris_wpt.model.architectures.blocks import Blocks, Fully
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import size_of
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.interface import Rectifier


class ProblemShape(NamedTuple):
    """What is known of a problem before any channel is drawn."""

    architecture: Architecture
    size: LinkSize
    hardware: Hardware

    @classmethod
    def of(cls, problem: Problem) -> "ProblemShape":
        return cls(problem.architecture, size_of(problem.channel), problem.hardware)

    @property
    def is_plain(self) -> bool:
        """Whether it has the paper's ideal parts and uncoupled elements."""
        return self.hardware.is_ideal and not self.size.is_coupled

    @property
    def enclosing_blocks(self) -> Architecture:
        """The least surface of blocks that can do all that this one can. Coupling joins all blocks."""
        is_own = isinstance(self.architecture, Blocks) and not self.size.is_coupled
        return self.architecture if is_own else Fully("fully", self.size.elements)

    @property
    def needs_components(self) -> bool:
        """Whether a design is best given as component values, since no simple rule says which Θ can be built."""
        is_simple_tree = self.architecture.is_tree and not self.size.is_array
        return not (self.is_plain and (isinstance(self.architecture, Blocks) or is_simple_tree))


@dataclass(frozen=True, eq=False)
class Solution:
    """A method's raw result: Θ, (M, M); s in √W, (N,); and the received tones x of each iterate, (iterates, N).

    A method that works on component values gives those, in siemens, (M, M), beside Θ or in its place.
    For an array, s is (N, K), and x is (iterates, U, N).
    """

    theta: Complex | None
    waveform: Complex
    iterates: Complex
    stop_reason: StopReason = StopReason.CONVERGED
    counts: Mapping[str, int] = field(default_factory=dict)
    components_s: Real | None = None


class Method(Checked, ABC):
    """A frozen dataclass whose parameters are its settings.

    Attributes:
        designs_for: the rectifiers that can steer it. Any other only judges its designs.
        knows_circuits: whether it can design for real parts and for coupled elements.
        knows_arrays: whether it can design for several antennas and receivers.
        counted: the names of its solutions' `counts`. Each becomes a column of the tables.
    """

    designs_for: ClassVar[type[Rectifier]] = Rectifier  # type: ignore[type-abstract]
    knows_circuits: ClassVar[bool] = False
    knows_arrays: ClassVar[bool] = False
    counted: ClassVar[tuple[str, ...]] = ()

    def check(self, shape: ProblemShape) -> None:
        """Raise an `InputError` for what it cannot solve. The workflow asks before any job starts."""

    def memory_bytes(self, shape: ProblemShape) -> float:
        """Estimate what one solve holds beside its channel and a few copies of Θ, so that a run can be planned."""
        return 0

    @abstractmethod
    def solve(self, problem: Problem, seed: int) -> Solution: ...

    def identity(self, architecture: Architecture) -> dict[str, Value]:
        """Return the settings that have an effect on this architecture."""
        return values_of(self)

    def is_slow(self, shape: ProblemShape) -> bool:
        """Whether one solve can take a minute. Its jobs then hold few realizations."""
        return False

    def wanders(self, problem: Problem) -> bool:
        """Whether another machine's rounding can lead it to another local optimum."""
        return False


def check_supported(method: Method, shape: ProblemShape) -> None:
    """Refuse, by the method's name, a task that it cannot solve."""
    name = type(method).__name__.lower()
    if shape.size.is_array and not method.knows_arrays:
        counts = f"{shape.size.antennas} and {shape.size.receivers}"
        raise InputError(f"method {name!r} is for one antenna and one receiver, not {counts}; use method 'direct'")
    if not (shape.is_plain or method.knows_circuits):
        case, way_out = (
            ("coupled elements", "design_coupling: none")
            if shape.size.is_coupled
            else ("real components", "design_hardware: ideal")
        )
        raise InputError(f"method {name!r} cannot design for {case}; use method 'direct', or {way_out}")
    method.check(shape)
