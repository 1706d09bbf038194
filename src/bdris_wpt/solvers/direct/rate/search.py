"""The search for a channel's capacity, and for the most current at a least rate under power splitting."""

import math
from dataclasses import replace
from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, complex_normal, phase_of
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.information import RATE_TOLERANCE, Information, water_filling
from bdris_wpt.model.link import Link
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.receiver import EnergyReceiver
from bdris_wpt.model.solution import Setting, Solution, StopReason
from bdris_wpt.model.surface import Surface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.beams import gains_and_beams, strongest_beams
from bdris_wpt.solvers.direct.candidates import Candidates, joined
from bdris_wpt.solvers.direct.components.starts import Starts
from bdris_wpt.solvers.direct.components.views import view_under, views_of
from bdris_wpt.solvers.direct.driver import Driver
from bdris_wpt.solvers.direct.enclosing import enclosing
from bdris_wpt.solvers.direct.joint.cayley import CayleySpace
from bdris_wpt.solvers.direct.joint.networks import ValueSpace
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import Round, Schedule, Space
from bdris_wpt.solvers.direct.rate.one_receiver import CapacityObjective, CurrentAtRate
from bdris_wpt.solvers.direct.simpler_problems import with_fewer_links
from bdris_wpt.solvers.schemes import evaluated, split_design, split_setting

_CAPACITY_ROUNDS = Schedule((Round(30, 20, 3), Round(30, 30, 1)), patience=100, same_value=1e-6)
_CURRENT_ROUNDS = _CAPACITY_ROUNDS._replace(rounds=(Round(30, 30, 2), Round(30, 20, 1), Round(1e3, 20, 2 / 3)))
_LAST_SHARPNESS = 1e6
_MAX_TONE_STARTS = 16
_MAX_EXCHANGES = 4
_MAX_SETS = 32
_LEAST_EXCHANGE_GAIN = 1e-4  # in the logarithm
_MULTISINE_SHARES = (0.001, 0.5, 0.9)  # of the budget, in the starts on the capacity's surface
_IDLE = 0.03  # the least amplitude of a start, beside a norm of 1, since at zero it would have no slope


