"""A rectifier from a table of its efficiency against the input power, as a bench or a data sheet gives one."""

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.named_units import converted
from bdris_wpt.base.parameters import Checked, Label, Range, Value, parameter
from bdris_wpt.base.xy_table import Wanted, XyTable, read_xy_table
from bdris_wpt.model.rectifiers.interface import Rectifier

# The headings that pick the two columns from among more.
_INPUT_NAMES = r"x|p_?in|((rf|input|received)[ _])*(input|power)"
_EFFICIENCY_NAMES = r"y|eff|eta|η|pce|(.*[ _])?efficiency"
# A bench records much else whose values would pass, so a column without a unit needs a usual or a digitiser's heading.
_USUAL_INPUTS = re.compile(r"|x|p|p[ _]?(in|rf|r|rx|avs?|inc)|(.*[ _])?(input|power|level)")
_USUAL_EFFICIENCIES = re.compile(r"|y|(.*[\W_])?(eff|eta|η|pce|efficiency)([\W_\d].*)?|(curve|series|.*data ?set) ?\d*")
_UNIT_KEY = "efficiency_curve.input_unit"
_READING_ERROR = 0.01  # by which an efficiency that was read from a plot may lie below zero
_RANGE_DBM = (-150, 100)
_MARGIN_DB = 0.1  # within which a power counts as on the curve
_MOST_OUTSIDE = 0.05  # of a result's DC power. In fading, a few draws nearly always fall outside a curve.


