"""The certificate: λ = max(λ₀, λ_max(Γ + ρΓAΓ)), on ever higher levels until it is close enough."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.decoupling import decoupled, gain_bound
from bdris_wpt.model.hardware.limits import Hardware
from bdris_wpt.model.link import SisoPaths
from bdris_wpt.model.problem import Problem, ProblemShape
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.support import COMPONENTS, COUPLING, ESTIMATE, LIMIT, OBJECTIVE, TOPOLOGY, WAVEFORM, Support
from bdris_wpt.model.transmitter import Limit
from bdris_wpt.solvers.certificate.moments import Tangents, moment
from bdris_wpt.solvers.certificate.multisets import Level, inherited, quartic_root
from bdris_wpt.solvers.direct.convex.route import ROUTE as CONVEX
from bdris_wpt.solvers.direct.driver import Driver
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.evaluation import evaluate, upper_bounds

# The proof needs one surface for all tones. It holds for any design, so it asks nothing of how one is found or limited.
_COVERED = (COUPLING, TOPOLOGY, COMPONENTS, OBJECTIVE, LIMIT, ESTIMATE, WAVEFORM)
SUPPORT = Support("the certificate does not cover", _COVERED)
DEPENDS_ON = ("architecture", "power_w", "rectifier", "receiver_weights")  # the parts that change its value
MAX_TONES = 32
GAP = 0.01  # it stops when it is within this share of the found current
MARGIN = 1e-5  # for rounding; the errors are below 1e-9, or 4e-6 with coupling
# The limits on work.
_MAX_PAIR_ENTRIES = 4_500_000  # multisets of d − 2 tones, times pairs of tones
_MAX_LEVEL = 64
_GROWTH = 3  # in the number of multisets, from one level that is worked on to the next
# Each round on a level takes some steps towards the eigenvector, and then some tangents.
_ROUNDS = ((10, 40), (4, 200), (4, 800), (4, 1500), (4, 2500), (20, 0))
_TANGENT_ENTRIES = 1024  # of a reduced Θ; a larger one gets fewer tangents in proportion


def ignored_limits(limits: Iterable[Limit]) -> Iterator[str]:
    """Yield a warning for each limit of the transmitter, since the proof makes no use of any."""
    for limit in limits:
        yield f"the certificate ignores the limit {limit}: it still holds, but no design may come near it"


def is_costly(shape: ProblemShape) -> bool:
    """Whether one certificate can take seconds."""
    size = shape.size
    is_small = shape.enclosing_blocks.block_size == 1 and size.elements <= 64
    return (16 if is_small else 4) < size.tones <= MAX_TONES


def certificate(problem: Problem, found_a: float | None = None) -> float:
    """Return a current in A that no design exceeds. `found_a` only says where to stop; by default `direct` finds it."""
    shape = problem.shape
    SUPPORT.require(shape.features())
    if problem.link.coupling is not None and len(problem.link.coupling) > 1:
        raise InputError("the certificate needs one surface for all tones, so it does not cover a coupling per tone")
    simple = float(upper_bounds([problem])[0])
    if not 1 < problem.link.tones <= MAX_TONES or simple < 1e-250:
        return simple
    # Lossless blocks on the decoupled link can do whatever this surface can.
    relaxed = replace(problem, architecture=shape.enclosing_blocks, hardware=Hardware(), limits=())
    relaxed = relaxed.on_link(decoupled(relaxed.link))
    if found_a is None:
        found = CONVEX.design(Driver(DirectSettings(), [0]), [relaxed])[0]
        found_a = float(evaluate([relaxed], [found]).i_dc[0])
    best = simple
    bounds = _bounds(relaxed, min(found_a, simple) / problem.weights[0])
    while best > (1 + GAP) * found_a and (bound := next(bounds, None)) is not None:
        best = min(best, float(problem.weights[0] * bound))
    return best


def _bounds(problem: Problem, found_a: float) -> Iterator[float]:
    """Yield bounds in A, with their margin, until the work is spent or λ is within the gap of λ₀."""
    taylor = problem.rectifier
    gains = gain_bound(problem.architecture, problem.link)[0]
    assert isinstance(taylor, Taylor)
    peak_w = 2 * problem.power_w * float(gains.max()) ** 2  # the largest ĝ, which is the unit of g and of f
    unit_a = taylor.k2_a_per_w / 2 * peak_w
    rho = 3 * taylor.k4_a_per_w2 / (4 * taylor.k2_a_per_w) * peak_w
    floor = max(found_a / unit_a, 1 + rho)  # λ₀; the best tone alone reaches 1 + ρ
    tangents = _tangents(problem.link.squeeze_siso(), problem.architecture.block_size, gains, 1 / (2 * floor))
    blocks, rank, _ = tangents.incident.shape
    share = min(1, _TANGENT_ENTRIES / (blocks * rank**2))

    for level, moments, root in _levels(tangents):
        vector = np.ones(len(moments))
        is_untried = np.ones(len(moments), bool)
        for steps, count in _ROUNDS:
            gamma = 1 / (np.sqrt(moments) + tangents.kappa)
            value, vector = _largest_eigenvalue(gamma, rho, root, vector, floor, steps)
            yield max(value, floor) * unit_a * (1 + MARGIN)
            if value * (1 + MARGIN) <= floor * (1 + GAP):
                return
            # A better μ_S helps most where the eigenvector is large.
            if not len(untried := np.flatnonzero(is_untried)):
                break
            rows = untried[np.argsort(-vector[untried], kind="stable")[: math.ceil(share * count)]]
            moments[rows] = np.fmax(moments[rows], tangents.least_moments(level.counts[rows]))
            is_untried[rows] = False


def _tangents(paths: SisoPaths, block_size: int, gains: Real, kappa: float) -> Tangents:
    tones = len(gains)
    hops = np.concatenate([paths.incident, paths.reflected]).T.reshape(-1, block_size, 2 * tones)
    norms = [np.linalg.norm(hop) + 1e-150 for hop in (paths.incident, paths.reflected)]
    balance = np.repeat([norms[1] / norms[0], norms[0] / norms[1]], tones)
    hops = hops * np.sqrt(balance / gains.max())
    if block_size > 2 * tones:
        hops = np.asarray(np.linalg.qr(hops, mode="r"))
    ceilings = np.maximum((gains / gains.max()) ** 2, 1e-12)  # a dead tone's ĝ may be raised
    return Tangents(hops[..., :tones], hops[..., tones:], paths.direct / gains.max(), ceilings, kappa)


def _levels(tangents: Tangents) -> Iterator[tuple[Level, Real, Any]]:
    """Yield the levels to work on, each with its μ_S and the root of its A. The next inherits μ_S."""
    tones = len(tangents.ceilings)
    sizes = range(2, _MAX_LEVEL + 1)
    top = max(d for d in sizes if math.comb(tones + d - 3, d - 2) * math.comb(tones + 1, 2) <= _MAX_PAIR_ENTRIES)
    last_before_top = math.comb(tones + top - 1, top) / _GROWTH
    two_below = Level.empty(tones)
    below = two_below.above()
    level = below.above()
    worked = 0
    moments = moment(level.counts, tangents.ceilings, tangents.kappa)[0]
    while level.size < top:
        if _GROWTH * worked <= len(moments) <= last_before_top:
            yield level, moments, quartic_root(two_below, below, level)
            worked = len(moments)
        two_below = below
        below = level
        level = level.above()
        moments = inherited(moments, below, level)
    yield level, moments, quartic_root(two_below, below, level)


def _largest_eigenvalue(
    gamma: Real, rho: float, root: Any, vector: Real, floor: float, steps: int
) -> tuple[float, Real]:
    """Bound λ_max(Γ + ρΓAΓ) from above, and return a better vector too.

    The matrix has no negative entry, so by Collatz and Wielandt any positive vector's largest ratio is a bound.
    """
    least = math.inf
    transposed = root.T
    for _ in range(steps):
        image = rho * gamma * (transposed @ (root @ (gamma * vector)))
        least = min(least, float((gamma + image / vector).max()))
        if least * (1 + MARGIN) <= floor * (1 + GAP):
            break
        estimate = max(floor, vector @ (gamma * vector + image) / (vector @ vector))
        vector = (image + 1e-4 * floor * vector) / ((1 + 1e-4) * estimate - gamma)
        vector = vector / vector.max() + 1e-30
    return least, vector
