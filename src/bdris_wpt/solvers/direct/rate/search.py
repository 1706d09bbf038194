"""The search for the most current at a least rate, under power splitting. docs/rate.md has the model.

1. The capacity C is found first, on the decoders' channels alone.
2. For a rate R below it, an augmented Lagrangian maximises the logarithm of the objective. Its multipliers and its
   penalty grow with 1/log(C/R), since near the capacity a little rate costs much current. One receiver under Taylor's
   model has shortcuts in its place.
3. The starts are the designs for the capacity, for power alone and for the simpler problems, one modulated tone for
   each strong tone, and random ones.
4. The leader of each round is made to meet its rates exactly, and the best of them is the design.
"""

import math
from collections.abc import Hashable
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.information import RATE_TOLERANCE, Information
from bdris_wpt.model.link import Link
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.receiver import EnergyReceiver
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.surface import Surface
from bdris_wpt.solvers.direct.candidates import Candidates, joined
from bdris_wpt.solvers.direct.driver import Driver
from bdris_wpt.solvers.direct.enclosing import enclosing
from bdris_wpt.solvers.direct.rate.capacity import CapacitySearch
from bdris_wpt.solvers.direct.rate.objective import RateObjective
from bdris_wpt.solvers.direct.rate.one_receiver import CurrentAtHighestSplitting
from bdris_wpt.solvers.direct.rate.starts import IDLE, Starts, Surfaces, more_starts
from bdris_wpt.solvers.direct.rate.streams import CurrentAtRates
from bdris_wpt.solvers.direct.simpler_problems import as_in_the_paper, with_fewer_links
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.solvers.rates import mended
from bdris_wpt.solvers.schemes import signals_of, split_design, split_setting, with_highest_splitting

_LAST_SHARPNESS = 4000
_LAST_SHORTCUT_SHARPNESS = 1e6
_MULTISINE_SHARES = (0.001, 0.5, 0.9)  # of the budget, in the starts
_BESIDE_ONE_TONE = 0.7  # the norm of the streams that serve the decoders, in a start that modulates one tone
_RUNNERS_UP = 3


def takes_shortcut(shape: ProblemShape) -> bool:
    """Return whether the beams, the phases and ρ all follow from the surface and the amplitudes."""
    return shape.size.receivers == 1 and isinstance(shape.rectifier, Taylor)


