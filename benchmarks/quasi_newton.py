"""The field's usual search: SciPy's L-BFGS on the susceptances, from one random start.

The amplitudes are searched with them, the gradient is analytic, and the tolerances are SciPy's own.
"""

import numpy as np
from scipy.optimize import minimize

from bdris_wpt import Channel, Taylor, dc_current
from bdris_wpt.base.arrays import Real, phase_of
from bdris_wpt.model.network import scattering
from bdris_wpt.model.transmitter import Transmitter
from bdris_wpt.solvers.waveform import in_phase


class Search:
    """The variables are one triangle of X = Z0·B, and then the shape of |s|."""

    def __init__(self, channel: Channel, power_w: float) -> None:
        self.channel, self.power_w, self.rectifier = channel, power_w, Taylor()
        self.rows, self.columns = np.triu_indices(channel.elements)
        self.hops = np.concatenate([channel.incident, channel.reflected]).T

    def susceptance(self, variables: Real) -> Real:
        matrix = np.empty((self.channel.elements,) * 2)
        matrix[self.rows, self.columns] = matrix[self.columns, self.rows] = variables[: len(self.rows)]
        return matrix

    def loss(self, variables: Real) -> tuple[float, Real]:
        """Return −log i_dc, whose size suits the default tolerances, and its gradient."""
        channel, shape = self.channel, variables[len(self.rows) :]
        solved = np.linalg.solve(np.eye(channel.elements) + 1j * self.susceptance(variables), self.hops)
        forward, backward = solved[:, : channel.tones], solved[:, channel.tones :]
        cascade = np.sum(channel.reflected * (2 * forward.T - channel.incident), axis=-1)
        amplitudes = Transmitter(self.power_w).at_full_power(shape)
        value, gradient = self.rectifier.objective(np.abs(cascade) * amplitudes)

        outer = ((backward * (-2j * gradient * amplitudes * phase_of(cascade).conj())) @ forward.T).real
        by_susceptance = (outer + outer.T - np.diag(outer.diagonal()))[self.rows, self.columns]
        by_amplitude = gradient * np.abs(cascade)
        by_shape = by_amplitude - amplitudes * (amplitudes @ by_amplitude) / (2 * self.power_w)
        by_shape *= np.sign(shape) * np.sqrt(2 * self.power_w) / np.linalg.norm(shape)
        return -np.log(value), np.concatenate([by_susceptance, by_shape]) / -value


def quasi_newton_current(channel: Channel, power_w: float, seed: int) -> float:
    search = Search(channel, power_w)
    # Entries of this size spread the eigenphases of Θ around the circle.
    start = np.random.default_rng(seed).standard_normal(len(search.rows)) / np.sqrt(channel.elements)
    found = minimize(search.loss, np.append(start, np.ones(channel.tones)), jac=True, method="L-BFGS-B").x
    theta = scattering(1j * search.susceptance(found))
    return dc_current(
        channel, theta, in_phase(Transmitter(power_w).at_full_power(found[len(start) :]), channel.cascade(theta))
    )
