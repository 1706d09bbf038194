"""Any parts of a problem are either refused before a job starts, or solved, stored, read back and evaluated alike."""

import contextlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from project import run_here

from bdris_wpt import InputError, Scenario
from bdris_wpt.config.schema import checked_config
from bdris_wpt.model import support
from bdris_wpt.model.problem import Setup
from bdris_wpt.parts import PARTS
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.solvers.designer import Realization
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks
from bdris_wpt.studies.points import make_experiment

pytestmark = pytest.mark.workflow
RATE = {"information.noise_dbm": -60}
CHOICES = {
    support.ANTENNAS: [{"antennas": 2}],
    support.RECEIVERS: [{"receivers": 2}, {"receivers": 2, "receiver_weights": "1,2"}],
    support.COUPLING: [{"coupling": "dipoles"}, {"coupling": "dipoles", "design_coupling": "none"}],
    support.TOPOLOGY: [{"architecture": "tree"}, {"architecture": "group:2"}],
    support.RECTIFIER: [{"rectifier": "diode"}, {"rectifier": "rectenna", "design_rectifier": "taylor"}],
    support.COMPONENTS: [{"quality_factor": 20}, {"susceptance_bits": 2, "design_hardware": "ideal"}],
    support.FREQUENCY: [{"frequency_dependent": True}],
    support.CIRCUIT: [{"component": "varactor"}, {"component": "varactor", "design_hardware": "ideal"}],
    support.OBJECTIVE: [{"objective": "weakest"}],
    support.LIMIT: [{"headroom_db": 1}, {"headroom_db": 1, "design_headroom": "none"}],
    support.RATE: [
        RATE | {"information.rate_bits": 1},
        RATE | {"information.rate_share": 0.5, "information.scheme": "time_switching"},
        RATE | {"information.rate_share": 0.5, "receivers": 2, "information.receivers": 1},
    ],
    support.ESTIMATE: [{"estimation_error_db": -10}],
    support.WAVEFORM: [{"waveform": "uniform"}],
}


def test_every_feature_and_every_part_is_drawn():
    assert list(CHOICES) == support.FEATURES
    assert set(PARTS) == set(Setup.__dataclass_fields__)


@pytest.mark.parametrize("seed", range(48))
def test_a_combination_is_refused_by_the_plan_or_keeps_its_current(seed, tmp_path):
    rng = np.random.default_rng(seed)
    values = {"elements": 4, "subcarriers": 2, "realizations": 1, "power_dbm": 60}
    values["method"] = "direct" if seed % 4 else "sdr"
    drawn = [support.FEATURES[place] for place in rng.choice(len(CHOICES), 3, replace=False)]
    for feature in dict.fromkeys([*drawn[: rng.integers(1, 4)], *([support.RATE] if seed % 4 == 1 else [])]):
        values |= rng.choice(CHOICES[feature])
    with contextlib.chdir(tmp_path):
        try:
            plan = Plan(checked_config({"studies": {"s": {"set": values, "figure": False}}}))
        except InputError as refusal:
            assert any(f"{feature.words}; use " in str(refusal) for feature in CHOICES)  # noqa: PT017
            assert values["method"] == "sdr" or "information.noise_dbm" in values
            return
        (point,) = plan.studies[0].points
        run_here(plan.tables(plan.studies[0]))
        (stored,) = read_design_chunks(Path("results").glob("cache/designs/*/*.npz"), range(1), point.assumed)
        row = pd.read_parquet("results/tables/s/realizations.parquet").iloc[0]
    batch = [Realization(0, point.channels.draw(0))]
    as_assumed = evaluate([point.assumed.on(batch[0].channel, 0)], [stored])
    assert as_assumed.value[0] == pytest.approx(stored.history[-1], rel=1e-6, abs=0)
    assert 0 < row["i_dc_a"] == point.evaluate(batch, point.run(batch)).i_dc[0]


def test_a_part_that_nobody_supports_is_refused():
    @dataclass(frozen=True)
    class Polariser:
        angle_deg: float = 45

    size = Scenario(2, 1).size
    experiment = make_experiment({}, size, {})
    unknown = replace(experiment.true, limits=(Polariser(),))
    with pytest.raises(InputError, match="method 'direct' cannot design for Polariser"):
        replace(experiment, assumed=unknown, true=unknown).require_solvable(size)
