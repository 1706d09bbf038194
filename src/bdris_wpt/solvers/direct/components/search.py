"""The search over component values: many starts race, and the best are finished. docs/real-hardware.md describes it."""

import math

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.channel import arriving, waveform_shape
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import Surface
from bdris_wpt.solvers.direct.components.batch import Batch, joined
from bdris_wpt.solvers.direct.components.continuous import SmoothedObjective
from bdris_wpt.solvers.direct.components.coupled import recoupled
from bdris_wpt.solvers.direct.components.objectives import SearchObjective
from bdris_wpt.solvers.direct.components.starts import Starts
from bdris_wpt.solvers.direct.components.tabu import walk
from bdris_wpt.solvers.direct.components.views import view_under, views_of
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Solution

_ONE_TONE_SHARE = 0.8  # of the power, from which a waveform counts as one tone
_FINE_BITS = 4  # from which rounding a finished continuous design is a good start
_FEWEST_MOVES, _MOST_MOVES = 250, 1000  # of a final walk; between them, one per component
_STEPS_PER_TOLERANCE = 3000  # a finalist stops when 20 steps gain less than this many times the tolerance


class Search:
    """`guide` is an ideal design for the decoupled link, whose Θ the starts imitate."""

    def __init__(self, problem: Problem, settings: DirectSettings, seed: int, guide: Solution) -> None:
        assert guide.theta is not None
        self._problem, self._settings, self._rng = problem, settings, np.random.default_rng(seed)
        self._guide, self._theta, self._objective = guide, guide.theta, SearchObjective.of(problem)
        self._amplitudes = np.linalg.norm(_with_antennas(guide), axis=-1)
        self._circuit = Circuit(problem.channel, problem.architecture, problem.hardware)

    def exactly(self) -> Solution:
        """Solve `fully` with ideal parts and one coupling matrix, for which the guide is the answer."""
        network = recoupled(self._problem, self._circuit, self._theta)
        return self._solution(
            network, self._objective.packed(_with_antennas(self._guide)[None])[0], self._guide.stop_reason
        )

    def run(self, incumbents: list[Solution]) -> Solution:
        """Return the best design found. The `incumbents`, as this hardware builds them, are starts and candidates."""
        problem, bits = self._problem, self._problem.hardware.susceptance_bits
        guided = Starts(self._objective, view_under(problem, _with_antennas(self._guide)), self._rng)
        imitations, given = guided.like(self._theta, self._amplitudes), [self._as_built(each) for each in incumbents]
        everything, settled = self._maximise(joined(imitations, *self._other_starts(), *given), 30, 0.05), True
        if bits == math.inf:
            found, settled = self._race(everything, imitations)
        else:  # All are rounded, since the best crowd onto few tones.
            finished = [self._race(everything, imitations)[0]] if bits >= _FINE_BITS else []
            leaders = self._walk(joined(everything, *finished), 20).best(4 * self._settings.finalists)
            found = self._walk(leaders, min(max(self._problem.architecture.components, _FEWEST_MOVES), _MOST_MOVES))
        networks, waveforms, _ = joined(found, *given).best(1)
        return self._solution(
            networks[0], waveforms[0], StopReason.CONVERGED if settled else StopReason.ITERATION_LIMIT
        )

    def _as_built(self, incumbent: Solution) -> Batch:
        network = self._problem.surface(incumbent).network
        return self._objective.judged(
            self._circuit, network[None], self._objective.packed(_with_antennas(incumbent)[None])
        )

    def _other_starts(self) -> list[Batch]:
        problem, wanted = self._problem, self._settings.random_starts
        views = [Starts(self._objective, view, self._rng) for view in views_of(problem)]
        found = [*(starts.on_strong_tones() for starts in views), views[0].at_random(math.ceil(wanted / 2))]
        if problem.channel.coupling is not None and problem.hardware.is_ideal and problem.architecture.block_size == 1:
            attempts = range(math.ceil(wanted / DirectSettings.random_starts))
            found += [starts.for_coupled_diagonal() for _ in attempts for starts in views]
        return found

    def _maximise(self, batch: Batch, steps: int, smoothing: float, holds_waveform: bool = False) -> Batch:
        return SmoothedObjective(self._objective, self._circuit, smoothing, holds_waveform).maximise(batch, steps)[0]

    def _walk(self, batch: Batch, moves: int) -> Batch:
        return walk(self._objective, self._circuit, batch, moves, self._rng)

    def _race(self, starts: Batch, guided: Batch) -> tuple[Batch, bool]:
        """Return the finalists, and whether the winner has settled."""
        settings, powers = self._settings, self._amplitudes**2
        finalists = self._maximise(starts.best(3 * settings.finalists + 1), 90, 0.01).best(settings.finalists)
        if powers.max() < _ONE_TONE_SHARE * powers.sum():
            # A network for many tones matures slowly. In the race above, those for one tone would beat it too early.
            matured = self._maximise(self._maximise(guided, 150, 0.01, holds_waveform=True), 60, 0.01)
            finalists = joined(finalists, matured.best(settings.finalists))
        last = SmoothedObjective(self._objective, self._circuit, 1e-3)
        limits = settings.max_iterations, _STEPS_PER_TOLERANCE * settings.tolerance
        finished, settled = last.maximise(finalists, *limits)
        if not settled:  # which may be the fault of a loser
            finished, settled = last.maximise(finished.best(1), *limits)
        return joined(finished, finalists), settled

    def _solution(self, network: Real, packed: Real, stop_reason: StopReason) -> Solution:
        problem = self._problem
        components_s = problem.architecture.matrix(network / REFERENCE_IMPEDANCE_OHM)
        cascade = Surface(problem.channel, problem.architecture, problem.hardware, None, components_s).cascade()
        waveform = self._objective.finished(cascade.reshape(self._circuit.ports.shorted.shape), packed)
        waveform = waveform.reshape(waveform_shape(problem.channel))
        return Solution(None, waveform, arriving(cascade, waveform)[None], stop_reason, components_s=components_s)


def _with_antennas(design: Solution) -> Complex:
    """Return s as (N, K), also for one antenna."""
    return design.waveform.reshape(len(design.waveform), -1)
