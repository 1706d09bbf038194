"""The search over component values: optimise many starts a little, and finish the best.

1. The starts are least-squares fits to the ideal design and to the optimum of each strong tone, at several common
   phases; the diagonal optima of those tones; random networks; and the designs for the simpler problems.
2. L-BFGS varies the components' angles and the tones' amplitudes, while any kink of the admittances is smoothed less
   and less. The starts are thinned out until the finalists remain. Where the ideal waveform has several strong tones,
   its fits also ascend with that waveform held, because networks for one tone would displace them too early.
3. Components with few levels are rounded after the first steps, and then take a tabu search.
4. A coupled D-RIS has many sharp optima, and missing them would overstate the gain of BD-RIS. So it has further starts
   from a search of its own, once for every 16 random starts.
5. An ideal tree also starts from the exact optimum of each strong tone. If that is as good as the design for `fully`,
   it is the answer. A tree that is too large for the other starts has only these.
"""

import math
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.component_surface import ComponentSurface, as_components
from bdris_wpt.model.decoupling import decoupled, gain_bound
from bdris_wpt.model.hardware.nodal import nodal_entries
from bdris_wpt.model.link import received_tones
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.solvers.direct.candidates import Candidates, joined
from bdris_wpt.solvers.direct.components.continuous import NodalObjective, SmoothedObjective
from bdris_wpt.solvers.direct.components.coupled import recoupled
from bdris_wpt.solvers.direct.components.objectives import convex_objective
from bdris_wpt.solvers.direct.components.starts import Starts
from bdris_wpt.solvers.direct.components.tabu import walk
from bdris_wpt.solvers.direct.components.tree import one_tone_networks
from bdris_wpt.solvers.direct.components.views import view_under, views_of
from bdris_wpt.solvers.direct.history import best_so_far
from bdris_wpt.solvers.direct.lbfgs import Effort
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.waveform import strongest_tone

_ONE_TONE_SHARE = 0.8  # of the power, from which a waveform counts as one tone
_FINE_LEVELS = 16  # from which rounding a finished continuous design is a good start
_SMALL_BLOCK = 4  # elements; up to here a network gains at an even pace
_FIRST_MOVES = 24  # of the tabu search, after which the walks are ranked
_STEPS_PER_TOLERANCE = 700  # a finalist stops when 20 steps gain less than this many times the tolerance
_TREE_STEPS_PER_TOLERANCE = 100  # a chain creeps up its last percent
_TREE_REACH = 0.03  # what it may still gain after the first ascent, in the logarithm
_MAX_TREE_TONES = 32
_SCREENING_STEPS = 15
_ROUGH_TOLERANCE = 1e-4
_TIE = 1e-11  # in the logarithm of the objective


