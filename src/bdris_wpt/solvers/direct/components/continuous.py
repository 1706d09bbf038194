"""Ascent in the component values and the waveform together, for components that can take any value in their range."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bdris_wpt.base.arrays import Real
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.interface import SmoothAdmittances
from bdris_wpt.model.hardware.nodal import nodal_entries
from bdris_wpt.model.network import LARGEST_LINK
from bdris_wpt.solvers.direct.candidates import Candidates, SearchObjective, joined
from bdris_wpt.solvers.direct.lbfgs import Effort, maximise

_LARGEST_Z = math.asinh(LARGEST_LINK)


@dataclass(frozen=True)
class SmoothedObjective:
    """The objective over free variables: one for each component, and the shape of the waveform.

    `smoothing` rounds off any kinks of the components' admittances.
    """

    objective: SearchObjective
    circuit: Circuit
    smoothing: float
    holds_waveform: bool = False

    @cached_property
    def _admittances(self) -> SmoothAdmittances:
        return self.circuit.smooth_admittances(self.smoothing)

    def variables(self, batch: Candidates) -> Real:
        """Return the free variables of these designs."""
        angles = self.circuit.hardware.tuning.variables_of(batch.surfaces, self.smoothing)
        # At this length the waveform curves about as much as one angle does.
        waveforms = self.objective.with_length(batch.waveforms, self.circuit.architecture.elements**0.5)
        return np.hstack([angles, waveforms])

    def _parts(self, variables: Real) -> tuple[Real, Real]:
        """Return the variables of the components, (B, C), and those of the waveform."""
        count = self.circuit.architecture.components
        return variables[:, :count], variables[:, count:]

    def networks(self, angles: Real) -> tuple[Real, Real]:
        """Return the networks and their derivatives, each (B, C), from the variables of the components."""
        return self.circuit.hardware.tuning.at_variables(angles)

    def __call__(self, variables: Real) -> tuple[Real, Real]:
        angles, shapes = self._parts(variables)
        admittances, slopes = self._admittances(*self.networks(angles))
        response = self.circuit.respond(admittances)
        values, left, right, by_shape = self.objective.gradient_by_shape(response.cascade, shapes)
        by_angle = self.circuit.gradient(response, left, right, slopes)
        return values, np.concatenate([by_angle, by_shape * (not self.holds_waveform)], axis=1)

    def maximise(self, batch: Candidates, effort: Effort) -> tuple[Candidates, bool]:
        """Return the designs that are reached, evaluated without smoothing, and whether all settled."""
        reached = []
        settled = True
        for run in self.circuit.batches(len(batch.values)):
            variables, has_settled = maximise(lambda _: self, self.variables(batch.take(run)), effort)
            angles, shapes = self._parts(variables)
            networks, _ = self.networks(angles)
            waveforms = self.objective.with_length(shapes, math.sqrt(2 * self.objective.problem.power_w))
            cascades = self.circuit.cascades(networks)
            reached.append(self.objective.evaluated(networks, cascades, waveforms, 0 if self.holds_waveform else 3))
            settled &= has_settled
        return joined(*reached), settled


class NodalObjective(SmoothedObjective):
    """The same over other variables, for ideal components: z with X = sinh z, entry by entry of the nodal matrix.

    A tree's links are far larger than those of a denser network, and nearly cancel on the diagonal. These variables
    even out that curvature.
    """

    def variables(self, batch: Candidates) -> Real:
        nodal = nodal_entries(batch.surfaces, self.circuit.architecture)
        return np.hstack([np.arcsinh(nodal), self.objective.with_length(batch.waveforms, 1)])

    def networks(self, angles: Real) -> tuple[Real, Real]:
        networks = nodal_entries(np.sinh(angles.clip(-_LARGEST_Z, _LARGEST_Z)), self.circuit.architecture)
        return networks, np.ones_like(networks)

    def __call__(self, variables: Real) -> tuple[Real, Real]:
        values, gradient = super().__call__(variables)
        row, column = self.circuit.architecture.entries
        by_component = gradient[:, : len(row)]
        # An entry off the diagonal is minus its link, and adds to the grounded component at each end.
        by_entry = np.where(row == column, by_component, by_component[:, row] + by_component[:, column] - by_component)
        gradient[:, : len(row)] = by_entry * np.cosh(variables[:, : len(row)].clip(-_LARGEST_Z, _LARGEST_Z))
        return values, gradient
