"""The route of method `direct` for the joint search on ideal blocks: `fully`, `group:G` and `diagonal`."""

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bdris_wpt.base.arrays import complex_normal
from bdris_wpt.base.errors import map_batch
from bdris_wpt.model.architectures.blocks import Diagonal
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.beams import strongest_beams
from bdris_wpt.solvers.direct.convex import route as closed_form
from bdris_wpt.solvers.direct.joint.cayley import CayleySpace
from bdris_wpt.solvers.direct.joint.rounds import NOISE, Designs, disturbed, joined, judged, race
from bdris_wpt.solvers.direct.once import once_each
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import as_in_the_paper, best_of, is_unhindered, nearer_the_paper
from bdris_wpt.solvers.interface import ProblemShape, Solution

WAY_OUT = "make it smaller, or design with design_headroom: none, design_rectifier: taylor and objective: sum"
_MAX_RANK = 256
_MAX_SIGNALS = 2**14  # tones × (antennas + receivers)
_MAX_TONE_STARTS = 16
_PAIRED_TONES = 7
_POWER_FACTORS = (3, 30)  # the paper's designs at these multiples of the power are starts
_IDLE = 0.3  # the noise on a start of one tone
_SEARCH_BYTES = 2e8


class BlockSearch:
    """Solves one realization's problems on ideal blocks, each of them once."""

    def __init__(self, settings: DirectSettings, seed: int) -> None:
        self._settings = settings
        self._seed = seed
        self.solve = once_each(self._solve)

    def _solve(self, problem: Problem) -> Solution:
        """Return a design that is never worse than those of the simpler problems, backed off."""
        if ProblemShape.of(problem).is_convex:
            return closed_form.design_one(self._settings, problem, self._seed)
        simpler = nearer_the_paper(problem)
        if problem.architecture.block_size > 1:
            simpler.append(replace(problem, architecture=Diagonal("diagonal", problem.link.elements)))
        designs = [self.solve(each) for each in simpler]
        surfaces = [replace(each.surface, architecture=problem.architecture) for each in designs]
        incumbent = best_of(problem, [judged(problem, s, d.waveform) for s, d in zip(surfaces, designs, strict=True)])
        if is_unhindered(problem, designs):
            return replace(incumbent, stop_reason=designs[0].stop_reason)
        designs += [self.solve(as_in_the_paper(problem, factor)) for factor in _POWER_FACTORS]
        space = CayleySpace(problem)
        return race(problem, space, self._starts(problem, space, designs), incumbent, self._settings)

    def _starts(self, problem: Problem, space: CayleySpace, designs: list[Solution]) -> Designs:
        """Start near each design; on each strong tone, and pair of them, with a random surface; and at random."""
        rng = np.random.default_rng(self._seed)
        link = problem.link
        surfaces = np.array([space.nearest(each.surface) for each in designs])
        waveforms = np.array([each.waveform for each in designs])
        fields = [Designs(surfaces, disturbed(waveforms, share, rng)) for share in NOISE]

        promise = problem.weights @ problem.architecture.gain_bound(link) ** 2
        tones = np.argsort(-promise, kind="stable")[:_MAX_TONE_STARTS]
        one_tone = (tones[:, None] == np.arange(link.tones))[..., None] * strongest_beams(link.incident)
        fields.append(Designs(space.at_random(len(tones), rng), disturbed(one_tone, _IDLE, rng)))

        # Two tones peak at 3 dB at most, so under a tight limit the best design is often a pair.
        pairs = [np.isin(range(link.tones), pair) for pair in itertools.combinations(tones[:_PAIRED_TONES], 2)]
        if pairs:
            two_tones = np.array(pairs)[..., None] * strongest_beams(link.incident)
            fields.append(Designs(space.at_random(len(pairs), rng), disturbed(two_tones, NOISE[0], rng)))

        count = self._settings.random_starts
        fields.append(Designs(space.at_random(count, rng), complex_normal(rng, count, link.tones, link.antennas)))
        return joined(fields)


def design(settings: DirectSettings, problems: Sequence[Problem], seeds: Sequence[int]) -> list[Solution]:
    """Solve each problem in turn. The starts of one fill a batch by themselves."""
    return map_batch(lambda problem, seed: BlockSearch(settings, seed).solve(problem), problems, seeds)


def unsupported(shape: ProblemShape) -> str | None:
    """Say so if the search would take too long, or its simpler problems too much memory."""
    size = shape.size
    signals = size.tones * (size.antennas + size.receivers)
    rank = min(shape.enclosing_blocks.block_size, signals)
    if rank <= _MAX_RANK and signals <= _MAX_SIGNALS:
        return closed_form.unsupported(shape)
    return (
        f"method 'direct' searches surface and waveform together for blocks of rank up to {_MAX_RANK}, with up to "
        f"{_MAX_SIGNALS:,} tones x (antennas + receivers), not {rank} and {signals:,}; {WAY_OUT}"
    )


def memory_bytes(settings: DirectSettings, shape: ProblemShape) -> float:
    """Estimate what the search and its simpler problems hold."""
    return closed_form.memory_bytes(settings, shape) + _SEARCH_BYTES


def is_slow(shape: ProblemShape) -> bool:
    """Return True: even a small search takes a hundred times as long as the paper's."""
    return True


def is_reproducible(problem: Problem) -> bool:
    """Return False: a search amplifies rounding, and a later release may search better."""
    return False
