"""Compute a design's current and rate from its surface and waveform, independently of the solver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Mask, Real, groups_by
from bdris_wpt.base.errors import InputError, map_batch
from bdris_wpt.model.channel import waveform_shape
from bdris_wpt.model.component_surface import built
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.energy import power_w, require_passive_link
from bdris_wpt.model.information import RATE_TOLERANCE
from bdris_wpt.model.link import Link, received_streams, received_tones
from bdris_wpt.model.objective import WeightedSum
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.receiver import Arrived
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import Role, Setting, Solution, side_by_side, without_lone_axis
from bdris_wpt.model.surface import Surface

LARGE_SERIES_RATIO = 1.1  # from here on, users are told that the fourth-order current is far from the diode's
_DEFAULT_DIODE = Diode()


class EvaluatedSetting(NamedTuple):
    """What R designs send and give in one of their settings, while it lasts.

    Attributes:
        surfaces: as they are built.
        cascades: h, (R, N, U, K).
        sent: each signal in √W, (R, N, K), with any last axis of streams.
        received: the same at the receivers, (R, U, N).
        shares: each, (R, U); and likewise `receiver_i_dc` in A, and `receiver_rates_bits`.
        time_shares: (R,).
    """

    surfaces: Sequence[Surface]
    cascades: Complex
    sent: Mapping[str, Complex]
    received: Mapping[str, Complex]
    shares: Mapping[str, Real]
    receiver_i_dc: Real
    receiver_rates_bits: Real
    time_shares: Real

    @property
    def arrived(self) -> Arrived:
        """Its variables as the receivers get them."""
        return {**self.received, **self.shares}

    @property
    def sent_w(self) -> Real:
        """The power of all signals together on each tone, (R, N)."""
        return power_w(side_by_side(self.sent), axis=(2, 3))

    @property
    def received_w(self) -> Real:
        """The power of all signals together at each receiver, (R, U)."""
        return power_w(side_by_side(self.received), axis=(2, 3))

    def switched_off(self, is_off: Mask) -> "EvaluatedSetting":
        """Return the same with nothing sent, received or decoded in these of its designs, (R,)."""

        def zeroed(values: Any) -> Any:
            if isinstance(values, Mapping):
                return {name: zeroed(each) for name, each in values.items()}
            return np.where(is_off, 0, values.T).T

        fields = ("sent", "received", "shares", "receiver_i_dc", "receiver_rates_bits")
        return self._replace(**{name: zeroed(getattr(self, name)) for name in fields})


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What R designs give, each on its own problem. The problems differ in their channels and their noise alone.

    Attributes:
        settings: two under time switching, and else one. Surfaces and signals are those of the first, and all that
            follows from them is a mean over the time.
        least_rates_bits: what each design was asked for, (R,).
    """

    problems: Sequence[Problem]
    settings: Sequence[EvaluatedSetting]
    least_rates_bits: Real

    @property
    def problem(self) -> Problem:
        """The first problem, for all that they have in common."""
        return self.problems[0]

    @property
    def harvesters(self) -> slice:
        """The receivers that have a rectifier."""
        return self.problem.receiver.harvesters(self.problem.link.receivers)

    @property
    def surfaces(self) -> Sequence[Surface]:
        """The surfaces as they are built."""
        return self.settings[0].surfaces

    @property
    def waveforms(self) -> Complex:
        """The multisines s as they are sent, in √W, (R, N, K)."""
        return self.settings[0].sent["waveform"]

    @property
    def received(self) -> Complex:
        """The multisines' received tones x in √W, (R, U, N)."""
        return self.settings[0].received["waveform"]

    def time_mean(self, of_setting: Callable[[EvaluatedSetting], Real]) -> Real:
        """Return the mean over the time, (R, ...), of what each setting has. One that takes no time does not count."""
        if len(self.settings) == 1:
            return of_setting(self.settings[0])
        parts = [
            np.where(setting.time_shares > 0, of_setting(setting).T, 0) * setting.time_shares
            for setting in self.settings
        ]
        return np.sum(parts, axis=0).T

    @cached_property
    def receiver_i_dc(self) -> Real:
        """Each receiver's current in A, (R, U)."""
        return self.time_mean(lambda setting: setting.receiver_i_dc)

    @cached_property
    def receiver_rates_bits(self) -> Real:
        """Each receiver's rate in bit/s/Hz, (R, U)."""
        return self.time_mean(lambda setting: setting.receiver_rates_bits)

    @cached_property
    def rates_bits(self) -> Real:
        """The least rate among the decoders in bit/s/Hz, (R,); zero if there are none."""
        decoded = self.receiver_rates_bits[:, self.problem.receiver.decoders(self.problem.link.receivers)]
        return decoded.min(axis=-1) if decoded.size else np.zeros(len(decoded))

    def receiver_shares(self, name: str) -> Real:
        """Return the mean over the time of a variable that is a share, (R, U); 1 if the problem has no such."""
        return self.time_mean(lambda setting: setting.shares.get(name, np.ones_like(setting.receiver_i_dc)))

    def share(self, name: str) -> Real:
        """Return the mean of that over the harvesters, (R,)."""
        return self.receiver_shares(name)[:, self.harvesters].mean(axis=-1)

    def variables_of(self, row: int) -> dict[str, Any]:
        """Return one design's signals and shares as users see them. Those of a rate are there without one too."""
        shape = waveform_shape(self.problems[row].channel)
        first = self.settings[0]
        found: dict[str, Any] = {"modulated": np.zeros(shape, complex)}
        for name, signals in first.sent.items():
            found[name] = without_lone_axis(signals[row].reshape(*shape, -1)).copy()
        for name in {"splitting", *first.shares}:
            found[name] = float(self.share(name)[row])
            found[f"receiver_{name}"] = self.receiver_shares(name)[row].copy()
        return found

    @property
    def reaches_rate(self) -> Mask:
        """Whether each design has its least rate, (R,)."""
        return self.rates_bits >= self.least_rates_bits * (1 - RATE_TOLERANCE)

    def with_missed_rates_off(self) -> "Evaluation":
        """Return the same, but that a design which misses its rate sends nothing, since it solves nothing."""
        if self.reaches_rate.all():
            return self
        return replace(self, settings=[setting.switched_off(~self.reaches_rate) for setting in self.settings])

    @cached_property
    def i_dc(self) -> Real:
        """The weighted sum of the receivers' currents in A, (R,), whatever the objective."""
        return WeightedSum().value(self.receiver_i_dc, self.problem.weights)

    @property
    def value(self) -> Real:
        """The objective in A, (R,)."""
        return self.problem.objective.value(self.receiver_i_dc, self.problem.weights)

    @cached_property
    def _dc_powers_w(self) -> Real:
        """The power in each harvester's load in each setting, (R, settings, H); NaN for a rectifier without a load."""

        def of_design(problem: Problem, currents_a: list[list[float]]) -> list[list[float]]:
            return [list(map(problem.rectifier.dc_power_w, each)) for each in currents_a]

        currents_a = np.stack([setting.receiver_i_dc[:, self.harvesters] for setting in self.settings], axis=1)
        return np.array(map_batch(of_design, self.problems, currents_a.tolist()))

    @property
    def _time_shares(self) -> Real:
        """Each setting's share of the time, (R, settings, 1)."""
        return np.stack([setting.time_shares for setting in self.settings], axis=1)[..., None]

    @cached_property
    def dc_power_w(self) -> Real:
        """The power in all loads together, (R,). Its mean over the time is not the power of the mean current."""
        return np.sum(self._time_shares * self._dc_powers_w, axis=(1, 2))

    @property
    def _rectified_w(self) -> Real:
        """The mean power at each harvester's rectifier in each setting, (R, settings, H)."""
        at_rectifiers = (self.problem.receiver.at_rectifier(setting.arrived) for setting in self.settings)
        return np.stack([power_w(tones) + symbols_w for tones, symbols_w in at_rectifiers], axis=1)[
            ..., self.harvesters
        ]

    @property
    def rectified_power_w(self) -> Real:
        """The same in one row for each design, with zero for a setting that takes no time."""
        return np.where(self._time_shares > 0, self._rectified_w, 0).reshape(len(self.problems), -1)

    def require_passive(self) -> None:
        """Refuse a design that receives more power than was sent, or whose rectifier gives more than it gets."""
        for setting in self.settings:
            map_batch(require_passive_link, side_by_side(setting.sent), side_by_side(setting.received))
        if not np.isnan(self._dc_powers_w).all():
            rows = self.problems, self._rectified_w, self._dc_powers_w
            map_batch(lambda problem, *powers_w: problem.rectifier.require_passive(*powers_w), *rows)

    @cached_property
    def upper_bound(self) -> Real:
        """A bound on `i_dc` for any design, in A, (R,); infinite where none is proven."""
        return upper_bounds(self.problems)

    @cached_property
    def full_series_ratio(self) -> Real:
        """The default diode's law to all orders over the Taylor current, (R,); NaN under any other model."""
        if not isinstance(self.problem.rectifier, Taylor):
            return np.full(len(self.i_dc), np.nan)
        weights = self.problem.weights
        counts = weights > 0

        def full_series_a(setting: EvaluatedSetting) -> Real:
            multisine, symbols_w = self.problem.receiver.at_rectifier(setting.arrived)
            return _DEFAULT_DIODE.full_series(multisine[:, counts], symbols_w[:, counts])

        full = np.vecdot(self.time_mean(full_series_a), weights[counts])
        with np.errstate(over="ignore"):
            return np.divide(full, self.i_dc, out=np.ones(len(full)), where=self.i_dc != 0)


