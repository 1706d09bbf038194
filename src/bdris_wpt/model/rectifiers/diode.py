"""The exact rectifier: an ideal exponential diode that feeds a smoothed resistive load.

SciPy is imported where it is used, so that jobs under the Taylor model start without it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Checked, Label, Range, parameter
from bdris_wpt.model.rectifiers.interface import Rectifier

_MAX_OVERSAMPLING = 1024  # exact to rounding up to an envelope peak of about +75 dBm
_MAX_SAMPLES = 2**17
_BATCH_SAMPLES = 2**20
_SERIES_BELOW = 0.1
_SOURCE = "Clerckx and Bayguzina"


@dataclass(frozen=True)
class Diode(Checked, Rectifier):
    """The load current i from (1 + i/i_s)·exp(R_L·i/a) = ψ, with a = n·v_t and ψ = mean I₀(√R_ant·|e|/a).

    The defaults are the diode of Clerckx and Bayguzina (IEEE TSP 2016), behind the paper's K2 and K4.
    """

    saturation_current_a: float = parameter(5e-6, Range(1e-18, 1), "A diode's saturation current i_s", _SOURCE, "A")
    ideality: float = parameter(1.05, Range(0.5, 10), "A diode's ideality factor n", _SOURCE)
    thermal_voltage_v: float = parameter(25.86e-3, Range(1e-4, 1), "A diode's thermal voltage v_t", _SOURCE, "V")
    antenna_ohm: float = parameter(50.0, Range(1e-3, 1e6), "The antenna's resistance R_ant", _SOURCE, "Ω")
    load_ohm: float = parameter(
        10e3, Range(1e-3, 1e9), "The rectifier's load R_L", "ours", "Ω", Label("Load", r"$R_\mathrm{L}$", "kΩ", 1e3)
    )

    advice_on_excess_power = "The diode's ideal source fails at tall peaks; use rectifier 'rectenna'"

    def dc_power_w(self, current_a: float) -> float:
        return current_a**2 * self.load_ohm

    @property
    def _drive_per_root_w(self) -> float:
        return math.sqrt(self.antenna_ohm) / (self.ideality * self.thermal_voltage_v)

    @property
    def _log_psi_per_w(self) -> float:
        """What each watt of Gaussian symbols adds to log ψ, whatever the tones."""
        return self._drive_per_root_w**2 / 2

    def _samples(self, rows: Complex | Real) -> NDArray[np.intp]:
        """Return how finely to sample each row of tones, (B, N), for the harmonics of its I₀ to die out."""
        peaks = self._drive_per_root_w * np.abs(rows).sum(axis=-1)
        oversampling = np.minimum(4 + 4 * np.sqrt(peaks), _MAX_OVERSAMPLING)
        wanted = np.minimum((rows.shape[-1] - 1) * oversampling + 1, _MAX_SAMPLES)
        return 2 ** np.ceil(np.log2(wanted)).astype(int)

    def _drives(self, rows: Complex | Real, samples: int) -> Iterator[Complex]:
        """Yield samples of √R_ant·e(t)/a, for some rows at a time."""
        step = _BATCH_SAMPLES // samples
        for first in range(0, len(rows), step):
            yield np.fft.fft(self._drive_per_root_w * rows[first : first + step], samples)

    def _log_psi(self, received: Complex | Real) -> Real:
        """Each row has its own number of samples, so that its value does not depend on the others."""
        rows = received.reshape(-1, received.shape[-1])
        samples = self._samples(rows)
        log_psi = np.empty(len(rows))
        for count in set(samples.tolist()):
            drives = self._drives(rows[samples == count], count)
            log_psi[samples == count] = np.concatenate([_log_mean_i0(np.abs(drive)) for drive in drives])
        return log_psi.reshape(received.shape[:-1])

    def current(self, received: Complex | Real) -> Real:
        return self._load_current(self._log_psi(received))

    def current_with_symbols(self, received: Complex, symbols_w: Real) -> Real:
        return self._load_current(self._log_psi(received) + self._log_psi_per_w * symbols_w)

    def full_series(self, received: Complex, gaussian_w: Real | float = 0) -> Real:
        """Return i_s·(ψ − 1) in A, (...): the paper's metric to all orders. Infinite past the range of a float.

        `gaussian_w` is the power, (...), of any Gaussian signal that arrives beside the tones.
        """
        log_psi = self._log_psi(received) + self._log_psi_per_w * gaussian_w
        with np.errstate(over="ignore"):
            return self.saturation_current_a * np.expm1(log_psi)

    def _log_psi_and_slope(self, received: Complex | Real) -> tuple[Real, Complex]:
        from scipy.special import i1e

        values = []
        slopes = []
        rows = received.reshape(-1, received.shape[-1])
        for drive in self._drives(rows, int(self._samples(rows).max())):
            size = np.maximum(np.abs(drive), 1e-300)
            values.append(log_psi := _log_mean_i0(size))
            slope = i1e(size) / size * np.exp(size - log_psi[:, None])
            slopes.append(self._drive_per_root_w * np.fft.ifft(slope * drive)[:, : received.shape[-1]])
        return np.concatenate(values).reshape(received.shape[:-1]), np.concatenate(slopes).reshape(received.shape)

    def objective(self, magnitudes: Real) -> tuple[Real, Real]:
        log_psi, slopes = self._log_psi_and_slope(magnitudes)
        return log_psi, slopes.real

    def current_and_slope(self, received: Complex) -> tuple[Real, Complex]:
        return self.slopes_with_symbols(received, np.zeros(()))[:2]

    def slopes_with_symbols(self, received: Complex, symbols_w: Real) -> tuple[Real, Complex, Real]:
        """Several receivers add their currents, not their log ψ, so the load's own slope counts."""
        log_psi, slopes = self._log_psi_and_slope(received)
        current = self._load_current(log_psi + self._log_psi_per_w * symbols_w)
        stiffness = 1 / (self.saturation_current_a + current) + self.load_ohm / (self.ideality * self.thermal_voltage_v)
        return current, slopes / stiffness[..., None], self._log_psi_per_w / stiffness

    def gradient(self, magnitudes: Real) -> Real:
        return self.objective(magnitudes)[1]

    def upper_bound(self, gains: Real, power_w: float) -> float:
        return float(self._load_current(np.array(self._highest_log_psi(gains, power_w))))

    def upper_bounds_with_symbols(self, gains: Real, power_w: float) -> Real:
        """Each part adds to log ψ no more than it would with the whole budget."""
        of_tones = np.array([self._highest_log_psi(row, power_w) for row in gains])
        return self._load_current(of_tones + self._log_psi_per_w * power_w * gains.max(axis=-1) ** 2)

    def _highest_log_psi(self, gains: Real, power_w: float) -> float:
        """I₀(√u) is convex in u = |e|², so it lies under its chord from 0 to the highest possible peak."""
        total = float(np.sum(gains**2))
        if total == 0:
            return 0.0
        log_at_peak = float(_log_mean_i0(np.array([self._drive_per_root_w * math.sqrt(2 * power_w * total)])))
        duty = float(gains.max()) ** 2 / total
        if log_at_peak < 1:
            return math.log1p(duty * math.expm1(log_at_peak))
        return log_at_peak + math.log(duty + (1 - duty) * math.exp(-log_at_peak))

    def _load_current(self, log_psi: Real) -> Real:
        """Solve log(1 + u) + ρ·u = log ψ for u = i/i_s."""
        from scipy.special import wrightomega

        rho = self.load_ohm * self.saturation_current_a / (self.ideality * self.thermal_voltage_v)
        ratio = wrightomega(log_psi + rho + math.log(rho)) / rho - 1
        # The subtraction above cancels for weak signals. There the linear solution is a start as good.
        ratio = np.where(ratio < 1e-6, log_psi / (1 + rho), ratio)
        ratio -= (np.log1p(ratio) + rho * ratio - log_psi) / (1 / (1 + ratio) + rho)
        return self.saturation_current_a * ratio


def _log_mean_i0(size: Real) -> Real:
    """Return log mean I₀ along the last axis, without cancellation near 0 or overflow far from it."""
    from scipy.special import i0e

    peak = size.max(axis=-1)
    result = peak + np.log((i0e(size) * np.exp(size - peak[..., None])).sum(axis=-1) / size.shape[-1])
    if peak.min() >= _SERIES_BELOW:
        return result
    u = np.minimum(size, _SERIES_BELOW) ** 2 / 4
    excess = u * (1 + u / 4 * (1 + u / 9 * (1 + u / 16 * (1 + u / 25))))
    return np.where(peak < _SERIES_BELOW, np.log1p(excess.mean(axis=-1)), result)
