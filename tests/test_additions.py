"""Each kind of addition is one new file and one line in the registry. The examples are those of the manual."""

import re

import numpy as np
from project import Project

from bdris_wpt.project import PROJECT

STUDY = {
    "set": {"elements": 4, "subcarriers": 2, "realizations": 2, "channel_model": "blocked", "blocked.count": 1},
    "sweep": {"architecture": ["star", "fully"], "method": ["mirror", "direct"], "rectifier": ["linear"]},
}


def test_a_new_method_channel_model_rectifier_and_architecture(tmp_path):
    project = Project.checkout(tmp_path, {"linear": {"gain_a_per_w": 2}, "studies": {"s": STUDY}})
    page = (PROJECT / "docs/development.md").read_text()
    additions = re.findall(r"```python\n# (\S+)\n# in (\w+): (.*?)\n(.*?)```", page, re.DOTALL)
    assert len(additions) == 4
    for file, registry, line, code in additions:
        (project.folder / "src/bdris_wpt" / file).write_text(code)
        text = (project.folder / "src/bdris_wpt/registry.py").read_text()
        last = re.search(rf"^{registry} = .*?\n(?=\))", text, re.DOTALL | re.MULTILINE)[0]
        project.edit("src/bdris_wpt/registry.py", last, f"{last}    {line}\n")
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
