"""A method: the best of some random diagonal surfaces, each with its best waveform."""

import numpy as np

from bdris_wpt import Scenario, best_waveform, dc_current, solve


def design(problem, rng, *, draws=10):
    """Return Θ, (M, M), and s in √W, (N,). A diagonal Θ suits `fully`, `group:G` and `diagonal`."""
    phases = rng.uniform(0, 2 * np.pi, (draws, problem.channel.elements))
    surfaces = [np.diag(np.exp(1j * each)) for each in phases]
    designs = [(theta, best_waveform(problem, theta)) for theta in surfaces]
    return max(designs, key=lambda each: dc_current(problem.channel, *each, problem.rectifier))


if __name__ == "__main__":  # the same function, in the library
    channel = Scenario(elements=16, subcarriers=8).draw(0)
    print(solve(channel, method=design))
    print(solve(channel, method="direct"))
