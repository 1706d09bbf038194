"""A user's component: its admittance, and its range or its states."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.hardware.tuned_circuit import TunedCircuit
from bdris_wpt.plugins.calling import UserCode


@dataclass(frozen=True, eq=False)
class UserComponent(TunedCircuit):
    """A component that a user wrote. `TunedCircuit` checks what it states and returns."""

    user_code: UserCode

    @cached_property
    def _made(self) -> tuple[Any, Any, Any]:
        """Its `admittance`, its `limits` and its `states`."""
        with self.user_code.running():
            model, admittance = self.user_code.instantiate("admittance", 0)
            model = getattr(model, "func", model)  # a function with options is a partial
            if getattr(model, "reference_ohm", self.reference_ohm) != self.reference_ohm:
                raise InputError(f"its reference_ohm is {model.reference_ohm!r:.40}, but Z0 is 50 ohm for a plug-in")
            return admittance, getattr(model, "limits", None), getattr(model, "states", None)

    def admittance(self, values: Real, frequency_hz: Real) -> Complex:
        admittance, _, states = self._made
        is_whole = states is not None and np.asarray(states).dtype.kind in "biu"  # so that they can index a table
        with self.user_code.running(), np.errstate(all="ignore"):
            return np.asarray(admittance(values.astype(int) if is_whole else values, frequency_hz))

    @property
    def limits(self) -> Any:
        return self._made[1]

    @property
    def states(self) -> Any:
        return self._made[2]

    @property
    def name(self) -> str:
        return f"plug-in {self.user_code.name}"
