"""The mean history, each receiver's current, and a font of the user's choice."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from forgery import Forgery
from project import Project
from scipy import stats

from bdris_wpt import Hardware, InputError, Scenario, load_results, solve
from bdris_wpt.analysis.plots import fonts
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan


@pytest.mark.parametrize(
    ("scenario", "options"),
    [
        ({}, {}),
        ({}, {"architecture": "diagonal"}),
        ({"antennas": 2}, {}),
        ({}, {"hardware": Hardware(quality_factor=20)}),
    ],
)
def test_the_history_of_direct_shows_its_search(scenario, options):
    history = solve(Scenario(8, 4, **scenario).draw(0), **options).history
    assert len(history) > 3
    assert history[0] < 0.999 * history[-1]
    assert (np.diff(history) >= -1e-12 * history[-1]).all()


def test_the_mean_history_keeps_each_searchs_last_value(build):
    build("{sweep: {method: [sdr]}, x: iteration, average: true}", realizations=5)
    (chunk,) = Path("results/cache/designs").glob("*/*.npz")
    histories = pd.DataFrame(np.load(chunk)["history"])
    assert histories.isna().any(axis=None)
    histories = histories.ffill(axis=1)
    plotted = pd.read_csv("results/figures/s.csv")
    np.testing.assert_allclose(plotted["i_dc_mean_a_sdr"], histories.mean())
    np.testing.assert_allclose(
        plotted["i_dc_ci_high_a_sdr"], stats.t.interval(0.95, 4, histories.mean(), histories.sem())[1]
    )


def test_each_receiver_has_a_curve_a_macro_and_its_font_in_the_archive(tmp_path, cli, monkeypatch):
    study = {
        "set": {"channel_model": "geometric", "geometric.receiver_radius_m": 1},
        "sweep": {"receivers": [2, 3]},
        "y": "receiver_current",
        "numbers": {"third": {"y": "receiver_current", "at": {"receivers": 3, "receiver": 2}}},
        "style": {"font": "DejaVu Serif", "units": {"receiver_current": "nA"}},
    }
    config = {"realizations": 3, "elements": 4, "subcarriers": 2, "style": {"dpi": 50}, "studies": {"s": study}}
    project = Project.checkout(tmp_path / "project", config)
    project.make("archive")
    rows = project.table("s/realizations")["receiver_i_dc_a"]
    two, three = (1e9 * np.mean(list(each), axis=0) for each in (rows[:3], rows[3:]))
    axis = load_results(project.results).plot("s").axes[0]
    curves = {line.get_label(): line.get_ydata() for line in axis.lines if line.get_label().startswith("$u$")}
    np.testing.assert_allclose(np.concatenate(list(curves.values())), [two[0], three[0], two[1], three[1], three[2]])
    stated = re.search(r"third\}\{(.*)\}", (project.results / "figures/s.numbers.tex").read_text())[1]
    assert float(stated) == pytest.approx(three[2], abs=np.std([1e9 * each[2] for each in rows[3:]]))

    embedded = set(re.findall(rb"/BaseFont /\w+\+([\w-]+)", (project.results / "figures/s.pdf").read_bytes()))
    assert embedded == {b"DejaVuSerif", b"DejaVuSerif-Italic"}
    archive = project.results / "archive/bdris-wpt.zip"
    output = cli("verify", archive)[1]
    assert cli.status == 0, output
    monkeypatch.setattr(fonts, "_installed", lambda: {"STIXGeneral"})
    output = cli("verify", Forgery(archive).save("same.zip"))[1]
    assert (cli.status, "DejaVu Serif, is not installed here" in output) == (3, True), output


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ({"studies": {"s": {"style": {"font": "No Such Face"}}}}, "style.font: 'No Such Face' is not installed"),
        ({"style": {"font": "DejaVu"}, "studies": {"s": {"x": "tone"}}}, "is not installed; .*DejaVu S"),
        ({"studies": {"s": {"average": True}}}, "average: is for `x: iteration`"),
        ({"studies": {"s": {"y": ["current", "receiver_current"]}}}, "must be the study's only `y`"),
        ({"studies": {"s": {"set": {"receivers": 13}, "y": "receiver_current"}}}, "curves: 13 are more than"),
        ({"zzz": 1}, r"zzz: unknown key; the nearest of the \d+ are [^,]+, [^,]+, [^,]+$"),
        ({"studies": {"s": {"set": {"zzz": 1}}}}, r"zzz: unknown key; the nearest of the \d+ are [^,]+, [^,]+, [^,]+$"),
    ],
)
def test_the_plan_refuses_in_a_short_line(config, message):
    with pytest.raises(InputError, match=message):
        Plan(checked_config(config))
