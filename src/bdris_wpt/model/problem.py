"""The problem, equation (4): the most DC current, over the surface and the waveform."""

import itertools
import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import values_of
from bdris_wpt.model.architectures.blocks import Blocks, Fully
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel, channel_of, link_of, waveform_shape
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.objective import Objective, WeightedSum
from bdris_wpt.model.receiver import EnergyReceiver, Receiver
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Role
from bdris_wpt.model.support import Feature
from bdris_wpt.model.transmitter import Limit, Transmitter


@dataclass(frozen=True)
class Setup:
    """All that a design must meet and should maximise, whatever the channel. `parts.py` says how users state each.

    Attributes:
        power_w: P_T, the limit on ½·Σ|s|².
        receiver_weights: ξ, one for each receiver; empty if all are 1.
        limits: those of the transmitter, beside the budget.
    """

    architecture: Architecture
    power_w: float
    rectifier: Rectifier
    hardware: Hardware = field(default_factory=Hardware)
    receiver_weights: tuple[float, ...] = ()
    objective: Objective = field(default_factory=WeightedSum)
    limits: tuple[Limit, ...] = ()
    receiver: Receiver = field(default_factory=EnergyReceiver)

    def parts(self) -> dict[str, Any]:
        """Return each of the above by its name."""
        return {each.name: getattr(self, each.name) for each in _PARTS}

    def objects(self) -> list[Any]:
        """Return the parts that are more than numbers. A job runs their code."""
        parts = (each for part in self.parts().values() for each in (part if type(part) is tuple else [part]))
        members = (member for part in parts for member in (part, *getattr(part, "members", ())))
        return [member for member in members if not isinstance(member, int | float)]

    def features(self) -> list[Feature]:
        """Return the ways in which it goes beyond the paper's problem. Nothing supports a part that does not say."""
        return [
            feature
            for each in self.objects()
            for feature in (each.features() if hasattr(each, "features") else [Feature(type(each).__name__)])
        ]

    def weights_of(self, receivers: int) -> Real:
        """Return ξ, (U,), with which the currents count. A receiver that does not harvest has none."""
        weights = np.zeros(receivers)
        harvesters = self.receiver.harvesters(receivers)
        weights[harvesters] = self.receiver_weights[harvesters] or 1
        return weights

    def variables(self, role: Role) -> list[str]:
        """Return the names of a design's variables that have this role."""
        return [name for name, each in self._variables.items() if each is role]

    @cached_property
    def _variables(self) -> dict[str, Role]:
        declared = (getattr(each, "variables", {}).items() for each in self.objects())
        return dict([("waveform", Role.SIGNAL), *itertools.chain(*declared)])


_PARTS = fields(Setup)


@dataclass(frozen=True, kw_only=True)
class ProblemShape(Setup):
    """What is known of a problem before any channel is drawn, and before any plug-in has run."""

    size: LinkSize
    has_convex_rectifier: bool

    def features(self) -> list[Feature]:
        return [*self.size.features(), *super().features()]

    @property
    def is_convex(self) -> bool:
        """Whether it maximises a convex function of the received tones under the budget alone, as the paper does."""
        return self.has_convex_rectifier and not self.has_kinks

    @property
    def has_kinks(self) -> bool:
        """Whether it has a limit, or an objective that is not convex in the currents, such as their minimum."""
        return bool(self.limits) or (not self.objective.is_convex and self.size.receivers > 1)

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


@dataclass(frozen=True)
class _OnChannel:
    channel: Channel  # in a class of its own, so that it is a problem's first argument


