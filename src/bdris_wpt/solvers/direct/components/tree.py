"""Method `direct` for `tree` with ideal parts: a search over the entries of X = Z0·B, which here are the networks."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal, phase_of
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.hardware.components import nodal_entries
from bdris_wpt.model.network import LARGEST_LINK, SHORT_CIRCUIT, mode_susceptance, widest_gap_turn
from bdris_wpt.model.problem import Problem
from bdris_wpt.solvers.direct.settings import DirectSettings
from bdris_wpt.solvers.interface import Solution
from bdris_wpt.solvers.waveform import at_full_power, in_phase, optimise_amplitudes, strongest_tone

_MAX_TONE_STARTS = 32
_TURNS = 16  # common phases tried per tone; each gives another network with the same gain on that tone
_SCREENING_STEPS = 15


def ascend_networks(problem: Problem, settings: DirectSettings, seed: int, diagonal: Solution) -> Solution:
    """Start from each tone's optimum and from the best diagonal design, and refine the best few by L-BFGS."""
    channel, power_w, rectifier = problem.channel, problem.power_w, problem.rectifier
    rng, circuit = np.random.default_rng(seed), Circuit(channel, problem.architecture, problem.hardware)
    assert diagonal.theta is not None
    tones = np.argsort(-problem.architecture.gain_bound(channel), kind="stable")[:_MAX_TONE_STARTS]
    networks = np.concatenate(
        [
            _diagonal_network(problem, diagonal.theta)[None],
            *(_one_tone_networks(problem, n, rng) for n in tones),
        ]
    )
    gains = _gains(circuit, networks)

    spread = at_full_power(gains, power_w)
    spread[0] = np.abs(diagonal.waveform)
    spread, _ = optimise_amplitudes(problem, gains, spread, settings.tolerance, _SCREENING_STEPS)
    spread_value = rectifier.objective(gains * spread)[0]

    # The best single tone, from the network that needs the smallest susceptances for it.
    peak = gains.max(axis=-1)
    tied = np.flatnonzero(peak >= peak.max() * (1 - 1e-11))
    mildest = tied[np.abs(networks[tied]).max(axis=-1).argmin()]
    one_tone = at_full_power(strongest_tone(gains[mildest]), power_w)

    starts = [(networks[mildest], one_tone), (networks[0], spread[0])]
    starts += [(networks[i], spread[i]) for i in np.argsort(-spread_value, kind="stable")[: settings.finalists]]
    best = None
    for network, amplitudes in starts:
        refined = _refine(problem, circuit, network, amplitudes, settings)
        value = float(rectifier.objective(refined[2][-1])[0])
        if best is None or value > best[0] * (1 + 1e-11):
            best = (value, *refined)
    assert best is not None
    _, network, amplitudes, iterates, stop_reason = best

    components = nodal_entries(network, problem.architecture)
    theta, components_s = circuit.theta(components), problem.architecture.matrix(components / REFERENCE_IMPEDANCE_OHM)
    waveform = in_phase(amplitudes, channel.cascade(theta))
    return Solution(theta, waveform, np.array(iterates), stop_reason, components_s=components_s)


def _gains(circuit: Circuit, networks: Real) -> Real:
    return np.abs(circuit.cascades(nodal_entries(networks, circuit.architecture))[..., 0, 0])


def _diagonal_network(problem: Problem, theta: Complex) -> Real:
    phases = np.angle(theta.diagonal())
    turn = 0.0 if problem.channel.has_direct_path else widest_gap_turn(np.sort(phases))
    return np.concatenate([mode_susceptance(phases + turn), np.zeros(problem.architecture.components - len(phases))])


