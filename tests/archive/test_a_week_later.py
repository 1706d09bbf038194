"""A folder with the studies of several configs: its own numbers, `status`, `trace` and `bdris-wpt archive`."""

import shutil
import zipfile
from pathlib import Path

import numpy as np
import pytest
import yaml
from forgery import Forgery
from project import Project

from bdris_wpt import load_results

pytestmark = pytest.mark.xdist_group("a_week_later")
MINE = """\
from types import SimpleNamespace

import numpy as np


def design(problem, rng):
    tones, elements = problem.channel.incident.shape
    with open("share.txt") as file:
        waveform = np.full(tones, np.sqrt(float(file.read()) * 2 * problem.power_w / tones))
    extras = {"split": 0.25}
    return SimpleNamespace(theta=np.eye(elements), waveform=waveform, history=[3e-9, 1e-9, 0], extras=extras)
"""
SMALL = {"elements": 2, "subcarriers": 2, "style": {"dpi": 50}, "figures": None}
A = SMALL | {
    "realizations": 5,
    "plugins": {
        "mine": {"method": "mine.py:design", "inputs": ["share.txt"]},
        "outage": {"quantity": "metrics.py:outage", "threshold_a": 3e-8},
        "rate": {"quantity": "examples/metrics.py:rate", "noise_dbm": -60},
    },
    "studies": {
        "own": {
            "points": [{"method": "mine"}, {"method": "direct"}],
            "sweep": {"power_dbm": [47, 50]},
            "y": ["outage", "split", "solve_time"],
            "reference": {"file": "theirs.csv", "label": "Theirs"},
            "labels": {"outage": "Outage $p$"},
            "style": {"math": True, "columns": 1},
        }
    },
}
B = SMALL | {
    "realizations": 2,
    "studies": {
        "numbers": {"sweep": {"surface": [True, False]}, "set": {"direct_path_loss_db": 90}, "figure": False},
        "map": {"sweep": {"elements": [2, 3], "power_dbm": [40, 50]}, "heatmap": ["elements", "power_dbm"]},
    },
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("week"))
    files = {"mine.py": MINE, "share.txt": "0.5", "theirs.csv": "48,0.5\n", "a.yaml": A, "b.yaml": B}
    files["metrics.py"] = (project.folder / "examples/metrics.py").read_text()
    for name, content in files.items():
        (project.folder / name).write_text(content if isinstance(content, str) else yaml.safe_dump(content))
    project.run("studies", "--configfile", "a.yaml")
    assert "share.txt" not in project.output
    project.make("studies", "seed=1", configfile="b.yaml")
    return project


@pytest.fixture
def project(built, cli, tmp_path, monkeypatch):
    project = built.copy(tmp_path / "copy")
    monkeypatch.chdir(project.folder)
    return project


def states(cli):
    succeeded, output = cli("status")
    assert succeeded, output
    return {line.split()[0]: line for line in output.splitlines()[1:]}


def test_own_quantities_and_extras_are_columns_with_intervals(built):
    rows, summary = built.table("own/realizations"), built.table("own/summary")
    np.testing.assert_array_equal(rows["outage"], rows["i_dc_a"] < 3e-8)
    assert 0 < rows["outage"].mean() < 1
    np.testing.assert_allclose(summary["outage_mean"], rows["outage"].to_numpy().reshape(4, 5).mean(axis=1))
    assert summary["outage_ci_low"].between(0, summary["outage_mean"]).all()
    np.testing.assert_array_equal(summary["split_mean"], [0.25, 0.25, np.nan, np.nan])

    results, selection = load_results(built.results), {"method": "mine", "power_dbm": 50, "realization": 1}
    channel = results.channel("own", **selection)
    received_w = 25 * abs(np.sum(channel.incident * channel.reflected, axis=1)) ** 2
    assert rows["rate"][6] == pytest.approx(np.mean(np.log2(1 + received_w / 1e-9)))
    np.testing.assert_allclose(results.design("own", **selection).history, [3e-9, 1e-9, rows["i_dc_a"][6]])


def test_a_notebook_gets_times_labelled_lines_and_truetype_fonts(built, tmp_path):
    results = load_results(built.results)
    assert (results.table("own", "timing")["solve_time_mean_s"] > 0).all()
    figure = results.plot("own")
    assert figure.axes[0].get_legend_handles_labels()[1] == ["mine", "Multi-start", "Theirs"]
    figure.savefig(tmp_path / "own.pdf")
    assert b"/Type3" not in (tmp_path / "own.pdf").read_bytes()
    assert b"/FontFile2" in (tmp_path / "own.pdf").read_bytes()