@dataclass(frozen=True)
class Problem(Setup, _OnChannel):
    """One channel, and all that a design for it must meet and should maximise.

    Your own method reads its `channel`, `power_w`, `architecture`, `rectifier`, `hardware` and `weights`.
    """

    @cached_property
    def shape(self) -> ProblemShape:
        """All but the channel's values."""
        return ProblemShape(**self.parts(), size=self.link.size, has_convex_rectifier=self.rectifier.is_convex)

    @cached_property
    def link(self) -> Link:
        """The channel with every axis present."""
        return link_of(self.channel)

    @cached_property
    def transmitter(self) -> Transmitter:
        """The budget and the further limits."""
        return Transmitter(self.power_w, self.limits)

    @property
    def weights(self) -> Real:
        """The receivers' weights ξ, (U,)."""
        return self._weights.copy()  # which a user's method may write into

    @cached_property
    def _weights(self) -> Real:
        return self.weights_of(self.link.receivers)

    def value(self, received: Complex | Real) -> Real:
        """Return the objective in A, (...), for the received tones, (..., U, N)."""
        return self.objective.value(self.rectifier.current(received), self.weights)

    def on_link(self, link: Link) -> "Problem":
        """Return the same problem on another link."""
        if link is self.link:
            return self
        return replace(self, channel=channel_of(link))

    @property
    def headroom_db(self) -> float:
        """How far each antenna's envelope power may peak above its share of P_T; infinite without a peak limit."""
        stated = {name: value for limit in self.limits for name, value in values_of(limit).items()}
        return float(stated.get("headroom_db", math.inf))

    @property
    def information(self) -> Any:
        """The `Information` that the design must carry; None without a rate."""
        return self.receiver if self.receiver.has_decoder else None

    # These take and give the shapes that users see.

    def backed_off(self, waveform: ArrayLike) -> Complex:
        """Return s, (N,) or (N, K), scaled down as far as the limits beside the budget require."""
        given = checked_array("waveform", waveform)
        if given.shape != (shape := waveform_shape(self.channel)):
            raise InputError(f"waveform must have the shape {shape}, not {given.shape}")
        return self.transmitter.backed_off(given.reshape(self.link.tones, -1)).reshape(shape)

    def current(self, received: Complex | Real) -> Real:
        """Return the objective in A, (...), for received tones (..., N), or (..., U, N) on an array's channel."""
        return self.value(received if self.channel.direct.ndim > 1 else received[..., None, :])


class Knowledge(ABC):
    """One way in which the designer knows the channel less than perfectly.

    Attributes:
        is_random: whether it differs between realizations.
    """

    is_random = False

    @abstractmethod
    def known(self, link: Link, seed: int, realization: int) -> Link:
        """Return the link that the designer takes this one for."""

    @abstractmethod
    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's problem."""

    def known_size(self, size: LinkSize) -> LinkSize:
        """Return the size of that link."""
        return size


@dataclass(frozen=True, kw_only=True)
class ProblemSpec(Setup):
    """A problem for every realization: all but the channel, and how well that is known."""

    seed: int = 0
    knowledge: tuple[Knowledge, ...] = ()

    def on(self, channel: Channel, realization: int) -> Problem:
        """Return the problem on one realization, with the channel as it is known."""
        problem = Problem(channel, **self.parts())
        link = problem.link
        for each in self.knowledge:
            link = each.known(link, self.seed, realization)
        return problem.on_link(link)

    def shape(self, size: LinkSize) -> ProblemShape:
        """Return the shape of its problems on channels of this size."""
        for each in self.knowledge:
            size = each.known_size(size)
        return ProblemShape(**self.parts(), size=size, has_convex_rectifier=self.rectifier.is_planned_as_convex)


def checked_weights(name: str, given: ArrayLike | None, receivers: int) -> tuple[float, ...]:
    """Return a caller's weights as a `Problem` holds them, or refuse them."""
    if given is None:
        return ()
    weights = checked_array(name, given).ravel()
    if len(weights) != receivers:
        raise InputError(f"{name}: there must be one for each of the {receivers} receiver(s), not {len(weights)}")
    if weights.imag.any() or (weights.real < 0).any() or not weights.any():
        raise InputError(f"{name}: must be real, not negative, and not all zero")
    return () if (weights == 1).all() else tuple(weights.real.tolist())
