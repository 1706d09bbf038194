"""A receiver: what turns the received tones into a DC current and a rate."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Role
from bdris_wpt.model.support import Feature

# A setting's variables by name as U receivers get them: the multisine as (..., U, N), any other signal as
# (..., U, N, S), and each share as (..., U).
Arrived = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class Receiver(ABC):
    """The model of a link's U receivers. The problem's rectifier is part of it.

    Attributes:
        has_decoder: whether it also decodes information. Its designs then have a least rate.
        variables: those that it adds to a design, by name.
        receivers: I, how many of them, counted from the last, have no rectifier.
    """

    receivers: int = 0

    has_decoder: ClassVar[bool]
    variables: ClassVar[Mapping[str, Role]] = {}

    def harvesters(self, receivers: int) -> slice:
        """Return those of the U receivers that have a rectifier."""
        return slice(0, receivers - self.receivers)

    def decoders(self, receivers: int) -> slice:
        """Return those that have a decoder."""
        return slice(0, 0)

    def require_harvester(self, weights: Real) -> None:
        """Refuse receivers, with these weights, (U,), of which none has a current that counts."""
        if self.receivers >= len(weights):
            raise InputError(
                f"information.receivers: {self.receivers} of {len(weights)} receiver(s) would only decode, which "
                "leaves none to harvest; give fewer, or 0 for receivers that all do both"
            )
        if not weights.any():
            raise InputError(f"the weights are zero for all {len(weights) - self.receivers} receiver(s) that harvest")

    def violation(self, variables: Mapping[str, Any], receivers: int) -> str | None:
        """Name the first of its own constraints that a setting's variables break."""
        return None

    def at_rectifier(self, arrived: Arrived) -> tuple[Complex, Real]:
        """Return the multisine at each rectifier in √W, (..., U, N), and the power in W of any Gaussian symbols."""
        multisine = arrived["waveform"]
        return multisine, np.zeros(multisine.shape[:-1])

    @abstractmethod
    def currents_a(self, rectifier: Rectifier, arrived: Arrived) -> Real:
        """Return each receiver's DC current, (..., U)."""

    @abstractmethod
    def rates_bits(self, arrived: Arrived) -> Real:
        """Return each receiver's rate in bit/s/Hz, (..., U)."""

    @abstractmethod
    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        """Return currents in A, (B,), that no design exceeds while |h_n| ≤ gains, (B, N)."""

    @abstractmethod
    def features(self) -> list[Feature]:
        """Return the ways in which it goes beyond the paper's receiver."""


class EnergyReceiver(Receiver):
    """The paper's receiver: a rectifier that gets all of a multisine."""

    has_decoder = False

    def currents_a(self, rectifier: Rectifier, arrived: Arrived) -> Real:
        return rectifier.current(arrived["waveform"])

    def rates_bits(self, arrived: Arrived) -> Real:
        return np.zeros(arrived["waveform"].shape[:-1])

    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        return rectifier.upper_bounds(gains, power_w)

    def features(self) -> list[Feature]:
        return []
