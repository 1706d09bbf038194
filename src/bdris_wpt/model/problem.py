"""The problem, equation (4): the most DC current, over the surface and the waveform."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import values_of
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel, channel_of, link_of, waveform_shape
from bdris_wpt.model.coupling import as_if_uncoupled
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link import Link
from bdris_wpt.model.objective import Objective, WeightedSum
from bdris_wpt.model.propagation.estimation import estimate
from bdris_wpt.model.receiver import EnergyReceiver, Receiver
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Role
from bdris_wpt.model.transmitter import Limit, Transmitter


@dataclass(frozen=True)
class Problem:
    """One channel, and all that a design for it must meet and should maximise.

    Attributes:
        power_w: P_T, the limit on ½·Σ|s|².
        receiver_weights: ξ, one for each receiver; empty if all are 1.
        limits: those of the transmitter, beside the budget.
    """

    channel: Channel
    architecture: Architecture
    power_w: float
    rectifier: Rectifier
    hardware: Hardware = field(default_factory=Hardware)
    receiver_weights: tuple[float, ...] = ()
    objective: Objective = field(default_factory=WeightedSum)
    limits: tuple[Limit, ...] = ()
    receiver: Receiver = field(default_factory=EnergyReceiver)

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
        return weights_or_ones(self.receiver_weights, self.link.receivers)

    def variables(self, role: Role) -> list[str]:
        """Return the names of a design's variables that have this role."""
        declared = {"waveform": Role.SIGNAL, **self.receiver.variables}
        return [name for name, each in declared.items() if each is role]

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


@dataclass(frozen=True)
class ProblemSpec:
    """A problem for every realization: all but the channel, and how well that is known."""

    architecture: Architecture
    power_w: float
    rectifier: Rectifier
    seed: int
    hardware: Hardware = field(default_factory=Hardware)
    estimation_error_db: float = -math.inf
    ignores_coupling: bool = False
    receiver_weights: tuple[float, ...] = ()
    objective: Objective = field(default_factory=WeightedSum)
    limits: tuple[Limit, ...] = ()
    receiver: Receiver = field(default_factory=EnergyReceiver)

    def variables(self, role: Role) -> list[str]:
        """Return the names of a design's variables that have this role."""
        declared = {"waveform": Role.SIGNAL, **self.receiver.variables}
        return [name for name, each in declared.items() if each is role]

    def on(self, channel: Channel, realization: int) -> Problem:
        """Return the problem on one realization, with the channel as it is known."""
        problem = Problem(
            channel,
            self.architecture,
            self.power_w,
            self.rectifier,
            self.hardware,
            self.receiver_weights,
            self.objective,
            self.limits,
            self.receiver,
        )
        link = as_if_uncoupled(problem.link) if self.ignores_coupling else problem.link
        return problem.on_link(estimate(link, self.estimation_error_db, self.seed, realization))


def weights_or_ones(weights: tuple[float, ...], receivers: int) -> Real:
    """Return ξ, (U,), from the weights as a `Problem` holds them."""
    return np.array(weights or (1.0,) * receivers)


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