@dataclass(frozen=True, repr=False)
class EfficiencyCurve(Checked, Rectifier):
    """The DC power is the mean received power times a measured efficiency, so the waveform's peaks do not matter.

    The efficiency is interpolated linearly against dBm, but the DC power between two points stays between theirs.
    Below the curve the efficiency falls with the power, as a diode's does. Above it the DC power stays level.
    """

    # fmt: off
    file: str = parameter(
        "", None, "A table of the input power in dBm and the efficiency from 0 to 1", label=Label("Rectifier"))
    load_ohm: float = parameter(
        10e3, Range(1e-3, 1e9), "The load R_L of that measurement", "ours", "Ω",
        Label("Load", r"$R_\mathrm{L}$", "kΩ", 1e3))
    extrapolate: bool = parameter(False, None, "Whether to accept a result that rests on powers outside that table")
    input: str = parameter("", None, "The heading of that table's column of powers, if it is not found")
    efficiency: str = parameter("", None, "The heading of that table's column of efficiencies, if it is not found")
    input_unit: str = parameter("", None, "The unit of that table's powers, whatever its header says")
    # fmt: on
    _stated: Mapping[str, str] = field(default_factory=dict, kw_only=True, compare=False)  # a stored run's `as_read`
    _input_dbm: Real = field(init=False, compare=False)
    _input_w: Real = field(init=False, compare=False)
    _efficiency: Real = field(init=False, compare=False)

    is_convex = False  # it saturates

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.file, str | Path) or not self.file:
            raise InputError(
                "rectifier efficiency_curve needs a file: efficiency_curve.file in a config, --curve in a command, "
                "or EfficiencyCurve(file) in the library"
            )
        with error_context(self.file):
            columns = self._wanted_columns()
            if self._stated and self._reading in self._stated:
                input_dbm, efficiency = np.array(self._stated[self._reading].split(), float).reshape(-1, 2).T
            else:
                input_dbm, efficiency = self._points_in(read_xy_table(Path(self.file).expanduser(), *columns))
        vars(self).update(_input_dbm=input_dbm, _input_w=1e-3 * 10 ** (input_dbm / 10), _efficiency=efficiency)

    @cached_property
    def _reading(self) -> str:
        """A digest of the file and of how it is read. Only records need it."""
        path = Path(self.file).expanduser()
        return digest_of([path.is_file() and sha256_of(path), self.input, self.efficiency, self.input_unit])

    def _wanted_columns(self) -> tuple[Wanted, Wanted]:
        for name in ("input", "efficiency", "input_unit"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"{name} must be a text, not {getattr(self, name)!r}")
        return (
            Wanted("dBm", _INPUT_NAMES, "efficiency_curve.input", _UNIT_KEY, self.input, self.input_unit),
            Wanted("%", _EFFICIENCY_NAMES, "efficiency_curve.efficiency", heading=self.efficiency),
        )

    def _points_in(self, table: XyTable) -> tuple[Real, Real]:
        """Return the curve's points, or refuse a table whose columns may hold something else."""
        if table.ambiguities:
            raise InputError(table.ambiguities[0])
        if not (table.y.unit or self.efficiency or _USUAL_EFFICIENCIES.fullmatch(table.y.name)):
            raise InputError(
                f"its second column is {table.y.name!r:.40}, and a curve needs the DC power over the input power; if "
                "it is that, give its heading as efficiency_curve.efficiency"
            )
        if not (table.x.unit or self.input or _USUAL_INPUTS.fullmatch(table.x.name)):
            raise InputError(f"its first column is {table.x.name!r:.40}; if that is the input power, give {_UNIT_KEY}")
        input_dbm, efficiency = points_of(table)
        if not table.x.unit:
            _require_like_dbm(input_dbm)
        return input_dbm, efficiency

    def idle_parameters(self, point: Mapping[str, Value]) -> list[str]:
        """Return those that change no current. The curve's points count in place of its file."""
        return ["file", "extrapolate", "input", "efficiency", "input_unit"]

    def contents(self) -> dict[str, Value]:
        """Return the curve's points."""
        points = np.column_stack([self._input_dbm, self._efficiency])
        return {"curve": " ".join(f"{value:.12g}" for value in points.ravel())}

    def as_read(self) -> dict[str, str]:
        return {self._reading: str(self.contents()["curve"])}

    def current_at_power(self, power_w: Real) -> Real:
        lowest_w, highest_w = self._input_w[[0, -1]]
        output_w = self._output_w(np.clip(power_w, lowest_w, highest_w))
        return np.sqrt(output_w / self.load_ohm) * np.minimum(power_w / lowest_w, 1)

    def _output_w(self, on_curve_w: Real) -> Real:
        # A falling efficiency times a rising power would peak between two points, where nothing was measured.
        stated_w = self._input_w * self._efficiency
        right = np.searchsorted(self._input_w[1:-1], on_curve_w) + 1
        ends_w = stated_w[right - 1], stated_w[right]
        return np.clip(self._interpolated_w(on_curve_w), np.minimum(*ends_w), np.maximum(*ends_w))

    def _interpolated_w(self, on_curve_w: Real) -> Real:
        return on_curve_w * np.interp(10 * np.log10(1e3 * on_curve_w), self._input_dbm, self._efficiency)

    def current_and_slope(self, received: Complex | Real) -> tuple[Real, Complex]:
        return self.slopes_with_symbols(received.astype(complex), np.zeros(()))[:2]

    def gradient(self, magnitudes: Real) -> Real:
        return self.current_and_slope(magnitudes)[1].real

    def upper_bound(self, gains: Real, power_w: float) -> float:
        """Return the current at the best efficiency, for all of the budget on the strongest tone."""
        return math.sqrt(self._efficiency.max() * power_w * gains.max() ** 2 / self.load_ohm)

    def dc_power_w(self, current_a: float) -> float:
        return current_a**2 * self.load_ohm

    def require_in_range(self, received_w: Real) -> None:
        """Refuse a result of which more than a little is extrapolated."""
        powers_w = received_w[received_w > 0]
        levels_dbm = 10 * np.log10(1e3 * powers_w)
        lowest, highest = self._input_dbm[[0, -1]]
        is_outside = (levels_dbm < lowest - _MARGIN_DB) | (levels_dbm > highest + _MARGIN_DB)
        squares = self.current_at_power(powers_w) ** 2
        if self.extrapolate or squares[is_outside].sum() <= _MOST_OUTSIDE * squares.sum():
            return
        raise InputError(
            f"{squares[is_outside].sum() / squares.sum():.0%} of the DC power comes from outside the {lowest:g} to "
            f"{highest:g} dBm of {Path(self.file).name}, and would be a guess. It needs a curve from "
            f"{math.floor(levels_dbm.min())} to {math.ceil(levels_dbm.max())} dBm. To accept the guess, set "
            "efficiency_curve.extrapolate: true, or give extrapolate=True or --extrapolate"
        )

    def for_design(self) -> Rectifier:
        if self.extrapolate:
            return self
        lenient = copy.copy(self)  # which does not read the file again
        vars(lenient)["extrapolate"] = True
        return lenient


