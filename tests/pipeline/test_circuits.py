"""Real parts and coupling through a study, an archive and the command."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from forgery import Forgery
from reference import assert_buildable, built_cascade, passive, rayleigh, time_domain_current
from scipy.io import loadmat, savemat

from bdris_wpt import Channel, Hardware, InputError, Scenario, load_results, solve
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.plots.series import read_rows
from bdris_wpt.analysis.plots.study import draw_study
from bdris_wpt.config.schema import checked_config
from bdris_wpt.model.design import BuiltSurface
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.pipeline.plan.chunk_kinds import CHANNELS, DESIGNS
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT
from bdris_wpt.readers.channel_file import read_channels
from bdris_wpt.solvers.experiment import Experiment

STORED = PROJECT / "tests/released/archive-chunk-format-2.zip"
PARTS = Hardware(susceptance_bits=2, leakage_s=1e-4, frequency_dependent=True, bandwidth_hz=5e8)


def test_a_study_designs_for_the_parts_and_the_coupling_or_ignores_them(build):
    build(
        """
        set: {coupling: dipoles, spacing_wavelengths: 0.3, quality_factor: 10, realizations: 1}
        sweep: {design_hardware: [same, ideal], design_coupling: [same, none]}
        """
    )
    aware, *others = pd.read_parquet("results/tables/s/realizations.parquet")["i_dc_a"]
    channel = Scenario(4, 3, coupling="dipoles", spacing_wavelengths=0.3).draw(0)
    np.testing.assert_allclose(aware, solve(channel, seed=solver_seed(0, 0), hardware=Hardware(quality_factor=10)).i_dc)
    assert len(set(others)) == 3
    assert max(others) < 0.99 * aware


def folders(**values):
    plan = Plan(checked_config({"studies": {"s": {"set": values}}}))
    return [plan.cache.place(stage, plan.studies[0].points[0])[0] for stage in (CHANNELS, DESIGNS)]


@pytest.mark.parametrize(
    ("values", "is_new"),
    [
        ({"design_hardware": "same", "spacing_wavelengths": 0.3, "element_efficiency": 0.5}, [False, False]),
        ({"leakage_s": 1e-3, "design_hardware": "ideal"}, [False, False]),
        ({"leakage_s": 1e-3}, [False, True]),
        ({"design_coupling": "none"}, [False, False]),  # there is none to ignore
        ({"coupling": "dipoles"}, [True, True]),
    ],
)
def test_only_what_changes_a_channel_or_a_design_gives_it_a_new_folder(values, is_new):
    assert [new != old for new, old in zip(folders(**values), folders(), strict=True)] == is_new


def test_a_design_that_ignores_a_coupling_has_a_folder_of_its_own():
    blind, aware = (folders(coupling="dipoles", architecture="tree", design_coupling=each) for each in ("none", "same"))
    assert (blind[0] == aware[0], blind[1] == aware[1]) == (True, False)


def test_sdr_refuses_a_coupling_before_any_job_and_names_the_way_out():
    with pytest.raises(InputError, match=r"studies\.s: method 'sdr' cannot design for .* design_coupling: none"):
        folders(method="sdr", coupling="dipoles")
    assert folders(method="sdr", coupling="dipoles", design_coupling="none")


def test_a_stored_archive_with_parts_and_coupling_verifies_and_opens(cli):
    succeeded, output = cli("verify", STORED, "--sample", 2)
    assert succeeded, output
    results = load_results(STORED)
    for design_hardware, design_coupling in (("same", "same"), ("ideal", "same"), ("ideal", "none")):
        chosen = {"design_hardware": design_hardware, "design_coupling": design_coupling}
        design = results.design("parts", 1, **chosen)
        assert_buildable(design, results.channel("parts", 1), "band:2", PARTS, 100)


@pytest.mark.parametrize(
    ("name", "factor", "message"),
    [
        ("coupling", 0.99, "coupling of realization 0 is not what its seed gives"),
        ("component_susceptance_s", 1.01, "out of range, or not on a level"),
        ("component_susceptance_s", -1, "the current is stored as"),
        ("component_susceptance_s", np.tri(4), "not symmetric"),
    ],
)
def test_forged_parts_and_coupling_are_caught(cli, name, factor, message):
    forgery = Forgery(STORED)
    for file in [file for file in forgery if file.endswith(".npz")]:
        forgery.edit_arrays(file, lambda arrays: {name: arrays[name] * factor} if name in arrays else {})
    succeeded, output = cli("verify", forgery.save("forged.zip"), "--sample", 0)
    assert not succeeded
    assert message in output


@pytest.mark.parametrize(("factor", "succeeds"), [(1.1, True), (1.3, False)])
def test_a_search_that_ends_elsewhere_is_reported_and_a_far_weaker_design_fails(cli, monkeypatch, factor, succeeds):
    solve_again = Experiment.run

    def on_another_machine(*given):
        return [replace(found, history=factor * found.history) for found in solve_again(*given)]

    monkeypatch.setattr(Experiment, "run", on_another_machine)
    succeeded, output = cli("verify", STORED, "--sample", 1)
    assert succeeded == succeeds
    assert ("(stored: 0.909 of that current)" if succeeds else "solved again it gives") in " ".join(output.split())


def test_the_command_designs_for_the_parts_unless_told_otherwise(cli):
    plain, coupling = rayleigh(0, 4, 2), passive(np.random.default_rng(0), 4)
    np.savez("link.npz", incident=plain.incident, reflected=plain.reflected, coupling=coupling)
    channel, currents = Channel(plain.incident, plain.reflected, coupling=coupling), []
    parts = ("--susceptance-bits", 2, "--leakage-s", 1e-4, "--frequency-dependent", "--bandwidth-hz", 5e8)
    for more in ((), ("--design-hardware", "ideal"), ("--design-coupling", "none")):
        succeeded, output = cli("solve", "link.npz", "--out", "design.mat", *parts, *more)
        assert succeeded, output
        stored = loadmat("design.mat", squeeze_me=True)
        cascades = [built_cascade(channel, stored["component_susceptance_s"], "fully", PARTS)]
        cascades.append(channel.cascade(stored["theta"]))
        np.testing.assert_allclose([time_domain_current(stored["waveform"] * h) for h in cascades], stored["i_dc"])
        currents.append(stored["i_dc"])
    assert currents[0] == solve(channel, hardware=PARTS).i_dc > max(currents[1:])


def test_the_command_writes_no_parts_that_do_not_rebuild_the_design(cli, monkeypatch):
    np.savez("link.npz", **{name: getattr(rayleigh(0, 4, 2), name) for name in ("incident", "reflected")})
    assert "rebuild" not in cli("solve", "link.npz", "--out", "design.npz")[1]
    exact = BuiltSurface.components_s.fget
    monkeypatch.setattr(BuiltSurface, "components_s", property(lambda surface: np.round(exact(surface), 3)))
    assert "realization 0: the component values do not rebuild" in cli("solve", "link.npz", "--out", "design.npz")[1]
    assert np.isnan(np.load("design.npz")["capacitance_f"]).all()


@pytest.mark.parametrize("count", [(), (3,), (2, 3)], ids=["one", "per tone", "per realization and tone"])
def test_a_file_brings_its_coupling_in_either_order(tmp_path, count):
    """There are as many tones as elements, so only the symmetry tells the axes apart."""
    rng = np.random.default_rng(0)
    arrays = {
        "incident": rng.random((2, 3, 3)),
        "reflected": rng.random((2, 3, 3)),
        "coupling": passive(rng, 3, *count),
    }
    np.savez(tmp_path / "link.npz", **arrays)
    savemat(tmp_path / "link.mat", {name: values.T for name, values in arrays.items()})
    for file in (
        read_channels(tmp_path / "link.npz"),
        read_channels(tmp_path / "link.mat", "elements,tones,realizations"),
    ):
        np.testing.assert_array_equal(
            file.channel(1).coupling, arrays["coupling"][1] if count[1:] else arrays["coupling"]
        )
    assert read_channels(tmp_path / "link.npz", coupling="none").channel(1).coupling is None


def test_exported_dipoles_come_back_coupled(cli, tmp_path):
    assert cli("export", "link.mat", "coupling=dipoles", "elements=4", "realizations=2")[0]
    read, drawn = read_channels(tmp_path / "link.mat").channel(1), Scenario(4, coupling="dipoles").draw(1)
    for name, values in vars(drawn).items():
        np.testing.assert_array_equal(getattr(read, name), values)


def test_a_study_and_the_library_design_for_the_same_parts_and_say_where_they_cannot(build, tmp_path):
    layout = build("{set: {quality_factor: 20, realizations: 1}, sweep: {method: [direct, sdr]}}")
    rows = pd.read_parquet(tmp_path / "results/tables/s/realizations.parquet")
    assert rows["design_hardware"].tolist() == ["same", "ideal"]
    figure = draw_study(read_rows([tmp_path / "results/tables/s/summary.parquet"], layout), layout, Style())
    assert figure.texts[0].get_text().startswith("SDR (paper): designed for ideal components")

    channel = Scenario(elements=4, subcarriers=3).draw(0)
    same = {"hardware": Hardware(quality_factor=20), "seed": solver_seed(0, 0)}
    with pytest.warns(UserWarning, match="'sdr' designs for ideal components"):
        currents_a = [solve(channel, method=method, **same).i_dc for method in ("direct", "sdr")]
    np.testing.assert_allclose(rows["i_dc_a"], currents_a, rtol=1e-9)


def test_a_sweep_over_the_designs_has_one_point_for_a_method_with_one_design():
    sweep = {"method": ["sdr", "direct"], "design_hardware": ["same", "ideal"]}
    entry = {"set": {"quality_factor": 20}, "sweep": sweep, "baseline": {"method": "sdr"}, "y": "gain"}
    (study,) = Plan(checked_config({"studies": {"s": entry}})).studies
    assert [point.values["design_hardware"] for point in study.points] == ["ideal", "same", "ideal"]
    assert (study.baselines, study.sweep) == ([0, 0, 0], sweep)
