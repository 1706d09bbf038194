"""The received multisine and the rectifier as a netlist for ngspice."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.parameters import counts
from bdris_wpt.model.channel import Channel, checked_received_tones
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.rectenna import Rectenna
from bdris_wpt.model.support import (
    ANTENNAS,
    CIRCUIT,
    COMPONENTS,
    COUPLING,
    ESTIMATE,
    FREQUENCY,
    LIMIT,
    OBJECTIVE,
    RECEIVERS,
    RECTIFIER,
    TOPOLOGY,
    WAVEFORM,
    Support,
)

# Its source is the received multisine, however that came about.
_OF_THE_LINK = (ANTENNAS, RECEIVERS, COUPLING, TOPOLOGY, COMPONENTS, FREQUENCY, CIRCUIT, ESTIMATE)
SUPPORT = Support("--netlist does not go with", (*_OF_THE_LINK, RECTIFIER, OBJECTIVE, LIMIT, WAVEFORM))
_SPACING_HZ = 1e3
_SMOOTHING_PERIODS = 50  # R_L·C, in periods of the envelope
_RECTENNA_SMOOTHING_PERIODS = 8
_RECTENNA_PERIODS = 16  # of the run, which starts near its end
_TANK_Q = 12  # enough to short the harmonics
_VOLTS_PER_KELVIN = 1.38064852e-23 / 1.6021766208e-19  # k/q as ngspice has them


def spice_netlist(
    channel: Channel, theta: ArrayLike, waveform: ArrayLike, diode: Diode | Rectenna | None = None, *, receiver: int = 0
) -> str:
    """Return a netlist for which `ngspice -b` prints the mean load current in A of one receiver as `i_dc`.

    `diode` is the rectifier: a `Diode` or a `Rectenna`. Their diodes have no memory, so the tones are moved down to
    kilohertz, where a transient run is short.

    Returns:
        The text of the netlist.

    Example:
        >>> from bdris_wpt import Rectenna, Scenario, solve, spice_netlist
        >>> channel = Scenario(elements=8, subcarriers=2).draw(0)
        >>> design = solve(channel, rectifier="rectenna")
        >>> spice_netlist(channel, design.theta, design.waveform, Rectenna()).splitlines()[-1]
        '.end'
    """
    received = checked_received_tones(channel, theta, waveform)
    counts(0, channel.receivers - 1).require("receiver", receiver)
    if isinstance(diode, Rectenna):
        lines = _rectenna_lines(diode, received[receiver])
    else:
        lines = _diode_lines(diode or Diode(), received[receiver])
    return "\n".join(lines) + "\n"


def _diode_lines(diode: Diode, received: Complex) -> list[str]:
    tones = len(received)
    volts = math.sqrt(diode.antenna_ohm) * received
    slope_v = diode.ideality * diode.thermal_voltage_v
    # A harder drive makes more harmonics: they need a higher carrier, and finer steps.
    sharpness = max(1.0, math.sqrt(np.abs(volts).sum() / slope_v) / 2)
    lowest = math.ceil(4 * sharpness) * tones
    step_s = 1 / (40 * sharpness * (lowest + tones - 1) * _SPACING_HZ)
    # The diode's own conductance speeds the settling.
    time_constants = max(6, 12 / (1 + diode.load_ohm * diode.saturation_current_a / slope_v))
    periods = math.ceil(time_constants * _SMOOTHING_PERIODS)
    return [
        f"* bdris-wpt netlist, format 1: {tones} received tones into a single-diode rectifier",
        *_sources(volts, lowest),
        f"D1 n{tones} out rectifier",
        f"C1 out 0 {_SMOOTHING_PERIODS / (_SPACING_HZ * diode.load_ohm):.12g}",
        f"R1 out sense {diode.load_ohm:.12g}",
        "Vsense sense 0 0",
        f".model rectifier D(IS={diode.saturation_current_a:.12g} N={diode.ideality:.12g})",
        *_run(diode.thermal_voltage_v, "reltol=1e-6", step_s, periods, measured=10),
    ]


def _rectenna_lines(rectenna: Rectenna, received: Complex) -> list[str]:
    """The matched antenna is a source behind R_m. A tank shorts the harmonics, and must pass the tones' band."""
    tones = len(received)
    lowest = max(200, 64 * tones)
    centre_hz = (lowest + (tones - 1) / 2) * _SPACING_HZ
    tank_ohm = rectenna.match_ohm / (1 + rectenna.match_ohm * rectenna.loss_s) / _TANK_Q
    smoothing_f = _RECTENNA_SMOOTHING_PERIODS / (_SPACING_HZ * rectenna.load_ohm)
    near_v = float(rectenna.current(received)) * rectenna.load_ohm  # the capacitors start there, to settle sooner
    lines = [
        f"* bdris-wpt netlist, format 1: {tones} received tones into a rectenna with {rectenna.diodes} diode(s)",
        *_sources(2 * math.sqrt(rectenna.match_ohm) * received, lowest),
        f"Rmatch n{tones} rf {rectenna.match_ohm:.12g}",
        f"Gloss rf 0 rf 0 {rectenna.loss_s:.12g}",
        f"Ltank rf 0 {tank_ohm / (2 * math.pi * centre_hz):.12g}",
        f"Ctank rf 0 {1 / (2 * math.pi * centre_hz * tank_ohm):.12g}",
    ]
    if rectenna.diodes == 2:
        lines += [f"C2 pump rf {smoothing_f:.12g} IC={near_v / 2:.6g}", "D2 0 pump rectifier", "D1 pump out rectifier"]
    else:
        lines.append("D1 rf out rectifier")
    forward = f"IS={rectenna.saturation_current_a:.12g} N={rectenna.ideality:.12g} RS={rectenna.series_ohm:.12g}"
    return [
        *lines,
        f"C1 out 0 {smoothing_f:.12g} IC={near_v:.6g}",
        f"R1 out sense {rectenna.load_ohm:.12g}",
        "Vsense sense 0 0",
        f".model rectifier D({forward} BV={rectenna.breakdown_v:.12g} IBV={rectenna.breakdown_current_a:.12g})",
        *_run(rectenna.thermal_voltage_v, "reltol=1e-5", 1 / (50 * centre_hz), _RECTENNA_PERIODS, measured=2),
    ]


def _sources(volts: Complex, lowest: int) -> list[str]:
    """Return the tones as sources in series, from ground up to the node nN. The first is `lowest` spacings high."""
    return [
        f"V{n} n{n + 1} {f'n{n}' if n else 0} SIN(0 {abs(tone):.12g} {(lowest + n) * _SPACING_HZ:.12g} 0 0 "
        f"{np.angle(tone, deg=True) + 90:.12g})"
        for n, tone in enumerate(volts)
    ]


def _run(thermal_voltage_v: float, accuracy: str, step_s: float, periods: int, measured: int) -> list[str]:
    """Return the lines that simulate some periods of the envelope, and average the current over the last few."""
    celsius = thermal_voltage_v / _VOLTS_PER_KELVIN - 273.15
    stop_s = periods / _SPACING_HZ
    start_s = (periods - measured) / _SPACING_HZ
    return [
        f".options {accuracy} temp={celsius:.6f} tnom={celsius:.6f}",
        f".tran {step_s:.12g} {stop_s:.12g} {start_s:.12g} {step_s:.12g} uic",
        f".meas tran i_dc avg i(Vsense) from={start_s:.12g} to={stop_s:.12g}",
        ".end",
    ]