def evaluate(problems: Sequence[Problem], designs: Sequence[Solution]) -> Evaluation:
    """Build each design's surfaces from the problem's hardware, and compute the currents and the rates."""
    settings = zip(*(design.settings for design in designs), strict=True)
    least_rates_bits = np.array([design.requests.get("least_rate_bits", 0.0) for design in designs])
    return Evaluation(problems, [_evaluate_setting(problems, each) for each in settings], least_rates_bits)


def _evaluate_setting(problems: Sequence[Problem], settings: Sequence[Setting]) -> EvaluatedSetting:
    first = problems[0]

    def stacked(role: Role) -> dict[str, Any]:
        return {name: np.array([each.variables[name] for each in settings]) for name in first.variables(role)}

    surfaces = [built(each.surface, one.link, one.hardware) for one, each in zip(problems, settings, strict=True)]
    cascades = np.array([surface.cascade(problem.link) for problem, surface in zip(problems, surfaces, strict=True)])
    sent, shares = stacked(Role.SIGNAL), stacked(Role.SHARE)
    sent["waveform"] = first.transmitter.backed_off(sent["waveform"])
    received = {
        name: (received_tones if name == "waveform" else received_streams)(cascades, signal)
        for name, signal in sent.items()
    }
    arrived = received | shares
    if first.rectifier.is_batch_invariant:
        currents = first.receiver.currents_a(first.rectifier, arrived)
    else:
        rows = (dict(zip(arrived, row, strict=True)) for row in zip(*arrived.values(), strict=True))
        currents = np.array(map_batch(lambda each, row: each.receiver.currents_a(each.rectifier, row), problems, rows))
    currents[:, first.receiver.harvesters(first.link.receivers).stop :] = 0
    rates_bits = first.receiver.rates_bits(arrived)
    time_shares = np.array([each.time_share for each in settings])
    return EvaluatedSetting(surfaces, cascades, sent, received, shares, currents, rates_bits, time_shares)