class RateSearch:
    """The designs for one problem at any rate. They share the search for the capacity.

    Several ways lead down to the same simpler problem, so the searches for those are kept in `known`.
    """

    def __init__(self, driver: Driver, problem: Problem, known: dict[Hashable, "RateSearch"] | None = None) -> None:
        self._driver = driver
        self._problem = problem
        self._known = {} if known is None else known
        self._information: Information = problem.information
        self._surfaces = Surfaces(problem, driver.seeds)
        self._takes_shortcut = takes_shortcut(problem.shape)
        self._simpler = [self._search_for(each) for each in _simpler_problems(problem, driver.settings.from_diagonal)]
        self._guide = self._search_for(enclosing(problem)) if self._surfaces.has_components else None
        self.at_rate = cache(self._at_rate)

    def _search_for(self, problem: Problem) -> "RateSearch":
        key = problem.architecture, problem.hardware, type(problem.rectifier), problem.link.size
        if key not in self._known:
            self._known[key] = RateSearch(self._driver, problem, self._known)
        return self._known[key]

    @cached_property
    def _capacity(self) -> CapacitySearch:
        if not isinstance(self._problem.rectifier, Taylor):  # which has no effect on it
            return self._search_for(replace(self._problem, rectifier=Taylor()))._capacity
        guide = self._guide._capacity if self._guide else None
        return CapacitySearch(self._driver, self._problem, [search._capacity for search in self._simpler], guide)

    def capacity_bits(self) -> float:
        """Return the highest rate that was found, in bit/s/Hz."""
        return self._capacity.best.rate_bits

    def _at_rate(self, rate_bits: float) -> Solution:
        """Return the design with the most current at this rate; beyond the capacity, the design for that."""
        if rate_bits == 0 and self._takes_shortcut and self._problem.shape.is_ideal_and_uncoupled:
            return self._better_of_two_extremes()
        if rate_bits and rate_bits >= self.capacity_bits() * (1 - RATE_TOLERANCE):
            surface, signals, _ = self._capacity.best
            setting = split_setting(surface, signals, self._information.fixed_splitting(self._problem.link.receivers))
            return split_design(self._problem, setting, rate_bits, self._capacity.stop_reason)

        if self._guide and self._surfaces.is_exact:
            guide = self._guide.at_rate(rate_bits)
            exact = self._design(self._surfaces.recoupled(guide.surface), signals_of(guide), rate_bits)
            safe = [self._design(*self._capacity.best[:2], rate_bits)] if rate_bits else []
            return self._best([*safe, exact], guide.stop_reason)

        simpler = [search.at_rate(rate_bits) for search in self._simpler]
        known = [(each.surface, signals_of(each)) for each in simpler]
        known.insert(0, self._capacity.best[:2] if rate_bits else self._power_alone)
        objective = self._objective(rate_bits)
        space = self._surfaces.space_to_search()
        leaders, reason = objective.maximised(space, self._starts(objective, rate_bits, simpler), self._driver.settings)
        known = [(self._surfaces.own(surface), signals) for surface, signals in known]
        for each in leaders:
            surface = space.surface(each.surfaces[0])
            known.append((surface, objective.signals(surface.cascade(self._problem.link), each.waveforms[0])))
        return self._best([self._design(*each, rate_bits) for each in known], reason)

    def _objective(self, rate_bits: float) -> RateObjective:
        if self._takes_shortcut and rate_bits:
            return CurrentAtHighestSplitting(self._problem, _LAST_SHORTCUT_SHARPNESS, rate_bits)
        return CurrentAtRates(self._problem, _LAST_SHARPNESS, rate_bits, self.capacity_bits() if rate_bits else 0)

    def _design(self, surface: Surface, signals: Complex, rate_bits: float) -> Solution:
        """Return the design with these signals, mended if they just miss the rate, and with the highest splitting."""
        signals = mended(self._problem, surface.cascade(self._problem.link), signals, rate_bits)
        setting = with_highest_splitting(self._problem, surface, signals, rate_bits)
        return Solution((setting,), requests={"least_rate_bits": rate_bits})

    def _best(self, designs: list[Solution], reason: StopReason) -> Solution:
        """Return the first of the best designs that have their rate, with the currents of those before it."""
        found = evaluate([self._problem] * len(designs), designs)
        currents_a = np.where(found.reaches_rate, found.value, -np.inf)
        history_a = np.unique(np.maximum.accumulate(currents_a))
        return replace(designs[int(np.argmax(currents_a))], stop_reason=reason, history=history_a[history_a > -np.inf])

    def _for_power(self, problem: Problem) -> tuple[Solution, Complex]:
        """Return the design for this problem without a decoder, and its signals with empty streams."""
        (design,) = self._driver.solve(
            [replace(problem, receiver=EnergyReceiver(receivers=problem.receiver.receivers))]
        )
        streams = self._information.streams(problem.link.receivers)
        return design, design.waveform[..., None] * (np.arange(1 + streams) == 0)

    @cached_property
    def _power_alone(self) -> tuple[Surface, Complex]:
        design, signals = self._for_power(self._problem)
        return design.surface, signals

    def _better_of_two_extremes(self) -> Solution:
        """Return the best multisine or one modulated tone. For one receiver under Taylor's model no mix beats both."""
        problem, link = self._problem, self._problem.link
        multisine, signals = self._for_power(problem)
        designs = [self._design(multisine.surface, signals, 0)]
        # The bound is each tone's best gain only for one antenna, so the tones are tried until it rules the rest out.
        bounds = gain_bound(problem.architecture, link)[0]
        best_gain = 0.0
        for tone in self._surfaces.strong_tones(np.ones(1))[1]:
            if bounds[tone] <= best_gain * (1 + 1e-6):
                break
            alone = Link(link.incident[[tone]], link.reflected[[tone]], link.direct[[tone]])
            driver = Driver(self._driver.settings, self._driver.seeds)  # a driver remembers designs for one channel
            (found,) = driver.solve([replace(problem, receiver=EnergyReceiver()).on_link(alone)])
            signals = np.zeros_like(signals)
            signals[tone, :, 1] = found.waveform[0]
            designs.append(self._design(found.surface, signals, 0))
            best_gain = max(best_gain, float(np.linalg.norm(found.surface.cascade(alone))))
        best = self._best(designs, multisine.stop_reason)
        return replace(best, history=best.history[-1:])

    def _starts(self, objective: RateObjective, rate_bits: float, simpler: list[Solution]) -> Candidates:
        """Start from the designs for the capacity and for power alone, on each strong tone, and from other problems."""
        problem, surfaces = self._problem, self._surfaces
        starts = Starts(objective, surfaces)
        least, half, most = _MULTISINE_SHARES
        is_shortcut = isinstance(objective, CurrentAtHighestSplitting)
        # The shortcut gives the decoder its rate from any start. Else each part needs some power to have a slope.
        some, beside = (least, IDLE) if is_shortcut else (0.1, _BESIDE_ONE_TONE if rate_bits else IDLE)
        served = np.ones((problem.link.tones, self._information.streams(problem.link.receivers)))
        found = []
        if rate_bits:
            surface, signals, _ = self._capacity.best
            served = np.linalg.norm(signals[..., 1:], axis=1)
            found += [starts.resumed(surfaces.near(surface), signals, share) for share in _MULTISINE_SHARES]
            for surface, signals, _ in self._capacity.runners_up[: None if is_shortcut else _RUNNERS_UP]:
                found.append(starts.resumed(surfaces.near(surface), signals, some))
        found.append(starts.on_one_tone(surfaces.on_strong_tones(problem.weights), served, beside, some))
        if rate_bits and self._guide:  # a start needs no search of the components for power alone
            multisine, signals = self._for_power(as_in_the_paper(enclosing(problem), 1))
            near = surfaces.fitted(multisine.surface, signals)
        else:
            multisine, _ = self._for_power(as_in_the_paper(problem, 1) if rate_bits else problem)
            near = surfaces.near(multisine.surface)
        found.append(starts.with_streams(near, served, most, multisine.waveform))
        if not is_shortcut:
            count = self._driver.settings.random_starts * more_starts(problem)
            mixes = surfaces.on_strong_tones_of_all(problem.weights, math.ceil(count / 2))
            found.append(starts.on_one_tone(mixes, starts.tones_shared_out(len(mixes)), beside, some / 5))
            at_random = surfaces.at_random(math.ceil(count / 8))
            found.append(starts.with_streams(at_random, starts.tones_shared_out(len(at_random)), half))
        found += [starts.resumed(surfaces.near(each.surface), signals_of(each)) for each in simpler]
        if self._guide:
            guide = self._guide.at_rate(rate_bits)
            found.append(starts.resumed(surfaces.fitted(guide.surface, signals_of(guide)), signals_of(guide)))
        return joined(*found)


def _simpler_problems(problem: Problem, from_diagonal: bool) -> list[Problem]:
    """Return the problems whose designs are starts and candidates."""
    with_fewer = with_fewer_links(as_in_the_paper(problem, 1), from_diagonal)
    simpler = [replace(problem, architecture=each.architecture) for each in with_fewer]
    if problem.hardware.susceptance_bits < math.inf:
        simpler.append(replace(problem, hardware=replace(problem.hardware, susceptance_bits=math.inf)))
    elif not problem.hardware.is_ideal:
        simpler.append(replace(problem, hardware=Hardware()))
    if not isinstance(problem.rectifier, Taylor):
        simpler.append(replace(problem, rectifier=Taylor()))
    return simpler
