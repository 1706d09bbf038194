"""A method: the impedance method of the paper's journal version (Azarbahram et al., arXiv:2502.19176).

It tunes the reactances X of a fully connected network in small steps, in turn with the waveform. Our version takes
the exact derivative of Θ, starts from the matched filter, and takes the best waveform after each round.
It is for one antenna and one receiver.
"""

from types import SimpleNamespace

import numpy as np

from bdris_wpt import InputError, best_waveform

Z0_OHM = 50.0


def design(problem, rng, *, step=0.01, steps=500, rounds=50, tolerance=1e-4):
    """Alternate between the surface and the waveform, until a round raises the current by less than `tolerance`."""
    channel = problem.channel
    if problem.architecture.name != "fully" or channel.direct.ndim > 1 or channel.coupling is not None:
        raise InputError("is for `architecture: fully`, with one antenna, one receiver and no coupling")

    reactance_ohm = np.ones((channel.elements, channel.elements))
    waveform = matched_filter(problem, scattering(reactance_ohm))
    history_a = [current_a(problem, reactance_ohm, waveform)]
    stop_reason = "iteration_limit"
    for _ in range(rounds):
        reactance_ohm = tuned(problem, reactance_ohm, waveform, step, steps)
        waveform = best_waveform(problem, scattering(reactance_ohm))
        history_a.append(current_a(problem, reactance_ohm, waveform))
        if history_a[-1] - history_a[-2] <= tolerance * history_a[-1]:
            stop_reason = "converged"
            break
    return SimpleNamespace(
        theta=scattering(reactance_ohm),
        waveform=waveform,
        history=history_a,
        stop_reason=stop_reason,
        extras={"largest_reactance_ohm": np.abs(reactance_ohm).max()},
    )


def inverse(reactance_ohm):
    """Return A = (jX + Z0·I)⁻¹."""
    return np.linalg.inv(1j * reactance_ohm + Z0_OHM * np.eye(len(reactance_ohm)))


def scattering(reactance_ohm):
    """Return Θ = A·(jX − Z0·I), which equals I − 2·Z0·A."""
    return np.eye(len(reactance_ohm)) - 2 * Z0_OHM * inverse(reactance_ohm)


def matched_filter(problem, theta):
    """Return the first waveform. The best one often has a single tone, which the surface would then never leave."""
    weights = problem.channel.cascade(theta).conj()
    if not weights.any():
        return best_waveform(problem, theta)
    return np.sqrt(2 * problem.power_w) * weights / np.linalg.norm(weights)


def current_a(problem, reactance_ohm, waveform):
    return float(problem.current(waveform * problem.channel.cascade(scattering(reactance_ohm))))


def tuned(problem, reactance_ohm, waveform, step, steps):
    """Return X after these steps up the current's slope, for a fixed waveform."""
    channel = problem.channel
    current_and_slope = problem.rectifier.for_search()
    for _ in range(steps):
        a = inverse(reactance_ohm)
        incident = channel.incident @ a
        reflected = channel.reflected @ a
        cascade = channel.direct + np.sum(channel.reflected * (channel.incident - 2 * Z0_OHM * incident), axis=1)
        _, slope = current_and_slope(waveform * cascade)
        c = reflected.T @ ((slope.conj() * waveform)[:, None] * incident)
        c = c + c.T
        # The current rises with −Im C. A step is small beside 1/‖A‖, within which Θ is nearly linear in X.
        size_ohm = step / np.linalg.norm(a, np.inf)
        reactance_ohm = reactance_ohm - size_ohm * np.sin(np.angle(c))
    return reactance_ohm
