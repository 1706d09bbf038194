"""What the search for a rate maximises, for any receivers: their common rate, and the current at a least rate.

At a high SNR, a rate is far more sensitive to what a stream sends towards a decoder than to anything else, and a search
on the signals themselves would creep. So signal s on tone n is (I + Σ_u c_nus·h_nuᴴ·h_nu)⁻¹·v_ns, for a free shape v
and the decoders' rows h. That damps those directions, and keeps a stream off the other decoders as the surface moves.

A vector holds v, the logit of any ρ, the dampings c, and a multiplier for each decoder. The last two have no slope:
they change only between the rounds.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Mask, Real, adjoint
from bdris_wpt.model.architectures.blocks import Fully
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.information import least_decoder_shares
from bdris_wpt.model.problem import ProblemShape
from bdris_wpt.model.rectifiers.interface import SlopesWithSymbols
from bdris_wpt.model.solution import StopReason
from bdris_wpt.solvers.direct.candidates import LEAST_VALUE, Candidates, Gradient
from bdris_wpt.solvers.direct.joint.rounds import SOFTEST, Round, Schedule, Space
from bdris_wpt.solvers.direct.rate.objective import RateObjective
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.rates import log_rates_and_slopes

_MAX_REPEATS = 6  # of the last round
_DAMPING = 0.6  # the share of a curvature that is damped
_FIRST_DAMPING = 0.03  # of that in the first round, in which power must still move freely between the tones
_MOST_CURVATURE = 1e10
_LEAST_WEIGHT = 1e-3  # of a rate in the common one, so that it can come back
_SHARPEST_MINIMUM = 100  # the weights do the rest
_SETTLED_RATE = 1e-4  # in the logarithm
# The penalty, the pull and the margin are for a rate far below the capacity. Nearer to it, they scale with the gap.
_PENALTY = 1.5  # at the softest
_MOST_STIFFENING = 16  # of the penalty, which grows with the sharpness
_LEAST_PULL = 0.02  # that the dampings allow for, since a rate with room to spare soon has none
_MARGIN = 3e-4  # by which the logarithm of a rate is aimed too high, so that it is met before all has settled
_SETTLED_CURRENT = 1e-3  # in the logarithm


def stream_entries(shape: ProblemShape) -> int:
    """Return about how many numbers the largest arrays of these objectives hold for one design."""
    size = shape.size
    decoders = shape.receiver.decoders(size.receivers)
    return size.tones * (decoders.stop - decoders.start) * (size.antennas**2 + size.receivers)


class _Point(NamedTuple):
    """B designs on their surfaces.

    Attributes:
        sent: the multisine and the streams in √W, (B, N, K, 1 + D).
        logits: those of ρ, (B, D); or (B, 0) if no receiver splits.
        multipliers: (B, D).
    """

    sent: Complex
    logits: Real
    multipliers: Real


class _Terms(NamedTuple):
    """An objective at B designs.

    Attributes:
        values: (B,).
        by_received: γ, (B, N, U, 1 + D), with which they change by Re Σ conj(γ)·dx.
        by_logit: their derivative by each logit.
        by_square: about how they change with |x|² of each stream at each decoder, (B, N, D, D), for the dampings.
        ranks: the values that the designs would have in the end, to first order, (B,).
        multipliers: those for the next round, (B, D).
        is_settled: whether a further round would gain nothing worth its time, (B,).
    """

    values: Real
    by_received: Complex
    by_logit: Real
    by_square: Real
    ranks: Real
    multipliers: Real
    is_settled: Mask


class _FreeStreams(RateObjective):
    """Packs the signals as the module says, and carries a subclass's gradient back to them."""

    @abstractmethod
    def _terms(self, cascade: Complex, point: _Point) -> _Terms: ...

    @cached_property
    def _decoders(self) -> slice:
        return self.problem.receiver.decoders(self.problem.link.receivers)

    @cached_property
    def _streams(self) -> int:
        return self._decoders.stop - self._decoders.start

    @cached_property
    def _length(self) -> float:
        """The scale at which a variable curves about as much as one block or one component does."""
        architecture = self.problem.architecture
        blocks = architecture.elements / (1 if self.problem.shape.needs_components else architecture.block_size)
        return math.sqrt(blocks)

    @cached_property
    def _least_gains(self) -> Real:
        """The least ‖h‖², (N, D, 1), that a damping is made for. The surface may soon leave a null."""
        link = self.problem.link
        bounds = gain_bound(Fully("fully", link.elements), link)[self._decoders]
        return 1e-3 * bounds.T[..., None] ** 2 + 1e-200

    @property
    def entries(self) -> int:
        return super().entries + 8 * stream_entries(self.problem.shape)

    def with_length(self, waveforms: Real, length: float) -> Real:
        return waveforms  # which got their length when they were packed

    def gradient_by_shape(self, cascade: Complex, shapes: Real) -> Gradient:
        return self.gradient(cascade, shapes)

    def signals(self, cascade: Complex, vector: Real) -> Complex:
        return self._unpacked(cascade[None], vector[None])[0].sent[0]

    def maximised(
        self, space: Space, starts: Candidates, settings: DirectSettings
    ) -> tuple[list[Candidates], StopReason]:
        """The last round is repeated until the leader's multipliers have settled."""
        leaders, reason = super().maximised(space, starts, settings)
        last_round = self.schedule._replace(rounds=())
        for _ in range(_MAX_REPEATS):
            cascades = space.cascades(leaders[-1].surfaces)
            point, *_ = self._unpacked(cascades, leaders[-1].waveforms)
            if self._terms(cascades, point).is_settled.all():
                break
            again, reason = last_round.run(self, space, leaders[-1], settings, type(self).after_round)
            leaders += again
        return leaders, reason

    def after_round(self, space: Space, candidates: Candidates) -> Candidates:
        cascades = space.cascades(candidates.surfaces)
        point, *_ = self._unpacked(cascades, candidates.waveforms)
        terms = self._terms(cascades, point)
        vectors = self._packed(cascades, point._replace(multipliers=terms.multipliers), terms.by_square)
        return Candidates(candidates.surfaces, vectors, terms.ranks)

    def _first_vectors(self, cascades: Complex, point: _Point) -> Real:
        return self._packed(cascades, point, _FIRST_DAMPING * self._terms(cascades, point).by_square)

    def _at_budget(self, signals: Complex) -> tuple[Complex, Real]:
        """Return signals, (B, N, K, 1 + D), scaled to the budget, and the factors, (B, 1, 1, 1)."""
        flat = signals.reshape(len(signals), -1)
        factors = np.sqrt(2 * self.problem.power_w / np.vecdot(flat, flat).real)[:, None, None, None]
        return factors * signals, factors

    def _damped(self, rows: Complex, dampings: Real) -> Complex:
        """Return I + Σ_u c_u·h_uᴴ·h_u for each stream, (B, N, D, K, K), from h, (B, N, D, K), and c, (B, N, D, D)."""
        return np.eye(rows.shape[-1]) + (adjoint(rows)[:, :, None] * dampings.mT[..., None, :]) @ rows[:, :, None]

    def _packed(self, cascades: Complex, point: _Point, by_square: Real) -> Real:
        rows = cascades[:, :, self._decoders]
        gains = np.vecdot(rows, rows).real[..., None] + self._least_gains
        # The curvature towards a decoder, beside a curvature of about 1 elsewhere, falls by (1 + c·‖h‖²)².
        curvatures = _DAMPING * 2 * self.problem.power_w * gains * np.abs(by_square)
        dampings = (np.sqrt(1 + np.minimum(curvatures, _MOST_CURVATURE)) - 1) / gains
        shapes = point.sent * (self._length / math.sqrt(2 * self.problem.power_w))
        shapes[..., 1:] = np.matvec(self._damped(rows, dampings), shapes[..., 1:].mT).mT
        parts = np.ascontiguousarray(shapes).view(float), self._length * point.logits, dampings, point.multipliers
        return np.hstack([part.reshape(len(shapes), -1) for part in parts])

    def _unpacked(self, cascades: Complex, vectors: Real) -> tuple[_Point, Real, Real, Complex]:
        """Return the designs, the factors that scale them to the budget, the dampings, and the inverse matrices."""
        count, tones, _, antennas = cascades.shape
        streams = self._streams
        first, last = 2 * tones * antennas * (1 + streams), -streams * (1 + tones * streams)
        signals = vectors[:, :first].copy().view(complex).reshape(count, tones, antennas, -1)
        dampings = vectors[:, last:-streams].reshape(count, tones, streams, streams)
        inverses = np.asarray(np.linalg.inv(self._damped(cascades[:, :, self._decoders], dampings)), complex)
        signals[..., 1:] = np.matvec(inverses, signals[..., 1:].mT).mT
        sent, factors = self._at_budget(signals)
        logits = vectors[:, first:last] / self._length
        return _Point(sent, logits, vectors[:, -streams:]), factors, dampings, inverses

    def gradient(self, cascade: Complex, waveforms: Real) -> Gradient:
        point, factors, dampings, inverses = self._unpacked(cascade, waveforms)
        terms = self._terms(cascade, point)
        count, sent = len(cascade), point.sent
        by_sent = adjoint(cascade) @ terms.by_received
        by_scale = np.vecdot(sent.reshape(count, -1), by_sent.reshape(count, -1)).real / (2 * self.problem.power_w)
        by_sent -= by_scale[:, None, None, None] * sent
        by_sent[..., 1:] = np.matvec(inverses, by_sent[..., 1:].mT).mT

        # The matrices change with H too. That adds one more signal for each stream, which is its slope.
        rows = cascade[:, :, self._decoders]
        right = np.concatenate([sent, by_sent[..., 1:]], axis=-1)
        at_decoders = rows @ right
        left = np.zeros((*cascade.shape[:3], right.shape[-1]), complex)
        middle = sent.shape[-1]
        left[..., :middle] = terms.by_received
        left[:, :, self._decoders, 1:middle] -= dampings * at_decoders[..., middle:]
        left[:, :, self._decoders, middle:] = -dampings * at_decoders[..., 1:middle]

        by_vector = np.zeros_like(waveforms)
        by_shape = (factors * by_sent).reshape(count, -1).view(float)
        moving = np.concatenate([by_shape, terms.by_logit / self._length], axis=1)
        by_vector[:, : moving.shape[1]] = moving
        return Gradient(terms.values, adjoint(left), right.mT, by_vector)


