"""A rectenna that could be built: matched diodes with loss, series resistance and breakdown.

docs/real-link.md has its equations, and compares it with a measured board and with ngspice.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Checked, Label, Range, counts, parameter
from bdris_wpt.model.rectifiers.interface import CurrentAndSlope, Rectifier, SlopesWithSymbols
from bdris_wpt.model.rectifiers.junction import Junction, OperatingPoint, scaled_bessel_within

_SAMPLES_PER_TONE = 32
_TOLERANCE = 1e-7
# A search needs only to tell designs apart.
_SEARCH_SAMPLES_PER_TONE = 8
_SEARCH_TOLERANCE = 1e-3
_BATCH_SAMPLES = 2**16
_DIODE = "SMS7630"
_FITTED = "fitted to a measured board"


class _Quadrature(NamedTuple):
    """How finely a mean over the time and the symbols is taken.

    Attributes:
        reach: how far the nodes go to either side, in the symbols' standard deviations.
        least_spread: that deviation's least share of the envelope. Below it, rounding swamps the slope by their power.
    """

    samples_per_tone: int
    nodes: int
    reach: float
    least_spread: float
    tolerance: float


_WITH_SYMBOLS = _Quadrature(_SAMPLES_PER_TONE, 64, 7.0, 1e-6, _TOLERANCE)
_SEARCH_WITH_SYMBOLS = _Quadrature(4, 12, 5.0, 1e-2, _SEARCH_TOLERANCE)


@dataclass(frozen=True)
class Rectenna(Checked, Rectifier):
    """One diode or a voltage doubler behind a matching network, feeding a smoothed resistive load.

    It never returns more power than it receives. The defaults reproduce a measured 2.45 GHz board.
    """

    # fmt: off
    load_ohm: float = parameter(
        10e3, Range(1e-3, 1e9), "The rectenna's load R_L", "ours", "Ω", Label("Load", r"$R_\mathrm{L}$", "kΩ", 1e3))
    diodes: int = parameter(
        2, counts(1, 2), "The number of diodes D: 1, or 2 for a voltage doubler", "inferred from a measured board")
    match_ohm: float = parameter(
        770.0, Range(1e-3, 1e6), "The resistance R_m that the matching network shows the diodes", _FITTED, "Ω",
        Label("Matched resistance", r"$R_\mathrm{m}$"))
    loss_s: float = parameter(
        3.4e-4, Range(0, 1e3), "The conductance that stands for all loss before the diodes", _FITTED, "S",
        Label("Loss", "$G$", "mS", 1e-3))
    saturation_current_a: float = parameter(5e-6, Range(1e-18, 1), "Each diode's saturation current I_s", _DIODE, "A")
    ideality: float = parameter(1.05, Range(0.5, 10), "Each diode's ideality factor n", _DIODE)
    thermal_voltage_v: float = parameter(25.86e-3, Range(1e-4, 1), "Each diode's thermal voltage v_t", _DIODE, "V")
    series_ohm: float = parameter(20.0, Range(0, 1e6), "Each diode's series resistance R_s", _DIODE, "Ω")
    breakdown_v: float = parameter(2.0, Range(1e-2, 1e3), "Each diode's breakdown voltage V_B", _DIODE, "V")
    breakdown_current_a: float = parameter(1e-4, Range(1e-18, 1), "Each diode's current I_BV at V_B", _DIODE, "A")
    # fmt: on

    is_convex = False  # tall peaks are mismatched, and then break the diodes down

    def __post_init__(self) -> None:
        super().__post_init__()
        if self._junction.highest_bias <= 0:
            least_v = self._slope_v * math.log(self.breakdown_current_a / self.saturation_current_a)
            raise InputError(
                f"breakdown_v must be above {least_v:.3g} with these currents, not {self.breakdown_v:g}, "
                "or the diode conducts more backwards than forwards"
            )

    @property
    def _slope_v(self) -> float:
        """a = n·v_t."""
        return self.ideality * self.thermal_voltage_v

    @property
    def _divider(self) -> float:
        """k, by which the loss lowers the source's voltage and its resistance."""
        return 1 + self.match_ohm * self.loss_s

    @property
    def _drive_per_root_w(self) -> float:
        return 2 * math.sqrt(self.match_ohm) / (self._divider * self._slope_v)

    @property
    def _current_per_bias_a(self) -> float:
        """a/R_dc. The diodes are in series at DC, so each sees its share of the load."""
        return self._slope_v / (self.load_ohm / self.diodes + self.series_ohm)

    @property
    def _junction(self) -> Junction:
        rf_ohm = self.diodes * self.match_ohm / self._divider + self.series_ohm  # they are in parallel at RF
        unit_a = self._slope_v / (2 * rf_ohm)
        log_forward = math.log(self.saturation_current_a / unit_a)
        log_backward = math.log(self.breakdown_current_a / unit_a) - self.breakdown_v / self._slope_v
        return Junction(log_forward, log_backward, self._current_per_bias_a / unit_a)

    def _drives(self, received: Complex | Real, samples_per_tone: int) -> Iterator[Complex]:
        """Yield samples of the envelope, scaled so that their size is σ, (B, T), for some rows of tones at a time."""
        rows = received.reshape(-1, received.shape[-1])
        samples = samples_per_tone * rows.shape[-1] if rows.shape[-1] > 1 else 1
        step = max(1, _BATCH_SAMPLES // samples)
        for first in range(0, len(rows), step):
            yield np.fft.fft(self._drive_per_root_w * rows[first : first + step], samples)

    def _currents_and_slopes(
        self, received: Complex | Real, samples_per_tone: int, tolerance: float, last: dict[int, OperatingPoint]
    ) -> tuple[Real, Complex]:
        """Start each run of rows from its operating point in `last`, and leave the new one there."""
        biases = []
        slopes = []
        for run, envelope in enumerate(self._drives(received, samples_per_tone)):
            drive = np.abs(envelope)
            near = last.get(run)
            if near is not None and near.swing.shape != drive.shape:
                near = None
            point = last[run] = self._junction.solve(drive, tolerance, near)
            biases.append(point.bias)
            by_envelope = point.sensitivity / np.maximum(drive, 1e-150) * envelope
            slopes.append(np.fft.ifft(by_envelope)[:, : received.shape[-1]])
        currents_a = self._current_per_bias_a * np.concatenate(biases)
        by_tone = self._current_per_bias_a * self._drive_per_root_w * np.concatenate(slopes)
        return currents_a.reshape(received.shape[:-1]), by_tone.reshape(received.shape)

    def current(self, received: Complex | Real) -> Real:
        drives = self._drives(received, _SAMPLES_PER_TONE)
        biases = np.concatenate([self._junction.solve(np.abs(drive), _TOLERANCE).bias for drive in drives])
        return self._current_per_bias_a * biases.reshape(received.shape[:-1])

    def current_and_slope(self, received: Complex | Real) -> tuple[Real, Complex]:
        return self._currents_and_slopes(received, _SAMPLES_PER_TONE, _TOLERANCE, {})

    def gradient(self, magnitudes: Real) -> Real:
        return self.current_and_slope(magnitudes)[1].real

    def for_search(self) -> CurrentAndSlope:
        last: dict[int, OperatingPoint] = {}
        return lambda received: self._currents_and_slopes(received, _SEARCH_SAMPLES_PER_TONE, _SEARCH_TOLERANCE, last)

    def current_with_symbols(self, received: Complex, symbols_w: Real) -> Real:
        return self.slopes_with_symbols(received, symbols_w)[0]

    def slopes_with_symbols(self, received: Complex, symbols_w: Real) -> tuple[Real, Complex, Real]:
        return self._with_symbols(_WITH_SYMBOLS, None, received, symbols_w)

    def for_search_with_symbols(self) -> SlopesWithSymbols:
        return partial(self._with_symbols, _SEARCH_WITH_SYMBOLS, {})

    def _with_symbols(
        self, rule: _Quadrature, last: dict[int, OperatingPoint] | None, received: Complex, symbols_w: Real
    ) -> tuple[Real, Complex, Real]:
        """At each instant |e + w| has a Rice distribution, over which the means take the midpoint rule."""
        rows = received.reshape(-1, received.shape[-1])
        tones = rows.shape[-1]
        samples = rule.samples_per_tone * tones if tones > 1 else 1
        step = max(1, _BATCH_SAMPLES // (samples * rule.nodes))
        found = []
        for first in range(0, len(rows), step):
            envelope = np.fft.fft(self._drive_per_root_w * rows[first : first + step], samples)
            size = np.abs(envelope)[..., None]
            spread = self._drive_per_root_w * np.sqrt(np.ravel(symbols_w)[first : first + step, None, None])
            spread = np.maximum(spread, rule.least_spread * size)
            centres = size / (spread + 1e-300)
            radii, weights, cosines = _rice_nodes(centres, rule)
            drive = (spread * radii).reshape(len(size), -1)
            near = last.get(first) if last else None
            near = near if near is not None and near.swing.shape == drive.shape else None
            point = self._junction.solve(drive, rule.tolerance, near, weights.reshape(drive.shape))
            if last is not None:
                last[first] = point

            by_drive = weights * point.sensitivity.reshape(weights.shape)
            by_envelope = np.mean(by_drive * cosines, axis=-1) / np.maximum(size[..., 0], 1e-150) * envelope
            by_variance = np.mean(by_drive * (radii - centres * cosines) / (2 * spread + 1e-150), axis=(1, 2))
            found.append((point.bias, np.fft.ifft(by_envelope)[:, :tones], by_variance))
        biases, by_tone, by_variance = (
            self._current_per_bias_a * np.concatenate(each) for each in zip(*found, strict=True)
        )
        return (
            biases.reshape(received.shape[:-1]),
            self._drive_per_root_w * by_tone.reshape(received.shape),
            self._drive_per_root_w**2 * by_variance.reshape(received.shape[:-1]),
        )

    def upper_bound(self, gains: Real, power_w: float) -> float:
        """No waveform delivers more power than all of the budget on the strongest tone."""
        mean_square_drive = 2 * power_w * (self._drive_per_root_w * gains.max()) ** 2
        return float(self._current_per_bias_a * self._junction.bias_bound(mean_square_drive))

    def dc_power_w(self, current_a: float) -> float:
        return current_a**2 * self.load_ohm


def _rice_nodes(centres: Real, rule: _Quadrature) -> tuple[Real, Real, Real]:
    """Return nodes for the size r of ν + w, where w has a variance of 1 in each part, for ν of shape (..., 1).

    Returns:
        r; its weight in a mean over the nodes; and the mean cosine of the angle between ν + w and ν. Each is (..., G).
    """
    below = np.minimum(centres, rule.reach)
    width = below + rule.reach
    offsets = width * (np.arange(rule.nodes) + 0.5) / rule.nodes - below
    radii = centres + offsets
    zeroth, first = scaled_bessel_within(rule.tolerance)(radii * centres + 1e-200)
    return radii, width * radii * np.exp(-(offsets**2) / 2) * zeroth, first / zeroth
