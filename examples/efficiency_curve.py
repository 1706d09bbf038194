"""A rectifier from a table of its efficiency against the input power, as a data sheet gives one."""

from pathlib import Path

import numpy as np

from bdris_wpt import Rectifier


class EfficiencyCurve(Rectifier):
    """The DC power follows the mean received power, so the waveform's peaks do not matter.

    The file has the columns `input_dbm` and `efficiency`. Name it under `inputs`, so that an edit reruns the study.
    The one beside this file is our own `rectenna`'s on one tone, and no measurement: put yours in its place.
    Below the curve the efficiency falls with the power, as a diode's does. Above it, the DC power stays at its last.
    """

    is_convex = False  # it saturates

    def __init__(self, file="efficiency_curve.csv", load_ohm=10e3):
        self.load_ohm = load_ohm
        input_dbm, efficiency = np.loadtxt(Path(__file__).parent / file, delimiter=",", skiprows=1, unpack=True)
        self.input_w = 1e-3 * 10 ** (input_dbm / 10)
        self.output_w = efficiency * self.input_w

    def current(self, received):
        """Return i_dc in A for the received tones in √W, (..., N)."""
        power_w = np.sum(np.abs(received) ** 2, axis=-1) / 2
        on_curve_w = np.maximum(power_w, self.input_w[0])
        output_w = np.exp(np.interp(np.log(on_curve_w), np.log(self.input_w), np.log(self.output_w)))
        return np.sqrt(output_w / self.load_ohm) * power_w / on_curve_w

    def dc_power_w(self, current_a):
        return current_a**2 * self.load_ohm
