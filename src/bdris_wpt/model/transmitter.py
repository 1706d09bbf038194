"""The transmitter: its power budget, and any further limits on a waveform s, (..., N, K), in √W."""

import itertools
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Checked, values_of
from bdris_wpt.base.smooth import power_norm
from bdris_wpt.model.support import LIMIT, Feature

_TOLERANCE = 1e-9  # the relative excess over the budget that counts as rounding
_LIMIT_TOLERANCE = 1e-4  # that over another limit, whose use may itself be known only so well
_RELATIVE_STEP = 1e-6


@dataclass(frozen=True)
class Limit(Checked, ABC):
    """A limit on the waveform beside the budget. Its parameters' defaults must leave it inactive."""

    @abstractmethod
    def usage(self, waveforms: Complex, power_w: float) -> Real:
        """Return the share of the limit that each waveform uses, (...). It must grow as the waveform's square."""

    def smoothed_usage(self, waveforms: Complex, power_w: float, sharpness: float) -> tuple[Real, Complex]:
        """Return the usage for a search, (B,), and γ, (B, N, K), with which it changes by Re Σ conj(γ)·ds.

        Here γ comes from central differences. A limit with kinks does better to round them off: the less, the sharper.
        """
        steps = _RELATIVE_STEP * np.linalg.norm(waveforms, axis=(1, 2))
        slopes = np.zeros_like(waveforms)
        for (tone, antenna), direction in itertools.product(np.ndindex(waveforms.shape[1:]), (1, 1j)):
            change = np.zeros_like(waveforms)
            change[:, tone, antenna] = direction * steps
            rise = self.usage(waveforms + change, power_w) - self.usage(waveforms - change, power_w)
            slopes[:, tone, antenna] += direction * rise / (2 * steps)
        return self.usage(waveforms, power_w), slopes

    def __str__(self) -> str:
        return ", ".join(f"{name} = {value:g}" for name, value in values_of(self).items())

    def features(self) -> list[Feature]:
        """Return the way in which it goes beyond the paper's problem."""
        return [LIMIT]


def active(*limits: Limit) -> tuple[Limit, ...]:
    """Return those of the limits that have any parameter off its default."""
    return tuple(limit for limit in limits if limit != type(limit)())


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
        rows = shapes.reshape(*shapes.shape[:-2], -1)
        return shapes * np.sqrt(2 * self.power_w / np.vecdot(rows, rows).real)[..., None, None]

    def backed_off(self, waveforms: Complex) -> Complex:
        """Scale waveforms down as far as the further limits require."""
        for limit in self.limits:
            excess = np.maximum(limit.usage(waveforms, self.power_w), 1)
            waveforms = waveforms / np.sqrt(excess)[..., None, None]
        return waveforms

    def smoothed_usage(self, waveforms: Complex, sharpness: float) -> tuple[Real, Complex]:
        """Return the highest usage of the budget and the limits, rounded off, as `Limit.smoothed_usage` does."""
        rows = waveforms.reshape(len(waveforms), -1)
        budget = np.vecdot(rows, rows).real / (2 * self.power_w)
        if not self.limits:
            return budget, waveforms / self.power_w
        others = [limit.smoothed_usage(waveforms, self.power_w, sharpness) for limit in self.limits]
        usages, slopes = zip((budget, waveforms / self.power_w), *others, strict=True)
        highest, shares = power_norm(np.array(usages).T, sharpness)
        return highest, np.add.reduce(shares.T[..., None, None] * np.array(slopes))

    def violation(self, waveform: Complex) -> str | None:
        """Say by how much one waveform exceeds the budget or another limit, if it does."""
        excess = np.vdot(waveform, waveform).real / 2 / self.power_w - 1
        if excess > _TOLERANCE:
            return f"the waveform uses {_percent(excess)} more power than the budget, ½·Σ|s|² ≤ {self.power_w:g} W"
        for limit in self.limits:
            excess = float(limit.usage(waveform, self.power_w)) - 1
            if excess > _LIMIT_TOLERANCE:
                way_out = "to have it backed off, use design_headroom: none"
                return f"the waveform is {_percent(excess)} above the limit {limit}; {way_out}"
        return None


def _percent(share: float) -> str:
    return f"{100 * share:,.0f}%" if share >= 0.1 else f"{100 * share:.2g}%"


# Scales to ½·Σ|s|² = ½, that is to a norm of 1.
UNIT_NORM = Transmitter(0.5)
