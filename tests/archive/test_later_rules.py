"""`verify` takes units from an archive's records, so a release with other rules for them still reads it."""

import pytest
from forgery import MANIFEST, Forgery
from project import Project

from bdris_wpt import InputError, load_results
from bdris_wpt.archive.verify import readings
from bdris_wpt.model.rectifiers import efficiency_curve
from bdris_wpt.studies import labels, references

pytestmark = pytest.mark.xdist_group("later_rules")
STUDY = {
    "set": {"rectifier": "efficiency_curve", "efficiency_curve": {"file": "board.csv", "extrapolate": True}},
    "sweep": {"power_dbm": [50, 55]},
    "labels": {"current": "Output (nA)"},
    "style": {"units": {"power_dbm": "dBm"}},
    "reference": [{"file": "theirs.csv"}],
    "numbers": {"Low": {"y": "current", "at": {"power_dbm": 50}}},
}
CONFIG = {"realizations": 2, "elements": 4, "subcarriers": 1, "style": {"dpi": 50}, "studies": {"s": STUDY}}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("later"), CONFIG)
    (project.folder / "board.csv").write_text("input (uW),efficiency (%)\n0.1,5\n10,20\n1000,50\n")
    (project.folder / "theirs.csv").write_text("x,y (uA)\n50,3\n")
    project.make("archive")
    return project.results / "archive/bdris-wpt.zip"


def refuse(*_):
    raise InputError("a later rule")


def test_today_every_reading_is_reproduced(archive, cli):
    assert "3 units, references and curves, read again" in cli("verify", archive, "--strict")[1]
    assert cli.status == 0


def test_under_rules_that_refuse_its_units_only_those_readings_are_left_open(archive, cli, monkeypatch):
    monkeypatch.setattr(labels, "unit_named", refuse)
    monkeypatch.setattr(references, "read_xy_table", refuse)
    monkeypatch.setattr(efficiency_curve, "read_xy_table", refuse)
    monkeypatch.setattr(readings, "is_this_release", lambda *_: False)
    output = " ".join(cli("verify", archive)[1].split())
    assert cli.status == 3, output
    assert output.count("Not reproduced") == 1
    assert "words): the references of s, the labels of s, the rectifier's curve in s." in output
    assert load_results(archive).plot("s").axes[0].get_ylabel() == "Output (nA)"


def with_another_scale(records):
    records["provenance/figures/s.json"]["spec"]["layout"]["axes"]["power_dbm"]["scale"] = 2


def with_another_reference(records):
    records["provenance/figures/s.json"]["spec"]["layout"]["markers"][0]["y"] = [1e-9]


def with_another_curve(records):
    as_read = records["provenance/tables/s.json"]["spec"]["as_read"]
    as_read |= {key: points.replace("0.5", "0.6") for key, points in as_read.items()}


@pytest.mark.parametrize(
    ("forge", "name"),
    [
        (with_another_scale, "the labels of s"),
        (with_another_reference, "the references of s"),
        (with_another_curve, "the rectifier's curve in s"),
    ],
)
def test_a_record_that_its_own_release_would_not_write_differs(archive, cli, tmp_path, forge, name):
    forgery = Forgery(archive)
    forgery.edit_json(MANIFEST, lambda manifest: forge(manifest["records"]))
    succeeded, output = cli("verify", forgery.save(tmp_path / "forged.zip"))
    assert not succeeded
    assert f"{name}: the record states something other" in output
