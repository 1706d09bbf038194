"""A rectenna, a peak limit and the weakest receiver through a study, an archive and `verify`."""

import numpy as np
import pandas as pd
import pytest
from forgery import Forgery
from project import Project
from reference import peak_power_w

from bdris_wpt import InputError, load_results
from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.plan.chunk_kinds import DESIGNS
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT

STUDIES = {
    "fair": {
        "set": {"receivers": 2, "receiver_weights": [1, 2], "architecture": "diagonal", "rectifier": "rectenna"},
        "sweep": {"objective": ["weakest", "sum"]},
        "y": ["gain", "efficiency"],
        "gain_of": "weakest_current",
        "baseline": {"objective": "sum"},
    },
    "peaks": {
        "set": {"headroom_db": 2, "rician_factor_db": "inf", "power_dbm": 70},
        "sweep": {"design_headroom": ["same", "none"], "waveform": ["optimised", "uniform"]},
        "y": "certified_share",
    },
}


def test_all_three_are_cached_archived_and_verified(cli, tmp_path):
    config = {"realizations": 2, "elements": 3, "subcarriers": 3, "style": {"dpi": 50}, "studies": STUDIES}
    project = Project.checkout(tmp_path / "project", config)
    assert project.run("archive")["optimize"] == 4
    assert "the certificate ignores the limit headroom_db = 2" in project.output
    archive = project.results / "archive/bdris-wpt.zip"
    results = load_results(archive)

    rows = results.table("fair")
    currents_a = np.stack(rows["receiver_i_dc_a"])
    np.testing.assert_allclose(rows["weakest_current_a"], (currents_a / [1, 2]).min(axis=1))
    np.testing.assert_allclose(rows["i_dc_a"], currents_a @ [1, 2])
    weakest_a = rows.groupby("objective")["weakest_current_a"].mean()
    summary = results.table("fair", "summary")
    assert summary["gain_mean"][0] == pytest.approx(weakest_a["weakest"] / weakest_a["sum"])
    assert summary["gain_mean"][0] > 1.1
    assert summary["gain_of"][0] == "weakest_current"
    assert results.plot("fair").axes[0].get_ylabel().startswith("Weakest current")
    last = results.table("fair", "convergence").groupby("objective").last()
    assert last["weakest_current_a"]["weakest"] == pytest.approx(rows["weakest_current_a"][0])
    assert np.isnan(last["i_dc_a"]["weakest"])
    assert results.design("fair", 0, objective="weakest").history[-1] == rows["weakest_current_a"][0]

    rows = results.table("peaks")
    assert rows["i_dc_a"][0] > 1.5 * rows["i_dc_a"][1:].max()
    for row in rows.itertuples():
        design = results.design("peaks", design_headroom=row.design_headroom, waveform=row.waveform)
        assert 0.99 < peak_power_w(design.waveform)[0] / (1e4 * 10**0.2) <= 1 + 1e-9

    output = cli("verify", archive, "--strict", "--sample", "all")[1]
    assert cli.status == 0, output

    # Tones in phase have the same mean power, and break the limit.
    forgery = Forgery(archive)
    records = load_results(archive)._folder.load("provenance/tables/peaks.json")
    name = f"results/{records.spec['entries'][0]['designs'][0]}"
    forgery.edit_arrays(name, lambda arrays: {"waveform": np.full_like(arrays["waveform"], (2e4 / 3) ** 0.5)})
    succeeded, output = cli("verify", forgery.save(tmp_path / "forged.zip"), "--sample", "0")
    assert not succeeded
    assert "above the limit headroom_db = 2" in output


def test_a_design_depends_on_the_limit_only_if_it_is_made_for_it():
    sweep = {"headroom_db": ["inf", 3, 6], "design_headroom": ["none", "same"]}
    plan = Plan(checked_config({"studies": {"s": {"sweep": sweep}}}))
    folders = [plan.cache.place(DESIGNS, point)[0] for point in plan.studies[0].points]
    assert [folders.index(each) for each in folders] == [0, 0, 0, 3, 0, 5]


def test_a_convergence_plot_follows_the_objective(build):
    layout = build("{set: {receivers: 2, objective: weakest, architecture: diagonal, realizations: 1}, x: iteration}")
    assert layout.y == ["weakest_current"]
    assert pd.read_csv("results/figures/s.csv")["weakest_current_a"].is_monotonic_increasing


