"""A component that is a circuit with one tunable value: within a range, or in a few states.

Its networks hold a position along the curve that its reflection Γ = (1 − y)/(1 + y) draws at the carrier. For a range
that is half the curve's length, and so the angle arctan(Z0·B) of a lossless circuit, also through a resonance. States
lie at equal steps, in the order of their phase. A search by gradient reads y from a table, and moves between states.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.hardware.interface import Component, Limits, SmoothAdmittances, Tuning

MAX_STATES = 256
_STEPS = 1024  # of the table, over a range
_REFINEMENTS = 3
_PHASES = 1024  # of an ideal reflection, for each of which the nearest entry of the table is kept
_ROUNDING = 1e-12  # of |Y|, by which its real part may lie below zero


class TunedCircuit(Component):
    """A subclass gives `admittance`, and either `limits` or `states`."""

    @abstractmethod
    def admittance(self, values: Real, frequency_hz: Real) -> Complex:
        """Return Y in siemens, for arrays of one shape."""

    def lossless_admittance(self, values: Real, frequency_hz: Real) -> Complex:
        """Return the Y that gives the angles: that without loss, if the circuit can tell."""
        return self.admittance(values, frequency_hz)

    @property
    def limits(self) -> Any:
        """The lowest and the highest value; or None."""
        return None

    @property
    def states(self) -> Any:
        """All values, if there are only a few; or None."""
        return None

    @property
    def name(self) -> str:
        """What messages call it."""
        return type(self).__name__

    def tuning(self, limits: Limits) -> Tuning:
        curve = _curve_of(self, limits.carrier_hz)
        if not curve.has_states:
            return _RangeTuning(self, curve, limits.carrier_hz, 2**limits.susceptance_bits)
        if limits.susceptance_bits < math.inf:
            raise InputError(f"{self.name}: has {len(curve.values)} states, so susceptance_bits has no range to cut")
        return _StateTuning(self, curve, limits.carrier_hz, len(curve.values))


class _Curve(NamedTuple):
    """Values, with their positions and their Γ at the carrier, and the nearest of them to each ideal reflection."""

    values: Real
    positions: Real
    reflections: Complex
    nearest: Any
    has_states: bool

    @property
    def edge(self) -> float:
        """The positions run from minus this to this."""
        return np.pi / 2 if self.has_states else float(self.positions[-1])


def _reflected(normalised: Complex) -> Complex:
    """Return Γ for y, or y for Γ."""
    return (1 - normalised) / (1 + normalised)


def _normalised(circuit: TunedCircuit, values: Real, frequency_hz: Real | float, is_lossless: bool = False) -> Complex:
    """Return y for values and frequencies that broadcast, or refuse what the circuit gives for them."""
    values, frequency_hz = np.broadcast_arrays(values, frequency_hz)
    flat, flat_hz = values.ravel(), frequency_hz.ravel()
    found = np.asarray(
        (circuit.lossless_admittance if is_lossless else circuit.admittance)(flat.copy(), flat_hz.copy())
    )
    if found.dtype.kind not in "iufc" or found.shape != flat.shape:
        raise InputError(
            f"{circuit.name}: its admittance must be a number for each value, in the shape {flat.shape}, not "
            f"{found.dtype} of the shape {found.shape}"
        )
    with np.errstate(invalid="ignore"):
        is_bad = ~np.isfinite(found) | (found.real < -_ROUNDING * np.abs(found))
    if is_bad.any():
        at = is_bad.argmax()
        fault = "a negative conductance, which would add power" if np.isfinite(found[at]) else "not a finite number"
        place = f"at the value {flat[at]:g} and {flat_hz[at]:g} Hz"
        raise InputError(f"{circuit.name}: {place} its admittance is {found[at]:.4g} S: {fault}")
    return circuit.reference_ohm * found.astype(complex).reshape(values.shape)


def _numbers(circuit: TunedCircuit, name: str, given: Sequence[float]) -> Real:
    try:
        numbers = np.asarray(given)
    except ValueError:
        numbers = np.array([])
    if numbers.ndim != 1 or numbers.dtype.kind not in "biuf" or not len(numbers) or not np.isfinite(numbers).all():
        raise InputError(f"{circuit.name}: its {name} must be a list of real, finite numbers, not {given!r:.80}")
    return numbers.astype(float)


@lru_cache(maxsize=16)
def _curve_of(circuit: TunedCircuit, carrier_hz: float) -> _Curve:
    limits, states = circuit.limits, circuit.states
    if (limits is None) == (states is None):
        raise InputError(f"{circuit.name}: needs either `limits = (low, high)` or `states = [...]`, and not both")

    def reflections_at(values: Real) -> Complex:
        return _reflected(_normalised(circuit, values, carrier_hz, is_lossless=True))

    if states is not None:
        values = np.unique(_numbers(circuit, "states", states))
        if not 2 <= len(values) <= MAX_STATES:
            raise InputError(f"{circuit.name}: has {len(values)} different state(s), and must have 2 to {MAX_STATES}")
        values = values[np.argsort(-np.angle(reflections_at(values)), kind="stable")]
        positions = np.pi * ((np.arange(len(values)) + 0.5) / len(values) - 0.5)
    else:
        ends = _numbers(circuit, "limits", limits)
        if len(ends) != 2 or ends[0] >= ends[1]:
            raise InputError(f"{circuit.name}: its limits must be a low and then a higher value, not {limits!r:.80}")
        values = np.linspace(ends[0], ends[1], _STEPS + 1)
        for refinement in range(_REFINEMENTS + 1):
            # The least step keeps the positions apart where the value has no effect.
            lengths = np.cumsum(np.r_[0, np.abs(np.diff(reflections_at(values))) / 2 + 1e-12])
            if refinement < _REFINEMENTS:
                values = np.interp(np.linspace(0, lengths[-1], _STEPS + 1), lengths, values)
        positions = lengths - lengths[-1] / 2
    reflections = reflections_at(values)
    ideal = np.exp(-2j * np.pi * (np.arange(_PHASES + 2) / _PHASES - 0.5))
    return _Curve(values, positions, reflections, np.abs(ideal[:, None] - reflections).argmin(axis=-1), limits is None)


@lru_cache(maxsize=2)
def _lines_of(circuit: TunedCircuit, carrier_hz: float, ratios: tuple[float, ...]) -> Complex:
    """Return y on each even step of the position as a line: its value at 0, and its slope; (2, F, steps + 1)."""
    curve = _curve_of(circuit, carrier_hz)
    positions, step = np.linspace(-curve.edge, curve.edge, _STEPS + 1, retstep=True)
    frequencies_hz = carrier_hz * np.array(ratios)[:, None]
    if curve.has_states:  # between two of them Γ moves on a straight line, which is kept off the short circuit at −1
        of_states = (1 - 1e-6) * _reflected(_normalised(circuit, curve.values, frequencies_hz))
        table = _reflected(np.array([np.interp(positions, curve.positions, each) for each in of_states]))
    else:
        table = _normalised(circuit, np.interp(positions, curve.positions, curve.values), frequencies_hz)
    slopes = np.diff(table, append=table[:, -1:]) / step
    return np.array([table - slopes * positions, slopes])


class _CurveTuning(Tuning):
    def __init__(self, circuit: TunedCircuit, curve: _Curve, carrier_hz: float, level_count: float) -> None:
        self._circuit = circuit
        self._curve = curve
        self._carrier_hz = carrier_hz
        self.edge = curve.edge
        self.level_count = level_count

    def _nearest_entries(self, susceptances: Real) -> tuple[Any, Complex]:
        """Return the table's nearest entries to ideal susceptances, and what the ideal Γ has beyond theirs."""
        curve = self._curve
        ideal = _reflected(np.asarray(1j * susceptances, complex))
        below = (_PHASES * (np.arctan(susceptances) / np.pi + 0.5)).astype(int)
        first, second = curve.nearest[below], curve.nearest[below + 1]
        is_first = np.abs(ideal - curve.reflections[first]) <= np.abs(ideal - curve.reflections[second])
        entries = np.where(is_first, first, second)
        return entries, ideal - curve.reflections[entries]

    def distance(self, values: Real, others: Real) -> Real:
        return np.abs(values - others) / np.abs(self._curve.values).max()

    def admittances(self, networks: Real, ratios: Real) -> Complex:
        return _normalised(self._circuit, self.values_of(networks)[:, None], self._carrier_hz * ratios)

    def susceptances_s(self, networks: Real) -> Real:
        return _normalised(self._circuit, self.values_of(networks), self._carrier_hz).imag / self._circuit.reference_ohm

    def angles_of(self, networks: Real) -> Real:
        return networks

    def at_angles(self, angles: Real) -> Real:
        return angles

    def in_range(self, networks: Real) -> Real:
        return np.clip(networks, -self.edge, self.edge)

    def variables_of(self, networks: Real, smoothing: float) -> Real:
        """Many components end on an edge. Late in a search they are moved off it less, or they would have to return."""
        return self._unbounded(networks, 20 * smoothing**2)

    def at_variables(self, variables: Real) -> tuple[Real, Real]:
        return self.edge * np.sin(variables), self.edge * np.cos(variables)

    def smooth_admittances(self, ratios: Real, smoothing: float) -> SmoothAdmittances:
        lines = _lines_of(self._circuit, self._carrier_hz, tuple(ratios.ravel()))
        steps_per_position = _STEPS / (2 * self.edge)

        def at(networks: Real, stretch: Real) -> tuple[Complex, Complex]:
            offset, slope = lines.take(((networks + self.edge) * steps_per_position).astype(np.intp), axis=-1)
            offset += slope * networks.astype(complex)
            slope *= stretch.astype(complex)
            return offset.swapaxes(0, 1), slope.swapaxes(0, 1)

        return at


