"""Receivers that also decode information, after Clerckx (IEEE TSP 66(4), 2018). docs/rate.md has the model.

Tone n carries s_n + Σ_d m_nd·c_nd: the multisine, and for each decoder d a circular Gaussian symbol c_nd of unit
variance. A receiver's rectifier gets the share ρ of its power. Its decoder gets the rest, subtracts the multisine,
which it knows, and takes the other streams for noise.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Range, counts
from bdris_wpt.model.energy import power_w as mean_power_w
from bdris_wpt.model.link_size import MAX_RECEIVERS
from bdris_wpt.model.receiver import Arrived, Receiver
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.solution import Role
from bdris_wpt.model.support import (
    ANTENNAS,
    CIRCUIT,
    COMPONENTS,
    COUPLING,
    FREQUENCY,
    OBJECTIVE,
    RATE,
    RECEIVERS,
    RECTIFIER,
    TOPOLOGY,
    Feature,
    Support,
)

SCHEMES = {"power_splitting": "Power splitting", "time_switching": "Time switching"}
RATE_TOLERANCE = 1e-7  # the relative shortfall of a rate that counts as rounding
MAX_RATE_BITS = 1000
_NEWTON_STEPS = 100
_LEAST_DECODER_SHARE = 1e-20  # far below what the digits of ρ can leave


class RateOutOfReach(InputError):
    """A least rate that the design does not reach."""


@dataclass(frozen=True, kw_only=True)
class Information(Receiver):
    """A least rate that the design must carry beside the power.

    Attributes:
        rate_bits: the least rate R in bit/s/Hz, which every decoder must get.
        rate_share: the same as a share, from 0 to 1, of the capacity, the highest rate that all can have at once.
            Give this or `rate_bits`.
        noise_w: the noise power P_N in W on each tone, which is added after the split. It has no default.
        scheme: "power_splitting" shares the received power between the rectifier and the decoder. "time_switching"
            alternates the design for the most current with that for the capacity.
        receivers: how many receivers, counted from the last, only decode, while the others only harvest. With 0, each
            does both.
    """

    rate_bits: float | None = None
    rate_share: float | None = None
    noise_w: float = math.nan
    scheme: str = "power_splitting"

    has_decoder = True
    # Gaussian symbols have no highest peak, and a design for a random estimate would miss its rate.
    support = Support(
        "a rate does not go with",
        (RATE, ANTENNAS, RECEIVERS, COUPLING, TOPOLOGY, RECTIFIER, COMPONENTS, FREQUENCY, CIRCUIT, OBJECTIVE),
    )
    variables = MappingProxyType({"modulated": Role.SIGNAL, "splitting": Role.SHARE, "least_rate_bits": Role.REQUEST})

    def __post_init__(self) -> None:
        require_choice("scheme", self.scheme, SCHEMES)
        counts(0, MAX_RECEIVERS - 1).require("receivers", self.receivers)
        vars(self)["receivers"] = int(self.receivers)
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
        return slice(receivers - (self.receivers or receivers), receivers)

    def streams(self, receivers: int) -> int:
        """Return D, the number of decoders among U receivers."""
        return self.receivers or receivers

    def fixed_splitting(self, receivers: int) -> Real:
        """Return ρ, (U,), of 0 for every decoder and 1 for the others. With `receivers` above 0, it must be so."""
        return (np.arange(receivers) < self.decoders(receivers).start).astype(float)

    def violation(self, variables: Mapping[str, Any], receivers: int) -> str | None:
        if "splitting" not in variables:  # a multisine that is checked by itself
            return None
        splitting, streams = variables["splitting"], self.streams(receivers)
        if (len(splitting), variables["modulated"].shape[-1]) != (receivers, streams):
            return f"there must be {streams} stream(s) of modulated tones, and a splitting for {receivers} receiver(s)"
        if self.receivers and (splitting != self.fixed_splitting(receivers)).any():
            return "the splitting must be 1 for a receiver that only harvests, and 0 for one that only decodes"
        return None

    def at_rectifier(self, arrived: Arrived) -> tuple[Complex, Real]:
        splitting = arrived["splitting"]
        symbols_w = mean_power_w(arrived["modulated"], axis=(-2, -1))
        return np.sqrt(splitting)[..., None] * arrived["waveform"], splitting * symbols_w

    def currents_a(self, rectifier: Rectifier, arrived: Arrived) -> Real:
        return rectifier.current_with_symbols(*self.at_rectifier(arrived))

    def rates_bits(self, arrived: Arrived) -> Real:
        rates_bits = np.zeros(arrived["splitting"].shape)
        decoders = self.decoders(rates_bits.shape[-1])
        own, others = own_and_others(self.snrs(arrived["modulated"][..., decoders, :, :]))
        share = 1 - arrived["splitting"][..., decoders, None]
        rates_bits[..., decoders] = np.mean(np.log1p(share * own / (1 + share * others)), axis=-1) / math.log(2)
        return rates_bits

    def upper_bounds(self, rectifier: Rectifier, gains: Real, power_w: float) -> Real:
        return rectifier.upper_bounds_with_symbols(gains, power_w)

    def features(self) -> list[Feature]:
        return [RATE]

    def snrs(self, modulated: Complex | Real) -> Real:
        """Return the SNR of each received modulated tone, if the decoder got all the power."""
        return np.abs(modulated) ** 2 / (2 * self.noise_w)

    def highest_splitting(self, modulated: Complex | Real) -> Any:
        """Return the highest ρ at which the received modulated tones carry `rate_bits`; 0 where none does.

        That is one number for one receiver's tones, (N,). For D streams at U receivers, (U, N, D), it is (U,).
        """
        if np.ndim(modulated) == 1:
            return float(self.highest_splitting(np.asarray(modulated, complex)[None, :, None])[0])
        if self.receivers:
            return self.fixed_splitting(len(modulated))
        decoder_shares = least_decoder_shares(self.snrs(modulated), self.rate_bits or 0)
        splitting = 1 - decoder_shares
        # Near 1, ρ has too few digits for what it leaves to the decoder, so it is rounded down.
        return np.where(1 - splitting >= decoder_shares, splitting, np.nextafter(splitting, 0))


def own_and_others(snrs: Real) -> tuple[Real, Real]:
    """Return the SNR of each decoder's own stream, and that of all others together, (..., D, N), of (..., D, N, D)."""
    is_own = np.eye(snrs.shape[-1])[..., None]
    return (snrs @ is_own)[..., 0], (snrs @ (1 - is_own))[..., 0]


