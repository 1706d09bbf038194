"""Each kind of addition is one new file and one line in the registry. The examples are those of the manual."""

import os
import re
import subprocess
import sys

import numpy as np
from project import Project

from bdris_wpt.project import PROJECT

STUDY = {
    "set": {"elements": 4, "subcarriers": 2, "realizations": 2, "channel_model": "blocked", "blocked.count": 1},
    "sweep": {"architecture": ["star", "fully"], "method": ["mirror", "direct"], "rectifier": ["linear"]},
}


def with_additions(folder, config):
    """Return a project with every addition of the manual, each made as the manual says."""
    project = Project.checkout(folder, config)
    page = (PROJECT / "docs/development.md").read_text()
    additions = re.findall(r"```python\n# (\S+)\n# in (\w+): (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(additions) == 6
    for file, registry, line, code in additions:
        (project.folder / "src/bdris_wpt" / file).write_text(code)
        text = (project.folder / "src/bdris_wpt/registry.py").read_text()
        last = re.search(rf"^{registry} = .*?\n(?=\))", text, re.DOTALL | re.MULTILINE)[0]
        project.edit("src/bdris_wpt/registry.py", last, f"{last}    {line}\n")
    quantity = re.search(r"```python\n# analysis/quantities.py, in QUANTITIES\n(.*?)```", page, re.DOTALL)[1]
    project.edit("src/bdris_wpt/analysis/quantities.py", "}\n# fmt: on", f"{quantity}}}\n# fmt: on")
    return project


def test_a_new_objective_limit_and_quantity(tmp_path):
    study = {
        "set": {"elements": 4, "subcarriers": 2, "realizations": 3, "receivers": 2, "power_dbm": 40},
        "sweep": {"tone_share": [1, 0.25], "objective": ["sum", "best"]},
        "y": ["best_current", "current"],
    }
    project = with_additions(tmp_path, {"style": {"dpi": 50}, "studies": {"s": study}})
    assert project.run("archive")["optimize"] == 4
    rows = project.table("s/realizations").set_index(["tone_share", "objective"]).sort_index()
    np.testing.assert_array_equal(rows["best_current_a"], [max(each) for each in rows["receiver_i_dc_a"]])
    np.testing.assert_allclose(rows["i_dc_a"], [sum(each) for each in rows["receiver_i_dc_a"]])
    free = rows.loc[1]
    assert (free["best_current_a"]["best"].to_numpy() > free["best_current_a"]["sum"].to_numpy()).all()
    assert (free["i_dc_a"]["sum"].to_numpy() > free["i_dc_a"]["best"].to_numpy()).all()
    np.testing.assert_allclose([max(shares) for shares in rows.loc[0.25]["tone_power_share"]], 0.25)
    assert (rows.loc[0.25]["active_tones"] == 2).all()  # a design that was only backed off would have one
    assert "best_current_ci_low_a" in (project.results / "figures/s.csv").read_text()

    command = [sys.executable, "-m", "bdris_wpt", "verify", "--strict"]
    archives = (project.results / "archive/bdris-wpt.zip", PROJECT / "tests/released/archive-chunk-format-2.zip")
    for arguments, status in (([*command, archives[0]], 0), ([*command[:-1], archives[1], "--sample", "0"], 3)):
        environment = os.environ | {"PYTHONPATH": str(project.folder / "src")}
        done = subprocess.run(arguments, env=environment, capture_output=True, text=True)
        assert done.returncode == status, done.stdout + done.stderr


def test_a_new_method_channel_model_rectifier_and_architecture(tmp_path):
    project = with_additions(tmp_path, {"linear": {"gain_a_per_w": 2}, "studies": {"s": STUDY}})
    project.run("studies")

    rows = project.table("s/realizations").set_index(["architecture", "method", "realization"])
    assert rows["components"]["star"].unique() == [7]
    np.testing.assert_allclose(rows["i_dc_a"], 2 * rows["received_power_w"])
    with np.load(next(project.results.glob("cache/channels/blocked-M4-N2-*/0-2.npz"))) as drawn:
        incident, reflected = drawn["incident"], drawn["reflected"]
    assert not incident[..., 0].any()
    # Under a linear rectifier the optimum is one tone, which any connected surface serves in full.
    best = 200 * (np.linalg.norm(incident, axis=-1) * np.linalg.norm(reflected, axis=-1)).max(axis=-1) ** 2
    for architecture in ("star", "fully"):
        np.testing.assert_allclose(rows["i_dc_a"][architecture]["direct"], best, rtol=1e-3)
    mirrored = 200 * np.mean(np.abs((incident * reflected).sum(axis=-1)) ** 2, axis=-1)
    np.testing.assert_allclose(rows["i_dc_a"]["star"]["mirror"], mirrored)


def test_the_parameters_of_a_new_limit_and_rectifier_are_options_of_solve(tmp_path):
    project = with_additions(tmp_path, None)
    np.savez(tmp_path / "h.npz", incident=np.full((2, 3), 1e-3j), reflected=np.full((2, 3), 1e-3j))
    options = ["--rectifier", "linear", "--gain-a-per-w", "2", "--tone-share", "0.25", "--out", "design.npz"]
    environment = os.environ | {"PYTHONPATH": str(project.folder / "src")}
    for _ in range(2):  # the second time it knows the file for one of its own, and replaces it
        command = [sys.executable, "-m", "bdris_wpt", "solve", "h.npz", *options]
        subprocess.run(command, cwd=tmp_path, env=environment, check=True)
    design = np.load(tmp_path / "design.npz")
    assert (design["gain_a_per_w"], design["tone_share"]) == (2, 0.25)
    # Two tones carry a quarter of 100 W each, with the gain (3·1e-6)².
    np.testing.assert_allclose(design["i_dc"], 2 * 50 * 9e-12, rtol=1e-4)
