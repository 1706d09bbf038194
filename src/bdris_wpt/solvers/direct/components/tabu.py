"""Tabu search, for components with few levels. One changes at a time, and its effect on h has a closed form."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.circuit import Circuit, Response
from bdris_wpt.solvers.direct.candidates import Candidates, Gradient, SearchObjective, joined

_NEARBY_LEVELS = np.array([1, -1, 2, -2])
_RECORD = 1e-3  # the gain in the log objective by which a frozen component must promise to beat the best


def walk(
    objective: SearchObjective, circuit: Circuit, starts: Candidates, moves: int, rng: np.random.Generator
) -> Candidates:
    """Round each start, and return the best design on its walk.

    A walk takes the best move even if it loses, and then leaves that component alone for a while.
    """
    runs = circuit.batches(len(starts.values))
    return joined(*(_walk(objective, circuit, starts.take(run), moves, rng) for run in runs))


def _walk(
    objective: SearchObjective, circuit: Circuit, starts: Candidates, moves: int, rng: np.random.Generator
) -> Candidates:
    tuning = circuit.hardware.tuning
    (count, components) = starts.surfaces.shape
    level_count = tuning.level_count
    offsets = np.append(0, np.arange(1, level_count) if level_count <= 8 else _NEARBY_LEVELS)
    shortest, longest = (2, 4) if components == circuit.architecture.elements else (4, 10)
    tenures = np.minimum(rng.integers(shortest, longest + 1, (moves + 1, count)), max(components // 2, 1))

    def choices(levels: Real) -> tuple[Real, Real]:
        """Return each level and the others that it may move to, and their values, each (choices, ...)."""
        reachable = np.add.outer(offsets, levels) % level_count
        return reachable, tuning.at_levels(reachable)

    levels, values = choices(tuning.nearest_level(starts.surfaces))
    best = Candidates(values[0].copy(), starts.waveforms.copy(), np.full(count, -np.inf))
    waveforms = starts.waveforms
    frozen_until = np.zeros((count, components), int)
    walks = np.arange(count)
    for move, tenure in enumerate(tenures):
        admittances = circuit.admittances(values.reshape(-1, components)).reshape(len(offsets), count, -1, components)
        response = circuit.respond(admittances[0], with_inverse=True)
        waveforms = objective.improved(response.cascade, objective.with_idle_tones(waveforms), 1)
        slope = objective.gradient(response.cascade, waveforms)
        is_record = slope.values > best.values
        for kept, now in zip(best, (values[0], waveforms, slope.values), strict=True):
            kept[is_record] = now[is_record]

        gains = _gains(circuit, response, slope, admittances[1:] - admittances[0])
        gains[(frozen_until > move) & (gains < (best.values - slope.values + _RECORD)[:, None])] = -np.inf
        component = gains.max(axis=0).argmax(axis=-1)
        choice = 1 + gains[:, walks, component].argmax(axis=0)
        levels[:, walks, component], values[:, walks, component] = choices(levels[choice, walks, component])
        frozen_until[walks, component] = move + 1 + tenure
    return best


def _gains(circuit: Circuit, response: Response, slope: Gradient, changes: Complex) -> Real:
    """Return the gain of each move, (choices, B, C), to first order in the powers, from δ, (choices, B, F, C)."""
    count, circuits, components = changes.shape[1:]
    forward = np.matvec(response.forward.mT[:, :, None], slope.right)
    slopes = circuit.sensitivities(forward[:, :, :, None], response.backward[:, :, None])
    slopes = slopes.reshape(count, circuits, -1, components)
    received = np.matvec(response.cascade[:, :, None], slope.right)
    by_power = np.abs(slope.left) / (2 * np.abs(received) + 1e-100)
    linear = (slope.left.reshape(count, circuits, 1, -1) @ slopes)[:, :, 0]
    quadratic = (by_power.reshape(count, circuits, 1, -1) @ (slopes.real**2 + slopes.imag**2))[:, :, 0]
    steps = changes / (1 + changes * circuit.impedances(response))
    return (steps * (linear + steps.conj() * quadratic)).real.sum(axis=2)
