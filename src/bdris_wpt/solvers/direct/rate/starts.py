"""The surfaces and the signals that the search for a rate starts from."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Indices, Real, adjoint, complex_normal, phase_of, random_phases
from bdris_wpt.model.decoupling import gain_bound
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import Surface
from bdris_wpt.model.transmitter import UNIT_NORM
from bdris_wpt.solvers.beams import strongest_beams
from bdris_wpt.solvers.direct.candidates import Candidates
from bdris_wpt.solvers.direct.components.coupled import recoupled
from bdris_wpt.solvers.direct.components.starts import Starts as NetworkStarts
from bdris_wpt.solvers.direct.components.views import View, view_under, views_of
from bdris_wpt.solvers.direct.enclosing import equals_enclosing
from bdris_wpt.solvers.direct.joint.cayley import CayleySpace
from bdris_wpt.solvers.direct.joint.networks import LevelSpace, ValueSpace
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import SOFTEST, Space
from bdris_wpt.solvers.direct.rate.objective import RateObjective

_MAX_TONE_STARTS = 16
_FOR_DECODERS = 0.3  # the weight of all of a decoder's tones in a surface for the harvesters
IDLE = 0.03  # the least amplitude of a start, beside a norm of 1, since at zero it would have no slope


class Surfaces:
    """Makes starts in the space of one problem's surfaces. No start depends on which were asked for before it."""

    def __init__(self, problem: Problem, seeds: Sequence[int]) -> None:
        self._problem = problem
        self._seeds = seeds
        self.has_components = problem.shape.needs_components
        self.is_exact = equals_enclosing(problem)  # then the enclosing blocks' design is the answer

    def rng(self) -> np.random.Generator:
        """Return a new generator."""
        return np.random.default_rng(*self._seeds)

    @cached_property
    def space(self) -> Space:
        """The surfaces that the problem allows."""
        return ValueSpace(self._problem) if self.has_components else CayleySpace(self._problem)

    def space_to_search(self) -> Space:
        """Return the same for one search. Components with few levels take a random walk, which starts afresh."""
        return LevelSpace(self._problem, self.rng()) if self._problem.hardware.has_levels else self.space

    @cached_property
    def beams(self) -> Complex:
        """The unit beams, (N, K), that put the most power on the surface."""
        return strongest_beams(self._problem.link.incident)

    def strong_tones(self, weights: Real) -> tuple[Indices, Indices]:
        """Return the receivers and the tones of the most promising pairs of the two, under these weights, (U,)."""
        promise = weights[:, None] * gain_bound(self._problem.architecture, self._problem.link) ** 2
        count = min(_MAX_TONE_STARTS, np.count_nonzero(weights) * promise.shape[-1])
        ranked = np.argsort(np.where(weights[:, None] > 0, -promise, 1), axis=None, kind="stable")
        return np.divmod(ranked[:count], promise.shape[-1])

    def on_strong_tones(self, weights: Real) -> NDArray[Any]:
        """Return surfaces that each serve one of the `strong_tones` at its receiver."""
        if self.has_components:
            return self._networks(views_of(self._problem)[0]).on_strong_tones().surfaces
        receivers, tones = self.strong_tones(weights)
        return self._in_phase(np.eye(self._problem.link.tones)[tones, :, None] * np.eye(len(weights))[receivers, None])

    def on_strong_tones_of_all(self, weights: Real, count: int) -> NDArray[Any]:
        """Return surfaces that each serve one strong tone at all harvesters, and the decoders a little."""
        if self.has_components:
            return self.at_random(count)
        link = self._problem.link
        tones = np.resize(list(dict.fromkeys(self.strong_tones(weights)[1])), count)
        sizes = np.eye(link.tones)[tones, :, None] * np.sqrt(weights / weights.sum())
        sizes[..., self._problem.receiver.decoders(link.receivers)] += _FOR_DECODERS / math.sqrt(link.tones)
        return self.aimed(sizes * random_phases(self.rng(), *sizes.shape))

    def at_random(self, count: int) -> NDArray[Any]:
        """Return about this many surfaces for random mixes of the tones and the receivers."""
        if self.has_components:
            return self._networks(views_of(self._problem)[0]).at_random(math.ceil(count / 2)).surfaces
        return self._in_phase(complex_normal(self.rng(), count, *self._problem.link.direct.shape[:2]))

    def aimed(self, weights: Complex) -> Complex:
        """Return the ideal blocks for these mixes of the tones and the receivers, (B, N, U)."""
        assert isinstance(self.space, CayleySpace)
        return self.space.aimed(weights, self.beams)

    def _in_phase(self, weights: NDArray[Any]) -> Complex:
        """Return `aimed` such that a real weight joins the direct path in phase."""
        return self.aimed(weights * phase_of(np.matvec(self._problem.link.direct, self.beams)).conj())

    def near(self, surface: Surface) -> NDArray[Any]:
        """Return the nearest surface as a batch of one."""
        return self.space.nearest(surface)[None]

    def fitted(self, surface: Surface, signals: Complex) -> Real:
        """Return networks that imitate a design of the enclosing blocks, on the main beam of each tone."""
        starts = self._networks(view_under(self._problem, strongest_beams(signals.mT).conj()))
        return starts.like(surface.scattering_matrix(self._problem.link), np.linalg.norm(signals, axis=(1, 2))).surfaces

    def recoupled(self, surface: Surface) -> Surface:
        """Return the network that does exactly what a design of the enclosing blocks does, if `is_exact`."""
        assert isinstance(self.space, ValueSpace)
        theta = surface.scattering_matrix(self._problem.link)
        return self.space.surface(recoupled(self._problem, self.space.circuit, theta))

    def own(self, surface: Surface) -> Surface:
        """Return a simpler problem's surface as one of this."""
        if self.has_components:
            return self.space.surface(self.space.nearest(surface))
        return replace(surface, architecture=self._problem.architecture)

    def _networks(self, view: View) -> NetworkStarts:
        return NetworkStarts(JointObjective(self._problem, SOFTEST), view, self.rng())


