"""Stored designs come back as they were, whichever kind of surface they have."""

from dataclasses import replace
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pytest

from bdris_wpt import InputError, Scenario
from bdris_wpt.api import design_of
from bdris_wpt.model.component_surface import ComponentSurface
from bdris_wpt.model.receiver import EnergyReceiver
from bdris_wpt.model.solution import Role, Solution
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.plugins.quantity import Result
from bdris_wpt.registry import make_architecture
from bdris_wpt.solvers.evaluation import evaluate, require_feasible
from bdris_wpt.storage.chunks.designs import write_design_chunk
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks
from bdris_wpt.storage.design_file import design_fields
from bdris_wpt.studies.points import make_experiment

TREE = make_architecture("tree", 2)
SURFACES = [MatrixSurface(TREE, 1j * np.eye(2)), ComponentSurface(TREE, np.array([[0.1, 0.2], [0.2, 0.3]]))]


PAPER = make_experiment({"architecture": "tree"}, Scenario(2, 3).size, {}).true


class WithMore(EnergyReceiver):
    variables = MappingProxyType({"pilot": Role.SIGNAL, "duty": Role.SHARE, "target": Role.REQUEST})


def design(surface, steps):
    return Solution.of(surface, np.arange(3.0)[:, None] + 1j, history=np.arange(1.0, steps + 1), counts={"sdps": steps})


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("shape", [(3,), (3, 1)])
def test_designs_come_back_and_are_stored_in_the_shapes_that_users_see(tmp_path, surface, shape):
    written = [design(surface, 1), design(surface, 4)]
    write_design_chunk(tmp_path / "5-7.npz", 5, written, PAPER, shape)
    assert np.load(tmp_path / "5-7.npz")["waveform"].shape == (2, *shape)
    for read, expected in zip(read_design_chunks([tmp_path / "5-7.npz"], range(5, 7), PAPER), written, strict=True):
        np.testing.assert_equal(vars(read.surface), vars(surface))
        np.testing.assert_equal(read.settings[0][1:], expected.settings[0][1:])
        np.testing.assert_equal(vars(read) | {"settings": None}, vars(expected) | {"settings": None})


def test_a_chunk_holds_one_kind_of_surface(tmp_path):
    with pytest.raises(InputError, match="of one kind"):
        write_design_chunk(tmp_path / "0-2.npz", 0, [design(surface, 1) for surface in SURFACES], PAPER, (3,))


def test_a_parts_own_variables_reach_the_chunk_the_design_its_file_and_a_quantity(tmp_path):
    spec = replace(PAPER, receiver=WithMore())
    pilot = np.array([[[1j, 0]], [[0, 1]], [[2, 0]]])
    written = replace(design(SURFACES[1], 1).changed(pilot=pilot, duty=[0.25]), requests={"target": 7.0})
    write_design_chunk(tmp_path / "0-1.npz", 0, [written], spec, (3,))
    (read,) = read_design_chunks([tmp_path / "0-1.npz"], range(1), spec)
    assert read.requests == {"target": 7}
    problem = spec.on(Scenario(2, 3).draw(0), 0)
    evaluated = evaluate([problem], [read])
    shown = design_of(evaluated, 0, read)
    for view in (shown, Result(evaluated, 0, {}, {}), SimpleNamespace(**design_fields(shown, spec))):
        np.testing.assert_equal([view.pilot, view.duty, view.receiver_duty], [pilot[:, 0], 0.25, [0.25]])
    with pytest.raises(InputError, match="with its pilot tones, the waveform uses"):
        require_feasible(problem, read.changed(pilot=100 * pilot))
