"""Ideal blocks as a space to optimise in.

A block is Θ = QQᵀ with Q unitary, on the span of its channels. The optimisation moves in Θ = Q(I − jB)(I + jB)⁻¹Qᵀ
with B real and symmetric, from B = 0. Q then moves to the new point, so that B never has to grow large.
"""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, adjoint, complex_normal
from bdris_wpt.base.takagi import takagi
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.surface import MatrixSurface, Surface
from bdris_wpt.solvers.direct.candidates import Candidates
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import Space
from bdris_wpt.solvers.direct.lbfgs import Effort, Function, maximise
from bdris_wpt.solvers.subspace import channel_span, lifted


class CayleySpace(Space):
    """Its surfaces are the Q of each block, (B, blocks, r, r)."""

    def __init__(self, problem: Problem) -> None:
        self._architecture = problem.architecture
        self._link = problem.link
        incident, reflected = (self._by_block(hop) for hop in (self._link.incident, self._link.reflected))
        self._basis = channel_span(incident, reflected) if self._architecture.block_size > 1 else None
        # The columns are all tones of the first hop, and then of the second: (blocks, r, N·K + N·U).
        self._hops = np.concatenate([incident, reflected], axis=-1)
        if self._basis is not None:
            self._hops = adjoint(self._basis) @ self._hops
        self._blocks, self._rank, _ = self._hops.shape
        self.entries = self._hops.size + 8 * self._blocks * self._rank**2

        # The variables are B's upper triangle, scaled so that their norm is that of B.
        self._rows, self._columns = np.triu_indices(self._rank)
        self._scales = np.where(self._rows == self._columns, 1, 0.5**0.5)
        self._places = np.empty((self._rank, self._rank), int)
        self._places[self._rows, self._columns] = self._places[self._columns, self._rows] = range(len(self._rows))

    def _by_block(self, hop: Complex) -> Complex:
        return hop.swapaxes(0, 1).reshape(-1, self._architecture.block_size, hop[:, 0].size)

    def at_random(self, count: int, rng: np.random.Generator) -> Complex:
        """Return random surfaces."""
        return np.linalg.qr(complex_normal(rng, count, self._blocks, self._rank, self._rank))[0]

    def nearest(self, surface: Surface) -> Complex:
        size = self._architecture.block_size
        index = np.arange(self._blocks)
        blocks = surface.scattering_matrix(self._link).reshape(self._blocks, size, self._blocks, size)[index, :, index]
        if self._basis is not None:
            blocks = self._basis.mT @ blocks @ self._basis
        return takagi(blocks)[0]

    def aimed(self, weights: Complex, beams: Complex) -> Complex:
        """Return the surfaces with the highest Re Σ w_nu·h_nu, for each of B sets of weights, (B, N, U).

        Each tone is sent on its unit beam, (N, K).
        """
        (incident,), (reflected,) = self._split(self._hops[None])
        by_block = self._link.tones, self._blocks, self._rank
        sent = np.matvec(incident, beams).reshape(by_block).transpose(1, 0, 2)
        wanted = np.matvec(reflected, weights).reshape(-1, *by_block).transpose(0, 2, 3, 1)
        outer = wanted @ sent
        return takagi((outer + outer.mT).conj())[0]

    def surface(self, own: Complex) -> Surface:
        return MatrixSurface(self._architecture, lifted(self._basis, own @ own.mT))

    def cascades(self, surfaces: Complex) -> Complex:
        incident, reflected = self._split(surfaces.mT @ self._hops)
        return self._link.direct + reflected.mT @ incident

    def _split(self, hops: Complex) -> tuple[Complex, Complex]:
        """Return columns, (B, blocks, r, N·K + N·U), as two hops: (B, N, blocks·r, K) and (B, N, blocks·r, U)."""
        link = self._link
        columns = link.tones * link.antennas
        parts = hops[..., :columns], hops[..., columns:]
        incident, reflected = (part.reshape(len(hops), self._blocks * self._rank, link.tones, -1) for part in parts)
        return incident.swapaxes(1, 2), reflected.swapaxes(1, 2)

    def _susceptances(self, variables: Real) -> Real:
        """Return B, (B, blocks, r, r)."""
        return (variables.reshape(len(variables), self._blocks, -1) * self._scales).take(self._places, axis=-1)

    def value_and_gradient(self, objective: JointObjective, surfaces: Complex) -> Function:
        """Return the objective near these surfaces, as a function of rows of variables: B, then the waveform."""
        count = self._blocks * len(self._rows)
        hops = surfaces.mT @ self._hops
        incident, reflected = self._split(hops)
        # With Θ = 2(I + jB)⁻¹ − I, this is the part of H that B leaves alone.
        fixed = self._link.direct - reflected.mT @ incident
        identity = np.eye(self._rank)

        def at(variables: Real) -> tuple[Real, Real]:
            matrices = identity + 1j * self._susceptances(variables[:, :count])
            solved = hops / matrices if self._rank == 1 else np.linalg.solve(matrices, hops)
            forward, backward = self._split(np.asarray(solved, complex))
            gradient = objective.gradient(fixed + 2 * (reflected.mT @ forward), variables[:, count:])

            # dH = −2j·backwardᵀ·dB·forward
            by_block = (len(variables), -1, self._blocks, self._rank)
            sent = (gradient.right @ forward.mT).reshape(by_block)
            wanted = (gradient.left @ backward.mT).reshape(by_block)
            by_entry = 2 * (wanted.transpose(0, 2, 3, 1) @ sent.swapaxes(1, 2)).imag
            by_variable = (by_entry + by_entry.mT)[..., self._rows, self._columns] / (2 * self._scales)
            return gradient.values, np.hstack([by_variable.reshape(len(variables), -1), gradient.by_waveform])

        return at

    def maximise(self, objective: JointObjective, starts: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        count = self._blocks * len(self._rows)
        # At this length the waveform curves about as much as one block does.
        waveforms = objective.with_length(starts.waveforms, self._blocks**0.5)
        variables = np.hstack([np.zeros((len(waveforms), count)), waveforms])
        variables, has_settled = maximise(
            lambda rows: self.value_and_gradient(objective, starts.surfaces[rows]), variables, effort
        )

        values, vectors = np.linalg.eigh(self._susceptances(variables[:, :count]))
        roots = np.exp(-1j * np.arctan(values))  # of the eigenvalues of (I − jB)(I + jB)⁻¹
        surfaces = starts.surfaces @ (vectors * roots[..., None, :])
        return Candidates.without_values(surfaces, variables[:, count:]), has_settled
