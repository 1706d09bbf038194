"""Regions as studies: their tables, figures, reruns and archives, and a user's method under a rate."""

import numpy as np
import pandas as pd
import pytest
import yaml
from forgery import Forgery
from matplotlib.figure import Figure
from project import Project
from reference import rate_and_current

from bdris_wpt import InputError, load_results
from bdris_wpt.analysis.plots.notes import Gap, mark_beside_points
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan

pytestmark = pytest.mark.xdist_group("regions")
CONFIG = """
realizations: 4
elements: 2
subcarriers: 2
style: {dpi: 50}
information: {noise_dbm: -60}
studies:
  region:
    sweep:
      information.scheme: [power_splitting, time_switching]
      information.rate_share: [0, 0.5, 1]
    x: information_rate
  rates:
    sweep: {information.rate_bits: [1, 5, 30], architecture: [fully, diagonal]}
    y: [current, gain, rate_outage]
  omitted:
    set: {information.missed: omit}
    sweep: {information.rate_bits: [1, 5, 30], architecture: [fully, diagonal]}
    y: [current, gain]
  spread:
    set: {information.rate_bits: 5, architecture: diagonal}
    sweep: {information.missed: [zero, omit]}
    x: distribution
"""
MINE = """
import numpy as np
from bdris_wpt import solve

def mirror(problem, rng, power=1):
    tones = problem.channel.tones
    modulated = np.full(tones, np.sqrt(2 * power * problem.power_w / tones))
    return np.eye(problem.channel.elements), np.zeros(tones), modulated

def blind(problem, rng):
    return solve(problem.channel, problem.power_w)

def wrapped(problem, rng):
    return solve(problem.channel, problem.power_w, information=problem.information)

def left_over(result):
    return 1 - result.splitting

def level(result):
    return 20 * np.log10(result.i_dc)
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("regions"), yaml.safe_load(CONFIG))
    project.make("archive")
    return project


def test_a_region_runs_from_the_most_current_to_the_capacity(project):
    rows = project.table("region/realizations")
    rates, currents = (rows[name].to_numpy().reshape(2, 3, 4) for name in ("information_rate", "i_dc_a"))
    np.testing.assert_allclose(rates, np.broadcast_to(np.outer([0, 0.5, 1], rates[0, 2]), rates.shape), rtol=1e-7)
    np.testing.assert_allclose(currents[1], np.outer([1, 0.5, 0], currents[0, 0]), rtol=1e-9)
    np.testing.assert_allclose(project.table("region/summary")["splitting_mean"][3:], [1, 0.5, 0])
    np.testing.assert_allclose(rows["modulated_share"], 1, rtol=1e-3)  # two tones never need a multisine

    results = load_results(project.results)
    axis = results.plot("region").axes[0]
    assert axis.get_xlabel() == "Rate (bit/s/Hz)"
    np.testing.assert_allclose(axis.lines[0].get_xydata(), np.c_[rates[0].mean(-1), 1e9 * currents[0].mean(-1)])
    plotted = pd.read_csv(project.results / "figures/region.csv")
    np.testing.assert_allclose(plotted["information_rate_mean_power_splitting"], rates[0].mean(-1))
    design = results.design("region", 3, information_rate_share=0.5, information_scheme="power_splitting")
    expected = rate_and_current(results.channel("region", 3), design, 1e-9)
    np.testing.assert_allclose([rates[0, 1, 3], currents[0, 1, 3]], expected, rtol=1e-9)


def test_a_realization_below_the_rate_harvests_nothing_in_means_and_gains(project):
    currents = np.nan_to_num(project.table("omitted/realizations")["i_dc_a"].to_numpy().reshape(3, 2, 4))
    rows, summary = project.table("rates/realizations"), project.table("rates/summary")
    np.testing.assert_array_equal(rows["i_dc_a"], currents.ravel())
    assert not rows.query("rate_outage")[["weakest_current_a", "received_power_w", "information_rate"]].any(axis=None)
    np.testing.assert_allclose(summary["i_dc_mean_a"], currents.mean(-1).ravel())
    assert summary["gain_mean"][2] == pytest.approx(currents[1, 0].sum() / currents[1, 1].sum())
    assert (np.diff(summary["i_dc_mean_a"].to_numpy().reshape(3, 2), axis=0) < 0).all()

    figure = load_results(project.results).plot("rates")
    assert not any(axis.texts for axis in figure.axes)
    assert "counts as harvesting nothing" in " ".join(figure.texts[0].get_text().split())


def test_a_distribution_ranks_a_missed_rate_lowest_or_leaves_it_out(project):
    currents = project.table("spread/realizations")["i_dc_a"].to_numpy()[4:]
    reached_na = 1e9 * np.sort(currents[~np.isnan(currents)])
    counted, omitted = (line.get_xydata()[1:] for line in load_results(project.results).plot("spread").axes[0].lines)
    np.testing.assert_allclose(counted, np.c_[np.pad(reached_na, (4 - len(reached_na), 0)), [0.25, 0.5, 0.75, 1]])
    np.testing.assert_allclose(omitted, np.c_[reached_na, np.linspace(0, 1, len(reached_na) + 1)[1:]])


def test_the_shares_beside_points_do_not_cover_each_other():
    axis = Figure(figsize=(3.5, 2)).subplots()
    mark_beside_points(axis, [Gap(0.5, y, "25%", "black") for y in (0.5, 0.51, 0.5)])
    boxes = [text.get_window_extent() for text in axis.texts]
    assert [box.count_overlaps(boxes) for box in boxes] == [1, 1, 1]


def test_an_omitted_realization_has_no_current_and_the_figure_says_so(project):
    capacities = project.table("region/realizations")["information_rate"].to_numpy()[8:12]
    currents = project.table("omitted/realizations")["i_dc_a"].to_numpy().reshape(3, 2, 4)
    reached = ~np.isnan(currents)
    np.testing.assert_array_equal(reached[:, 0], capacities >= np.array([[1], [5], [30]]))
    assert 0 < reached[1, 1].sum() < reached[1, 0].sum()

    summary = project.table("omitted/summary")
    np.testing.assert_array_equal(summary["i_dc_count"], reached.sum(-1).ravel())
    np.testing.assert_allclose(summary["rate_outage_mean"], 1 - reached.mean(-1).ravel())
    assert summary["rate_outage_ci_high"][0] > 0.4  # Wilson's, for none in four
    assert summary["i_dc_mean_a"][2] == pytest.approx(np.nanmean(currents[1, 0]))
    both = reached[1].all(axis=0)
    assert summary["gain_mean"][2] == pytest.approx(currents[1, 0, both].sum() / currents[1, 1, both].sum())

    results = load_results(project.results)
    figure = results.plot("omitted")
    assert f"{reached[1, 1].mean():.0%}" in [text.get_text() for text in figure.axes[0].texts]
    assert "reach the rate" in " ".join(figure.texts[0].get_text().split())
    with pytest.raises(InputError, match="does not reach the rate"):
        results.design("rates", 0, information_rate_bits=30, architecture="fully")


def test_only_a_new_rate_is_solved_and_the_trace_names_it(project, tmp_path, cli):
    copy = project.copy(tmp_path / "copy")
    copy.edit("config/config.yaml", "- 30", "- 2")
    assert copy.make("studies") == {"optimize": 2, "tables": 2, "figure": 2}
    assert "information.rate_bits" in cli("trace", copy.results / "figures/rates.png")[1]


@pytest.mark.parametrize(
    ("name", "factor", "finding"),
    [
        (None, 1, "every computed result was reproduced"),
        ("modulated", 1.1, "more power than the budget"),
        ("second_theta", 1.1, "not unitary"),
        ("second_time_share", -1, "share of the time must be"),
        ("least_rate_bits", 0.5, "not made for the rate"),
    ],
)
def test_an_archive_verifies_unless_it_is_altered(project, cli, name, factor, finding):
    forgery = Forgery(project.results / "archive/bdris-wpt.zip")
    for chunk in [each for each in forgery if each.startswith("results/cache/designs/") and each.endswith(".npz")]:
        forgery.edit_arrays(chunk, lambda arrays: {name: factor * arrays[name]} if name in arrays else {})
    honest = project.results / "archive/bdris-wpt.zip"
    output = cli("verify", *([forgery.save("forged.zip"), "--sample", 0] if name else [honest]))[1]
    assert cli.status == bool(name), output
    assert finding in output


def test_a_users_method_is_asked_for_the_same_rate_and_is_judged_by_us(build, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    plugins = {name: {"method": f"mine.py:{name}"} for name in ("mirror", "blind", "wrapped")}
    study = """
        set: {information.noise_dbm: -60, elements: 2, subcarriers: 2, realizations: 2}
        points:
          - {information.rate_share: 0.1, information.scheme: [power_splitting, time_switching]}
          - {information.rate_bits: 30}
        sweep: {method: [direct, wrapped, mirror, blind]}
        x: left_over
    """
    layout = build(study, plugins=plugins | {name: {"quantity": f"mine.py:{name}"} for name in ("left_over", "level")})
    assert layout.x_quantity == "left_over"
    rows = pd.read_parquet("results/tables/s/realizations.parquet")
    rates, currents = (rows[name].to_numpy().reshape(3, 4, 2) for name in ("information_rate", "i_dc_a"))
    np.testing.assert_allclose(rates[:2, :3], np.broadcast_to(rates[0, 0], (2, 3, 2)), rtol=1e-6)
    np.testing.assert_allclose(currents[:2, 1], currents[:2, 0], rtol=1e-3)
    assert (currents[:2, 2] < currents[:2, 0]).all()
    assert not currents[:, 3].any()  # a method that ignores the rate wins nothing by that
    assert not currents[2].any()
    np.testing.assert_allclose(rows["left_over"], 1 - rows["splitting"])
    np.testing.assert_array_equal(rows["level"].isna(), rows["rate_outage"])

    with pytest.raises(InputError, match="with its modulated tones, the waveform uses 10% more power"):
        build(
            study.replace("x: left_over", ""), plugins=plugins | {"mirror": {"method": "mine.py:mirror", "power": 1.1}}
        )


def test_any_quantity_stands_on_x_with_a_reference_in_its_unit(build, tmp_path):
    (tmp_path / "theirs.csv").write_text("x (dBm),y (uA)\n-30,1\n")
    study = "{sweep: {architecture: [fully, diagonal], power_dbm: [40, 50]}, x: received_power, reference: theirs.csv}"
    layout = build(study)
    assert (layout.x, layout.curves) == ("power_dbm", ["architecture"])
    assert layout.references[0]["x"] == pytest.approx([1e-6])
    summary = pd.read_parquet("results/tables/s/summary.parquet")
    np.testing.assert_allclose(
        pd.read_csv("results/figures/s.csv")["received_power_mean_w_fully"], summary["received_power_mean_w"][:2]
    )
    assert not summary.filter(regex="^(information_rate|splitting|rate_outage)_(mean|count)").size


@pytest.mark.parametrize(
    ("settings", "figure", "message"),
    [
        ({"information.noise_dbm": "-inf"}, {}, "a rate needs information.noise_dbm"),
        ({"headroom_db": 6}, {}, "a rate does not go with a limit"),
        ({"estimation_error_db": -10}, {}, "error of the channel's estimate"),
        ({"waveform": "uniform"}, {}, "a simple waveform; use waveform: optimised"),
        ({}, {"y": "papr"}, "no highest peak"),
        ({}, {"x": "time"}, "make the envelope random"),
        ({}, {"y": "certified_share"}, "does not cover a rate"),
        ({}, {"x": "tone_gain"}, "x: tone_gain has no one value at each point"),
        ({}, {"x": "informaton_rate"}, "did you mean 'information_rate'"),
        ({"information.rate_bits": "-inf"}, {"x": "information_rate"}, "x: information_rate needs a rate"),
    ],
)
def test_what_is_not_covered_is_refused_by_the_plan(settings, figure, message):
    study = {"set": {"information.rate_bits": 1, "information.noise_dbm": -50} | settings, **figure}
    with pytest.raises(InputError, match=message):
        Plan(checked_config({"studies": {"s": study}}))


def test_a_gain_that_rests_on_one_realization_has_no_interval(build):
    study = "{set: {information.noise_dbm: -50, information.rate_bits: 6}, sweep: {architecture: [fully, diagonal]}}"
    build(study, draw=False, realizations=8, subcarriers=2)
    summary = pd.read_parquet("results/tables/s/summary.parquet")
    assert summary["rate_outage_mean"].tolist() == [7 / 8, 7 / 8]
    assert summary["gain_mean"][0] == pytest.approx(summary["i_dc_mean_a"][0] / summary["i_dc_mean_a"][1])
    assert np.isnan(summary["gain_ci_low"][0])
