"""The paper's rectifier: the diode's law cut at the fourth order."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.envelope import MATRIX_TONES, envelope_of, summed_by_tone
from bdris_wpt.base.parameters import Checked, Range, parameter
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.support import Feature

_ROOT_ACCURACY = 1e-6  # relative
_BOUND_ENTRIES = 2**19  # rows × N², beyond which the rows are bounded in turn


@cache
def _transform_matrices(tones: int) -> tuple[Real, Real]:
    """Return the real FFT of length 2N and its inverse as matrices on interleaved real and imaginary parts."""
    forward = np.fft.rfft(np.eye(tones), 2 * tones).view(float)
    inverse = np.fft.irfft(np.eye(2 * tones + 2).view(complex))[:, :tones].copy()
    return forward, inverse


@cache
def _lags(tones: int) -> NDArray[np.intp]:
    """Return n − m + N − 1 for each entry of an (N, N) matrix."""
    return np.subtract.outer(np.arange(tones), np.arange(tones)) + tones - 1


@dataclass(frozen=True)
class Taylor(Checked, Rectifier):
    """i_dc = K2·E[y²] + K4·E[y⁴], equation (2)."""

    k2_a_per_w: float = parameter(
        0.17, Range(1e-9, 1e9), "The second-order coefficient k₂, whatever the diode's values", "paper", "A/W"
    )
    k4_a_per_w2: float = parameter(
        957.25, Range(0, 1e12), "The fourth-order coefficient k₄, whatever the diode's values", "paper", "A/W²"
    )

    is_batch_invariant = True

    def features(self) -> list[Feature]:
        return []

    def current(self, received: Complex | Real) -> Real:
        # 2N samples of the envelope give the mean of |e|⁴ exactly.
        envelope = np.fft.fft(received, 2 * received.shape[-1])
        power = envelope.real**2 + envelope.imag**2
        return np.vecdot(power, self.k2_a_per_w / 2 + 3 * self.k4_a_per_w2 / 8 * power) / power.shape[-1]

    def ceiling(self, magnitudes: Real) -> Real:
        """Return a current in A, (...), that tones of these sizes, (..., N), exceed at no phases: |e| ≤ Σ|x|."""
        ones = np.ones(magnitudes.shape[-1])
        return magnitudes**2 @ ones * (self.k2_a_per_w / 2 + 3 * self.k4_a_per_w2 / 8 * (magnitudes @ ones) ** 2)

    def objective(self, magnitudes: Real) -> tuple[Real, Real]:
        gradient = self.gradient(magnitudes)
        # Euler's theorem gives each homogeneous term from its gradient.
        return np.vecdot(magnitudes, gradient + self.k2_a_per_w * magnitudes) / 4, gradient

    def gradient(self, magnitudes: Real) -> Real:
        tones = magnitudes.shape[-1]
        if tones <= MATRIX_TONES:
            forward, inverse = _transform_matrices(tones)
            envelope = (magnitudes @ forward).view(complex)
            cubic = (envelope * envelope * envelope.conj()).view(float) @ inverse
        else:
            envelope = np.fft.rfft(magnitudes, 2 * tones)
            cubic = np.fft.irfft(envelope * envelope * envelope.conj())[..., :tones]
        return self.k2_a_per_w * magnitudes + 1.5 * self.k4_a_per_w2 * cubic

    def current_and_slope(self, received: Complex) -> tuple[Real, Complex]:
        tones = received.shape[-1]
        envelope = envelope_of(received, 2 * tones)
        linear = self.k2_a_per_w * received
        slopes = linear + 0.75 * self.k4_a_per_w2 / tones * summed_by_tone(envelope * envelope * envelope.conj(), tones)
        return np.vecdot(received, slopes + linear).real / 4, slopes

    def current_with_symbols(self, received: Complex, symbols_w: Real) -> Real:
        return self.current(received) + self._of_symbols(received, symbols_w)[0]

    def slopes_with_symbols(self, received: Complex, symbols_w: Real) -> tuple[Real, Complex, Real]:
        currents, by_tone = self.current_and_slope(received)
        added, by_symbols = self._of_symbols(received, symbols_w)
        return currents + added, by_tone + 6 * self.k4_a_per_w2 * symbols_w[..., None] * received, by_symbols

    def upper_bounds_with_symbols(self, gains: Real, power_w: float) -> Real:
        """No mix gives more than the better of the best multisine and one modulated tone."""
        received_w = power_w * gains.max(axis=-1) ** 2
        one_tone_a = self.k2_a_per_w * received_w + 3 * self.k4_a_per_w2 * received_w**2
        return np.maximum(self.upper_bounds(gains, power_w), one_tone_a)

    def _of_symbols(self, received: Complex, symbols_w: Real) -> tuple[Real, Real]:
        """Return the terms of the current that hold a symbol, and their derivative by the symbols' power."""
        per_watt = self.k2_a_per_w + 3 * self.k4_a_per_w2 * (np.vecdot(received, received).real + symbols_w)
        return per_watt * symbols_w, per_watt + 3 * self.k4_a_per_w2 * symbols_w

    def linearisation(self, covariance: Complex) -> Complex:
        """Return the Hermitian Toeplitz W, (..., N, N), with d(i_dc) = Tr(W·dS)/2 at S = E[xxᴴ], (..., N, N)."""
        tones = covariance.shape[-1]
        correlation = 1.5 * self.k4_a_per_w2 * _skewed(covariance[..., ::-1]).sum(axis=-2)
        correlation[..., tones - 1] += self.k2_a_per_w
        return correlation.take(_lags(tones), axis=-1)

    def upper_bound(self, gains: Real, power_w: float) -> float:
        return float(self.upper_bounds(gains[None], power_w)[0])

    def upper_bounds(self, gains: Real, power_w: float) -> Real:
        """Bound i_dc as a quadratic form in the products of two amplitudes; docs/methods.md has the proof.

        The form splits into one diagonal-plus-rank-one block per sum n + m of two tones. Its largest
        eigenvalue is the root λ of Σ v²/(λ − D) = 1 in the block where that root is highest.
        """
        if len(gains) > (step := max(1, _BOUND_ENTRIES // gains.shape[-1] ** 2)):
            runs = [slice(first, first + step) for first in range(0, len(gains), step)]
            return np.concatenate([self.upper_bounds(gains[run], power_w) for run in runs])
        peak = 2 * power_w * gains**2
        diagonal = _rows_last(_skewed(self.k2_a_per_w / 4 * (peak[:, :, None] + peak[:, None])))
        rank_one = _rows_last(_skewed(3 * self.k4_a_per_w2 / 8 * (peak[:, :, None] * peak[:, None])))
        return _highest_roots(diagonal, rank_one)


def _rows_last(blocks: Real) -> Real:
    """Move the first axis to the end, so that sums and maxima run along whole lines of memory."""
    return np.ascontiguousarray(blocks.transpose(1, 2, 0))


def _highest_roots(diagonal: Real, rank_one: Real) -> Real:
    """Return, from above, each row's highest root λ of Σ v²/(λ − D) = 1, for D and v² of shape (N, blocks, R)."""
    low = (diagonal + rank_one).max(axis=(0, 1))
    high = diagonal.max(axis=(0, 1)) + rank_one.sum(axis=0).max(axis=0)

    # All rows are bisected as often as the widest needs.
    narrow = _ROOT_ACCURACY * low + 1e-320  # a dead link has low = 0
    halvings = math.ceil(math.log2(((high - low) / narrow).max(initial=1)))
    if halvings == 0:  # as on one tone
        return high
    widths = (high - low) / 2.0 ** np.arange(halvings + 1)[:, None]
    bounds = [high]
    with np.errstate(divide="ignore", invalid="ignore"):  # a row that was narrow from the start can meet a pole
        for width in widths[1:]:
            bound = bounds[-1] - width
            sums = np.add.reduce(rank_one / (bound - diagonal))
            np.putmask(bound, np.maximum.reduce(sums) > 1, bounds[-1])  # where it fell below the root
            bounds.append(bound)

    # Each takes its first bound that is near enough, so that it does not depend on the others.
    by_step = np.array(bounds)
    first = (widths <= _ROOT_ACCURACY * by_step).argmax(axis=0)
    return by_step[first, np.arange(len(high))]


def _skewed(matrices: NDArray[Any]) -> NDArray[Any]:
    """Return (..., N, 2N − 1), with row n moved n places to the right. Column k then holds the entries n + m = k."""
    *leading, size, _ = matrices.shape
    padded = np.zeros((*leading, size, 2 * size), matrices.dtype)
    padded[..., :size] = matrices
    return padded.reshape(*leading, -1)[..., :-size].reshape(*leading, size, 2 * size - 1)