class Starts:
    """Makes starts for an objective: on given surfaces, signals that suit them."""

    def __init__(self, objective: RateObjective, surfaces: Surfaces) -> None:
        self._objective = objective
        self._problem = objective.problem
        self._space = surfaces.space
        self._rng = surfaces.rng()

    def tones_shared_out(self, count: int) -> Real:
        """Return amplitudes, (B, N, D), that give the tones to the decoders in a random turn.

        A tone serves as many as the antennas can keep apart, and in every other start one fewer.
        """
        link = self._problem.link
        streams = self._problem.information.streams(link.receivers)
        at_once = np.maximum(min(link.antennas, streams) - np.arange(count) % 2, math.ceil(streams / link.tones))
        at_once = at_once[:, None, None]
        turns = self._rng.permuted(np.tile(np.arange(link.tones), (count, 1)), axis=-1)[..., None]
        places = self._rng.permuted(np.tile(np.arange(streams), (count, 1)), axis=-1)[:, None]
        return ((places - turns * at_once) % streams < at_once).astype(float)

    def with_streams(
        self, surfaces: NDArray[Any], amplitudes: Real, share: float, multisine: Complex | None = None
    ) -> Candidates:
        """Return starts whose streams have these amplitudes, (..., N, D), and whose multisine has this share."""
        cascades = self._space.cascades(surfaces)
        return self._starts(surfaces, cascades, _streams_on(self._problem, cascades, amplitudes), share, multisine)

    def on_one_tone(self, surfaces: NDArray[Any], amplitudes: Real, beside: float, share: float) -> Candidates:
        """Return starts that modulate the harvesters' best tone, each with a random stream.

        The streams also have these amplitudes, (..., N, D), whose norm is `beside` times that of this tone.
        """
        cascades = self._space.cascades(surfaces)
        weighted = np.sqrt(self._problem.weights)[:, None] * cascades
        beams = strongest_beams(weighted)
        gains = np.linalg.norm(np.matvec(weighted, beams), axis=-1)
        is_best = (np.arange(gains.shape[-1]) == gains.argmax(axis=-1, keepdims=True))[..., None]
        streams = amplitudes.shape[-1]
        turns = np.eye(streams)[self._rng.integers(streams, size=len(surfaces)), None, None]
        is_taken = is_best & (self._problem.link.antennas < streams)  # no beam could keep it off the other decoders
        others = _streams_on(self._problem, cascades, np.where(is_taken, 0, amplitudes))
        return self._starts(surfaces, cascades, (is_best * beams)[..., None] * turns + beside * others, share)

    def resumed(self, surfaces: NDArray[Any], signals: Complex, share: float | None = None) -> Candidates:
        """Return starts with the signals of a design, (N, K, 1 + D), but for any other share of its multisine."""
        cascades = self._space.cascades(surfaces)
        signals = signals / math.sqrt(2 * self._problem.power_w)
        streams = signals[..., 1:] + IDLE / 10 * _streams_on(self._problem, cascades, np.ones(signals[:, 0, 1:].shape))
        if share is None:
            share = float(np.clip(np.sum(np.abs(signals[..., 0]) ** 2), IDLE**2, 1 - IDLE**2))
        return self._starts(surfaces, cascades, streams, share, signals[..., 0])

    def _starts(
        self, surfaces: NDArray[Any], cascades: Complex, streams: Complex, share: float, given: Complex | None = None
    ) -> Candidates:
        """The multisine is any that is given, and a little of one matched to the harvester that can get the most."""
        promise = self._problem.weights * (np.sum(np.abs(cascades) ** 2, axis=-1).max(axis=1) + 1e-300)
        multisine = UNIT_NORM.scaled(cascades[np.arange(len(cascades)), :, promise.argmax(axis=-1)].conj())
        if given is not None and given.any():
            multisine = UNIT_NORM.scaled(UNIT_NORM.scaled(given) + IDLE * multisine)
        streams = streams / np.linalg.norm(streams.reshape(len(streams), -1), axis=-1)[:, None, None, None]
        signals = np.concatenate([math.sqrt(share) * multisine[..., None], math.sqrt(1 - share) * streams], axis=-1)
        return Candidates.without_values(surfaces, self._objective.vectors(cascades, signals))