class CommonRate(_FreeStreams):
    """The logarithm of the least rate among receivers that all decode, with the kinks of that minimum rounded off.

    Its multipliers are the logarithms of weights on the rates. As they settle, the rounded minimum comes to peak where
    the true one does.
    """

    schedule = Schedule(
        (Round(10, 20, 2), Round(30, 30, 2 / 3), Round(30, 40, 1 / 3)), patience=1000, same_value=1e-6, gives_up=False
    )

    def vectors(self, cascades: Complex, signals: Complex) -> Real:
        sent, _ = self._at_budget(signals * (np.arange(signals.shape[-1]) > 0))
        multipliers = np.zeros((len(sent), self._streams))
        return self._first_vectors(cascades, _Point(sent, np.zeros((len(sent), 0)), multipliers))

    def _terms(self, cascade: Complex, point: _Point) -> _Terms:
        received = cascade @ point.sent
        streams = received[..., 1:]
        per_square = 1 / (2 * self.problem.information.noise_w)
        log_rates, by_snr = log_rates_and_slopes(per_square * (streams.real**2 + streams.imag**2))
        sharpness = min(self.sharpness, _SHARPEST_MINIMUM)
        exponents = point.multipliers - sharpness * log_rates
        log_total = np.logaddexp.reduce(exponents, axis=-1, keepdims=True)
        weights = np.exp(exponents - log_total)
        by_square = per_square * by_snr
        by_received = 2 * received
        by_received[..., 1:] *= weights[:, None, :, None] * by_square
        # The least rate lies below what balancing the rates would give, and their weighted mean above it.
        low, high = log_rates.min(axis=-1), np.vecdot(weights, log_rates)
        values = -log_total[:, 0] / sharpness
        multipliers = np.log(weights + _LEAST_WEIGHT)
        is_settled = high - low < _SETTLED_RATE
        return _Terms(values, by_received, point.logits, by_square, (low + high) / 2, multipliers, is_settled)