def least_decoder_shares(snrs: Real, rate_bits: float) -> Real:
    """Return the least 1 − ρ, (..., D), at which streams of these SNRs, (..., D, N, D), carry a rate; 1 if none does.

    The rate falls with 1/(1 − ρ) and is convex in it, so Newton's method climbs to it without ever losing the rate.
    """
    if rate_bits == 0:
        return np.zeros(snrs.shape[:-2])
    own, others = own_and_others(snrs)
    wanted = own.shape[-1] * rate_bits * math.log(2)
    noise = np.ones(own.shape[:-1])
    for _ in range(_NEWTON_STEPS):
        floors = noise[..., None] + others
        spare = np.maximum(np.log1p(own / floors).sum(axis=-1) - wanted, 0)
        step = spare / (np.sum(own / floors / (floors + own), axis=-1) + 1e-200)
        noise = np.minimum(noise + step, 1 / _LEAST_DECODER_SHARE)
        if (step < 1e-7 * noise).all():  # what is left is below its square
            break
    return 1 / noise


def water_filling(snrs: Real) -> Real:
    """Return the shares of the budget, (B, N), with the highest rate. `snrs` are those of a tone that gets all."""
    floors = 1 / (snrs + 1e-200)
    floors -= floors.min(axis=-1, keepdims=True)  # or a low SNR would cancel the budget away
    levels = (1 + np.cumsum(np.sort(floors), axis=-1)) / np.arange(1, snrs.shape[-1] + 1)
    return np.maximum(levels.min(axis=-1, keepdims=True) - floors, 0)
