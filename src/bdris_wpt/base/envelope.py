"""Samples of a multisine's envelope over one period, and the way back to its tones.

The last bit of a row can depend on the other rows, so a batch must not span several realizations.
"""

from functools import lru_cache

import numpy as np

from bdris_wpt.base.arrays import Complex, Real

MATRIX_TONES = 32  # up to here one matrix product costs less than the FFTs


@lru_cache(32)
def _transforms(tones: int, samples: int) -> tuple[Complex, Complex]:
    forward = np.fft.fft(np.eye(tones), samples)
    return forward, forward.conj().T.copy()


def envelope_of(tones: Complex | Real, samples: int) -> Complex:
    """Return Σ_n x_n·exp(−j2πnt/T), (..., T), for tones x, (..., N)."""
    count = tones.shape[-1]
    if count > MATRIX_TONES:
        return np.fft.fft(tones, samples)
    return (tones.reshape(-1, count) @ _transforms(count, samples)[0]).reshape(*tones.shape[:-1], samples)


def summed_by_tone(envelope: Complex, tones: int) -> Complex:
    """Return Σ_t e_t·exp(j2πnt/T), (..., N), for samples e, (..., T). It is the adjoint of `envelope_of`."""
    samples = envelope.shape[-1]
    if tones > MATRIX_TONES:
        return np.fft.ifft(envelope, norm="forward")[..., :tones]
    return (envelope.reshape(-1, samples) @ _transforms(tones, samples)[1]).reshape(*envelope.shape[:-1], tones)
