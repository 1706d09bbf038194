"""A measured curve is followed, archived and verified like any other input."""

import zipfile

import numpy as np
import pytest
from project import Project

from bdris_wpt import InputError


def test_a_curve_from_another_folder_is_followed_and_archived_without_that_folder(tmp_path, cli):
    board = tmp_path / "private" / "board.csv"
    board.parent.mkdir()
    board.write_text("-90,0.2\n0,0.2\n")
    studies = {
        "s": {"set": {"design_rectifier": "taylor"}, "sweep": {"rectifier": ["efficiency_curve", "rectenna"]}},
        "other": {"sweep": {"power_dbm": [50]}},
    }
    config = {"realizations": 2, "elements": 2, "subcarriers": 1, "efficiency_curve": {"file": str(board)}}
    config["studies"] = {name: study | {"figure": False} for name, study in studies.items()}
    project = Project.checkout(tmp_path / "project", config)
    project.make("studies")
    board.write_text("-90,0.4\n0,0.4\n")
    assert project.make("archive") == {"tables": 1, "archive": 1}
    np.testing.assert_allclose(project.table("s/realizations")["efficiency"][:2], 0.4)

    archive = project.results / "archive/bdris-wpt.zip"
    with zipfile.ZipFile(archive) as packed:
        assert not [name for name in packed.namelist() if b"private/" in packed.read(name)]
    board.unlink()
    output = cli("verify", archive, "--strict")[1]
    assert cli.status == 0, output


def test_a_point_off_the_curve_is_refused_and_accepting_it_solves_nothing_again(tmp_path):
    study = {"set": {"efficiency_curve.file": "board.csv"}, "sweep": {"power_dbm": [70, 30]}, "figure": False}
    config = {"realizations": 2, "elements": 2, "subcarriers": 1, "rectifier": "efficiency_curve"}
    project = Project.checkout(tmp_path, config | {"studies": {"s": study}})
    (tmp_path / "board.csv").write_text("-40,0.2\n0,0.2\n")
    with pytest.raises(InputError, match=r"s at power_dbm=30\.0: 100% of the DC power comes from outside"):
        project.make("studies")
    assert not list(project.results.glob("tables/s/*"))
    assert project.make("studies", "efficiency_curve={extrapolate: true}") == {"tables": 1}