def test_the_tables_refuse_a_diode_that_gives_more_than_it_gets(build):
    peaky = {"subcarriers": 256, "elements": 16, "rician_factor_db": "inf", "diode": {"load_ohm": 1600}}
    with pytest.raises(InputError, match=r"sdr-diagonal-M16-N256, realization 0: .* no efficiency is above 100%"):
        build("{set: {rectifier: diode, method: sdr, architecture: diagonal}}", **peaky)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"set": {"method": "sdr", "headroom_db": 6}}, "studies.s: .*'sdr' cannot.*design_headroom: none"),
        ({"set": {"method": "sdr", "design_rectifier": "rectenna"}}, "can design for taylor only"),
        ({"set": {"rectenna.diodes": 3}}, "rectenna.diodes must be a whole number from 1 to 2"),
        ({"set": {"rectifier": "rectenna"}, "y": "certified_share"}, "does not cover a rectifier other than taylor"),
        ({"gain_of": "solve_time"}, "gain_of: unknown value 'solve_time'"),
        ({"gain_of": "dc_power"}, "gain_of: dc_power needs a load"),
        ({"set": {"objective": "weakest"}, "x": "iteration", "y": "current"}, "choose weakest_current"),
    ],
)
def test_a_study_that_cannot_run_is_refused_by_name(study, words):
    with pytest.raises(InputError, match=words):
        Plan(checked_config({"studies": {"s": study}}))


MINE = """
import numpy as np

def current(x, **options):
    return sum(options.values()) * np.sum(np.abs(x) ** 2, axis=-1) / 2
"""


@pytest.mark.parametrize(("name", "option"), [("rectenna", "load_ohm"), ("rectenna", "scale"), ("diode", "scale")])
def test_a_plug_in_hides_a_choice_of_ours_and_its_section(build, tmp_path, name, option):
    (tmp_path / "mine.py").write_text(MINE)
    (tmp_path / "mine.yaml").write_text(f"plugins: {{{name}: {{rectifier: 'mine.py:current', {option}: 3}}}}")
    config = load_config([PROJECT / "config/config.yaml", tmp_path / "mine.yaml"]).as_data()
    kept = {key: config[key] for key in config.keys() & {"plugins", "rectenna", "headroom_db"}}
    build(f"{{set: {{rectifier: {name}}}, sweep: {{{name}.{option}: [3, 5]}}}}", **kept)
    rows = pd.read_parquet("results/tables/s/realizations.parquet")
    assert rows[f"{name}_{option}"].tolist() == [3, 3, 3, 5, 5, 5]
    np.testing.assert_allclose(rows["i_dc_a"], rows[f"{name}_{option}"] * rows["received_power_w"])


def test_a_name_that_means_two_things_is_refused(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)

    def plan(name, kind, **more):
        return Plan(checked_config({"plugins": {name: {kind: "mine.py:current", "db": 1}}} | more), tmp_path)

    with pytest.raises(InputError, match=r"rectenna\.diodes: a plug-in has that name here"):
        plan("rectenna", "rectifier", rectenna={"diodes": 1})
    with pytest.raises(InputError, match="rectifier: unknown value 'rectenna'"):
        plan("rectenna", "method", rectifier="rectenna")
    with pytest.raises(InputError, match=r"plugins\.headroom\.db: the tables already have a column headroom_db"):
        plan("headroom", "rectifier")
    for name in ("objective", "headroom_db", "design_headroom", "surface", "structural_scattering", "taylor", "style"):
        with pytest.raises(InputError, match=f"plugins.{name}: needs a new name"):
            plan(name, "rectifier")


@pytest.mark.parametrize(
    ("more", "note"), [({}, "SDR (paper): designed for the Taylor model"), ({"design_rectifier": "taylor"}, "")]
)
def test_a_figure_says_when_a_method_cannot_design_for_the_rectifier(more, note):
    study = {"set": {"rectifier": "rectenna"} | more, "sweep": {"method": ["sdr", "direct"]}}
    assert Plan(checked_config({"studies": {"s": study}})).studies[0].layout.note == note
