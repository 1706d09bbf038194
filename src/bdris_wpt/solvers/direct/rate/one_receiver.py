"""Shortcuts for one receiver, whose beams, powers for the capacity and splitting all follow from the surface.

Each tone takes its matched beam, and the multisine arrives in phase. So a design is its surface and 2N amplitudes:
those of the multisine, and then those of the modulated tones. Their scale is free, and what is sent meets the budget.
"""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.information import water_filling
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.beams import gains_and_beams
from bdris_wpt.solvers.direct.candidates import LEAST_VALUE, Gradient
from bdris_wpt.solvers.direct.joint.rounds import Round, Schedule
from bdris_wpt.solvers.direct.rate.objective import RateObjective

_NEWTON_STEPS = 60


class WaterFilledRate(RateObjective):
    """The logarithm of the rate under water-filling. That gives the best amplitudes, so its vectors hold nothing."""

    schedule = Schedule((Round(30, 14, 3), Round(30, 20, 1 / 3)), patience=100, same_value=1e-6)

    def vectors(self, cascades: Complex, signals: Complex) -> Real:
        return np.ones((len(cascades), 1))

    def signals(self, cascade: Complex, vector: Real) -> Complex:
        gains, beams = gains_and_beams(cascade)
        snrs = self.problem.information.snrs(math.sqrt(2 * self.problem.power_w) * gains)
        modulated = self.problem.transmitter.at_full_power(np.sqrt(water_filling(snrs[None]))).T * beams
        return np.stack([0 * modulated, modulated], axis=-1)

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        gains, beams = gains_and_beams(cascade)
        full_snrs = self.problem.information.snrs(math.sqrt(2 * self.problem.power_w) * gains)
        snrs = water_filling(full_snrs) * full_snrs
        nats = np.log1p(snrs).sum(axis=-1) + LEAST_VALUE
        # The shares are at their best, so their own change adds nothing to first order.
        by_gain = 2 * snrs / (1 + snrs) / (gains + 1e-150) / nats[:, None]
        return Gradient.of_one_signal(np.log(nats), by_gain[..., None], beams, np.zeros_like(waveforms))


@dataclass(frozen=True)
class CurrentAtHighestSplitting(RateObjective):
    """The logarithm of Taylor's current at the highest splitting ρ that leaves the decoder `rate_bits`.

    Below ρ = 1/sharpness, log ρ goes on as a straight line in log(1 − ρ). So a design that cannot reach the rate has a
    value too, and a slope that leads it there.
    """

    rate_bits: float

    schedule = WaterFilledRate.schedule._replace(rounds=(Round(30, 18, 2), Round(30, 20, 1), Round(1e3, 20, 1 / 3)))

    def vectors(self, cascades: Complex, signals: Complex) -> Real:
        return np.linalg.norm(signals, axis=2).mT.reshape(len(signals), -1)

    def signals(self, cascade: Complex, vector: Real) -> Complex:
        amplitudes = self.problem.transmitter.at_full_power(vector).reshape(2, -1).T
        return gains_and_beams(cascade)[1][..., None] * amplitudes[:, None]

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        rectifier = self.problem.rectifier
        assert isinstance(rectifier, Taylor)
        gains, beams = gains_and_beams(cascade)
        scale = np.sqrt(2 * self.problem.power_w / np.vecdot(waveforms, waveforms))[:, None, None]
        shapes = waveforms.reshape(len(waveforms), 2, -1)
        sent = scale * np.abs(shapes)
        received = sent * gains[:, None]
        multisine, modulated = received.swapaxes(0, 1)

        snrs = self.problem.information.snrs(modulated)
        log_share = _log_decoder_share(snrs, self.rate_bits)
        log_splitting, by_log_share = self._log_splitting(log_share)
        splitting = np.exp(log_splitting)

        # The current is ρ·(second + ρ·fourth).
        k2, k4 = rectifier.k2_a_per_w, 3 * rectifier.k4_a_per_w2 / 8
        p, q = np.vecdot(received, received).T
        cubic = rectifier.gradient(multisine) - k2 * multisine
        second = k2 / 2 * (p + q)
        fourth = np.vecdot(multisine, cubic) / 4 + k4 * (4 * p * q + 2 * q**2)
        per_splitting = second + splitting * fourth + LEAST_VALUE

        by_received = np.empty_like(received)
        by_received[:, 0] = (k2 + 8 * k4 * splitting * q)[:, None] * multisine + splitting[:, None] * cubic
        by_received[:, 1] = (k2 + 8 * k4 * splitting * (p + q))[:, None] * modulated
        by_received /= per_splitting[:, None, None]
        # The rate stays as it is, which ties log(1 − ρ) to the modulated tones.
        weights = -np.expm1(-np.logaddexp(0, log_share[:, None] + np.log(snrs + 1e-200)))
        pull = by_log_share * (1 + splitting * fourth / per_splitting) / weights.sum(axis=-1)
        by_received[:, 1] -= 2 * pull[:, None] * weights * modulated / (modulated**2 + 1e-300)

        by_sent = by_received * gains[:, None]
        by_scale = np.sum(by_sent * sent, axis=(1, 2), keepdims=True) / (2 * self.problem.power_w)
        by_shape = scale * np.sign(shapes) * (by_sent - by_scale * sent)
        by_gain = np.sum(by_received * sent, axis=1)
        values = log_splitting + np.log(per_splitting)
        return Gradient.of_one_signal(values, by_gain[..., None], beams, by_shape.reshape(waveforms.shape))

    def _log_splitting(self, log_share: Real) -> tuple[Real, Real]:
        """Return log ρ, continued as the class says, and its derivative by log(1 − ρ)."""
        inside = np.minimum(log_share, math.log1p(-1 / self.sharpness))
        splitting = -np.expm1(inside)
        slope = -np.exp(inside) / splitting
        return np.log(splitting) + slope * (log_share - inside), slope


def _log_decoder_share(snrs: Real, rate_bits: float) -> Real:
    """Return log(1 − ρ), (B,), at which tones of these SNRs, (B, N), carry a rate. Above 0 it is out of reach.

    Without other streams the rate is convex in that logarithm, so Newton's method descends to it in a few steps.
    """
    wanted = snrs.shape[-1] * rate_bits * math.log(2)
    logs = np.log(snrs + 1e-200)
    # The strongest tone alone gives a start that lies above, and log(1 + x) > log(x) another.
    alone = wanted + math.log(-math.expm1(-wanted)) - logs.max(axis=-1)
    share = np.minimum(alone, (wanted - logs.sum(axis=-1)) / snrs.shape[-1])
    for _ in range(_NEWTON_STEPS):
        nats = np.logaddexp(0, share[:, None] + logs)
        step = (nats.sum(axis=-1) - wanted) / -np.expm1(-nats).sum(axis=-1)
        share -= step
        if step.max() < 1e-6:  # what is left is below its square
            break
    return share
