"""Intervals at the edges: rare events, small samples and missing values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bdris_wpt import InputError
from bdris_wpt.analysis.tables.statistics import Estimate


@pytest.mark.parametrize(("events", "count"), [(0, 20), (3, 20), (20, 20), (1, 1), (7, 200)])
def test_a_probability_has_wilsons_interval(events, count):
    right = stats.binomtest(events, count).proportion_ci(method="wilson")
    samples = np.r_[np.arange(count) < events, np.nan]
    assert Estimate.probability(samples).interval() == pytest.approx(right, abs=1e-12)


@pytest.mark.parametrize(("rarer", "commoner"), [(0.02, 0.2), (0.3, 0.5)])
def test_the_ratio_of_two_probabilities_covers_the_truth(rarer, commoner):
    """With the first pair, over half of the runs see no event at all above the line."""
    rng = np.random.default_rng(0)
    quality = rng.random((1000, 30))
    other = np.where(rng.random(quality.shape) < 0.5, quality, rng.random(quality.shape))
    pairs = [(a < rarer, b < commoner) for a, b in zip(quality, other, strict=True) if (b < commoner).any()]
    low, high = np.array([(Estimate.probability(a) / Estimate.probability(b)).interval() for a, b in pairs]).T
    assert 0.93 < np.mean((low <= rarer / commoner) & (rarer / commoner <= high)) < 0.99


def test_missing_values_leave_students_interval_of_the_rest():
    rest = np.array([4.0, 5, 7, 9])
    right = stats.ttest_1samp(rest, 0).confidence_interval()
    assert Estimate.mean([np.nan, *rest, np.nan]).interval() == pytest.approx(right)
    assert np.isnan(Estimate.mean([np.nan, 3]).interval()).all()


def test_only_what_can_be_negative_has_a_negative_end():
    wide = Estimate.mean([1, 9])
    assert wide.interval()[0] == (wide / Estimate.mean([2, 3])).interval()[0] == 0
    assert (wide - Estimate.mean([2, 3])).interval()[0] < 0
    assert Estimate.mean([1, 9], is_signed=True).interval()[0] < 0


@pytest.fixture
def own(build):
    def summary(body, study="", name="own"):
        Path("mine.py").write_text(f"import numpy as np\ndef own(result): return {body}")
        study = f"{{sweep: {{power_dbm: [30, 50], architecture: [fully, diagonal]}}, y: {name}, {study}}}"
        build(study, realizations=20, plugins={name: {"quantity": "mine.py:own"}})
        return pd.read_parquet("results/tables/s/summary.parquet")

    return summary


def test_no_outage_in_a_study_is_no_certainty(own):
    np.testing.assert_allclose(own("result.i_dc < 0")["own_ci_high"], 0.16113, rtol=1e-4)


def test_a_current_that_is_zero_at_one_point_is_no_probability(own):
    assert own("result.i_dc * (result.i_dc > 2e-8)")["own_ci_high"][0] == 0


def test_a_point_with_some_nan_has_the_mean_of_the_rest_and_their_count(own, capsys):
    summary = own("result.i_dc if result.i_dc > 1.8e-7 else np.nan", "gain_of: own")
    rows = pd.read_parquet("results/tables/s/realizations.parquet").query("power_dbm == 50 and architecture == 'fully'")
    kept_a = rows["i_dc_a"][rows["i_dc_a"] > 1.8e-7]
    assert 1 < len(kept_a) < 20
    assert summary["own_count"].tolist()[:3] == [0, 0, len(kept_a)]
    assert summary["own_mean"][2] == pytest.approx(kept_a.mean(), rel=1e-12, abs=0)
    pairs = pd.read_parquet("results/tables/s/realizations.parquet").query("power_dbm == 50")
    both = pairs.pivot(index="realization", columns="architecture", values="own").dropna().mean()
    assert summary["gain_mean"][2] == pytest.approx(both["fully"] / both["diagonal"])
    assert pd.read_csv("results/figures/s.csv")["own_count_fully"][1] == len(kept_a)
    assert "own is NaN in some realizations at 2 of 4 points" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("body", "study", "name"),
    [
        ("10 * np.log10(result.i_dc)", "gain_of: own", "own"),
        ("20", "gain_of: own, labels: {own: SNR (dB)}", "own"),
        ("20", "gain_of: snr_db", "snr_db"),
    ],
)
def test_the_gain_of_a_level_is_refused(own, body, study, name):
    with pytest.raises(InputError, match=f"gain_of: {name} .* linear scale"):
        own(body, study, name)