class RateSearch:
    """The designs for one problem at any rate. They share the search for the capacity."""

    def __init__(self, driver: Driver, problem: Problem) -> None:
        self._driver = driver
        self._problem = problem
        self._information: Information = problem.information
        self._has_components = problem.shape.needs_components
        self._simpler = [RateSearch(driver, each) for each in with_fewer_links(problem, driver.settings.from_diagonal)]
        self.at_rate = cache(self._at_rate)

    def capacity_bits(self) -> float:
        """Return the highest rate that was found, in bit/s/Hz."""
        return float(evaluated(self._problem, self._capacity).rates_bits[0])

    def _at_rate(self, rate_bits: float) -> Solution:
        """Return the design with the most current at this rate; beyond the capacity, the design for that."""
        if rate_bits == 0:
            return self._without_rate
        if rate_bits >= self.capacity_bits() * (1 - RATE_TOLERANCE):
            return split_design(self._problem, self._capacity.settings[0], rate_bits, self._capacity.stop_reason)

        simpler = [search.at_rate(rate_bits) for search in self._simpler]
        known = [self._adopted(each, rate_bits) for each in (self._capacity, *simpler)]
        objective = CurrentAtRate(self._problem, _LAST_SHARPNESS, rate_bits)
        starts = self._starts(rate_bits, simpler)
        leaders, reason = _CURRENT_ROUNDS.run(objective, self._space, starts, self._driver.settings, _with_values)
        reached = [
            self._design(self._space.surface(each.surfaces[0]), each.waveforms[0], rate_bits) for each in leaders
        ]
        # A leader that misses the rate leaves nothing to the rectifier, so it has no current.
        currents_a = [each.history[-1] for each in (*known, *reached)]
        best = (*known, *reached)[int(np.argmax(currents_a))]
        history_a = np.unique(np.maximum.accumulate(currents_a))[:-1].tolist()
        return split_design(self._problem, best.settings[0], rate_bits, reason, history_a)

    @cached_property
    def _multisine(self) -> Solution:
        """The design for power alone, without modulated tones."""
        return self._driver.solve([replace(self._problem, receiver=EnergyReceiver())])[0]

    @cached_property
    def _without_rate(self) -> Solution:
        """The better of the best multisine and of one modulated tone. No mix of the two is better than both."""
        problem, link = self._problem, self._problem.link
        multisine = split_setting(self._multisine.surface, self._multisine.waveform, 0 * self._multisine.waveform, 1.0)
        designs = [split_design(problem, multisine, 0, self._multisine.stop_reason)]
        # The bound is each tone's best gain only for one antenna, so the tones are tried until it rules the rest out.
        bounds = gain_bound(problem.architecture, link)[0]
        best_gain = 0.0
        for tone in self._strong_tones:
            if bounds[tone] <= best_gain * (1 + 1e-6):
                break
            alone = Link(link.incident[[tone]], link.reflected[[tone]], link.direct[[tone]])
            driver = Driver(self._driver.settings, self._driver.seeds)  # a driver remembers designs for one channel
            (found,) = driver.solve([replace(problem, receiver=EnergyReceiver()).on_link(alone)])
            modulated = (np.arange(link.tones) == tone)[:, None] * found.waveform
            designs.append(split_design(problem, split_setting(found.surface, 0 * modulated, modulated, 1.0), 0))
            best_gain = max(best_gain, float(np.linalg.norm(found.surface.cascade(alone))))
        return max(designs, key=lambda design: design.history[-1])

    @cached_property
    def _capacity(self) -> Solution:
        """The design for the highest rate, which leaves nothing to the rectifier."""
        leaders, reason = self._capacity_search
        found = [self._space.surface(leaders[-1].surfaces[0])]
        found += [self._own(search._capacity.surface) for search in self._simpler]
        designs = [split_design(self._problem, self._water_filled(surface), 0, reason) for surface in found]
        return max(designs, key=lambda design: float(evaluated(self._problem, design).rates_bits[0]))

    @cached_property
    def _capacity_search(self) -> tuple[list[Candidates], StopReason]:
        surfaces = [self._tone_surfaces, self._random_surfaces()]
        surfaces += [self._near(search._capacity) for search in self._simpler]
        if self._has_components:
            surfaces.append(self._fitted(self._guide._capacity))

        def optimised(*starts: NDArray[Any]) -> tuple[list[Candidates], StopReason]:
            every = np.concatenate(starts)
            candidates = Candidates.without_values(every, np.ones((len(every), 1)))
            objective = CapacityObjective(self._problem, _LAST_SHARPNESS)
            return _CAPACITY_ROUNDS.run(objective, self._space, candidates, self._driver.settings, _with_values)

        leaders, reason = optimised(*surfaces)
        # A tone without power has no slope. So at a low SNR the search also tries other sets of tones, while that pays.
        for _ in range(0 if self._has_components else _MAX_EXCHANGES):
            best = leaders[-1]
            if not len(weights := self._other_sets_of_tones(best.surfaces)):
                break
            leaders, reason = optimised(best.surfaces, leaders[0].surfaces, self._blocks.aimed(weights, self._beams))
            if leaders[-1].values[0] < best.values[0] + _LEAST_EXCHANGE_GAIN:
                break
        return leaders, reason

    def _other_sets_of_tones(self, surface: NDArray[Any]) -> Complex:
        """Return weights, (B, N), on the tones that one surface serves, with an idle one added or swapped in."""
        cascade = self._space.cascades(surface)
        is_used = self._filled_amplitudes(gains_and_beams(cascade)[0])[0] > _IDLE * math.sqrt(self._problem.power_w)
        tones = np.arange(len(is_used))
        idle = [tone for tone in self._strong_tones if not is_used[tone]]
        sets = [(is_used | (tones == new)) & (tones != old) for new in idle for old in (-1, *tones[is_used])]
        phases = phase_of(np.sum(cascade[0, :, 0] * self._beams, axis=-1))
        return np.reshape(sets[:_MAX_SETS], (-1, len(tones))) * phases.conj()

    # The starts

    @cached_property
    def _space(self) -> Space:
        return ValueSpace(self._problem) if self._has_components else self._blocks

    @cached_property
    def _blocks(self) -> CayleySpace:
        return CayleySpace(enclosing(self._problem))

    @cached_property
    def _guide(self) -> "RateSearch":
        """The search on the blocks that enclose a network of components, which the network then imitates."""
        return RateSearch(self._driver, enclosing(self._problem))

    @cached_property
    def _strong_tones(self) -> NDArray[np.intp]:
        bounds = gain_bound(self._problem.architecture, self._problem.link)[0]
        return np.argsort(-bounds, kind="stable")[:_MAX_TONE_STARTS]

    def _rng(self) -> np.random.Generator:
        """Return a new generator each time, so that no design depends on which others were asked for before it."""
        return np.random.default_rng(*self._driver.seeds)

    @cached_property
    def _tone_surfaces(self) -> NDArray[Any]:
        """Surfaces that each serve one of the strongest tones."""
        if self._has_components:
            return self._network_starts().on_strong_tones().surfaces
        return self._aimed(np.eye(self._problem.link.tones)[self._strong_tones])

    def _random_surfaces(self) -> NDArray[Any]:
        count = self._driver.settings.random_starts
        if self._has_components:
            return self._network_starts().at_random(math.ceil(count / 2)).surfaces
        return self._aimed(complex_normal(self._rng(), count, self._problem.link.tones))

    def _network_starts(self) -> Starts:
        return Starts(JointObjective(self._problem, _LAST_SHARPNESS), views_of(self._problem)[0], self._rng())

    def _aimed(self, weights: NDArray[Any]) -> NDArray[Any]:
        """Return the surfaces for these mixes of tones, (B, N). A real weight joins the direct path in phase."""
        direct = np.sum(self._problem.link.direct[:, 0] * self._beams, axis=-1)
        return self._blocks.aimed(weights * phase_of(direct).conj(), self._beams)

    @cached_property
    def _beams(self) -> Complex:
        return strongest_beams(self._problem.link.incident)

    def _near(self, design: Solution) -> NDArray[Any]:
        return self._space.nearest(design.surface)[None]

    def _fitted(self, design: Solution) -> Real:
        """Return networks that imitate a design of the enclosing blocks."""
        problem = self._problem
        _, beams = gains_and_beams(design.surface.cascade(problem.link))
        starts = Starts(JointObjective(problem, _LAST_SHARPNESS), view_under(problem, beams), self._rng())
        sizes = np.linalg.norm(_amplitudes(design).reshape(2, -1), axis=0)
        return starts.like(design.surface.scattering_matrix(problem.link), sizes).surfaces

    def _starts(self, rate_bits: float, simpler: list[Solution]) -> Candidates:
        """Start on each strong tone; on the surfaces for the capacity and for power alone; and from other designs."""

        def starts(surfaces: NDArray[Any], multisine: Real, modulated: Real, share: float) -> Candidates:
            parts = [UNIT_NORM.at_full_power(multisine) * share**0.5, UNIT_NORM.at_full_power(modulated)]
            parts[1] *= (1 - share) ** 0.5
            amplitudes = np.maximum(np.concatenate(parts, axis=-1), _IDLE / self._problem.link.tones**0.5)
            return Candidates.without_values(
                surfaces, np.broadcast_to(amplitudes, (len(surfaces), amplitudes.shape[-1]))
            )

        tone_gains, _ = gains_and_beams(self._space.cascades(self._tone_surfaces))
        one_tone = (tone_gains == tone_gains.max(axis=-1, keepdims=True)).astype(float)
        found = [starts(self._tone_surfaces, tone_gains, one_tone, _MULTISINE_SHARES[0])]

        filled = np.linalg.norm(self._capacity.settings[0].variables["modulated"], axis=(1, 2))
        found += [starts(self._near(self._capacity), filled, filled, share) for share in _MULTISINE_SHARES]
        # At a low SNR the rate has many local maxima, and the one that gives the most current need not be the highest.
        runners_up = self._capacity_search[0][0].surfaces[1:]
        if len(runners_up):
            gains, _ = gains_and_beams(self._space.cascades(runners_up))
            found.append(starts(runners_up, gains, self._filled_amplitudes(gains), _MULTISINE_SHARES[0]))
        multisine = np.linalg.norm(self._multisine.waveform, axis=-1)
        found.append(starts(self._near(self._multisine), multisine, filled, _MULTISINE_SHARES[-1]))

        others = [(self._near(each), each) for each in simpler]
        if self._has_components:
            others.append((self._fitted(guide := self._guide.at_rate(rate_bits)), guide))
        for surfaces, design in others:
            multisine, modulated = _amplitudes(design).reshape(2, -1)
            share = min(float(multisine @ multisine) / (2 * self._problem.power_w), _MULTISINE_SHARES[-1])
            found.append(starts(surfaces, multisine, modulated, share))
        return joined(*found)

    # From surfaces and amplitudes to designs

    def _own(self, surface: Surface) -> Surface:
        """Return a simpler architecture's surface as one of this."""
        if self._has_components:
            return self._space.surface(self._space.nearest(surface))
        return replace(surface, architecture=self._problem.architecture)

    def _adopted(self, design: Solution, rate_bits: float) -> Solution:
        return self._design(self._own(design.surface), _amplitudes(design), rate_bits)

    def _design(self, surface: Surface, amplitudes: Real, rate_bits: float) -> Solution:
        """Return the design with these 2N amplitudes, scaled to the budget, and the highest splitting."""
        gains, beams = gains_and_beams(surface.cascade(self._problem.link))
        multisine, modulated = self._problem.transmitter.at_full_power(amplitudes).reshape(2, -1)
        request = replace(self._information, rate_bits=rate_bits, rate_share=None)
        splitting = request.highest_splitting(gains * modulated)
        setting = split_setting(surface, multisine[:, None] * beams, modulated[:, None] * beams, splitting)
        return split_design(self._problem, setting, rate_bits)

    def _filled_amplitudes(self, gains: Real) -> Real:
        """Return the modulated amplitudes, (B, N), with the highest rate over these gains."""
        snrs = self._information.snrs(math.sqrt(2 * self._problem.power_w) * gains)
        return self._problem.transmitter.at_full_power(np.sqrt(water_filling(snrs)))

    def _water_filled(self, surface: Surface) -> Setting:
        gains, beams = gains_and_beams(surface.cascade(self._problem.link))
        modulated = self._filled_amplitudes(gains[None]).T * beams
        return split_setting(surface, 0 * modulated, modulated, 0.0)


def _amplitudes(design: Solution) -> Real:
    """Return the 2N amplitudes of a design for power splitting."""
    return np.linalg.norm([design.waveform, design.settings[0].variables["modulated"][..., 0]], axis=-1).ravel()


def _with_values(objective: JointObjective, space: Space, candidates: Candidates) -> Candidates:
    return objective.evaluated(candidates.surfaces, space.cascades(candidates.surfaces), candidates.waveforms)