def _one_tone_networks(problem: Problem, tone: int, rng: np.random.Generator) -> Real:
    """Return networks, (count, components), that send all of h_I,n into conj(h_R,n) (Nerini, Shen and Clerckx).

    Θv = u reads X·(u + v) = j·(u − v).
    """
    channel, architecture = problem.channel, problem.architecture
    incident, reflected = channel.incident[tone], channel.reflected[tone].conj()
    if not (np.linalg.norm(incident) and np.linalg.norm(reflected)):
        return np.zeros((0, architecture.components))
    turns = np.exp(2j * np.pi * (np.arange(_TURNS) + 0.37) / _TURNS)  # off the axes, where real channels are singular
    if channel.direct[tone]:
        turns = np.full(_TURNS, phase_of(channel.direct[tone, None])[0])
    # A dead element or a symmetric channel makes the system singular. A nudge of ε mends that and costs ε².
    nudges = np.concatenate([np.zeros(1 if channel.direct[tone] else _TURNS), [1e-5, 1e-4, 1e-3, 1e-2]])[:, None]
    turns = np.resize(turns, len(nudges))[:, None]

    def nudged(vector: Complex) -> Complex:
        noise = complex_normal(rng, len(nudges), channel.elements) / np.sqrt(channel.elements)
        moved = vector / np.linalg.norm(vector) + nudges * noise
        return moved / np.linalg.norm(moved, axis=-1, keepdims=True)

    arriving, leaving = nudged(incident), turns * nudged(reflected)
    networks = architecture.fit_networks(leaving + arriving, 1j * (leaving - arriving))
    return networks[np.abs(networks).max(axis=-1) < LARGEST_LINK]


def value_and_gradient(problem: Problem, circuit: Circuit, network: Real, amplitudes: Real) -> tuple[float, Real, Real]:
    """Return the rectifier's objective, and its gradients in the network, (components,), and in |s|, (N,)."""
    response = circuit.respond(circuit.admittances(nodal_entries(network, problem.architecture)[None]))
    gains = np.abs(cascade := response.cascade[0, :, 0, 0])
    value, gradient = problem.rectifier.objective(gains * amplitudes)
    slopes = circuit.sensitivities(response.forward[0, :, 0], response.backward[0, :, 0])
    by_part = (1j * (gradient * amplitudes * phase_of(cascade).conj()) @ slopes).real
    # An entry off the diagonal is minus its link, and adds to the grounded component at each end.
    row, column = problem.architecture.entries
    return float(value), np.where(row == column, by_part, by_part[row] + by_part[column] - by_part), gradient * gains


def _refine(
    problem: Problem, circuit: Circuit, network: Real, amplitudes: Real, settings: DirectSettings
) -> tuple[Real, Real, list[Real], StopReason]:
    """Ascend in the network and the amplitudes together. Returns both, and |x| before and after."""
    from scipy.optimize import minimize

    channel, power_w = problem.channel, problem.power_w
    iterates = [_gains(circuit, network[None])[0] * amplitudes]
    scale = float(problem.rectifier.objective(iterates[0])[0])
    count = len(network)

    # X = sinh(z) evens out the curvature between small and large susceptances.
    def loss(variables: Real) -> tuple[float, Real]:
        stretched, shape = variables[:count], variables[count:]
        trial = at_full_power(shape, power_w)
        value, by_network, by_amplitude = value_and_gradient(problem, circuit, np.sinh(stretched), trial)
        by_shape = (by_amplitude - trial * (trial @ by_amplitude) / (2 * power_w)) * np.sign(shape)
        by_shape *= np.sqrt(2 * power_w) / np.linalg.norm(shape)
        return -value / scale, np.concatenate([by_network * np.cosh(stretched), by_shape]) / -scale

    stop_reason = StopReason.CONVERGED
    if scale > 1e-300:
        limit = np.arcsinh(LARGEST_LINK if network[channel.elements :].any() else SHORT_CIRCUIT)
        result = minimize(
            loss,
            np.concatenate([np.arcsinh(network), amplitudes / np.linalg.norm(amplitudes)]),
            jac=True,
            method="L-BFGS-B",
            bounds=[(-limit, limit)] * count + [(None, None)] * channel.tones,
            options={"maxiter": settings.max_iterations, "ftol": settings.tolerance},
        )
        if -result.fun > 1:
            network, amplitudes = np.sinh(result.x[:count]), at_full_power(result.x[count:], power_w)
        if result.status == 1:
            stop_reason = StopReason.ITERATION_LIMIT
    gains = _gains(circuit, network[None])[0]
    amplitudes, _ = optimise_amplitudes(problem, gains, amplitudes, settings.tolerance, settings.max_iterations)
    return network, amplitudes, [*iterates, gains * amplitudes], stop_reason
