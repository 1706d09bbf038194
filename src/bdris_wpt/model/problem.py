"""The task, equation (4): the most DC current, over the surface and the waveform."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel, checked_array
from bdris_wpt.model.decoupling import as_if_uncoupled
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.propagation.estimation import estimate
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.surface import Candidate, Surface


@dataclass(frozen=True)
class Problem:
    """`power_w` is P_T, the limit on ½·Σ|s|². The aim is the sum of the receivers' currents, each times its weight."""

    channel: Channel
    architecture: Architecture
    power_w: float
    rectifier: Rectifier
    hardware: Hardware = field(default_factory=Hardware)
    receiver_weights: tuple[float, ...] = ()

    @property
    def weights(self) -> Real:
        """ξ, (U,)."""
        return weights_or_ones(self.receiver_weights, self.channel.receivers)

    def current(self, received: Complex | Real) -> Real:
        """Return the aim in A, (...), for received tones (..., N), or (..., U, N) on an array's channel."""
        return (
            self.rectifier.current(received if self.channel.direct.ndim > 1 else received[..., None, :]) @ self.weights
        )

    def surface(self, design: Candidate) -> Surface:
        """Return a design's surface as it is built here."""
        return Surface(self.channel, self.architecture, self.hardware, design.theta, design.components_s)


@dataclass(frozen=True)
class ProblemSpec:
    """A problem for every realization: all but the channel, and how well that is known."""

    architecture: Architecture
    power_dbm: float
    rectifier: Rectifier
    seed: int
    hardware: Hardware = field(default_factory=Hardware)
    estimation_error_db: float = -math.inf
    ignores_coupling: bool = False
    receiver_weights: tuple[float, ...] = ()

    def on(self, channel: Channel, realization: int) -> Problem:
        channel = as_if_uncoupled(channel) if self.ignores_coupling else channel
        known = estimate(channel, self.estimation_error_db, self.seed, realization)
        return Problem(
            known, self.architecture, dbm_to_w(self.power_dbm), self.rectifier, self.hardware, self.receiver_weights
        )


def weights_or_ones(weights: tuple[float, ...], receivers: int) -> Real:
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
