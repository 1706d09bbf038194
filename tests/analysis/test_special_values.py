"""A point without a surface, a zero in decibels and a tiny quantity, in the figure and in its table."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.series import read_rows
from bdris_wpt.analysis.plots.study import draw_study


def drawn(layout):
    figure = draw_study(read_rows([Path(f"results/tables/s/{layout.table}.parquet")], layout), layout, Style())
    figure.draw_without_rendering()
    return figure


@pytest.mark.parametrize(
    "more",
    [
        "points: [{architecture: [fully, diagonal]}, {surface: false}], x: components",
        "points: [{elements: [2, 3]}, {surface: false}]",
        "sweep: {architecture: [fully, diagonal], surface: [true, false]}",
    ],
)
def test_no_surface_is_a_level_line_and_no_architecture(build, more):
    axis = drawn(build(f"{{set: {{direct_path_loss_db: 85}}, {more}}}")).axes[0]
    (level,) = (line for line in axis.lines if line.get_label() == "No surface")
    mean_a = pd.read_parquet("results/tables/s/summary.parquet").query("not surface")["i_dc_mean_a"].iloc[0]
    np.testing.assert_allclose(level.get_ydata(), [1e9 * mean_a] * 2)
    np.testing.assert_allclose(level.get_window_extent().intervalx, axis.bbox.intervalx, atol=5)
    (row,) = (line for line in Path("results/figures/s.tex").read_text().splitlines() if "No surface" in line)
    assert "RIS" not in row


@pytest.mark.parametrize("x", ["information.rate_bits", "distribution"])
def test_a_zero_in_decibels_stands_on_the_frame_and_is_minus_infinity(build, x):
    sweep = "{information.rate_bits: [1, 30]}"
    layout = build(
        f"{{set: {{information.noise_dbm: -60}}, sweep: {sweep}, x: {x}, style: {{units: {{current: dB}}}}}}"
    )
    figure = drawn(layout)
    (zero,) = (line for line in figure.axes[0].lines if line.get_marker() in ("v", "<"))
    assert zero.get_xydata().tolist() == [[0, 1] if x == "distribution" else [30, 0]]
    assert "triangle" in figure.texts[0].get_text()
    table = Path("results/figures/s.tex").read_text()
    assert r"-\infty" in table
    assert "--" not in table


def test_a_tiny_quantity_of_ones_own_has_its_power_of_ten_in_each_tick(build):
    Path("mine.py").write_text("def own(result): return result.i_dc")
    axis = drawn(build("{sweep: {power_dbm: [40, 41]}, y: own}", plugins={"own": {"quantity": "mine.py:own"}})).axes[0]
    assert not axis.yaxis.get_offset_text().get_text()
    assert r"$2{\times}10^{-8}$" in [label.get_text() for label in axis.get_yticklabels()]
