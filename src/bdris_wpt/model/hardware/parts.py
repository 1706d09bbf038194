"""What becomes of an ideal Θ when it is built from real components."""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.parameters import Checked, Label, Range, Value, parameter, values_of
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import BANDWIDTH, CARRIER, Channel
from bdris_wpt.model.hardware.components import component_susceptances, nodal_matrix
from bdris_wpt.model.network import scattering


@dataclass(frozen=True)
class Hardware(Checked):
    """Limits of every component, the same for all architectures. The defaults are ideal."""

    # fmt: off
    max_susceptance_s: float = parameter(
        math.inf, Range(1e-6, 1e9, (math.inf,)), "Every component stays within plus or minus this", "paper", "S",
        Label("Largest susceptance", "", "mS", 1e-3))
    susceptance_bits: float = parameter(
        math.inf, Range(1, 32, (math.inf,), whole=True), "Bits per component", "paper", "",
        Label("Bits per component", "$b$"))
    quality_factor: float = parameter(
        math.inf, Range(0.1, 1e15, (math.inf,)), "Q of every component", "paper", "", Label("Quality factor", "$Q$"))
    frequency_dependent: bool = parameter(
        False, None, "Susceptances follow frequency, as real C and L do", "paper", "",
        Label(names={True: "Real C and L", False: "Flat susceptances"}))
    carrier_hz: float = parameter(**vars(CARRIER))
    bandwidth_hz: float = parameter(**vars(BANDWIDTH))
    # fmt: on

    @property
    def is_ideal(self) -> bool:
        limits = (self.max_susceptance_s, self.susceptance_bits, self.quality_factor)
        return min(limits) == math.inf and not self.frequency_dependent

    def identity(self) -> dict[str, Value]:
        """Return the values that have an effect."""
        return (
            {} if self.is_ideal else values_of(self, () if self.frequency_dependent else ("carrier_hz", "bandwidth_hz"))
        )

    def available(self, susceptances_s: Real) -> Real:
        """Return the nearest settings in range: the centres of 2^b equal cells of arctan(Z0·B).

        For a lone element these are equal steps of its reflection phase.
        """
        clipped = np.clip(susceptances_s, -self.max_susceptance_s, self.max_susceptance_s)
        if self.susceptance_bits == math.inf:
            return clipped
        edge, levels = math.atan(self.max_susceptance_s * REFERENCE_IMPEDANCE_OHM), 2**self.susceptance_bits
        step = 2 * edge / levels
        # Zero lies between two cells. Rounding keeps numerical noise from choosing the side.
        position = np.round((np.arctan(clipped * REFERENCE_IMPEDANCE_OHM) + edge) / step, 6)
        return np.tan((np.clip(np.floor(position), 0, levels - 1) + 0.5) * step - edge) / REFERENCE_IMPEDANCE_OHM

    def theta(self, susceptances_s: Real, relative_frequency: float) -> Complex:
        """Return the passive Θ, (M, M), of these components, (M, M), at the frequency f/f_c."""
        if self.frequency_dependent:  # ωC rises with frequency, and −1/(ωL) shrinks
            susceptances_s = susceptances_s * np.where(susceptances_s > 0, relative_frequency, 1 / relative_frequency)
        admittances = np.abs(susceptances_s) / self.quality_factor + 1j * susceptances_s
        return scattering(REFERENCE_IMPEDANCE_OHM * nodal_matrix(admittances))

    def cascade(self, channel: Channel, theta: Complex, architecture: Architecture) -> Complex:
        """Return h, (N,), once the ideal Θ is built."""
        if self.is_ideal:
            return channel.cascade(theta)
        wanted, _ = component_susceptances(theta, architecture, not channel.has_direct_path, self.max_susceptance_s)
        built = np.where(architecture.wiring(), self.available(wanted), 0.0)
        if not self.frequency_dependent:
            return channel.cascade(self.theta(built, 1))
        relative_spacing = self.bandwidth_hz / channel.tones / self.carrier_hz
        thetas = (self.theta(built, 1 + n * relative_spacing) for n in range(channel.tones))
        return channel.collect(np.array([each @ wave for each, wave in zip(thetas, channel.incident, strict=True)]))
