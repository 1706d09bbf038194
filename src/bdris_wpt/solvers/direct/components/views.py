"""An array's link as that of one antenna and one receiver, for which starts can be built."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.decoupling import decoupled
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.beams import strongest_beams

_FAVOURED_RECEIVERS = 3


class View(NamedTuple):
    """The problem when each tone is sent on its unit beam, (N, K), and the receivers' signals are summed in one way."""

    problem: Problem
    beams: Complex


def views_of(problem: Problem) -> list[View]:
    """Return the view that is best for all receivers together, and those for the most promising ones alone."""
    link = decoupled(problem.link)
    incident, reflected = link.incident, link.reflected
    beams = strongest_beams(incident)
    roots = np.sqrt(problem.weights)
    sums = [roots * strongest_beams(reflected * roots)]
    if len(roots) > 1:
        favoured = np.argsort(-np.linalg.norm(reflected * roots, axis=(0, 1)), kind="stable")[:_FAVOURED_RECEIVERS]
        sums += [np.tile(np.eye(len(roots), dtype=complex)[each], (len(beams), 1)) for each in favoured]
    return [_view(problem, beams, each) for each in sums]


def view_under(problem: Problem, waveform: Complex) -> View:
    """Return the view with the beams of a waveform, (N, K)."""
    beams = waveform / (np.linalg.norm(waveform, axis=-1, keepdims=True) + 1e-300)
    return _view(problem, beams, np.ones((len(beams), problem.link.receivers), complex))


def _view(problem: Problem, beams: Complex, sums: Complex) -> View:
    incident, reflected, direct = problem.link.incident, problem.link.reflected, problem.link.direct
    paths = np.matvec(incident, beams), np.matvec(reflected, sums), np.sum(sums * np.matvec(direct, beams), axis=-1)
    return View(replace(problem, channel=Channel(*paths, problem.channel.coupling), receiver_weights=()), beams)
