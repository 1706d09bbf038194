"""A receiver: what turns the received tones into a DC current and a rate."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.extension import Extension
from bdris_wpt.model.rectifiers.interface import Rectifier


class Signal(NamedTuple):
    """What U receivers get. Any leading axis runs over designs.

    Attributes:
        multisine: the tones x in √W, (..., U, N).
        modulated: the tones in √W that carry Gaussian symbols of unit variance, (..., U, N).
        splitting: the share ρ of the power that goes to the rectifier, (...).
    """

    multisine: Complex
    modulated: Complex
    splitting: Real


@dataclass(frozen=True)
class Receiver(ABC):
    """The model of a receiver. The problem's rectifier is part of it.

    Attributes:
        has_decoder: whether it also decodes information. Its designs then have modulated tones, and a least rate.
    """

    has_decoder: ClassVar[bool]

    @abstractmethod
    def currents_a(self, rectifier: Rectifier, signal: Signal) -> Real:
        """Return each receiver's DC current, (..., U)."""

    @abstractmethod
    def rates_bits(self, signal: Signal) -> Real:
        """Return the rate in bit/s/Hz, (...)."""

    @abstractmethod
    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        """Return currents in A, (B,), that no design exceeds while |h_n| ≤ gains, (B, N)."""

    def extensions(self) -> list[Extension]:
        """Return the ways in which it goes beyond the paper's receiver."""
        return []


class EnergyReceiver(Receiver):
    """The paper's receiver: a rectifier that gets all of a multisine."""

    has_decoder = False

    def currents_a(self, rectifier: Rectifier, signal: Signal) -> Real:
        return rectifier.current(signal.multisine)

    def rates_bits(self, signal: Signal) -> Real:
        return np.zeros(np.shape(signal.splitting))

    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        return rectifier.upper_bounds(gains, power_w)
