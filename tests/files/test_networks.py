"""A coupling as people have it, and the signs that a file means something else than it was read as."""

import numpy as np
import pytest
from reference import gaussian, passive
from savers import save_v7, save_v73

from bdris_wpt import InputError
from bdris_wpt.files.channel_file import read_channels

RNG = np.random.default_rng(0)
H, G = 4e-3 * gaussian(RNG, 2, 4, 3)  # elements x tones
S = passive(RNG, 4)
Z = 50 * (np.eye(4) + S) @ np.linalg.inv(np.eye(4) - S)
Y = np.linalg.inv(Z)


def save_cells_v7(path, arrays):
    def held(value):
        if isinstance(value, dict):
            return {name: held(each) for name, each in value.items()}
        if not isinstance(value, list):
            return value
        cell = np.empty((1, len(value)), object)
        for index, member in enumerate(value):
            cell[0, index] = held(member)
        return cell

    save_v7(path, held(arrays))


@pytest.fixture
def read(tmp_path):
    def read_saved(arrays, save=save_cells_v7, **options):
        save(tmp_path / "link.mat", {"H_I": H, "H_R": G} | arrays)
        return read_channels(tmp_path / "link.mat", "elements,tones", **options)

    return read_saved


@pytest.mark.parametrize("save", [save_cells_v7, save_v73])
@pytest.mark.parametrize(
    ("arrays", "name"),
    [
        ({"C": [np.eye(2), S, H]}, "C{2}"),
        ({"C": [2 * S, S]}, "c{ 2 }"),
        ({"C": [H, [S, np.eye(2)]]}, "C{2}{1}"),
        ({"all": {"C": [H, {"S": S}]}}, "all.C{2}.S"),
    ],
)
def test_a_cells_member_is_picked_by_its_number(read, save, arrays, name):
    np.testing.assert_allclose(read(arrays, save, coupling=name).channel(0).coupling, S)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("C", r"name one member, as in C\{1\}"),
        ("C{0}", "counted from 1 to 2"),
        ("C{3}", "counted from 1 to 2"),
        ("C{1,2}", "by one number"),
        ("H_I{1}", "H_I is no cell"),
        ("D{1}", r"no array is named 'D'.*C\{2\} \(4 x 4\)"),
    ],
)
def test_a_member_that_is_not_there_is_named(read, name, cause):
    with pytest.raises(InputError, match=cause):
        read({"C": [np.eye(2), S]}, coupling=name)
