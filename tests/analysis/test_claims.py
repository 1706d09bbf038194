"""Each rule on made-up tables: one world in which all claims are true, and one per claim in which it is false."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bdris_wpt.analysis.claims.assumptions import robustness_page, robustness_table
from bdris_wpt.analysis.claims.baseline import baseline_table
from bdris_wpt.analysis.claims.evidence import Evidence
from bdris_wpt.analysis.claims.page import claims_page
from bdris_wpt.analysis.claims.rules import CLAIMS, claims_table
from bdris_wpt.analysis.tables.statistics import Estimate

TRUE_WORLD = {
    "level": lambda m, n: m**2 * n**0.3,
    "gain": lambda n: 1.3 + 0.1 * math.log2(n),
    "line_of_sight_gain": 1.0,
    "iterations": lambda m, n: 5,
    "stop_reason": "converged",
    "exponent": 5,
    "baseline": 1.0,
    "noise": 0.05,
    "count": 100,
}


def evidence(**changes):
    world, rng = TRUE_WORLD | changes, np.random.default_rng(0)
    shared = rng.uniform(0.5, 1.5, world["count"])

    def table(sizes):
        parts = []
        for (m, n), los, architecture, method in itertools.product(
            sizes, (True, False), ("fully", "diagonal"), ("sdr", "direct")
        ):
            gain = world["line_of_sight_gain"] if los else world["gain"](n)
            factor = gain if architecture == "fully" else world["baseline"] if method == "sdr" and not los else 1
            fading = np.ones(1) if los else shared * np.exp(world["noise"] * rng.standard_normal(len(shared)))
            keys = {"rician_factor_db": math.inf if los else 0.0, "elements": m, "subcarriers": n, "deterministic": los}
            rows = {
                "realization": range(len(fading)),
                "i_dc_a": world["level"](m, n) * factor * fading,
                "active_tones": n,
            }
            run = {"iterations": world["iterations"](m, n), "stop_reason": world["stop_reason"]}
            parts.append(pd.DataFrame(keys | {"architecture": architecture, "method": method} | rows | run))
        return pd.concat(parts)

    timing = pd.DataFrame(
        {"elements": m, "realization": r, "scs_cpu_time_s": m ** world["exponent"] * rng.uniform(0.9, 1.1)}
        for m, r in itertools.product((4, 8, 12), range(4))
    )
    return Evidence(table([(4, 4), (8, 4), (12, 4)]), table([(16, 1), (16, 4), (16, 16)]), timing)


def verdicts(**changes):
    return claims_table(evidence(**changes)).set_index(["method", "claim"])["verdict"]


def test_all_hold_where_all_are_true():
    assert verdicts()["sdr", "1a"] == "undecided"  # 100 solves cannot show that over 99% converge
    found = verdicts(count=1000)
    assert found.pop(("direct", "2")) == "undecided"
    assert set(found) == {"holds"}


FALSE_WORLDS = {
    "1a": {"stop_reason": "iteration_limit"},
    "1b": {"iterations": lambda m, n: m},
    "2": {"exponent": 1},
    "3": {"level": lambda m, n: {4: 1, 8: 3, 12: 2.5, 16: 9}[m] * n},
    "4": {"level": lambda m, n: m * {1: 1, 4: 2, 16: 1.5}[n]},
    "5": {"line_of_sight_gain": 1.002},
    "6": {"gain": lambda n: 0.9 if n == 16 else 1.4},
    "7a": {"gain": lambda n: 1 + 0.5 / n},
    "7b": {"gain": lambda n: 1.5, "noise": 0.005},
}


@pytest.mark.parametrize("number", [claim.number for claim in CLAIMS])
def test_each_fails_where_it_is_false(number):
    assert verdicts(**FALSE_WORLDS[number])["sdr", number] == "fails"


def test_a_constant_ratio_still_has_a_growing_difference():
    assert verdicts(**FALSE_WORLDS["7b"])["sdr", "7a"] == "holds"


@pytest.mark.parametrize("changes", [{"gain": lambda n: 1.001, "noise": 0.3}, {"count": 1}])
def test_too_little_evidence_decides_nothing(changes):
    world = evidence(**changes)
    claims = claims_table(world)
    assert set(claims.query("claim == '6'")["verdict"]) == {"undecided"}
    page = claims_page(claims, baseline_table(world), world.realizations)
    (row,) = (line for line in page.splitlines() if line.startswith("| **6.**"))
    assert [cell.partition(":")[0] for cell in row.split(" | ")[2:]] == ["***undecided***"] * 2


def test_share_of_the_gap_that_the_baseline_causes():
    table = baseline_table(evidence(gain=lambda n: 1.4, baseline=0.8, noise=0))
    np.testing.assert_allclose(table["share_from_baseline"], 0.2 / 0.6)
    np.testing.assert_allclose(table["one_tone_share_fully_direct"], table["subcarriers"] == 1)


def test_a_paired_difference_meets_scipy():
    a, b = np.random.default_rng(1).random((2, 12))
    np.testing.assert_allclose(
        (Estimate.mean(a) - Estimate.mean(b)).interval(), stats.ttest_rel(a, b).confidence_interval()
    )


def test_the_interval_of_a_ratio_covers_the_truth_95_times_in_100():
    rng = np.random.default_rng(2)
    shared = rng.exponential(size=(2000, 200))
    a, b = 1.5 * shared * rng.uniform(0.5, 1.5, shared.shape), shared * rng.uniform(0.5, 1.5, shared.shape)
    low, high = np.array([(Estimate.mean(x) / Estimate.mean(y)).interval() for x, y in zip(a, b, strict=True)]).T
    assert np.mean((low < 1.5) & (high > 1.5)) == pytest.approx(0.95, abs=0.015)


def test_a_caption_stays_text_in_the_page_of_robustness():
    page = robustness_page(robustness_table({"|h| < 1,\n*weak* <b>": evidence()}))
    assert page.splitlines()[2] == r"| Claim | \|h\| \< 1, \*weak\* \<b\> |"
    assert "<b>" not in page
