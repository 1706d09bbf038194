"""The joint search with the surface held fixed: the best waveform for it."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal
from bdris_wpt.model.link import Link
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import MatrixSurface, Surface
from bdris_wpt.solvers.beams import best_waveform_on, matched_beams
from bdris_wpt.solvers.direct.candidates import Candidates, as_reals
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import (
    NOISE,
    Space,
    backed_off,
    disturbed,
    maximise_waveforms,
    optimise_in_rounds,
)
from bdris_wpt.solvers.direct.lbfgs import Effort
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.direct.simpler_problems import as_in_the_paper


class _OneSurface(Space):
    """A space that holds one surface. The designs carry a placeholder for it, (B,)."""

    def __init__(self, surface: Surface, cascade: Complex) -> None:
        self._surface = surface
        self._cascade = cascade

    def maximise(self, objective: JointObjective, starts: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        return maximise_waveforms(objective, self, starts, effort)

    def cascades(self, surfaces: Real) -> Complex:
        return np.repeat(self._cascade[None], len(surfaces), axis=0)

    def nearest(self, surface: Surface) -> Real:
        return np.zeros(())

    def surface(self, own: Real) -> Surface:
        return self._surface


def searched_waveform(problem: Problem, cascade: Complex) -> Complex:
    """Return the best s found, (N, K), for one H, (N, U, K). It is never worse than the paper's, backed off."""
    settings = DirectSettings()
    rng = np.random.default_rng(0)
    papers = best_waveform_on(as_in_the_paper(problem, 1), cascade)
    beams, gains = matched_beams(cascade, problem.weights)
    simple = np.array([papers, beams * (gains == gains.max())[:, None]])
    at_random = beams * complex_normal(rng, settings.random_starts, *beams.shape)
    waveforms = np.concatenate(
        [as_reals(simple), *(disturbed(simple, share, rng) for share in NOISE), as_reals(at_random)]
    )

    # With the cascade as a direct path and no way over the surface, any Θ stands for the given one.
    link = problem.link
    fixed = problem.on_link(Link(0 * link.incident, 0 * link.reflected, cascade))
    surface = MatrixSurface(problem.architecture, np.eye(link.elements, dtype=complex))
    starts = Candidates.without_values(np.zeros(len(waveforms)), waveforms)
    incumbent = backed_off(fixed, surface, papers)
    return optimise_in_rounds(fixed, _OneSurface(surface, cascade), starts, incumbent, settings).waveform