def test_an_edited_quantity_solves_nothing_and_an_edited_input_solves_its_plug_in(project):
    project.edit("metrics.py", "result.i_dc < threshold_a", "result.i_dc <= threshold_a")
    assert set(project.make("studies", configfile="a.yaml")) == {"tables", "figure"}
    before = project.table("own/summary")["received_power_mean_w"]
    project.edit("share.txt", "0.5", "0.25")
    assert project.make("studies", configfile="a.yaml")["optimize"] == 2
    np.testing.assert_allclose(project.table("own/summary")["received_power_mean_w"] / before, [0.5, 0.5, 1, 1])


def test_status_names_each_config_and_what_changed(project, cli):
    now = states(cli)
    assert all(line.endswith("  current") for line in now.values())
    assert "a.yaml  " in now["own"]
    assert "b.yaml with seed=1  " in now["numbers"]
    project.edit("b.yaml", "realizations: 2", "realizations: 3")
    project.edit("share.txt", "0.5", "0.25")
    now = states(cli)
    assert now["own"].endswith("stale: the file share.txt has changed")
    assert now["map"].endswith("stale: realizations from 2 to 3")
    Path("b.yaml").unlink()
    assert "stale: b.yaml: No such file" in states(cli)["map"]


def test_trace_names_the_config_and_a_changed_plug_in(project, cli):
    assert "made from b.yaml with seed=1" in cli("trace", "numbers")[1]
    assert "has changed" not in cli("trace", "own")[1]
    project.edit("mine.py", "0.25", "0.3")
    assert "the plug-in mine has changed since" in cli("trace", "own")[1]


@pytest.mark.parametrize("files", [("a.yaml", "b.yaml"), ("b.yaml", "c.yaml"), ("c.yaml", "b.yaml")])
def test_one_config_that_would_rewrite_anothers_study_is_refused(project, files):
    Path("c.yaml").write_text("power_dbm: 30\nstudies: {more: {set: {realizations: 1}}}")
    before = project.records()
    succeeded, output = project.attempt("studies", "--configfile", *files)
    assert not succeeded
    assert "at its top level, which would also change the study" in output
    assert project.records() == before


def test_a_file_without_studies_of_its_own_changes_those_of_another(project):
    Path("c.yaml").write_text("power_dbm: 30\nstudies: {numbers: {caption: Weaker}}")
    assert project.attempt("studies", "-n", "--configfile", "b.yaml", "c.yaml")[0]


def test_a_finished_study_of_the_folders_own_config_is_not_rewritten_either(project):
    shutil.copy("b.yaml", "config/config.yaml")
    Path("c.yaml").write_text("power_dbm: 30\nstudies: {more: {set: {realizations: 1}}}")
    output = project.attempt("studies", "-n", "--configfile", "c.yaml")[1]
    assert "c.yaml sets power_dbm: 30 at its top level, which would also change the study numbers of config/" in output


def test_the_archive_holds_each_study_as_it_was_run(project, cli, tmp_path):
    project.edit("b.yaml", "realizations: 2", "realizations: 3")
    before = project.records()
    succeeded, output = cli("archive")
    assert succeeded, output
    assert "map is packed as it was run, though it is now stale: realizations from 2 to 3" in output
    assert before.items() < project.records().items()
    assert len(project.records()) == len(before) + 1

    archive = project.results / "archive/bdris-wpt.zip"
    succeeded, output = cli("verify", archive, "--sample", "all")
    assert succeeded, output
    assert "the values that it gives" in output
    results = load_results(archive)
    assert [results.table(name, "summary")["realizations"].max() for name in ("own", "map", "numbers")] == [5, 2, 2]

    with zipfile.ZipFile(archive) as packed:
        assert not any(str(project.folder).encode() in packed.read(name) for name in packed.namelist())
        packed.extractall(tmp_path / "co-author")
    theirs = Project(tmp_path / "co-author")
    (theirs.results / "tables/own/summary.parquet").unlink()
    theirs.run("results/tables/own/summary.parquet", "results/tables/map/summary.parquet")
    for name in ("own/summary", "map/summary"):
        assert theirs.table(name).equals(project.table(name))


