"""The transmitter: its power budget, and any further limits on a waveform s, (..., N, K), in √W."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Checked

_TOLERANCE = 1e-9  # the relative excess over the budget that counts as rounding


@dataclass(frozen=True)
class Limit(Checked, ABC):
    """A limit on the waveform beside the budget. Its parameters' defaults must leave it inactive."""

    @abstractmethod
    def usage(self, waveforms: Complex, power_w: float) -> Real:
        """Return the share of the limit that each waveform uses, (...). It must grow as the waveform's square."""

    @property
    def is_active(self) -> bool:
        """Whether any parameter is off its default."""
        return self != type(self)()


@dataclass(frozen=True)
class Transmitter:
    """Scales waveforms into its limits, and names the one that a waveform breaks. `power_w` limits ½·Σ|s|²."""

    power_w: float
    limits: tuple[Limit, ...] = ()

    def at_full_power(self, shape: Real) -> Real:
        """Scale amplitudes, (..., N), to the budget. All zeros, as on a dead link, become equal amplitudes."""
        # `hypot` keeps the squares in range. The offset only matters where all are zero.
        offset = np.abs(shape) + 1e-305
        return offset / np.hypot.reduce(offset, axis=-1, keepdims=True) * (2 * self.power_w) ** 0.5

    def scaled(self, shapes: Complex) -> Complex:
        """Scale waveforms, (..., N, K), to the budget. All zeros become equal entries."""
        largest = np.abs(shapes).max(axis=(-2, -1), keepdims=True)
        shapes = np.divide(shapes, largest, out=np.ones_like(shapes), where=largest > 1e-300)
        return shapes * (np.sqrt(2 * self.power_w) / np.linalg.norm(shapes, axis=(-2, -1), keepdims=True))

    def backed_off(self, waveforms: Complex) -> Complex:
        """Scale waveforms down as far as the further limits require."""
        for limit in self.limits:
            excess = np.maximum(limit.usage(waveforms, self.power_w), 1)
            waveforms = waveforms / np.sqrt(excess)[..., None, None]
        return waveforms

    def violation(self, waveform: Complex) -> str | None:
        """Say by how much one waveform exceeds the budget, if it does."""
        excess = np.vdot(waveform, waveform).real / 2 / self.power_w - 1
        if excess <= _TOLERANCE:
            return None
        percent = f"{100 * excess:,.0f}" if excess >= 0.1 else f"{100 * excess:.2g}"
        return f"the waveform uses {percent}% more power than the budget, ½·Σ|s|² ≤ {self.power_w:g} W"


# Scales to ½·Σ|s|² = ½, that is to a norm of 1.
UNIT_NORM = Transmitter(0.5)