def upper_bounds(problems: Sequence[Problem]) -> Real:
    """Return summed currents in A, (R,), that no design exceeds, with a margin for rounding where one is attained."""
    first = problems[0]
    bounds_a = np.empty(len(problems))
    for group in groups_by(np.shape(problem.link.coupling) for problem in problems):  # type: ignore[arg-type]
        gains = gain_bound(first.architecture, Link.stacked([problems[index].link for index in group]))
        each = first.receiver.upper_bounds(first.rectifier, gains.reshape(-1, gains.shape[-1]), first.power_w)
        bounds_a[group] = WeightedSum().bound(each.reshape(gains.shape[:-1]), first.weights)
    return bounds_a * (1 + 1e-9)


def require_feasible(problem: Problem, design: Solution) -> None:
    """Refuse a design that breaks a constraint. Checking Θ takes O(M³), far more than its current does."""
    for surface, variables, time_share in design.settings:
        shares = {name: variables[name] for name in problem.variables(Role.SHARE) if name in variables}
        for name, values in (shares | {"a share of the time": time_share}).items():
            for share in np.ravel(values):
                if not 0 <= share <= 1:
                    raise InputError(f"{name} must be from 0 to 1, not {share:g}")
        signals = {name: variables[name] for name in problem.variables(Role.SIGNAL) if name in variables}
        _, *further = signals
        if fault := problem.transmitter.violation(np.concatenate(np.moveaxis(side_by_side(signals), -1, 0))):
            raise InputError(f"with its {' and '.join(further)} tones, {fault}" if further else fault)
        if fault := problem.receiver.violation(variables, problem.link.receivers) or surface.violation():
            raise InputError(fault)