@pytest.mark.parametrize("forged", ["reference", "mean"])
def test_verify_finds_a_moved_marker_and_a_wrong_mean_of_an_own_quantity(project, cli, forged):
    assert cli("archive")[0]
    forgery = Forgery(project.results / "archive/bdris-wpt.zip")
    if forged == "reference":
        forgery.replace(forgery.first("inputs/", "theirs.csv"), "0.5", "0.6")
    else:
        name = "results/tables/own/summary.parquet"
        forgery.put_table(name, forgery.table(name).eval("outage_mean = outage_mean / 2"))
    succeeded, output = cli("verify", forgery.save(Path("forged.zip")), "--sample", "0")
    assert not succeeded
    assert ("theirs.csv" if forged == "reference" else "outage_mean") in output


def test_a_study_whose_plug_in_has_changed_is_named_and_left_out(project, cli):
    project.edit("mine.py", "0.25", "0.3")
    succeeded, output = cli("archive")
    assert succeeded, output
    assert "own is left out, since it is stale: the plug-in mine has changed" in output
    output = cli("verify", "results/archive/bdris-wpt.zip", "--strict")[1]
    assert cli.status == 0, output
    assert "Left out by the author: the study `own`, which was stale" in output


def test_an_empty_folder_gives_a_message(cli):
    for command in ("status", "archive"):
        assert cli(command) == (False, "Error: no study has been run here: results/provenance/ holds no tables")


def test_a_study_whose_job_failed_stays_known_and_keeps_its_designs(project, cli):
    project.edit("metrics.py", "result.i_dc < threshold_a", "1 / 0")
    designs = set(project.results.glob("cache/designs/*/*"))
    assert not project.attempt("results/tables/own/summary.csv", "--configfile", "a.yaml")[0]
    assert "a.yaml" in states(cli)["own"]
    assert "its tables failed or were interrupted" in states(cli)["own"]
    project.run("prune")
    assert set(project.results.glob("cache/designs/*/*")) == designs
    assert "own is left out" in cli("archive")[1]


@pytest.mark.parametrize(
    "options", [[], ["--workflow-profile", "none", "--cores", "2"]], ids=["usual", "as on a cluster"]
)
def test_a_study_that_never_finished_is_known_and_keeps_its_designs(project, cli, options):
    Path("broken.py").write_text("def design(problem, rng): raise ValueError")
    study = "{set: {elements: 1, subcarriers: 1, realizations: 1}, sweep: {method: [direct, broken]}}"
    Path("new.yaml").write_text(f"plugins: {{broken: {{method: broken.py:design}}}}\nstudies: {{new: {study}}}")
    assert not project.attempt("studies", "--keep-going", *options, "--configfile", "new.yaml")[0]
    assert "stale: its designs failed or were interrupted" in states(cli)["new"]
    project.run("prune")
    assert len(list(project.results.glob("cache/*/*M1-N1*/*.npz"))) == 2
    (project.results / "provenance/tables/new.started").unlink()
    project.run("prune")
    assert not list(project.results.glob("cache/*/*M1-N1*/*"))


def test_an_archive_of_nothing_is_refused_with_the_cause(project, cli):
    shutil.rmtree("results/cache")
    succeeded, output = cli("archive")
    assert not succeeded
    assert "no study is finished, so nothing was written:\n  map is stale" in output
    Path("none.yaml").write_text("figures:")
    assert "nothing to pack" in project.attempt("archive", "--configfile", "none.yaml")[1]


def test_a_changed_input_is_told_apart_from_changed_code(project, cli):
    Path("share.txt").write_text("0.25")
    assert "the file share.txt, which the plug-in mine reads, has changed" in cli("trace", "own")[1]
    project.edit("mine.py", "0.25", "0.3")
    assert states(cli)["own"].endswith("stale: the file share.txt has changed; the plug-in mine has changed")


def test_an_archive_of_named_studies_holds_nothing_of_the_others(project, cli):
    succeeded, output = cli("archive", "map")
    assert (succeeded, output.splitlines()[0]) == (True, "Packing map.")
    archive = project.results / "archive/bdris-wpt.zip"
    assert load_results(archive).names == ["map"]
    files = Forgery(archive)
    assert not [name for name in files if name.startswith("inputs/") or "/own/" in name or "/own." in name]
    assert b"2 of the studies in the author's folder, which were not chosen" in files["README.md"]
    assert cli("verify", archive)[0]
    assert cli.status == 0

    before = archive.read_bytes()
    assert "did you mean 'map'" in cli("archive", "maps")[1]
    Path("share.txt").write_text("0.25")
    assert "not all of these are finished" in cli("archive", "map", "own")[1]
    assert archive.read_bytes() == before
