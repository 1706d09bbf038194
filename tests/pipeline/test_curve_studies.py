"""A measured curve is followed, archived and verified like any other input."""

import zipfile

import numpy as np
from project import Project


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