def points_of(table: XyTable) -> tuple[Real, Real]:
    """Return a table's input powers in dBm, in rising order, and its efficiencies as shares of 1."""
    return _sorted_points(_input_dbm(table), _efficiencies(table), table.lines)


def _input_dbm(table: XyTable) -> Real:
    for line, value in zip(table.lines, table.x.values, strict=True):
        if isinstance(value, str):
            raise InputError(f"line {line}: the input power must be a plain number, not {value!r:.40}")
    unit = table.x.unit or "dBm"
    if (input_dbm := converted(np.array(table.x.values), unit, "dBm")) is None:
        raise InputError(f"its input power is in {unit}; set {_UNIT_KEY} to dBm, or to W with any prefix")
    for line, value, level in zip(table.lines, table.x.values, input_dbm, strict=True):
        if not _RANGE_DBM[0] <= level <= _RANGE_DBM[1]:
            raise InputError(
                f"line {line}: {value:g} {unit} is no input power from {_RANGE_DBM[0]} to {_RANGE_DBM[1]} dBm; "
                f"state its unit in the header, as in `input (uW)`, or as {_UNIT_KEY}"
            )
    return input_dbm


def _require_like_dbm(input_dbm: Real) -> None:
    """Refuse rising powers without a unit that are all positive, and span either decades or next to nothing in dBm."""
    lowest, highest = input_dbm[[0, -1]]
    if lowest > 0 and (highest <= 3 or highest >= 100 * lowest):
        raise InputError(
            f"its input powers of {lowest:g} to {highest:g} look more like watts than dBm; state their unit in the "
            f"header, as in `input (mW)` or `input (dBm)`, or as {_UNIT_KEY}"
        )


def _efficiencies(table: XyTable) -> Real:
    if table.y.unit not in ("", "%"):
        raise InputError(f"its efficiency is in {table.y.unit}; give it from 0 to 1, or in %")
    efficiencies = np.array(table.y.values) / (100 if table.y.unit else 1)
    for line, value, efficiency in zip(table.lines, table.y.values, efficiencies, strict=True):
        if not -_READING_ERROR <= efficiency <= 1:
            advice = "; for per cent, head the column `efficiency (%)`" if efficiency > 1 and not table.y.unit else ""
            raise InputError(f"line {line}: an efficiency is from 0 to 1, not {value:g}{table.y.unit}{advice}")
    if efficiencies.max() <= 0:
        raise InputError("its efficiency is zero at every power")
    return np.maximum(efficiencies, 0)


def _sorted_points(input_dbm: Real, efficiencies: Real, lines: list[int]) -> tuple[Real, Real]:
    """Return the points by rising power. A row that is repeated counts once."""
    powers_dbm, first, group = np.unique(input_dbm, return_index=True, return_inverse=True)
    if (differs := efficiencies != efficiencies[first][group]).any():
        row = np.argmax(differs)
        raise InputError(
            f"lines {lines[first[group[row]]]} and {lines[row]}: the same input power has two efficiencies; "
            "give each sweep a file of its own, or average them"
        )
    if len(powers_dbm) < 2:
        raise InputError("a curve needs at least two input powers")
    return powers_dbm, efficiencies[first]
