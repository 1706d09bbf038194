"""Networks to start from: fits to what an ideal surface would do, and random ones."""

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, phase_of
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.decoupling import decoupled, gain_bound
from bdris_wpt.model.hardware.nodal import nodal_entries
from bdris_wpt.model.network import LARGEST_LINK, mode_susceptance
from bdris_wpt.solvers.direct.candidates import Candidates, SearchObjective, joined
from bdris_wpt.solvers.direct.components.coupled import diagonal_networks
from bdris_wpt.solvers.direct.components.views import View

_STRONG_TONES = 8
_GUIDED_PHASES = 8
_IDLE_AMPLITUDE = 0.05
_RIDGE = 3e-4  # of the mean diagonal of the normal equations
_FIT_STEPS = 40


class Starts:
    """Builds the networks that a search starts from.

    A target is the wave that should leave the decoupled surface. It is tried at several common phases.
    """

    def __init__(self, objective: SearchObjective, view: View, rng: np.random.Generator) -> None:
        problem, self._beams = view
        self._objective = objective
        self._problem = problem
        self._rng = rng
        self._link = decoupled(problem.link).squeeze_siso()
        self._tones = problem.link.tones
        self._circuit = Circuit(problem.link, problem.architecture, problem.hardware)
        self._has_links = problem.architecture.components > problem.link.elements
        self._turns = self._common_phases(3 if self._has_links else 6)
        gains = gain_bound(problem.architecture, problem.link)[0]
        self._strong_tones = np.argsort(-gains, kind="stable")[:_STRONG_TONES]

    def like(self, theta: Complex, amplitudes: Real) -> Candidates:
        """Return fits to a design of the decoupled link: Θ, (M, M), and |s|, (N,)."""
        leaving = self._common_phases(_GUIDED_PHASES)[:, None, None] * (self._link.incident @ theta.T)
        voltages, currents = self._port_waves(leaving)
        weights = amplitudes[:, None] / amplitudes.max()
        return self._batch(self._fit(weights * voltages, weights * currents), amplitudes)

    def on_strong_tones(self) -> Candidates:
        """Return fits to each strong tone's optimum; and that of a diagonal surface, with weak links."""
        tones = self._strong_tones
        turns = len(self._turns)
        elements = self._problem.link.elements
        architecture = self._problem.architecture
        amplitudes = self._one_tone(np.tile(tones, turns))
        phases = np.angle(self._best_waves(1) * self._link.incident.conj())[:, tones].reshape(-1, elements)
        links = 0.02 * self._rng.standard_normal((len(phases), architecture.components - elements))
        found = [self._batch(np.hstack([mode_susceptance(phases), links]), amplitudes)]
        if self._has_links:
            waves = self._port_waves(self._best_waves(self._circuit.block_size))
            voltages, currents = (each[:, tones].reshape(-1, 1, elements) for each in waves)
            found.append(self._batch(self._fit(voltages, currents), amplitudes))
            if architecture.is_tree:  # its one exact network is too large for the ridge
                exact = nodal_entries(architecture.fit_networks(voltages[:, 0], currents[:, 0]), architecture)
                found.append(self._batch(np.nan_to_num(exact), amplitudes))
        return joined(*found)

    def for_coupled_diagonal(self) -> Candidates:
        """Return the best that a search of its own finds for ideal components, on single tones."""
        link = self._problem.link
        varies = any((path != path[0]).any() for path in (link.incident, link.reflected, link.direct))
        tones = self._strong_tones[: None if varies or self._circuit.circuits > 1 else 1]
        found = diagonal_networks([self._circuit.on_tones([tone]) for tone in tones], self._rng)
        return joined(*(self._batch(each, self._one_tone(tones[[index]])) for index, each in found.items()))

    def at_random(self, count: int) -> Candidates:
        """Return random networks, with the power spread evenly."""
        networks = self._rng.standard_normal((count, self._problem.architecture.components))
        return self._batch(networks, np.ones(self._tones))

    def _one_tone(self, tones: NDArray[np.intp]) -> Real:
        """Return |s|, (B, N), with nearly all power on these tones, (B,)."""
        shapes = np.where(tones[:, None] == np.arange(self._tones), 1, _IDLE_AMPLITUDE)
        return self._problem.transmitter.at_full_power(shapes)

    def _common_phases(self, count: int) -> Complex:
        """A direct path fixes the best phase, but real components may do better a little off it."""
        span = 2 * np.pi * (0.25 if self._link.direct.any() else 1)
        return np.exp(1j * span * (np.arange(count) - count // 2 + 0.1) / count)

    def _batch(self, networks: Real, shapes: Real) -> Candidates:
        amplitudes = self._problem.transmitter.at_full_power(np.broadcast_to(shapes, (len(networks), self._tones)))
        waveforms = self._objective.packed(amplitudes[..., None] * self._beams)
        nearest = self._problem.hardware.tuning.nearest(networks.clip(-LARGEST_LINK, LARGEST_LINK))
        return Candidates.without_values(nearest, waveforms)

    def _best_waves(self, block_size: int) -> Complex:
        """Return, (turns, N, M), the wave that each block sends wholly towards the receiver."""
        link = self._link
        incident, reflected = (hop.reshape(self._tones, -1, block_size) for hop in (link.incident, link.reflected))
        sizes = [np.linalg.norm(hop, axis=-1, keepdims=True) for hop in (incident, reflected)]
        waves = (reflected.conj() / (sizes[1] + 1e-300) * sizes[0]).reshape(link.incident.shape)
        return self._turns[:, None, None] * phase_of(link.direct)[:, None] * waves

    def _port_waves(self, leaving: Complex) -> tuple[Complex, Complex]:
        """Return v and i, each (..., N, M), such that a lossless network with X·v = i sends these waves."""
        ports = self._circuit.ports
        voltages = (self._link.incident + leaving) / 2
        if ports.admittance is None:
            return voltages, 1j * (voltages - self._link.incident)
        voltages = np.matvec(ports.conductance_power(-0.5), voltages)
        return voltages, 1j * (np.matvec(ports.admittance, voltages) - ports.incident[..., 0])

    def _fit(self, voltages: Complex, currents: Complex) -> Real:
        """Return small networks, (B, C), that nearly meet X·v = i, each (B, tones, M)."""
        runs = self._circuit.batches(len(voltages))
        return np.concatenate([_least_squares(self._circuit, voltages[run], currents[run]) for run in runs])


def _least_squares(circuit: Circuit, voltages: Complex, currents: Complex) -> Real:
    """Conjugate gradients on the normal equations, whose matrix would be too large to form."""
    scale = np.abs(voltages).max(axis=(1, 2), keepdims=True) + 1e-100
    drops = circuit.across(voltages / scale)
    columns = (voltages / scale).reshape(*voltages.shape[:2], -1, circuit.block_size).transpose(0, 2, 3, 1)
    ridge = _RIDGE * 2 * np.mean(np.sum(np.abs(drops) ** 2, axis=1), axis=-1, keepdims=True)

    def transposed(flows: Complex) -> Real:
        return np.sum((drops.conj() * circuit.across(flows)).real, axis=1)

    residual = transposed(currents / scale)
    networks = np.zeros_like(residual)
    direction = residual
    size = np.vecdot(residual, residual)[:, None]
    for _ in range(_FIT_STEPS):
        flows = (circuit.nodal(direction) @ columns).transpose(0, 3, 1, 2).reshape(voltages.shape)
        image = transposed(flows) + ridge * direction
        length = size / (np.vecdot(direction, image)[:, None] + 1e-100)
        networks = networks + length * direction
        residual = residual - length * image
        size, earlier = np.vecdot(residual, residual)[:, None], size
        direction = residual + size / (earlier + 1e-100) * direction
    return networks
