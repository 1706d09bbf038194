"""The first realization at points that span every part of a problem. A redesign changes none of these values.

When a search is meant to end elsewhere, renew them in a commit of its own:  python -m pytest tests/golden --renew
"""

import contextlib
import hashlib
import json
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from project import run_here

from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT

POINTS = yaml.safe_load(Path(__file__).with_name("points.yaml").read_text())
LINK = {"elements": 6, "subcarriers": 4, "power_dbm": 62, "realizations": 1}
VALUES = Path(__file__).with_name("values.json")
COLUMNS = ["i_dc_a", "upper_bound_a", "weakest_current_a", "received_power_w", "peak_power_w", "information_rate"]
COLUMNS += ["splitting", "iterations"]
PLUGINS = {
    "phases": {"method": f"{PROJECT}/examples/random_phases.py:design"},
    "logistic": {"rectifier": f"{PROJECT}/examples/logistic.py:Logistic"},
    "near": {"channel_model": f"{PROJECT}/examples/near_field.py:draw"},
}

pytestmark = [pytest.mark.workflow, pytest.mark.xdist_group("golden")]


def rounding():
    """Return a fingerprint of how this machine's libraries round."""
    matrix = np.random.default_rng(0).normal(size=(24, 48)).view(complex)
    results = matrix @ matrix, np.linalg.inv(matrix), *np.linalg.svd(matrix), np.exp(matrix), np.log(abs(matrix))
    return hashlib.sha256(b"".join(each.tobytes() for each in results)).hexdigest()[:16]


@pytest.fixture(scope="module")
def stored(request):
    values = json.loads(VALUES.read_text())
    yield values
    if request.config.getoption("--renew"):
        lines = (f" {json.dumps(name)}: {json.dumps(row)}" for name, row in (values | {"rounding": rounding()}).items())
        VALUES.write_text("{\n" + ",\n".join(lines) + "\n}\n")


@pytest.mark.parametrize("name", POINTS)
def test_a_point_keeps_its_values(name, stored, tmp_path, request):
    with contextlib.chdir(tmp_path):
        Path("board.csv").write_text("-40,0.05\n-20,0.2\n-10,0.45\n0,0.3\n")
        study = {"set": LINK | POINTS[name], "figure": False}
        plan = Plan(checked_config({"plugins": PLUGINS, "studies": {"s": study}}))
        run_here(plan.tables(plan.studies[0]))
        row = pd.read_parquet("results/tables/s/realizations.parquet").iloc[0]
    found = {column: float(row[column]) for column in COLUMNS if math.isfinite(row.get(column, math.nan))}
    if request.config.getoption("--renew"):
        stored[name] = found
    assert found.keys() == stored[name].keys()
    if stored.get("rounding") == rounding():
        assert found == pytest.approx(stored[name], rel=1e-9, abs=0)
    else:  # other rounding can steer a search to another local optimum, as docs/reviewing.md says
        (point,) = plan.studies[0].points
        is_stable = point.method.is_reproducible(point.assumed.on(point.channels.draw(0), 0))
        objective = "weakest_current_a" if POINTS[name].get("objective") == "weakest" else "i_dc_a"
        assert found[objective] == pytest.approx(stored[name][objective], rel=1e-3 if is_stable else 0.1, abs=0)
