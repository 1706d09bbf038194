"""Unusual studies, with the stages called in this process."""

import re

import numpy as np
import pandas as pd
import pytest

from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.series import read_rows
from bdris_wpt.analysis.plots.study import draw_study


def drawn(layout):
    return draw_study(read_rows([f"results/tables/s/{layout.table}.parquet"], layout), layout, Style())


@pytest.fixture(autouse=True)
def _dead_channels(tmp_path):
    np.savez(tmp_path / "dead.npz", hi=np.zeros((2, 2, 4)), hr=np.zeros((2, 2, 4)), axes="realizations,tones,elements")


@pytest.mark.parametrize(
    ("text", "panels", "x_label"),
    [
        ("{}", 1, "Tunable components"),
        ("{sweep: {frequency_dependent: [true, false]}, set: {realizations: 1}}", 1, "Frequency dependent"),
        ("{sweep: {architecture: [diagonal, fully]}, y: gain}", 1, "Architecture"),
        ("{sweep: {seed: [0], architecture: [diagonal, tree]}, y: [gain, current], panels: architecture}", 4, "Seed"),
        (
            "{sweep: {architecture: [tree, fully], elements: [2, 4]}, x: components, bound: true}",
            1,
            "Tunable components",
        ),
        ("{sweep: {direct_path_loss_db: [inf, 70], method: [sdr, direct]}, bound: true}", 1, "Direct path loss (dB)"),
        ("{sweep: {diode.load_ohm: [1e3, 1e4]}, set: {rectifier: diode}, y: efficiency, log_x: true}", 1, "Load"),
        ("{sweep: {elements: [2], power_dbm: [1, 2, 3, 4, 5]}, panels: power_dbm}", 5, "Elements"),
        (
            "{sweep: {architecture: [fully, diagonal]}, set: {channels.file: dead.npz}, y: [gain, current], log_y: 1}",
            2,
            "Arch",
        ),
    ],
)
def test_a_study_gets_its_panels_and_axis(build, text, panels, x_label):
    layout = build(text)
    figure = drawn(layout)
    assert len(figure.axes) == panels
    assert figure.axes[-1].get_xlabel().startswith(x_label)


def test_the_curves_and_bands_are_the_tables(build):
    layout = build("{sweep: {elements: [4, 2], architecture: [fully, diagonal]}}")
    summary = pd.read_parquet("results/tables/s/summary.parquet")
    (axis,) = draw_study(summary, layout, Style()).axes
    assert axis.get_ylabel().endswith("(nA)")
    for line, band, name in zip(axis.lines, axis.collections, ("fully", "diagonal"), strict=True):
        rows = summary[summary["architecture"] == name].sort_values("elements")
        np.testing.assert_allclose(line.get_xydata(), np.column_stack([rows["elements"], rows["i_dc_mean_a"] * 1e9]))
        np.testing.assert_allclose(band.get_paths()[0].vertices[:, 1].max(), rows["i_dc_ci_high_a"].max() * 1e9)


def test_simple_waveforms_use_full_power_and_do_not_beat_the_design(build):
    build("{sweep: {waveform: [optimised, uniform, strongest, matched]}, set: {power_dbm: 70}, x: tone}")
    rows = pd.read_parquet("results/tables/s/realizations.parquet").set_index(["waveform", "realization"])
    currents = rows["i_dc_a"].unstack(0)
    assert (currents.max(axis=1) <= currents["optimised"] * (1 + 1e-9)).all()
    gains = rows["tone_gain"]["matched", 0]
    expected = {"uniform": np.full(3, 1 / 3), "strongest": gains == gains.max(), "matched": gains / gains.sum()}
    for name, shares in expected.items():
        np.testing.assert_allclose(rows["tone_power_share"][name, 0], shares, atol=1e-12)


@pytest.mark.parametrize("x", ["tone", "iteration"])
@pytest.mark.parametrize("tones", [1, 40])
def test_an_index_on_a_log_axis_stays_inside_from_zero_on(build, x, tones):
    layout = build(f"{{x: {x}, log_x: true, set: {{subcarriers: {tones}, method: sdr, realizations: 2}}}}")
    (axis,) = drawn(layout).axes
    places = axis.transAxes.inverted().transform(axis.transData.transform(axis.lines[0].get_xydata()))
    assert axis.lines[0].get_xdata()[0] == 0
    assert ((places >= 0) & (places <= 1)).all()


def test_an_interval_on_a_share_stays_between_none_and_all(build):
    build("{x: tone, set: {realizations: 2, rectifier: diode, delay_profile: independent, seed: 1}}")
    tones, summary = (pd.read_parquet(f"results/tables/s/{name}.parquet") for name in ("tones", "summary"))
    assert (tones["tone_power_share_ci_low"].min(), tones["tone_power_share_ci_high"].max()) == (0, 1)
    assert 0 <= summary["efficiency_ci_low"][0] < summary["efficiency_mean"][0] < summary["efficiency_ci_high"][0] <= 1


@pytest.mark.parametrize(("name", "missing"), [("测量 1.npz", ["测量"]), ("mesure é, замер µ.npz", [])])
def test_characters_that_the_fonts_lack_are_named(build, capsys, name, missing):
    np.savez(name, hi=np.full((2, 4), 1e-3j), hr=np.full((2, 4), 1e-3j))
    build(f"{{sweep: {{channels.file: [dead.npz, '{name}']}}}}")
    assert re.findall("the fonts lack (.*), which", capsys.readouterr().out) == missing


@pytest.mark.parametrize(("more", "direction"), [("log_y: true", "y"), ("x: distribution, log_x: true", "x")])
def test_a_zero_keeps_an_axis_logarithmic_and_is_shown(build, capsys, more, direction):
    np.savez("live.npz", hi=np.full((2, 2, 4), 1e-2j), hr=np.full((2, 2, 4), 1e-2j))
    layout = build(f"{{sweep: {{power_dbm: [10, 30, 50], channels.file: [dead.npz, live.npz]}}, {more}}}")
    axis = getattr(drawn(layout).axes[0], f"{direction}axis")
    assert axis.get_scale() == "symlog"
    assert axis.get_view_interval()[0] == 0
    assert "Warning: s: current reaches zero" in capsys.readouterr().out


def test_a_narrow_logarithmic_axis_has_enough_ticks_to_be_read(build):
    # These currents run from just under 1 nA to just over 2 nA.
    layout = build("{sweep: {power_dbm: [27.5, 31]}, set: {rician_factor_db: inf}, log_y: true}")
    axis = drawn(layout).axes[0].yaxis
    low, high = axis.get_view_interval()
    assert axis.get_scale() == "log"
    assert sum(low <= tick <= high for tick in axis.get_majorticklocs()) >= 3
