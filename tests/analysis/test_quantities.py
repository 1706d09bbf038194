"""What a study can plot beside the mean current, and the small table beside its figure."""

import re

import numpy as np
import pandas as pd
import pytest
from reference import gaussian, passband
from scipy import stats

from bdris_wpt import InputError, Scenario, solve
from bdris_wpt.analysis.tables.compare import table_differences


def table(name):
    return pd.read_parquet(f"results/tables/s/{name}.parquet")


def plotted():
    return pd.read_csv("results/figures/s.csv")


def test_peak_and_received_power_are_those_of_the_signal_in_time(build):
    build("{set: {elements: 16, subcarriers: 16, rician_factor_db: inf}, y: [papr, peak_power, received_power]}")
    row, channel = table("realizations").iloc[0], Scenario(elements=16, subcarriers=16, rician_factor_db=np.inf).draw(0)
    signal = passband(solve(channel).waveform, carrier=100, oversampling=64)
    assert row["peak_power_w"] == pytest.approx(np.max(signal**2) / 2, rel=2e-3)
    assert row["peak_power_w"] == pytest.approx(1570, rel=0.01)
    assert row["papr"] == pytest.approx(row["peak_power_w"] / 100)
    assert row["received_power_w"] == pytest.approx(100 * (16 * 1e-4 / 4) ** 2)


def test_the_waveform_over_time_is_the_envelope_of_equal_tones(build):
    build("{x: time, y: [transmit_power, received_power], set: {waveform: uniform, rician_factor_db: inf}}")
    time, sent, received = plotted().to_numpy().T
    dirichlet = (1 + 2 * np.cos(2 * np.pi * time)) ** 2 / 3
    np.testing.assert_allclose(sent, 100 * dirichlet, atol=1e-6)
    np.testing.assert_allclose(received, 100 * dirichlet * (4 * 1e-4 / 4) ** 2, atol=1e-14)


def test_the_distribution_has_every_realization_of_its_own_curve(build):
    build("{x: distribution, sweep: {architecture: [fully, diagonal]}, set: {realizations: 5}}")
    np.testing.assert_allclose(plotted()["distribution"], [0.2, 0.4, 0.6, 0.8, 1])
    for name, rows in table("realizations").groupby("architecture"):
        np.testing.assert_allclose(plotted()[f"i_dc_a_{name}"], sorted(rows["i_dc_a"]))


def test_gain_is_paired_with_the_named_baseline(build):
    build("{sweep: {power_dbm: [50], method: [sdr, direct]}, baseline: {method: sdr}, y: gain, set: {realizations: 8}}")
    sdr, direct = table("realizations")["i_dc_a"].to_numpy().reshape(2, 8)
    ratio = direct.mean() / sdr.mean()
    half = stats.t.ppf(0.975, 7) * stats.sem(direct - ratio * sdr) / sdr.mean()
    assert list(plotted()) == ["power_dbm", "gain_mean_direct", "gain_ci_low_direct", "gain_ci_high_direct"]
    np.testing.assert_allclose(plotted().iloc[0], [50, ratio, ratio - half, ratio + half])


def test_measured_time_stays_out_of_the_tables(build):
    build("{sweep: {method: [sdr, direct]}, y: solve_time}")
    assert (plotted()["solve_time_mean_s"] > 0).all()
    assert not [column for name in ("summary", "realizations") for column in table(name) if "time" in column]


@pytest.fixture
def files(build):
    for name, elements in (("a", 5), ("b", 2), ("c", 2)):
        incident, reflected = 5e-3 * gaussian(np.random.default_rng(elements), 2, 3, 2, elements)
        np.savez(f"{name}.npz", incident=incident, reflected=reflected)


def test_files_put_their_size_on_the_axis_and_take_labels(build, files):
    build("{sweep: {channels.file: [a.npz, b.npz]}, x: elements}")
    assert list(plotted()["elements"]) == [2, 5]
    np.testing.assert_allclose(plotted()["i_dc_mean_a"], table("summary")["i_dc_mean_a"][::-1])
    build("{sweep: {channels.file: [a.npz, b.npz]}, labels: {a.npz: 'Hall, east', b.npz: =1+1}}")
    assert list(plotted()["channels_file"]) == ["Hall, east", "'=1+1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{sweep: {channels.file: [b.npz, c.npz]}, x: elements}", "b.npz and c.npz have the same elements"),
        ("{sweep: {channels.file: [a.npz]}, labels: {a.np: A}}", "a.np is no swept name or file.*mean 'a.npz'"),
        ("{sweep: {elements: [2, 3]}, baseline: {method: sdr}}", "sweep method over sdr and another"),
        ("{x: time, y: current}", "choose from received_power, transmit_power"),
    ],
)
def test_what_cannot_be_drawn_is_refused(build, files, text, message):
    with pytest.raises(InputError, match=message):
        build(text)


def test_the_figures_table_is_a_column_per_curve_with_plain_names(build):
    build("{sweep: {elements: [4, 2], architecture: [fully, 'group:2'], power_dbm: [40]}, bound: true}")
    assert plotted().shape == (2, 1 + 2 * 4)
    assert all(re.fullmatch(r"\w+", column) for column in plotted())
    groups = table("summary").query("architecture == 'group:2'").sort_values("elements")
    for column in ("i_dc_mean_a", "i_dc_ci_low_a", "upper_bound_mean_a"):
        np.testing.assert_allclose(plotted()[f"{column}_group_2"], groups[column])


def test_a_part_of_a_tone_that_is_only_rounding_may_differ_between_machines():
    here = pd.DataFrame({"first_received_real": [1e-3, 0.0], "first_received_imag": [1e-20, 0.0]})
    assert table_differences(here.assign(first_received_imag=[-3e-20, 1e-300]), here, 1e-9) == []
    assert len(table_differences(here.assign(first_received_imag=[1e-11, 0.0]), here, 1e-9)) == 1
