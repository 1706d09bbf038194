"""Stored designs come back as they were, whichever kind of surface they have."""

import numpy as np
import pytest

from bdris_wpt import InputError
from bdris_wpt.model.design import StoredDesign
from bdris_wpt.model.surface import ComponentSurface, MatrixSurface
from bdris_wpt.registry import make_architecture
from bdris_wpt.storage.chunks import read_design_chunks, write_design_chunk

TREE = make_architecture("tree", 2)
SURFACES = [MatrixSurface(TREE, 1j * np.eye(2)), ComponentSurface(TREE, np.array([[0.1, 0.2], [0.2, 0.3]]))]


def design(surface, steps):
    return StoredDesign(surface, np.arange(3.0)[:, None] + 1j, np.arange(1.0, steps + 1), "converged", {"sdps": steps})


@pytest.mark.parametrize("surface", SURFACES)
@pytest.mark.parametrize("shape", [(3,), (3, 1)])
def test_designs_come_back_and_are_stored_in_the_shapes_that_users_see(tmp_path, surface, shape):
    written = [design(surface, 1), design(surface, 4)]
    write_design_chunk(tmp_path / "5-7.npz", 5, written, shape)
    assert np.load(tmp_path / "5-7.npz")["waveform"].shape == (2, *shape)
    for read, expected in zip(read_design_chunks([tmp_path / "5-7.npz"], range(5, 7), TREE), written, strict=True):
        np.testing.assert_equal(vars(read.surface), vars(surface))
        np.testing.assert_equal(read[1:], expected[1:])


def test_a_chunk_holds_one_kind_of_surface(tmp_path):
    with pytest.raises(InputError, match="of one kind"):
        write_design_chunk(tmp_path / "0-2.npz", 0, [design(surface, 1) for surface in SURFACES], (3,))