@dataclass(frozen=True)
class CurrentAtRates(_FreeStreams):
    """The augmented Lagrangian of the objective's logarithm, under log(R_u/R) ≥ 0 for every decoder.

    Near the capacity C a little rate costs much current, so the multipliers and the penalty grow with 1/log(C/R).
    """

    rate_bits: float
    capacity_bits: float

    schedule = CommonRate.schedule._replace(
        rounds=(Round(SOFTEST, 35, 3), Round(SOFTEST, 45, 4 / 3), Round(100, 60, 2 / 3), Round(300, 60, 1 / 3))
    )

    @cached_property
    def _gap(self) -> float:
        return float(np.clip(math.log(self.capacity_bits / self.rate_bits), 1e-3, 1)) if self.rate_bits else 1

    @cached_property
    def _penalty(self) -> float:
        return _PENALTY * min(self.sharpness / SOFTEST, _MOST_STIFFENING) / self._gap**2

    @cached_property
    def _harvesters(self) -> slice:
        return self.problem.receiver.harvesters(self.problem.link.receivers)

    @cached_property
    def _weights(self) -> Real:
        return self.problem.weights[self._harvesters]

    @cached_property
    def _currents_and_slopes(self) -> SlopesWithSymbols:
        return self.problem.rectifier.for_search_with_symbols()

    def vectors(self, cascades: Complex, signals: Complex) -> Real:
        request = self.problem.information
        sent, _ = self._at_budget(signals)
        logits = np.zeros((len(sent), 0))
        if self.rate_bits and not request.receivers:
            snrs = request.snrs(cascades @ sent[..., 1:]).swapaxes(1, 2)
            shares = np.minimum(least_decoder_shares(snrs, self.rate_bits), 1 - self._gap / 2)
            logits = np.log(1 / shares - 1)
        multipliers = np.full((len(sent), self._streams), 1 / (self._gap * self._streams))
        return self._first_vectors(cascades, _Point(sent, logits, multipliers))

    def _harvested(self, received: Complex, squares: Real, splitting: Real) -> tuple[Real, Complex, Real]:
        """Return the objective's logarithm, (B,), its γ, (B, N, U, 1 + D), and its derivative by each log ρ."""
        harvesters = self._harvesters
        roots = np.sqrt(splitting)[..., None]
        multisine = roots * received[:, :, harvesters, 0].mT
        symbols_w = splitting * squares[:, :, harvesters].sum(axis=(1, 3)) / 2
        currents, by_tone, by_symbols = self._currents_and_slopes(multisine, symbols_w)
        value, by_current = self.problem.objective.smoothed(currents, self._weights, self.sharpness)
        is_alive = value > LEAST_VALUE
        value = np.maximum(value, LEAST_VALUE)
        by_current = by_current * (is_alive / value)[:, None]

        by_received = np.zeros_like(received)
        by_received[:, :, harvesters, 0] = (by_current[..., None] * roots * by_tone).mT
        per_stream = (by_current * by_symbols * splitting)[:, None, :, None]
        by_received[:, :, harvesters, 1:] = per_stream * received[:, :, harvesters, 1:]
        by_log_splitting = by_current * (np.vecdot(by_tone, multisine).real / 2 + by_symbols * symbols_w)
        return np.log(value), by_received, by_log_splitting

    def _terms(self, cascade: Complex, point: _Point) -> _Terms:
        received = cascade @ point.sent
        streams = received[..., 1:]
        squares = streams.real**2 + streams.imag**2
        splitting = decoder_shares = np.ones((1, 1))
        if is_split := bool(point.logits.size):
            odds = np.exp(point.logits.clip(max=100))
            decoder_shares = 1 / (1 + odds)
            splitting = odds * decoder_shares
        log_value, by_received, by_log_splitting = self._harvested(received, squares, splitting)
        decoded = squares[:, :, self._decoders]
        if not self.rate_bits:
            is_settled = np.ones(len(cascade), bool)
            return _Terms(log_value, by_received, point.logits, 0 * decoded, log_value, point.multipliers, is_settled)

        per_square = decoder_shares[:, None, :, None] / (2 * self.problem.information.noise_w)
        log_rates, by_snr = log_rates_and_slopes(per_square * decoded)
        margin = _MARGIN * self._gap
        spares = log_rates - (math.log(self.rate_bits) + margin)
        pulls = np.maximum(point.multipliers - self._penalty * spares, 0)
        rates_by_square = per_square * by_snr
        by_square = pulls[:, None, :, None] * rates_by_square
        by_received[:, :, self._decoders, 1:] += 2 * by_square * streams[:, :, self._decoders]
        by_logit = point.logits
        if is_split:
            by_logit = decoder_shares * by_log_splitting - splitting * np.sum(by_square * decoded, axis=(1, 3))

        values = log_value - np.vecdot(pulls, pulls) / (2 * self._penalty)
        to_damp = np.maximum(pulls, _LEAST_PULL / self._gap)[:, None, :, None] * rates_by_square
        is_settled = (np.vecdot(pulls, np.abs(spares)) < _SETTLED_CURRENT) & (spares.min(axis=-1) > -margin)
        return _Terms(values, by_received, by_logit, to_damp, log_value + np.vecdot(pulls, spares), pulls, is_settled)
