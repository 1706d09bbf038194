"""The one record of a design, from the method that finds it, through its chunk, to its evaluation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, StrEnum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.surface import Surface


class StopReason(StrEnum):
    """Why a solver stopped. The design is feasible in every case."""

    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration_limit"
    SDP_INACCURATE = "sdp_inaccurate"
    SDP_FAILED = "sdp_failed"
    OTHER = "other"  # a plug-in gave a reason that is none of these


class Role(Enum):
    """What a variable of a design is. That decides how it is checked, stored, evaluated and shown."""

    # Tones in √W that are sent, and share the budget: the multisine, (N, K), or any other in S streams, (N, K, S).
    SIGNAL = auto()
    # Numbers from 0 to 1, (U,), in each setting. Users see them, and the harvesters' mean, as means over the time.
    SHARE = auto()
    REQUEST = auto()  # a number that the whole design was made for


class Setting(NamedTuple):
    """One state of the link, which holds for a share of the time.

    `variables` holds the multisine s as `waveform`, and the signals and shares that the problem's parts declare.
    """

    surface: Surface
    variables: Mapping[str, Any]
    time_share: float = 1.0


@dataclass(frozen=True, eq=False)
class Solution:
    """A design, and how it was found.

    Attributes:
        settings: one, unless the link switches between several in time.
        iterates: the received multisine, (iterates, U, N), at the start and after each iteration of a search.
        history: the objective in A, on the problem that the designer assumed, before the first of the `iterates`.
            A stored design has its whole history here, and no iterates.
        counts: those that the method names in `counted`.
        extras: further numbers that a user's method states of its design.
        requests: the values of the variables with that role.
    """

    settings: tuple[Setting, ...]
    iterates: Complex | Real = field(default_factory=lambda: np.zeros(0))
    stop_reason: StopReason = StopReason.CONVERGED
    history: Real | Sequence[float] = ()
    counts: Mapping[str, int] = field(default_factory=dict)
    extras: Mapping[str, float] = field(default_factory=dict)
    requests: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, surface: Surface, waveform: Complex, *arguments: Any, **more: Any) -> "Solution":
        """Return the design that is one surface and one multisine, (N, K). The other arguments are those above."""
        return cls((Setting(surface, {"waveform": waveform}),), *arguments, **more)

    @property
    def surface(self) -> Surface:
        """That of the first setting."""
        return self.settings[0].surface

    @property
    def waveform(self) -> Complex:
        """The multisine s of the first setting in √W, (N, K)."""
        waveform: Complex = self.settings[0].variables["waveform"]
        return waveform

    def changed(self, surface: Surface | None = None, **variables: Any) -> "Solution":
        """Return the design with another surface, or other variables, in its first setting."""
        first, *others = self.settings
        first = Setting(surface or first.surface, {**first.variables, **variables}, first.time_share)
        return replace(self, settings=(first, *others))


def side_by_side(signals: Mapping[str, Complex]) -> Complex:
    """Return the multisine and all further streams along one last axis, whether they are sent or received."""
    return np.concatenate([each[..., None] if name == "waveform" else each for name, each in signals.items()], axis=-1)


def without_lone_axis(values: NDArray[Any]) -> NDArray[Any]:
    """Return streams or shares as users and files have them: without their last axis if there is only one."""
    return values[..., 0] if values.shape[-1] == 1 else values
