"""Tabu search, for components with few levels.

One component changes at a time. The moves are judged by the objective's linearisation in h, on which the effect of
each has a closed form.
"""

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Real, product
from bdris_wpt.model.circuit import Circuit, Response
from bdris_wpt.solvers.direct.candidates import Candidates, Gradient, SearchObjective, joined

_NEARBY_LEVELS = np.array([1, -1, 2, -2])
_RECORD = 1e-3  # the gain in the log objective by which a frozen component must promise to beat the best
_CONVEX_STRIDE = 12  # the moves for which a convex objective keeps its linearisation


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
    # A convex objective lies above its linearisation, which therefore serves for several moves.
    stride = _CONVEX_STRIDE if objective.is_convex else 1
    walks = _Walks(circuit, starts.surfaces, rng)
    best = Candidates(walks.networks.copy(), starts.waveforms.copy(), np.full(len(starts.values), -np.inf))
    networks, waveforms = walks.networks, starts.waveforms
    for moves_left in range(moves, -stride, -stride):
        response = circuit.respond(circuit.admittances(networks), with_inverse=stride == 1)
        waveforms = objective.improved(response.cascade, objective.with_idle_tones(waveforms), min(stride, 2))
        slope = objective.gradient(response.cascade, waveforms)
        is_record = slope.values > best.values
        for kept, now in zip(best, (networks, waveforms, slope.values), strict=True):
            kept[is_record] = now[is_record]
        if moves_left > 0:
            networks = walks.advance(stride, response, slope, best.values - slope.values + _RECORD)
    return best


class _Walks:
    """B walks from these networks, (B, C)."""

    def __init__(self, circuit: Circuit, networks: Real, rng: np.random.Generator) -> None:
        self._circuit = circuit
        self._rng = rng
        self._tuning = circuit.hardware.tuning
        level_count = self._tuning.level_count
        self._offsets = np.append(0, np.arange(1, level_count) if level_count <= 8 else _NEARBY_LEVELS)[:, None, None]
        self._levels, self._networks, self._changes = self._choices(self._tuning.nearest_level(networks))
        self._frozen_until = np.zeros(networks.shape, int)
        self._moves = 0
        self._walks = np.arange(len(networks))[:, None]

        architecture = circuit.architecture
        self._tenures = (2, 4) if architecture.components == architecture.elements else (6, 16)
        (row, column) = architecture.entries
        self._ends = np.array([row, np.where(row == column, architecture.elements, column)])
        self._unit_vectors = np.eye(architecture.elements + 1, architecture.elements, dtype=complex)  # and the ground

    @property
    def networks(self) -> Real:
        """Where they are, (B, C)."""
        return self._networks[0]

    def _choices(self, levels: Real) -> tuple[Real, Real, Complex]:
        """Return each level and the others that it may move to, and their values, each (1 + choices, B, C).

        Also return δ, (choices, B, C, F), by which each move changes y.
        """
        reachable = (self._offsets + levels) % self._tuning.level_count
        networks = self._tuning.at_levels(reachable)
        admittances = self._circuit.admittances(networks.reshape(-1, levels.shape[-1])).mT.reshape(*networks.shape, -1)
        return reachable, networks, admittances[1:] - admittances[0]

    def advance(self, moves: int, response: Response, slope: Gradient, to_record: Real) -> Real:
        """Make some moves, and return the networks, (B, C), that promised the most on the way.

        Args:
            response: that of the networks at which the objective has this `slope`. With its inverse, they must be the
                present ones.
            to_record: by how much the log objective must rise from there to beat each walk's best, (B,).
        """
        circuit = self._circuit
        # No objective depends on the common phase of h. So a move is judged by the size of the linear form, which an
        # offset keeps away from zero where the objective hardly grows with h.
        linear = present = _linear_form(response, slope)
        size = np.maximum(linear.real, 1)
        if response.inverse is None:
            response = circuit.respond(circuit.admittances(self.networks), with_inverse=True)
            present = _linear_form(response, slope)
        form = (size - linear + present)[:, None]
        record = (size + to_record)[:, None]
        matrices = np.array([response.inverse, circuit.sensitivity(response, slope.left, slope.right)])

        best, highest = self.networks.copy(), np.full(form.shape, -np.inf)
        tenures = self._rng.integers(*self._tenures, (moves, *form.shape), endpoint=True)
        for move, tenure in enumerate(np.minimum(tenures, max(best.shape[-1] // 2, 1)), 1):
            impedances, derivatives = circuit.between_ends(matrices).mT
            steps = self._changes / (1 + self._changes * impedances)
            forms = form + np.add.reduce(steps * derivatives, axis=-1)
            choice, component = self._best_moves(np.abs(forms), record)
            moved = self._walks, component
            form = forms[choice, *moved]
            self._move(choice, component, tenure)
            if move < moves:
                self._update(matrices, component[:, 0], steps[choice, *moved][:, 0], derivatives[moved][:, 0])
            size = np.abs(form)
            np.copyto(best, self.networks, where=size > highest)
            highest = np.maximum(highest, size)
            record = np.maximum(record, size + _RECORD)
        return best

    def _best_moves(self, sizes: Real, record: Real) -> tuple[Indices, Indices]:
        """Return each walk's choice and component, (B, 1), from what each move would reach, (choices, B, C)."""
        highest = np.maximum.reduce(sizes)
        highest[(self._frozen_until > self._moves) & (highest < record)] = -np.inf
        component = highest.argmax(axis=-1, keepdims=True)
        return sizes[:, self._walks, component].argmax(axis=0), component

    def _move(self, choice: Indices, component: Indices, tenure: Indices) -> None:
        moved = self._walks, component
        found = self._choices(self._levels[1 + choice, *moved])
        self._levels[:, *moved], self._networks[:, *moved], self._changes[:, *moved] = found
        self._moves += 1
        self._frozen_until[moved] = self._moves + tenure

    def _update(self, matrices: Complex, components: Indices, steps: Complex, derivatives: Complex) -> None:
        """Bring (Y_A + Y)⁻¹ and P, (2, B, F, blocks, G, G), up to date, by Sherman and Morrison's formula.

        The moves of these components, (B,), had δ/(1 + δ·z) and e_kᵀ·P·e_k as given, each (B, F).
        """
        first, second = self._unit_vectors[self._ends[:, components]]
        incidence = (first - second).reshape(len(components), 1, -1, matrices.shape[-1])
        voltages, pulls = np.matvec(matrices, incidence)
        scaled = steps[..., None, None] * voltages
        pulls -= derivatives[..., None, None] / 2 * scaled
        matrices[0] -= scaled[..., None] * voltages[..., None, :]
        outer = scaled[..., None] * pulls[..., None, :]
        matrices[1] -= outer
        matrices[1] -= outer.mT


def _linear_form(response: Response, slope: Gradient) -> Complex:
    """Return Σ left_nsᵀ·h_n·right_ns, (B,)."""
    return (slope.left * product(slope.right, response.cascade.mT)).sum(axis=(1, 2, 3))
