"""The one judge of designs, for the library, the tables and `verify`. It takes no solver's word."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Mask, Real, groups_by
from bdris_wpt.base.errors import InputError, map_batch
from bdris_wpt.model.design import Modulation, Slot
from bdris_wpt.model.energy import power_w, require_passive_link, require_passive_rectifier
from bdris_wpt.model.information import RATE_TOLERANCE
from bdris_wpt.model.link import Link, received_tones
from bdris_wpt.model.objective import WeightedSum
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.receiver import Signal
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.surface import Surface
from bdris_wpt.model.transmitter import Transmitter

LARGE_SERIES_RATIO = 1.1  # from here on, users are told that the fourth-order current is far from the diode's
_DEFAULT_DIODE = Diode()


class SlotEvaluation(NamedTuple):
    """What R designs send and give in one of their slots, while it lasts.

    Attributes:
        surfaces: as they are built.
        waveforms: s as it is sent, in √W, (R, N, K); `modulated`: the same of m.
        cascades: h, (R, N, U, K).
        receiver_i_dc: each receiver's current in A, (R, U).
        rates_bits: with `time_shares`, (R,).
    """

    surfaces: Sequence[Surface]
    waveforms: Complex
    modulated: Complex
    cascades: Complex
    signal: Signal
    receiver_i_dc: Real
    rates_bits: Real
    time_shares: Real

    def switched_off(self, is_off: Mask) -> "SlotEvaluation":
        """Return the same with nothing sent, received or decoded in these of its designs, (R,)."""

        def zeroed(values: Any) -> Any:
            return np.where(is_off, 0, values.T).T

        return self._replace(
            waveforms=zeroed(self.waveforms),
            modulated=zeroed(self.modulated),
            signal=Signal(*map(zeroed, self.signal)),
            receiver_i_dc=zeroed(self.receiver_i_dc),
            rates_bits=zeroed(self.rates_bits),
        )


@dataclass(frozen=True, eq=False)
class Evaluation:
    """What R designs give, each on its own problem. The problems differ in their channels and their noise alone.

    Attributes:
        slots: two under time switching, and else one. Surfaces and signals are those of the first, and all that
            follows from them is a mean over the time.
        least_rates_bits: what each design was asked for, (R,).
    """

    problems: Sequence[Problem]
    slots: Sequence[SlotEvaluation]
    least_rates_bits: Real

    @property
    def problem(self) -> Problem:
        """The first problem, for all that they have in common."""
        return self.problems[0]

    @property
    def surfaces(self) -> Sequence[Surface]:
        """The surfaces as they are built."""
        return self.slots[0].surfaces

    @property
    def waveforms(self) -> Complex:
        """The multisines s as they are sent, in √W, (R, N, K)."""
        return self.slots[0].waveforms

    @property
    def received(self) -> Complex:
        """The multisines' received tones x in √W, (R, U, N)."""
        return self.slots[0].signal.multisine

    def time_mean(self, of_slot: Callable[[SlotEvaluation], Real]) -> Real:
        """Return the mean over the time, (R, ...), of what each slot has. A slot that takes no time does not count."""
        if len(self.slots) == 1:
            return of_slot(self.slots[0])
        parts = [np.where(slot.time_shares > 0, of_slot(slot).T, 0) * slot.time_shares for slot in self.slots]
        return np.sum(parts, axis=0).T

    @cached_property
    def receiver_i_dc(self) -> Real:
        """Each receiver's current in A, (R, U)."""
        return self.time_mean(lambda slot: slot.receiver_i_dc)

    @cached_property
    def rates_bits(self) -> Real:
        """The rates in bit/s/Hz, (R,)."""
        return self.time_mean(lambda slot: slot.rates_bits)

    @property
    def splitting(self) -> Real:
        """The share of the received power that goes to the rectifier, (R,)."""
        return self.time_mean(lambda slot: slot.signal.splitting)

    @property
    def reaches_rate(self) -> Mask:
        """Whether each design has its least rate, (R,)."""
        return self.rates_bits >= self.least_rates_bits * (1 - RATE_TOLERANCE)

    def with_missed_rates_off(self) -> "Evaluation":
        """Return the same, but that a design which misses its rate sends nothing, since it solves nothing."""
        if self.reaches_rate.all():
            return self
        return replace(self, slots=[slot.switched_off(~self.reaches_rate) for slot in self.slots])

    @cached_property
    def i_dc(self) -> Real:
        """The weighted sum of the receivers' currents in A, (R,), whatever the objective."""
        return WeightedSum().value(self.receiver_i_dc, self.problem.weights)

    @property
    def value(self) -> Real:
        """The objective in A, (R,)."""
        return self.problem.objective.value(self.receiver_i_dc, self.problem.weights)

    @cached_property
    def receiver_dc_power_w(self) -> Real:
        """The power in each receiver's load, (R, U); NaN for a rectifier without a load."""
        power_w = self.problem.rectifier.dc_power_w
        return np.array(map_batch(lambda currents_a: list(map(power_w, currents_a)), self.receiver_i_dc.tolist()))

    @property
    def dc_power_w(self) -> Real:
        """The power in all loads together, (R,)."""
        return self.receiver_dc_power_w.sum(axis=-1)

    @property
    def rectified_power_w(self) -> Real:
        """The mean power of the multisine at each rectifier, (R, U)."""
        return power_w(self.received)

    def require_passive(self) -> None:
        """Refuse a design that receives more power than was sent, or whose rectifier gives more than it gets."""
        for slot in self.slots:
            sent = np.concatenate([slot.waveforms, slot.modulated], axis=1)
            received = np.concatenate([slot.signal.multisine, slot.signal.modulated], axis=1)
            map_batch(require_passive_link, sent, received)
        if not np.isnan(self.receiver_dc_power_w).all():
            check = partial(require_passive_rectifier, advice=self.problem.rectifier.advice_on_excess_power)
            map_batch(check, self.received, self.receiver_dc_power_w)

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

        def full_series_a(slot: SlotEvaluation) -> Real:
            multisine, modulated, splitting = slot.signal
            root = np.sqrt(splitting)[:, None, None]
            return _DEFAULT_DIODE.full_series(root * multisine[:, counts], power_w(root * modulated[:, counts]))

        full = np.vecdot(self.time_mean(full_series_a), weights[counts])
        with np.errstate(over="ignore"):
            return np.divide(full, self.i_dc, out=np.ones(len(full)), where=self.i_dc != 0)


