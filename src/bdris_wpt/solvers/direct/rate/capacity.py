"""The search for the capacity: the highest rate that all decoders can have at once."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, phase_of
from bdris_wpt.model.link import Link, received_streams
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import StopReason
from bdris_wpt.model.surface import Surface
from bdris_wpt.solvers.direct.candidates import Candidates, joined
from bdris_wpt.solvers.direct.driver import Driver
from bdris_wpt.solvers.direct.rate.one_receiver import WaterFilledRate
from bdris_wpt.solvers.direct.rate.starts import IDLE, Starts, Surfaces, more_starts
from bdris_wpt.solvers.direct.rate.streams import CommonRate

_LAST_SHARPNESS = 4000
_MAX_EXCHANGES = 4
_MAX_SETS = 32
_LEAST_EXCHANGE_GAIN = 1e-4  # in the logarithm


class Streams(NamedTuple):
    """A surface, its signals, (N, K, 1 + D), without a multisine, and their least rate in bit/s/Hz."""

    surface: Surface
    signals: Complex
    rate_bits: float


class CapacitySearch:
    """The search on the decoders' link alone, since no harvester changes a rate.

    Args:
        simpler: the searches whose designs are starts and candidates.
        guide: that on the blocks which enclose a network of components. The network imitates its design.
    """

    def __init__(
        self, driver: Driver, problem: Problem, simpler: list["CapacitySearch"], guide: "CapacitySearch | None"
    ) -> None:
        link = problem.link
        decoders = problem.receiver.decoders(link.receivers)
        decoded = Link(link.incident, link.reflected[..., decoders], link.direct[:, decoders], link.coupling)
        all_decode = replace(problem, receiver=replace(problem.receiver, receivers=0), receiver_weights=())
        self._problem = all_decode.on_link(decoded)
        self._settings = driver.settings
        self._simpler = simpler
        self._guide = guide
        self._surfaces = Surfaces(self._problem, driver.seeds)
        self._is_alone = decoded.receivers == 1
        self._objective = (WaterFilledRate if self._is_alone else CommonRate)(self._problem, _LAST_SHARPNESS)

    @cached_property
    def best(self) -> Streams:
        """The design for the highest rate that was found."""
        if self._guide and self._surfaces.is_exact:
            return self._adopted(self._surfaces.recoupled(self._guide.best.surface), self._guide.best.signals)
        found = [self._streams(self._search[0][-1], 0)]
        found += [self._adopted(self._surfaces.own(each.best.surface), each.best.signals) for each in self._simpler]
        return max(found, key=lambda each: each.rate_bits)

    @cached_property
    def runners_up(self) -> list[Streams]:
        """Those that came next after the first round. The best for the rate need not give the most current."""
        early = self._search[0][0]
        return [self._streams(early, row) for row in range(1, len(early.values))]

    @property
    def stop_reason(self) -> StopReason:
        """Why the last round ended."""
        return self._guide.stop_reason if self._guide and self._surfaces.is_exact else self._search[1]

    @cached_property
    def _search(self) -> tuple[list[Candidates], StopReason]:
        surfaces, objective = self._surfaces, self._objective
        fresh = [surfaces.at_random(self._settings.random_starts * more_starts(self._problem))]
        if self._is_alone:
            fresh.insert(0, surfaces.on_strong_tones(np.ones(1)))
        starts = [self._shared_out(np.concatenate(fresh))]
        known = [(surfaces.near(search.best.surface), search.best) for search in self._simpler]
        if self._guide:
            known.append((surfaces.fitted(self._guide.best.surface, self._guide.best.signals), self._guide.best))
        starts += [Starts(objective, surfaces).resumed(near, each.signals, 0) for near, each in known]

        leaders, reason = objective.maximised(surfaces.space_to_search(), joined(*starts), self._settings)
        # A tone without power has no slope. So at a low SNR the search also tries other sets of tones, while that pays.
        for _ in range(_MAX_EXCHANGES if self._is_alone and not surfaces.has_components else 0):
            best = leaders[-1]
            if not len(weights := self._other_sets_of_tones(best)):
                break
            starts = [best, leaders[0], self._shared_out(surfaces.aimed(weights[..., None]))]
            leaders, reason = objective.maximised(surfaces.space_to_search(), joined(*starts), self._settings)
            if leaders[-1].values[0] < best.values[0] + _LEAST_EXCHANGE_GAIN:
                break
        return leaders, reason

    def _shared_out(self, surfaces: NDArray[Any]) -> Candidates:
        """Return starts on these surfaces, each with the tones shared out in another way."""
        starts = Starts(self._objective, self._surfaces)
        return starts.with_streams(surfaces, starts.tones_shared_out(len(surfaces)), 0)

    def _other_sets_of_tones(self, best: Candidates) -> Complex:
        """Return weights, (B, N), on the tones that one decoder gets, with an idle one added or swapped in."""
        (cascade,) = self._surfaces.space.cascades(best.surfaces)
        amplitudes = np.linalg.norm(self._objective.signals(cascade, best.waveforms[0]), axis=(1, 2))
        is_used = amplitudes > IDLE * math.sqrt(self._problem.power_w)
        tones = np.arange(len(is_used))
        idle = [tone for tone in self._surfaces.strong_tones(np.ones(1))[1] if not is_used[tone]]
        sets = [(is_used | (tones == new)) & (tones != old) for new in idle for old in (-1, *tones[is_used])]
        phases = phase_of(np.sum(cascade[:, 0] * self._surfaces.beams, axis=-1))
        return np.reshape(sets[:_MAX_SETS], (-1, len(tones))) * phases.conj()

    def _streams(self, candidates: Candidates, row: int) -> Streams:
        return self._with_rate(self._surfaces.space.surface(candidates.surfaces[row]), candidates.waveforms[row])

    def _adopted(self, surface: Surface, signals: Complex) -> Streams:
        cascade = surface.cascade(self._problem.link)
        return self._with_rate(surface, self._objective.vectors(cascade[None], signals[None])[0])

    def _with_rate(self, surface: Surface, vector: Real) -> Streams:
        link = self._problem.link
        cascade = surface.cascade(link)
        signals = self._objective.signals(cascade, vector)
        arrived = {"modulated": received_streams(cascade, signals[..., 1:]), "splitting": np.zeros(link.receivers)}
        return Streams(surface, signals, float(self._problem.receiver.rates_bits(arrived).min()))
