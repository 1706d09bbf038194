"""A change to what a plug-in uses beside its files makes its results stale, and is named."""

import time
from pathlib import Path

import pytest
from forgery import Forgery
from project import Project

from bdris_wpt.plugins.tracking import code as source
from bdris_wpt.plugins.tracking import environment as environment
from bdris_wpt.plugins.tracking import reads

CONFIG = {
    "plugins": {"own": {"quantity": "mine.py:own"}},
    "studies": {"s": {"set": {"elements": 1, "subcarriers": 1, "realizations": 1}, "figure": False}},
}


def install(folder, module):
    """Lay a package out as pip does, always under the same version."""
    (folder / "labkit-1.dist-info").mkdir(parents=True, exist_ok=True)
    (folder / "labkit.py").write_text(module)
    (folder / "labkit-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: labkit\nVersion: 1\n")
    (folder / "labkit-1.dist-info/RECORD").write_text(f"labkit.py,sha256={module.encode().hex()},5\n")


def as_in_a_new_process():
    for cached in (source._scope, environment._package, environment._distributions):
        cached.cache_clear()
    time.sleep(0.02)  # so that the files are older than the job


@pytest.fixture
def project(tmp_path, monkeypatch, cli):
    monkeypatch.setattr(reads, "_watchers", [])
    monkeypatch.delenv("LAB_GAIN", raising=False)
    Path("data").mkdir()
    return Project.checkout(tmp_path, CONFIG)


def value_of(project, expression):
    """Run the study with a quantity of this expression. Return its value, and whether any job ran."""
    Path("mine.py").write_text(f"import glob, os\nfrom pathlib import Path\ndef own(result):\n    {expression}\n")
    as_in_a_new_process()
    ran = project.make("studies")
    return project.table("s/summary")["own_mean"][0], bool(ran)


@pytest.mark.parametrize(
    ("expression", "change", "subject"),
    [
        ("return float(os.environ.get('LAB_GAIN', 0))", lambda set: set("LAB_GAIN", "1"), "variable LAB_GAIN"),
        ("return len(glob.glob('data/*.csv'))", lambda _: Path("data/a.csv").touch(), "folder data"),
        ("return len(list(Path('data').iterdir()))", lambda _: Path("data/a.csv").touch(), "folder data"),
        ("return Path('flag.txt').exists()", lambda _: Path("flag.txt").touch(), "file flag.txt"),
    ],
)
def test_a_change_reruns_the_plug_in(project, cli, monkeypatch, expression, change, subject):
    assert value_of(project, expression) == (0, True)
    assert value_of(project, expression) == (0, False)
    change(monkeypatch.setenv)
    assert f"stale: the {subject}, which a plug-in uses" in cli("status")[1]
    assert value_of(project, expression) == (1, True)
    assert cli("status")[1].endswith("current\n")


@pytest.mark.parametrize(
    ("reading", "error"),
    [("len(Path('k' + str(1)).read_text())", "Exception"), ("__import__('numpy').loadtxt('k1')", "FileNotFoundError")],
)
def test_a_file_that_could_not_be_opened_counts_once_it_is_there(project, cli, reading, error):
    expression = f"try: return {reading}\n    except {error}: return 0"
    assert value_of(project, expression) == (0, True)
    Path("k1").touch()
    assert "stale: the file k1, which a plug-in uses" in cli("status")[1]


def test_a_package_that_is_installed_again_counts(project, cli, tmp_path, monkeypatch):
    install(tmp_path / "site-packages", "K = 2")
    monkeypatch.syspath_prepend(tmp_path / "site-packages")
    assert value_of(project, "import labkit; return labkit.K") == (2, True)
    assert value_of(project, "import labkit; return labkit.K") == (2, False)
    install(tmp_path / "site-packages", "K = 3")
    as_in_a_new_process()
    assert "stale: the package labkit, which a plug-in uses" in cli("status")[1]


def test_the_machines_variables_and_the_plug_ins_own_log_rerun_nothing(project, monkeypatch):
    expression = "os.getenv('SLURM_JOB_ID'); Path('log.txt').exists(); return Path('log.txt').write_text('ab')"
    assert value_of(project, expression) == (2, True)
    monkeypatch.setenv("SLURM_JOB_ID", "7")
    Path("log.txt").unlink()
    assert value_of(project, expression) == (2, False)


def test_no_archive_says_what_the_surroundings_were(project, cli):
    value_of(project, "return os.getenv('LAB_GAIN') is None")
    assert "LAB_GAIN" in (project.results / "provenance/tables/s.json").read_text()
    assert cli("archive")[0]
    assert b"LAB_GAIN" not in Forgery(project.results / "archive/bdris-wpt.zip")["results/manifest.json"]


def test_a_file_beside_the_inputs_is_followed_and_the_archive_names_it_without_its_folder(
    project, cli, tmp_path_factory
):
    file = tmp_path_factory.mktemp("private") / "gain.txt"
    file.write_text("1")
    Path("data/place.txt").write_text(str(file))
    expression = "return float(Path(Path('data/place.txt').read_text()).read_text())"
    assert value_of(project, expression) == (1, True)
    assert value_of(project, expression) == (1, False)
    file.write_text("2")
    assert "gain.txt, which a plug-in uses" in cli("status")[1]
    assert value_of(project, expression) == (2, True)
    assert "the archive leaves out `data/place.txt`, `gain.txt`, which a plug-in reads" in cli("archive")[1]
    archive = Forgery(project.results / "archive/bdris-wpt.zip")
    assert b"`gain.txt`" in archive["README.md"]
    assert not any(file.parent.name.encode() in content for content in archive.values())
