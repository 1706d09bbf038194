"""A user's rectifier, which needs only its current: of the tones, or of their mean power. No bound is proven for it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.plugins.calling import UserCode
from bdris_wpt.plugins.tracking.randomness import SeededIfItDraws

_CURRENTS = ("current", "current_at_power")


class _OnRows:
    """Calls a function of the tones, (N,), on a batch: at once if that proves to give the same, and else row by row."""

    def __init__(self, function: Callable[[Any], Any], noun: str, is_per_tone: bool, seed: int) -> None:
        self._function = SeededIfItDraws(function, seed)
        self._noun = noun
        self._is_per_tone = is_per_tone
        self._takes_batches: bool | None = None

    def __call__(self, tones: Complex | Real) -> Real:
        rows = tones.reshape(-1, tones.shape[-1])
        if self._takes_batches and len(rows) > 1:
            values = self._checked(rows)
        else:
            values = np.array([self._checked(row) for row in rows])
            if self._takes_batches is None and len(rows) > 1 and np.ptp(values, axis=0).any():
                try:
                    self._takes_batches = np.allclose(self._checked(rows), values, rtol=1e-12, atol=0)
                except Exception:
                    self._takes_batches = False
        return values.reshape(tones.shape if self._is_per_tone else tones.shape[:-1])

    def _checked(self, tones: Complex | Real) -> Real:
        values = np.asarray(self._function(tones.copy()))
        shape = tones.shape if self._is_per_tone else tones.shape[:-1]
        if values.dtype.kind not in "iuf" or values.shape != shape:
            raise InputError(f"its {self._noun} must be real, of shape {shape}, not {values.dtype} of {values.shape}")
        if not np.isfinite(values).all():
            raise InputError(f"its {self._noun} is NaN or infinite")
        return values.astype(float)


class _Functions(NamedTuple):
    """A user's object, and those of its functions that it has: its current of either kind, and its gradient."""

    model: Any
    of_tones: _OnRows | None
    of_power: _OnRows | None
    gradient: _OnRows | None


def _own_functions(model: object) -> set[str]:
    """Return which of the currents and the gradient it has. What it inherits from above its current is another's."""
    found = set(getattr(model, "__dict__", ())) & set(_CURRENTS)
    for kind in type(model).__mro__:
        if kind is not Rectifier and found.isdisjoint(_CURRENTS):
            found |= vars(kind).keys() & {*_CURRENTS, "gradient"}
    return found


@dataclass(frozen=True)
class UserRectifier(Rectifier):
    """A rectifier that a user wrote. What it returns is checked.

    Each call has the same `seed`, so that a search sees a function of the tones even if it draws random numbers.
    """

    user_code: UserCode
    seed: int = 0

    def for_realization(self, seed: int) -> Rectifier:
        return replace(self, seed=seed) if self.user_code.may_draw else self

    @cached_property
    def _made(self) -> _Functions:
        with self.user_code.running(self.seed):
            model, function = self.user_code.instantiate(_CURRENTS, self.seed)
            own = _own_functions(model)
            if isinstance(model, Rectifier) and own.isdisjoint(_CURRENTS):
                raise InputError("has neither `current` nor `current_at_power`")

        def at_power(powers_w: Real) -> Any:
            return model.current_at_power(powers_w[..., 0][()])

        takes_power = "current_at_power" in own
        return _Functions(
            model,
            _OnRows(function, "current", False, self.seed) if "current" in own or not takes_power else None,
            _OnRows(at_power, "current", False, self.seed) if takes_power else None,
            _OnRows(model.gradient, "gradient", True, self.seed) if "gradient" in own else None,
        )

    @property
    def has_gradient(self) -> bool:
        return self._made.gradient is not None

    def current(self, received: Complex | Real) -> Real:
        if (of_tones := self._made.of_tones) is None:
            return super().current(received)
        with self.user_code.running(seed=self.seed or None):
            return of_tones(received)

    def current_at_power(self, power_w: Real) -> Real:
        of_power = self._made.of_power
        with self.user_code.running(seed=self.seed or None):
            return of_power(np.asarray(power_w)[..., None]) if of_power else super().current_at_power(power_w)

    def current_and_slope(self, received: Complex) -> tuple[Real, Complex]:
        if self._made.of_tones is None:
            return self.slopes_with_symbols(received, np.zeros(()))[:2]
        return super().current_and_slope(received)

    def gradient(self, magnitudes: Real) -> Real:
        gradient = self._made.gradient
        if gradient is None and self._made.of_tones is None:
            return self.current_and_slope(magnitudes.astype(complex))[1].real
        if gradient is None and self.user_code.may_draw:  # each current of the differences then needs its seed
            return super().gradient(magnitudes)
        with self.user_code.running(seed=None):
            return (gradient or super().gradient)(magnitudes)

    @property
    def has_load(self) -> bool:
        """Always true, since only a job may ask the plug-in."""
        return True

    @property
    def is_convex(self) -> bool:  # type: ignore[override]
        """What the plug-in says of itself; true if it says nothing."""
        model = self._made.model
        with self.user_code.running(seed=None):
            stated = getattr(getattr(model, "func", model), "is_convex", True)  # a function with options is a partial
            if not isinstance(stated, bool | np.bool_):
                raise InputError(f"its is_convex must be True or False, not {stated!r:.80}")
        return bool(stated)

    @property
    def is_planned_as_convex(self) -> bool:
        return True

    def dc_power_w(self, current_a: float) -> float:
        model = self._made.model
        with self.user_code.running():
            return float(getattr(model, "dc_power_w", lambda _: math.nan)(current_a))
