"""A receiver that also decodes information, after Clerckx (IEEE TSP 66(4), 2018). docs/rate.md has the model.

Tone n carries s_n + m_n·c_n: the multisine, and a circular Gaussian symbol c_n of unit variance. The rectifier gets the
share ρ of the received power. The decoder gets the rest, and subtracts the multisine, which it knows.
"""

import math
from dataclasses import dataclass
from types import MappingProxyType

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Range
from bdris_wpt.model.energy import power_w as mean_power_w
from bdris_wpt.model.receiver import Arrived, Receiver
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import Role
from bdris_wpt.model.support import ANTENNAS, OBJECTIVE, RATE, TOPOLOGY, Feature, Support

SCHEMES = {"power_splitting": "Power splitting", "time_switching": "Time switching"}
RATE_TOLERANCE = 1e-7  # the relative shortfall of a rate that counts as rounding
MAX_RATE_BITS = 1000
_NEWTON_STEPS = 60


class RateOutOfReach(InputError):
    """A least rate that the design does not reach."""


@dataclass(frozen=True, kw_only=True)
class Information(Receiver):
    """A least rate that the design must carry beside the power.

    Attributes:
        rate_bits: the least rate R in bit/s/Hz.
        rate_share: the same as a share, from 0 to 1, of the channel's capacity. Give this or `rate_bits`.
        noise_w: the noise power P_N in W on each tone, which is added after the split. It has no default.
        scheme: "power_splitting" shares the received power between the rectifier and the decoder. "time_switching"
            alternates the design for the most current with that for the capacity.
    """

    rate_bits: float | None = None
    rate_share: float | None = None
    noise_w: float = math.nan
    scheme: str = "power_splitting"

    has_decoder = True
    # Gaussian symbols have no highest peak, and a design that is not made for the true link would miss its rate.
    support = Support("a rate does not go with", (RATE, ANTENNAS, TOPOLOGY, OBJECTIVE))
    variables = MappingProxyType({"modulated": Role.SIGNAL, "splitting": Role.SHARE, "least_rate_bits": Role.REQUEST})

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme, SCHEMES)
        if self.rate_bits is not None and self.rate_share is not None:
            raise InputError("give rate_bits or rate_share, not both")
        if self.rate_bits is not None:
            Range(0, MAX_RATE_BITS).require("rate_bits", self.rate_bits)
        if self.rate_share is not None:
            Range(0, 1).require("rate_share", self.rate_share)
        if self.noise_w is not Information.noise_w:
            Range(1e-30, 1e9).require("noise_w", self.noise_w)
        elif self.has_request:
            raise InputError("a rate needs noise_w, the noise power in W on each tone")

    @property
    def has_request(self) -> bool:
        """Whether it asks for a rate or a share. If not, there is no decoder."""
        return self.rate_bits is not None or self.rate_share is not None

    def decoders(self, receivers: int) -> slice:
        return slice(0, receivers)

    def at_rectifier(self, arrived: Arrived) -> tuple[Complex, Real]:
        splitting = arrived["splitting"]
        symbols_w = mean_power_w(arrived["modulated"], axis=(-2, -1))
        return np.sqrt(splitting)[..., None] * arrived["waveform"], splitting * symbols_w

    def currents_a(self, rectifier: Rectifier, arrived: Arrived) -> Real:
        # The mean over the symbols of the Taylor model: the multisine's own current, and all terms with a symbol.
        assert isinstance(rectifier, Taylor)
        multisine, symbols_w = self.at_rectifier(arrived)
        p = np.sum(np.abs(multisine) ** 2, axis=-1)
        q = 2 * symbols_w
        of_symbols = rectifier.k2_a_per_w / 2 * q + 3 * rectifier.k4_a_per_w2 / 8 * (4 * p * q + 2 * q**2)
        return rectifier.current(multisine) + of_symbols

    def rates_bits(self, arrived: Arrived) -> Real:
        decoded = (1 - arrived["splitting"])[..., None] * self.snrs(arrived["modulated"][..., 0])
        return np.mean(np.log1p(decoded), axis=-1) / math.log(2)

    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        """No mix gives more than the better of the best multisine and one modulated tone."""
        assert isinstance(rectifier, Taylor)
        received_w = power_w * gains.max(axis=-1) ** 2
        one_tone_a = rectifier.k2_a_per_w * received_w + 3 * rectifier.k4_a_per_w2 * received_w**2
        return np.maximum(rectifier.upper_bounds(gains, power_w), one_tone_a)

    def features(self) -> list[Feature]:
        return [RATE]

    def snrs(self, modulated: Complex | Real) -> Real:
        """Return the SNR of each received modulated tone, (..., N), if the decoder got all the power."""
        return np.abs(modulated) ** 2 / (2 * self.noise_w)

    def highest_splitting(self, modulated: Complex | Real) -> float:
        """Return the highest ρ at which the received modulated tones, (N,), carry `rate_bits`; 0 if none does."""
        if not self.rate_bits:
            return 1.0
        (log_share,) = log_decoder_share(self.snrs(modulated)[None], self.rate_bits)
        decoder_share = math.exp(min(log_share, 0))
        splitting = 1 - decoder_share
        # Near 1, ρ has too few digits for what it leaves to the decoder, so it is rounded down.
        return splitting if 1 - splitting >= decoder_share else math.nextafter(splitting, 0)


def log_decoder_share(snrs: Real, rate_bits: float) -> Real:
    """Return log(1 − ρ), (B,), at which tones of these SNRs, (B, N), carry a rate. Above 0 it is out of reach.

    The rate is convex in that logarithm, so Newton's method descends to it from any start that lies above.
    """
    wanted = snrs.shape[-1] * rate_bits * math.log(2)
    logs = np.log(snrs + 1e-200)
    # The strongest tone alone gives one such start, and log(1 + x) > log(x) another.
    alone = wanted + math.log(-math.expm1(-wanted)) - logs.max(axis=-1)
    share = np.minimum(alone, (wanted - logs.sum(axis=-1)) / snrs.shape[-1])
    for _ in range(_NEWTON_STEPS):
        nats = np.logaddexp(0, share[:, None] + logs)
        step = (nats.sum(axis=-1) - wanted) / -np.expm1(-nats).sum(axis=-1)
        share -= step
        if step.max() < 1e-6:  # what is left is below its square
            break
    return share


def water_filling(snrs: Real) -> Real:
    """Return the shares of the budget, (B, N), with the highest rate. `snrs` are those of a tone that gets all."""
    floors = 1 / (snrs + 1e-200)
    floors -= floors.min(axis=-1, keepdims=True)  # or a low SNR would cancel the budget away
    levels = (1 + np.cumsum(np.sort(floors), axis=-1)) / np.arange(1, snrs.shape[-1] + 1)
    return np.maximum(levels.min(axis=-1, keepdims=True) - floors, 0)
