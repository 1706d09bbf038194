"""A user's `quantity(result, **options)`: one number for each evaluated design."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from types import MappingProxyType

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError, map_batch
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.component_surface import as_components
from bdris_wpt.model.solution import Solution
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.solvers.evaluation import Evaluation


class _Extras(dict[str, float]):
    """A study compares methods, and only some state an extra. For the others it is NaN."""

    def __missing__(self, name: str) -> float:
        return math.nan


class Result:
    """One design, as it was evaluated on the true problem. Its arrays are copies, but for the channel's.

    Attributes:
        i_dc: the current in A; of several receivers, the weighted sum.
        receiver_i_dc: each receiver's own, (U,).
        received: the tones x in √W: (N,), or (U, N) on an array's channel.
        waveform: s as it was sent, in √W: (N,), or (N, K). Each other variable of the design is an attribute too.
        dc_power_w: the power in all loads in W; NaN for a rectifier without a load.
        components: how many tunable components the surface has.
        point: the point's parameters by their config keys, read-only.
        extras: the further numbers that the method stated.
        receiver_rates: each receiver's rate in bit/s/Hz, (U,). `rate` is the least among the decoders.
    """

    def __init__(
        self, evaluated: Evaluation, row: int, extras: Mapping[str, float], point: Mapping[str, Value]
    ) -> None:
        self._problem = evaluated.problems[row]
        self._surface = evaluated.surfaces[row]
        self.channel = self._problem.channel
        self.i_dc = float(evaluated.i_dc[row])
        self.receiver_i_dc = evaluated.receiver_i_dc[row].copy()
        self.received = evaluated.received[row].reshape(*self.channel.direct.shape[1:2], -1).copy()
        vars(self).update(evaluated.variables_of(row))
        self.receiver_rates = evaluated.receiver_rates_bits[row].copy()
        self.rate = float(evaluated.rates_bits[row])
        self.extras = _Extras(extras)
        self.dc_power_w = float(evaluated.dc_power_w[row])
        self.components = self._problem.architecture.components if point.get("surface", True) else 0
        self.point = MappingProxyType(dict(point))

    @cached_property
    def theta(self) -> Complex:
        """Θ as it was built: (M, M), or (N, M, M) if the components follow frequency."""
        return self._surface.scattering_matrix(self._problem.link).copy()

    @cached_property
    def component_values(self) -> Real:
        """The components, (M, M), as `Design.component_values` has them."""
        return as_components(self._surface, self._problem.link, self._problem.hardware).component_values


@dataclass(frozen=True)
class UserQuantity:
    """A quantity that a user wrote. What it returns is checked."""

    user_code: UserCode

    def values(
        self, evaluated: Evaluation, designs: Sequence[Solution], seeds: Sequence[int], point: Mapping[str, Value]
    ) -> Real:
        """Return its value for each of R designs of a point, (R,). The seeds are for code that draws random numbers."""
        return np.array(map_batch(partial(self._value, evaluated, point), range(len(designs)), designs, seeds))

    def _value(self, evaluated: Evaluation, point: Mapping[str, Value], row: int, design: Solution, seed: int) -> float:
        if evaluated.reaches_rate[row]:
            return self._called(Result(evaluated, row, design.extras, point), seed)
        try:  # Nothing is received then, and a quantity such as a level in decibels has no value for that.
            with np.errstate(all="ignore"):
                return self._called(Result(evaluated, row, {}, point), seed)
        except InputError:
            return math.nan

    def _called(self, result: Result, seed: int) -> float:
        with self.user_code.running(seed):
            _, function = self.user_code.instantiate("quantity", seed)
            returned = function(result)
            value = np.asarray(returned)
            if value.dtype.kind not in "biuf" or value.size != 1 or np.isinf(value).any():
                raise InputError(f"must return one real, finite number, or true or false, not {returned!r:.80}")
        return float(value.item())
