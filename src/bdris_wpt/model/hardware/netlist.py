"""The received multisine and the rectifier as a netlist for ngspice."""

import math

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.parameters import counts
from bdris_wpt.model.channel import Channel, checked_received_tones
from bdris_wpt.model.rectifiers.diode import Diode

_SPACING_HZ = 1e3
_SMOOTHING_PERIODS = 50  # R_L·C, in periods of the envelope
_VOLTS_PER_KELVIN = 1.38064852e-23 / 1.6021766208e-19  # k/q as ngspice has them


def spice_netlist(
    channel: Channel, theta: ArrayLike, waveform: ArrayLike, diode: Diode | None = None, *, receiver: int = 0
) -> str:
    """Return a netlist for which `ngspice -b` prints the mean load current in A of one receiver as `i_dc`.

    An ideal diode has no memory, so the tones are moved down to kilohertz, where a transient run is short.
    """
    diode = diode or Diode()
    received = checked_received_tones(channel, theta, waveform)
    counts(0, channel.receivers - 1).require("receiver", receiver)
    volts = math.sqrt(diode.antenna_ohm) * received[receiver]
    slope_v = diode.ideality * diode.thermal_voltage_v
    # A harder drive makes more harmonics: they need a higher carrier, and finer steps.
    sharpness = max(1.0, math.sqrt(np.abs(volts).sum() / slope_v) / 2)
    lowest = math.ceil(4 * sharpness) * channel.tones
    step_s = 1 / (40 * sharpness * (lowest + channel.tones - 1) * _SPACING_HZ)
    # The diode's own conductance speeds the settling.
    time_constants = max(6, 12 / (1 + diode.load_ohm * diode.saturation_current_a / slope_v))
    stop_s = math.ceil(time_constants * _SMOOTHING_PERIODS) / _SPACING_HZ
    start_s = stop_s - 10 / _SPACING_HZ
    celsius = diode.thermal_voltage_v / _VOLTS_PER_KELVIN - 273.15

    sources = [
        f"V{n} n{n + 1} {f'n{n}' if n else 0} SIN(0 {abs(tone):.12g} {(lowest + n) * _SPACING_HZ:.12g} 0 0 "
        f"{np.angle(tone, deg=True) + 90:.12g})"
        for n, tone in enumerate(volts)
    ]
    lines = [
        f"* bdris-wpt netlist, format 1: {channel.tones} received tones into a single-diode rectifier",
        *sources,
        f"D1 n{channel.tones} out rectifier",
        f"C1 out 0 {_SMOOTHING_PERIODS / (_SPACING_HZ * diode.load_ohm):.12g}",
        f"R1 out sense {diode.load_ohm:.12g}",
        "Vsense sense 0 0",
        f".model rectifier D(IS={diode.saturation_current_a:.12g} N={diode.ideality:.12g})",
        f".options reltol=1e-6 temp={celsius:.6f} tnom={celsius:.6f}",
        f".tran {step_s:.12g} {stop_s:.12g} {start_s:.12g} {step_s:.12g} uic",
        f".meas tran i_dc avg i(Vsense) from={start_s:.12g} to={stop_s:.12g}",
        ".end",
    ]
    return "\n".join(lines) + "\n"
