"""The decoders' rates with their slopes, and the least change of the signals that mends a rate which is just missed."""

import math

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.model.information import RATE_TOLERANCE
from bdris_wpt.model.problem import Problem

_LEAST_NATS = 1e-200  # of a dead link, so that it has a logarithm
_MENDING_STEPS = 12
_LONGEST_MENDING = 0.05  # of the signals' norm, in one step


def log_rates_and_slopes(snrs: Real) -> tuple[Real, Real]:
    """Return the logarithm of each decoder's rate in bit/s/Hz, (B, D), and its derivative by each SNR.

    `snrs`, (B, N, D, D), are those of each stream, on the last axis, at each decoder.
    """
    tones, streams = snrs.shape[1:3]
    is_other = 1 - np.eye(streams)
    own = snrs.diagonal(axis1=2, axis2=3)
    floors = 1 + np.vecdot(snrs, is_other)
    nats = np.log1p(own / floors).sum(axis=1) + _LEAST_NATS
    by_own = 1 / ((floors + own) * nats[:, None])
    slopes = by_own[..., None] * (1 - is_other * (1 + own / floors)[..., None])
    return np.log(nats / (tones * math.log(2))), slopes


def mended(problem: Problem, cascade: Complex, signals: Complex, rate_bits: float) -> Complex:
    """Return signals, (N, K, 1 + D), near these, with which H, (N, U, K), carries the rate if the decoders get all.

    Each is a step of Gauss and Newton on the rates that have been too low, within the budget. It can fail, as when
    the surface alone decides the rate. The caller then finds that rate missed.
    """
    request = problem.information
    rows = cascade[:, request.decoders(problem.link.receivers)] / math.sqrt(2 * request.noise_w)
    radius = math.sqrt(2 * problem.power_w)
    is_held = np.zeros(rows.shape[1], bool)
    for _ in range(_MENDING_STEPS if rate_bits else 0):
        received = rows @ signals[..., 1:]
        (log_rates,), (by_snr,) = log_rates_and_slopes(np.abs(received[None]) ** 2)
        shortfalls = math.log(rate_bits) - log_rates
        if shortfalls.max() < RATE_TOLERANCE / 10:
            break
        is_held |= shortfalls > 0
        # Each rate's gradient by all signals: (D, N, K, 1 + D).
        gradients = np.zeros((len(is_held), *signals.shape), complex)
        gradients[..., 1:] = 2 * np.einsum("nkd,nds->dnks", adjoint(rows), by_snr * received)
        jacobian = gradients[is_held].reshape(is_held.sum(), -1).view(float)
        here = signals.ravel().view(float)
        if here @ here > (1 - 1e-3) * radius**2:  # so the step must not ask for more power
            jacobian -= np.outer(jacobian @ here / (here @ here), here)
        step = np.linalg.lstsq(jacobian, shortfalls[is_held], rcond=1e-9)[0]
        if not 0 < np.linalg.norm(step) < _LONGEST_MENDING * radius:
            break
        signals = signals + step.view(complex).reshape(signals.shape)
        signals = signals * min(1, radius / float(np.linalg.norm(signals)))
    return signals