class Search:
    """The search on one problem. A `guide` is an ideal design for the decoupled link, whose Θ the starts imitate."""

    def __init__(self, problem: Problem, settings: DirectSettings, seed: int) -> None:
        self._problem = problem
        self._settings = settings
        self._racers = 3 * settings.finalists + 1  # the starts that go on after the first ascent
        self._seed = seed
        self._rng = np.random.default_rng(seed)
        self._objective = convex_objective(problem)
        self._circuit = Circuit(problem.link, problem.architecture, problem.hardware)
        self._iterates: list[Complex] = []

    def exactly(self, guide: Solution) -> Solution:
        """Solve `fully` with ideal components and one coupling matrix, for which the guide is the answer."""
        network = recoupled(self._problem, self._circuit, guide.surface.scattering_matrix(self._problem.link))
        return self._solution(network, self._objective.packed(guide.waveform[None])[0], guide.stop_reason)

    def run(self, guide: Solution, incumbents: list[Solution]) -> Solution:
        """Return the best design found. The `incumbents`, as this hardware builds them, are starts and candidates."""
        problem = self._problem
        level_count = problem.hardware.tuning.level_count
        amplitudes = np.linalg.norm(guide.waveform, axis=-1)
        given = [self._as_built(each) for each in incumbents]
        mildest, spread = self._closed_forms()
        if mildest and self._matches(mildest[0], guide):  # then no network does better
            return self._best(joined(*mildest, *given), mildest, has_settled=True)
        guided = Starts(self._objective, view_under(problem, guide.waveform), self._rng)
        imitations = guided.like(guide.surface.scattering_matrix(problem.link), amplitudes)
        starts = joined(imitations, *self._other_starts(), *given, *spread)
        self._note(
            self._objective.evaluated(starts.surfaces, self._circuit.cascades(starts.surfaces), starts.waveforms, 0)
        )
        # With few levels, any start may be the best after rounding.
        wanted = self._racers if level_count == math.inf else math.inf
        everything = self._note(self._maximise(starts, 30, wanted, 0.05))

        # A network for many tones matures slowly. In the race, those for one tone would beat it too early.
        powers = amplitudes**2
        slow = imitations if powers.max() < _ONE_TONE_SHARE * powers.sum() else None
        if level_count == math.inf:
            found, has_settled = self._race(everything, slow)
        else:  # All are rounded, since the best crowd onto few tones.
            finished = [self._race(everything, slow)[0]] if level_count >= _FINE_LEVELS else []
            walked = self._note(self._walk(joined(everything, *finished), _FIRST_MOVES))
            leaders = walked.best(4 * self._settings.finalists)
            found = self._walk(leaders, _final_moves(problem.architecture.components))
            has_settled = True
        if spread:  # they start far out, where the race is slow, so they are finished in any case
            found = joined(found, self._finish_tree(joined(*spread, found.best(1)))[0])
        return self._best(joined(found, *given), mildest, has_settled)

    def from_closed_forms(self, incumbents: list[Solution]) -> Solution:
        """Design a large ideal tree from its networks for single tones, and from the `incumbents`, in O(M) a step."""
        given = [self._as_built(each) for each in incumbents]
        mildest, spread = self._closed_forms()
        found, has_settled = self._finish_tree(joined(*given, *spread))
        return self._best(joined(found, *given), mildest, has_settled)

    def _closed_forms(self) -> tuple[list[Candidates], list[Candidates]]:
        """Return, for an ideal tree and else not, its best design for one tone, and its best starts for several."""
        problem, circuit = self._problem, self._circuit
        if not (problem.architecture.is_tree and problem.hardware.is_ideal) or problem.link.size.is_array:
            return [], []
        rng = np.random.default_rng(self._seed)
        paths = decoupled(problem.link).squeeze_siso()
        tones = np.argsort(-gain_bound(problem.architecture, problem.link)[0], kind="stable")[:_MAX_TREE_TONES]
        networks = np.concatenate([one_tone_networks(circuit, paths, tone, rng) for tone in tones])
        if not len(networks):
            return [], []
        cascades = circuit.cascades(networks)
        gains = np.abs(cascades[..., 0, 0])

        # Of the networks that serve the best tone in full, take the one with the smallest susceptances.
        peaks = gains.max(axis=-1)
        tied = np.flatnonzero(peaks >= peaks.max() * (1 - _TIE))
        index = tied[np.abs(nodal_entries(networks[tied], problem.architecture)).max(axis=-1).argmin(), None]
        one_tone = problem.transmitter.at_full_power(strongest_tone(gains[index]))
        mildest = self._objective.evaluated(networks[index], circuit.cascades(networks[index]), one_tone)

        spread = self._objective.evaluated(
            networks, cascades, problem.transmitter.at_full_power(gains), _SCREENING_STEPS
        )
        best = np.argsort(-spread.values, kind="stable")[: self._settings.finalists]
        return [mildest], [spread.take(best)]

    def _matches(self, design: Candidates, guide: Solution) -> bool:
        """Return whether a design is as good as the guide, whose surface can do all that this one can."""
        cascade = guide.surface.cascade(decoupled(self._problem.link))
        reached = self._objective.gradient(cascade[None], self._objective.packed(guide.waveform[None])).values
        return bool(design.values[0] >= reached[0] - 100 * _TIE)

    def _as_built(self, incumbent: Solution) -> Candidates:
        problem = self._problem
        components = as_components(incumbent.surface, problem.link, problem.hardware)
        network = replace(components, architecture=problem.architecture).network[None]
        waveform = self._objective.packed(incumbent.waveform[None])
        return self._objective.evaluated(network, self._circuit.cascades(network), waveform)

    def _other_starts(self) -> list[Candidates]:
        problem = self._problem
        wanted = self._settings.random_starts
        views = [Starts(self._objective, view, self._rng) for view in views_of(problem)]
        found = [*(starts.on_strong_tones() for starts in views), views[0].at_random(math.ceil(wanted / 2))]
        if problem.link.coupling is not None and problem.hardware.is_ideal and problem.architecture.block_size == 1:
            attempts = range(math.ceil(wanted / DirectSettings.random_starts))
            found += [starts.for_coupled_diagonal() for _ in attempts for starts in views]
        return found

    def _note(self, batch: Candidates) -> Candidates:
        """Add the best of these designs to the history, as the hardware would build it. Return them all."""
        (network,), (packed,), _ = batch.take(batch.values.argmax(0, keepdims=True))
        surface = ComponentSurface.of_network(self._problem.architecture, network, self._problem.hardware)
        cascade = self._circuit.cascades(surface.network[None])[0]
        self._iterates.append(received_tones(cascade, self._objective.sent(cascade, packed)))
        return batch

    def _maximise(
        self, batch: Candidates, steps: int, wanted: float, smoothing: float, holds_waveform: bool = False
    ) -> Candidates:
        """Return the designs after some steps. Only the `wanted` best are sure to have taken them all."""
        smoothed = SmoothedObjective(self._objective, self._circuit, smoothing, holds_waveform)
        return smoothed.maximise(batch, Effort(steps, _ROUGH_TOLERANCE, wanted))[0]

    def _walk(self, batch: Candidates, moves: int) -> Candidates:
        return walk(self._objective, self._circuit, batch, moves, self._rng)

    def _race(self, starts: Candidates, slow: Candidates | None) -> tuple[Candidates, bool]:
        """Finish the best of the starts, and of the `slow` ones once they have matured."""
        finalists = self._settings.finalists
        # Dense networks for several tones gain in spurts, so their pace says little of where they will end.
        architecture = self._problem.architecture
        is_uneven = slow is not None and architecture.block_size > _SMALL_BLOCK and not architecture.is_tree
        wanted, winners = (math.inf, finalists) if is_uneven else (finalists, 1)
        leaders = self._note(self._maximise(starts.best(self._racers), 90, wanted, 0.01)).best(finalists)
        if slow is not None:
            held = self._maximise(slow, 120, 2 * winners, 0.01, holds_waveform=True)
            leaders = joined(leaders, self._maximise(held, 60, winners, 0.01).best(finalists))
        last = SmoothedObjective(self._objective, self._circuit, 1e-3)
        return self._finish(last, leaders, _STEPS_PER_TOLERANCE, winners)

    def _finish_tree(self, finalists: Candidates) -> tuple[Candidates, bool]:
        """Finish those that come near the lead in a first ascent."""
        nodal = NodalObjective(self._objective, self._circuit, 1e-3)
        reached, _ = nodal.maximise(finalists, Effort(min(80, self._settings.max_iterations), _ROUGH_TOLERANCE))
        leaders = self._note(reached).take(np.flatnonzero(reached.values > reached.values.max() - _TREE_REACH))
        return self._finish(nodal, leaders, _TREE_STEPS_PER_TOLERANCE)

    def _finish(
        self, last: SmoothedObjective, finalists: Candidates, steps_per_tolerance: int, wanted: int = 1
    ) -> tuple[Candidates, bool]:
        """Return the finalists before and after their last ascent, and whether the winner has settled."""
        effort = Effort(self._settings.max_iterations, steps_per_tolerance * self._settings.tolerance, wanted)
        finished, has_settled = last.maximise(finalists, effort)
        if not has_settled:  # which may be the fault of a loser
            finished, has_settled = last.maximise(finished.best(1), effort)
        return joined(finished, finalists), has_settled

    def _best(self, found: Candidates, preferred: list[Candidates], has_settled: bool) -> Solution:
        """Return the best design, or a `preferred` one that ties with it."""
        best = found.best(1)
        for candidate in preferred:
            if candidate.values[0] >= best.values[0] - 10 * _TIE:
                best = candidate
                has_settled = True
        stop_reason = StopReason.CONVERGED if has_settled else StopReason.ITERATION_LIMIT
        return self._solution(best.surfaces[0], best.waveforms[0], stop_reason)

    def _solution(self, network: Real, packed: Real, stop_reason: StopReason) -> Solution:
        problem = self._problem
        surface = ComponentSurface.of_network(problem.architecture, network, problem.hardware)
        cascade = surface.cascade(problem.link)
        waveform = self._objective.finished(cascade, packed)
        iterates = best_so_far(problem, [*self._iterates, received_tones(cascade, waveform)])
        return Solution.of(surface, waveform, iterates, stop_reason)


def _final_moves(components: int) -> int:
    """Return the length of a final walk: five moves for each component, and from 250 moves on one, up to 1,000."""
    return min(5 * components, max(components, 250), 1000)
