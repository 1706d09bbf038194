"""Two surfaces of ideal components on coupled elements: `fully`, which is exact, and `diagonal`, which is hard."""

from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.decoupling import decoupled
from bdris_wpt.model.hardware.nodal import component_susceptances, nodal_entries, nodal_matrix
from bdris_wpt.model.network import LARGEST_LINK
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.direct.candidates import distinct_best

_STARTS = 96
_SWEEPS = 4
_NEWTON_STEPS = 60
_PARENTS = 24
_PURSUED_TONES = 3
_MAX_ROUNDS = 12
_IDLE_ROUNDS = 4
_REDRAWN_SHARE = 0.35
_FEWEST_STARTS = 6
_OPERATIONS = 96 * 32**3  # of one sweep over all starts; a larger surface gets fewer starts
_SAME_GAIN = 1e-4  # in the logarithm


def recoupled(problem: Problem, circuit: Circuit, theta: Complex) -> Real:
    """Return the full network, (C,), that does on the coupled elements what Θ does on the decoupled link."""
    architecture = problem.architecture
    ports = circuit.ports
    assert ports.admittance is not None
    components_s, _ = component_susceptances(theta, architecture, not decoupled(problem.link).has_direct_path)
    root = ports.conductance_power(0.5)[0]
    nodal = root @ nodal_matrix(REFERENCE_IMPEDANCE_OHM * components_s) @ root - ports.admittance[0].imag
    return nodal_entries(((nodal + nodal.T) / 2)[*architecture.entries], architecture)


def diagonal_networks(circuits: list[Circuit], rng: np.random.Generator) -> dict[int, Real]:
    """Return good diagonal networks, (count, M), for the most promising of these circuits of one tone each.

    Coupling gives this problem many local optima. Each round redraws a part of the best networks so far.
    """
    nothing = _Leaders(np.zeros((0, circuits[0].architecture.elements)), np.zeros(0))
    scouted = [_round(circuit, nothing, rng) for circuit in circuits]
    found = {}
    for index in sorted(range(len(circuits)), key=lambda index: -scouted[index].gains[0])[:_PURSUED_TONES]:
        rounds = [scouted[index]]
        while len(rounds) < _MAX_ROUNDS:
            rounds.append(_round(circuits[index], rounds[-1], rng))
            if len(rounds) > _IDLE_ROUNDS and rounds[-1].gains[0] < rounds[-1 - _IDLE_ROUNDS].gains[0] + _SAME_GAIN:
                break
        found[index] = rounds[-1].networks[:_FEWEST_STARTS]
    return found


class _Leaders(NamedTuple):
    """The best networks, (count, M), and their log|h|, falling."""

    networks: Real
    gains: Real


def _round(circuit: Circuit, leaders: _Leaders, rng: np.random.Generator) -> _Leaders:
    elements = circuit.architecture.elements
    count = max(_FEWEST_STARTS, min(_STARTS, _OPERATIONS // elements**3))
    networks = np.tan(rng.uniform(-np.pi / 2, np.pi / 2, (count, elements)))
    if len(leaders.gains):
        is_redrawn = rng.random(networks.shape) < _REDRAWN_SHARE
        networks = np.where(is_redrawn, networks, np.resize(leaders.networks, networks.shape))
    networks = _swept(circuit, networks)
    promising = np.argsort(-np.abs(circuit.cascades(networks).ravel()), kind="stable")[: count // 3]
    networks, gains = map(np.concatenate, zip(leaders, _polished(circuit, networks[promising]), strict=True))
    order = distinct_best(gains, _SAME_GAIN)[:_PARENTS]
    return _Leaders(networks[order], gains[order])


def log_gain(circuit: Circuit, angles: Real) -> tuple[Real, Real, Real]:
    """Return log|h|, (B,), with its gradient and its Hessian in the angles u = arctan x, (B, M)."""
    networks = np.tan(angles).clip(-LARGEST_LINK, LARGEST_LINK)
    cascade, forward, backward, inverse = circuit.respond(circuit.admittances(networks), with_inverse=True)
    assert inverse is not None
    cascade = cascade[:, 0, 0] + 1e-100
    forward = forward[:, 0]
    backward = backward[:, 0]
    stretch = 1 + networks**2
    slopes = -2j * forward[:, 0] * backward[:, 0] * stretch / cascade
    paths = inverse[:, 0, 0] * (forward * stretch[:, None]).mT * (backward * (stretch / cascade)[:, None])
    hessian = -(2 * (paths + paths.mT) + slopes[:, :, None] * slopes[:, None]).real
    np.einsum("bii->bi", hessian)[:] += 2 * networks * slopes.real
    return np.log(np.abs(cascade[:, 0])), slopes.real, hessian


def _polished(circuit: Circuit, networks: Real) -> tuple[Real, Real]:
    """Return the networks and their log|h| after damped Newton steps. Sharp resonances defeat the gradient alone."""
    angles = np.arctan(networks)
    damping = np.ones(len(networks))
    gains, slopes, hessian = log_gain(circuit, angles)
    for _ in range(_NEWTON_STEPS):
        moves = np.linalg.solve(damping[:, None, None] * np.eye(angles.shape[-1]) - hessian, slopes[..., None])[..., 0]
        if np.abs(moves).max() < 1e-6:
            break
        trial = (angles + moves, *log_gain(circuit, angles + moves))
        is_better = trial[1] > gains
        for kept, tried in zip((angles, gains, slopes, hessian), trial, strict=True):
            kept[is_better] = tried[is_better]
        damping = np.where(is_better, damping / 3, damping * 4).clip(1e-6, 1e9)
    return np.tan(angles).clip(-LARGEST_LINK, LARGEST_LINK), gains


def _swept(circuit: Circuit, networks: Real) -> Real:
    """Give each element in turn its best value. As that value varies, h moves on a circle through its present place."""
    networks = networks.copy()
    for _ in range(_SWEEPS):
        response = circuit.respond(circuit.admittances(networks), with_inverse=True)
        assert response.inverse is not None
        cascade, forward, backward, inverse = (each[:, 0, 0] for each in response if each is not None)
        cascade = cascade[:, 0]
        for m in range(networks.shape[-1]):
            own = inverse[:, m, m]
            product = forward[:, m] * backward[:, m]
            turn = np.angle(1 - cascade * own.real / (product + 1e-100))
            best = networks[:, m] + 1 / (own.imag + own.real * np.tan(turn / 2) + 1e-30)
            change = best.clip(-LARGEST_LINK, LARGEST_LINK) - networks[:, m]
            networks[:, m] += change
            step = 1j * change / (1 + 1j * change * own)
            column = step[:, None] * inverse[:, m]
            cascade -= 2 * step * product
            forward -= column * forward[:, m, None]
            backward -= column * backward[:, m, None]
            # Only the later elements' rows are needed before the next sweep starts afresh.
            inverse[:, m + 1 :] -= column[:, m + 1 :, None] * inverse[:, None, m]
    return networks