def evaluate(
    problems: Sequence[Problem],
    surfaces: Sequence[Surface],
    waveforms: Sequence[Complex],
    modulations: Sequence[Modulation | None] | None = None,
) -> Evaluation:
    """Build each surface from the problem's hardware, and compute the currents and the rates."""
    unmodulated = Modulation(np.zeros_like(waveforms[0]), splitting=1.0, least_rate_bits=0.0)
    given = [each or unmodulated for each in modulations or [None] * len(problems)]
    slots = zip(*map(Modulation.slots, given, surfaces, waveforms), strict=True)
    least_rates_bits = np.array([each.least_rate_bits for each in given])
    return Evaluation(problems, [_evaluate_slot(problems, each) for each in slots], least_rates_bits)


def _evaluate_slot(problems: Sequence[Problem], slots: Sequence[Slot]) -> SlotEvaluation:
    first = problems[0]
    surfaces, waveforms, modulated, splittings, time_shares = zip(*slots, strict=True)
    built = [surface.built(problem.link, problem.hardware) for problem, surface in zip(problems, surfaces, strict=True)]
    cascades = np.array([surface.cascade(problem.link) for problem, surface in zip(problems, built, strict=True)])
    sent = first.transmitter.backed_off(np.array(waveforms)), np.array(modulated)
    signal = Signal(received_tones(cascades, sent[0]), received_tones(cascades, sent[1]), np.array(splittings))
    if first.rectifier.is_batch_invariant:
        currents = first.receiver.currents_a(first.rectifier, signal)
    else:
        rows = map(Signal, *signal)
        currents = np.array(map_batch(lambda each, row: each.receiver.currents_a(each.rectifier, row), problems, rows))
    rates_bits = first.receiver.rates_bits(signal)
    return SlotEvaluation(built, *sent, cascades, signal, currents, rates_bits, np.array(time_shares))


def upper_bounds(problems: Sequence[Problem]) -> Real:
    """Return summed currents in A, (R,), that no design exceeds, with a margin for rounding where one is attained."""
    first = problems[0]
    bounds_a = np.empty(len(problems))
    for group in groups_by(np.shape(problem.link.coupling) for problem in problems):  # type: ignore[arg-type]
        gains = first.architecture.gain_bound(Link.stacked([problems[index].link for index in group]))
        each = first.receiver.upper_bounds(first.rectifier, gains.reshape(-1, gains.shape[-1]), first.power_w)
        bounds_a[group] = WeightedSum().bound(each.reshape(gains.shape[:-1]), first.weights)
    return bounds_a * (1 + 1e-9)


def require_feasible(
    transmitter: Transmitter, surface: Surface, waveform: Complex, modulation: Modulation | None = None
) -> None:
    """Refuse a design that breaks a constraint. Checking Θ takes O(M³), far more than its current does."""
    if modulation is None:
        faults = [transmitter.violation(waveform) or surface.violation()]
    else:
        faults = [_slot_violation(transmitter, slot) for slot in modulation.slots(surface, waveform)]
    for fault in filter(None, faults):
        raise InputError(fault)


def _slot_violation(transmitter: Transmitter, slot: Slot) -> str | None:
    for name, share in (("splitting", slot.splitting), ("a share of the time", slot.time_share)):
        if not 0 <= share <= 1:
            return f"{name} must be from 0 to 1, not {share:g}"
    if fault := transmitter.violation(np.concatenate([slot.waveform, slot.modulated])):
        return f"with its modulated tones, {fault}"
    return slot.surface.violation()
