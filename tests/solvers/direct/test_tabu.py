"""The tabu search's updates in closed form, against circuits that are solved afresh."""

import itertools

import numpy as np
import pytest

from bdris_wpt import Hardware, Scenario
from bdris_wpt.model.channel import link_of
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.direct.candidates import Gradient
from bdris_wpt.solvers.direct.components import tabu


@pytest.mark.parametrize("name", ["diagonal", "group:2", "tree", "fully"])
@pytest.mark.parametrize("further", [{}, {"frequency_dependent": True, "bandwidth_hz": 5e8, "quality_factor": 10}])
@pytest.mark.parametrize("coupling", ["none", "dipoles"])
def test_many_moves_at_once_are_the_best_moves_one_by_one(name, further, coupling):
    link = link_of(Scenario(elements=6, subcarriers=3, antennas=2, receivers=2, coupling=coupling).draw(0))
    circuit = Circuit(link, make_architecture(name, 6), Hardware(susceptance_bits=2, **further))
    tuning, rng = circuit.hardware.tuning, np.random.default_rng(0)
    starts = tuning.available(rng.normal(size=(3, circuit.architecture.components)))
    left, right = 1e3 * rng.normal(size=(2, 3, 3, 1, 4)).view(complex)
    response = circuit.respond(circuit.admittances(starts))

    def forms(networks):
        return np.einsum("bnsu,bnuk,bnsk->b", left, circuit.cascades(networks), right)

    left *= (3 / forms(starts))[:, None, None, None]
    walks = tabu._Walks(circuit, starts, rng)
    visited, frozen = [starts], []
    move = walks._move

    def noted(*arguments):
        frozen.append(walks._frozen_until > walks._moves)
        move(*arguments)
        visited.append(walks.networks.copy())

    walks._move = noted
    best = walks.advance(8, response, Gradient(np.zeros(3), left, right, np.zeros((3, 1))), np.full(3, np.inf))
    for (before, after), is_frozen in zip(itertools.pairwise(visited), frozen, strict=True):
        highest = np.zeros(3)
        for k, step in itertools.product(range(starts.shape[1]), (1, 2, 3)):
            levels = tuning.nearest_level(before)
            levels[:, k] = (levels[:, k] + step) % 4
            highest = np.maximum(highest, np.abs(forms(tuning.at_levels(levels))) * ~is_frozen[:, k])
        np.testing.assert_allclose(np.abs(forms(after)), highest, rtol=1e-8)
    np.testing.assert_allclose(np.abs(forms(best)), np.abs([forms(each) for each in visited[1:]]).max(axis=0))