def _streams_on(problem: Problem, cascades: Complex, amplitudes: Real) -> Complex:
    """Return streams, (B, N, K, D), with about these amplitudes, (B, N, D), on beams that spare the other decoders.

    They are those of regularised zero-forcing, in which a decoder counts as much as it is served on that tone.
    """
    request = problem.information
    rows = cascades[:, :, request.decoders(problem.link.receivers)]
    sizes = np.linalg.norm(amplitudes, axis=(-2, -1), keepdims=True) + 1e-300
    amplitudes = np.maximum(amplitudes / sizes, IDLE / math.sqrt(rows[0, :, :, 0].size))
    weighted = amplitudes[..., None] * rows * math.sqrt(problem.power_w / request.noise_w)
    gram = weighted @ adjoint(weighted)
    floors = 1 + 1e-9 * np.einsum("...dd->...", gram).real
    beams = adjoint(np.linalg.solve(gram + floors[..., None, None] * np.eye(rows.shape[-2]), weighted)) + 1e-150
    return beams * (amplitudes / np.linalg.norm(beams, axis=-2))[:, :, None]


def more_starts(problem: Problem) -> int:
    """Return the factor on the random starts. Decoders that outnumber the antennas can share tones in many ways."""
    return 4 if problem.information.streams(problem.link.receivers) > problem.link.antennas else 1
