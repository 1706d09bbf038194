"""A component of one's own: a PIN diode, which is either on or off."""

from dataclasses import dataclass

import numpy as np


@dataclass
class PinDiode:
    """A resistance when it is on, and a capacitance when it is off, behind the package's inductance.

    The values are illustrative: take your own from a data sheet.
    """

    on_ohm: float = 1.0
    off_f: float = 0.2e-12
    package_h: float = 0.4e-9

    states = (0, 1)

    def admittance(self, values, frequency_hz):
        """Return Y in siemens, for arrays of states and of frequencies."""
        angular = 2 * np.pi * frequency_hz
        junction_ohm = np.where(values == 1, self.on_ohm, 1 / (1j * angular * self.off_f))
        return 1 / (junction_ohm + 1j * angular * self.package_h)
