"""A varactor's circuit, after Abeywickrama, Zhang, Wu and Yuen (IEEE Trans. Commun. 68(9), 2020)."""

from dataclasses import dataclass, replace

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Checked, Label, Range, parameter
from bdris_wpt.model.hardware.tuned_circuit import TunedCircuit

_CAPACITANCE = Range(1e-18, 1e-6)


@dataclass(frozen=True)
class Varactor(Checked, TunedCircuit):
    """An inductor L₁ beside a series branch of L₂, the tunable capacitance C and a resistance R."""

    # fmt: off
    shunt_inductance_h: float = parameter(
        2.5e-9, Range(1e-15, 1e-3, (np.inf,)), "The inductance L₁ beside a varactor's branch", "ours", "H",
        Label("Shunt inductance", "$L_1$", "nH", 1e-9))
    series_inductance_h: float = parameter(
        0.7e-9, Range(0, 1e-3), "The inductance L₂ in series with a varactor", "ours", "H",
        Label("Series inductance", "$L_2$", "nH", 1e-9))
    min_capacitance_f: float = parameter(
        0.2e-12, _CAPACITANCE, "A varactor's lowest capacitance", "ours", "F",
        Label("Lowest capacitance", "", "pF", 1e-12))
    max_capacitance_f: float = parameter(
        3e-12, _CAPACITANCE, "A varactor's highest capacitance", "ours", "F",
        Label("Highest capacitance", "", "pF", 1e-12))
    resistance_ohm: float = parameter(
        1.0, Range(0, 1e6), "The resistance R in series with a varactor", "ours", "Ω", Label("Resistance", "$R$"))
    reference_ohm: float = parameter(
        50.0, Range(1e-3, 1e6), "The reference impedance Z₀ of a link with varactors", "ours", "Ω",
        Label("Reference impedance", "$Z_0$"))
    # fmt: on

    label = Label("Capacitance", "", "pF", 1e-12)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_capacitance_f >= self.max_capacitance_f:
            raise InputError(
                f"varactor: min_capacitance_f, {self.min_capacitance_f:g}, must be below max_capacitance_f, "
                f"{self.max_capacitance_f:g}"
            )

    @property
    def limits(self) -> tuple[float, float]:
        return self.min_capacitance_f, self.max_capacitance_f

    def admittance(self, values: Real, frequency_hz: Real) -> Complex:
        """Return Y in siemens, for capacitances in F and frequencies in Hz."""
        angular = 2 * np.pi * np.asarray(frequency_hz)
        branch_ohm = self.resistance_ohm + 1j * (angular * self.series_inductance_h - 1 / (angular * values))
        return 1 / branch_ohm - 1j * (1 / (angular * self.shunt_inductance_h))

    def lossless_admittance(self, values: Real, frequency_hz: Real) -> Complex:
        return replace(self, resistance_ohm=1e-12).admittance(values, frequency_hz)
