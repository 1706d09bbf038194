"""An archive holds what its results rest on, and nothing else of its author's."""

import io
import json
import zipfile

import numpy as np
import pytest
from forgery import Forgery
from project import Project
from reference import gaussian
from scipy.io import savemat

from bdris_wpt.archive.source_files import source_files
from bdris_wpt.project import PACKAGE, PROJECT

pytestmark = pytest.mark.xdist_group("leaks")
H, G = 4e-3 * gaussian(np.random.default_rng(0), 2, 3, 4)
WORKSPACE = {"file": "workspace.mat", "incident": "hops{1}", "reflected": "other.npz:G", "axes": "elements,tones"}
CONFIG = {
    "method": "next_paper",
    "plugins": {"next_paper": {"method": "next.py:design"}},
    "studies": {
        "workspace": {"set": {"channels": WORKSPACE, "method": "direct"}, "sweep": {"channels.direct": ["none", "D"]}},
        "ports": {"set": {"channels.file": "link.s3p", "method": "direct"}},
    },
    "style": {"dpi": 50},
}


@pytest.fixture(scope="module")
def packed(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("leaks"), CONFIG)
    cells = np.array([H, "SECRET"], object)
    savemat(project.folder / "workspace.mat", {"hops": cells, "D": 1e-3 * H[0], "outdir": "/home/SECRET"})
    np.savez(project.folder / "other.npz", G=G, SECRET=H)
    (project.folder / "link.s3p").write_text("! C:/Users/SECRET\n# GHz S RI\n2.4" + " 0 0 .01 0 0 0\n" * 3)
    for name in (
        "next.py",
        "examples/draft.py",
        "src/bdris_wpt/draft.py",
        "workflow/draft.smk",
        "config/published/a.csv",
    ):
        (project.folder / name).write_text("def design(problem, rng): return 'SECRET'")
    for name in ("examples/metrics.py", "config/robustness.yaml"):
        (project.folder / name).write_text((project.folder / name).read_text() + "# SECRET\n")
    project.make("archive")
    return project.results / "archive/bdris-wpt.zip"


def test_nothing_that_no_result_uses_is_packed(packed):
    for name, content in Forgery(packed).items():
        assert b"SECRET" not in content, name
        assert b"next_paper" not in content, name
        if name.startswith("inputs/"):
            assert "SECRET" not in repr(dict(np.load(io.BytesIO(content)))), name


def test_it_verifies_and_runs_again_from_its_excerpts(packed, cli, tmp_path):
    output = cli("verify", packed, "--strict")[1]
    assert cli.status == 0, output
    with zipfile.ZipFile(packed) as archive:
        archive.extractall(tmp_path / "theirs")
    theirs = Project(tmp_path / "theirs")
    stated_a = theirs.table("workspace/summary")["i_dc_mean_a"]
    assert theirs.run("studies")["channels"] == 3
    np.testing.assert_array_equal(theirs.table("workspace/summary")["i_dc_mean_a"], stated_a)


def test_an_edited_excerpt_no_longer_stands_for_its_file(packed, cli):
    forgery = Forgery(packed)
    name = forgery.first("inputs/", "other.npz")
    forgery.edit_arrays(name, lambda arrays: {"0_G": 2 * arrays["0_G"]})
    succeeded, output = cli("verify", forgery.save("forged.zip"))
    assert not succeeded
    assert f"{name}: does not follow from the config" in output


def test_our_licence_is_declared_for_our_source_alone(packed):
    graph = {entity["@id"]: entity for entity in json.loads(Forgery(packed)["ro-crate-metadata.json"])["@graph"]}
    licensed = {name for name, entity in graph.items() if "MIT" in entity.get("license", {}).get("@id", "")}
    assert licensed == set(source_files())


def test_every_file_of_the_package_and_the_workflow_is_found():
    assert {*PACKAGE.rglob("*.py"), *PROJECT.glob("workflow/*/*.*")} <= set(source_files().values())


def test_an_option_that_is_an_absolute_path_is_not_packed(cli, tmp_path):
    config = {"plugins": {"own": {"quantity": "mine.py:own", "log": "log.txt"}}, "elements": 1, "realizations": 1}
    project = Project.checkout(tmp_path, config | {"studies": {"s": {"figure": False}}})
    (tmp_path / "mine.py").write_text("def own(result, log): return 1")
    project.make("studies", f"studies={{s: {{set: {{own.log: {tmp_path}/log.txt}}}}}}")
    assert f"own.log of the study s is the absolute path {tmp_path}" in cli("archive")[1]
    assert not (project.results / "archive/bdris-wpt.zip").exists()
    project.make("studies")
    assert cli("archive")[0]