class _RangeTuning(_CurveTuning):
    def values_of(self, networks: Real) -> Real:
        return np.interp(networks, self._curve.positions, self._curve.values)

    def networks_of(self, values: Real) -> Real:
        return np.interp(values, self._curve.values, self._curve.positions)

    def _projected(self, susceptances: Real) -> tuple[Real, Real]:
        """Return the nearest positions, and their distance from the ideal Γ."""
        curve = self._curve
        entries, rest = self._nearest_entries(susceptances)
        before, after = np.maximum(entries - 1, 0), np.minimum(entries + 1, _STEPS)
        low, here, high = (curve.positions[each] for each in (before, entries, after))
        tangent = (curve.reflections[after] - curve.reflections[before]) / (high - low)
        along = (rest * tangent.conj()).real / (np.abs(tangent) ** 2 + 1e-30)
        positions = self.in_range(here + along.clip(-2 * np.pi / _PHASES, 2 * np.pi / _PHASES))
        return positions, np.abs(rest - (positions - here) * tangent)

    def nearest(self, susceptances: Real) -> Real:
        return self._projected(susceptances)[0]

    def shortfall(self, susceptances: Real) -> Real:
        return self._projected(susceptances)[1] / 2


class _StateTuning(_CurveTuning):
    def values_of(self, networks: Real) -> Real:
        return self._curve.values[self.nearest_level(networks).astype(int)]

    def networks_of(self, values: Real) -> Real:
        order = np.argsort(self._curve.values)
        rising = self._curve.values[order]
        return self._curve.positions[order[np.searchsorted((rising[1:] + rising[:-1]) / 2, values)]]

    def nearest(self, susceptances: Real) -> Real:
        return self._curve.positions[self._nearest_entries(susceptances)[0]]

    def shortfall(self, susceptances: Real) -> Real:
        return np.abs(self._nearest_entries(susceptances)[1]) / 2

    def admittances(self, networks: Real, ratios: Real) -> Complex:
        table = _normalised(self._circuit, self._curve.values[:, None], self._carrier_hz * ratios.T)
        return table[self.nearest_level(networks).astype(int)].mT
