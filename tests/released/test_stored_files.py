"""What users stored with a release opens. The zips are never regenerated; those of format 1 are from 55bce67.

folder-format-1.zip is a folder from `bdris-wpt init`, after `snakemake figures claims studies publish` and two solves.
archive-format-2.zip has the example plug-ins, a channel file, measured times and the claims.
archive-chunk-format-2.zip has coupling and component values; tests/pipeline/test_circuits.py opens it.
archive-chunk-format-3.zip has a method's extras, a quantity, inputs, a reference, and studies of two top levels.
archive-release-2.zip is from d994b4f. It has arrays, real parts, coupling, estimates, a plug-in and certificates.
folder-release-3.zip is from fceab1d: `bdris-wpt init`, the studies of a.yaml and b.yaml, and one solve. Those have rare
events, NaN, a random method in line of sight, a workspace of 205 channels, odd units, lossy parts and a real link.
archive-release-3.zip is what `bdris-wpt archive` made of that folder.
archive-release-3-names.zip is from fceab1d too. Its plug-ins and their options have names that are now refused.
archive-release-3-validation.zip is from fceab1d too, after `snakemake validate` on one of its studies.
folder-release-7.zip is from 250f835: `bdris-wpt init`, and the studies of a.yaml. Those have missed rates under both
schemes, a curve that saturates and is left, headings and a channel that are now refused, no surface, and LaTeX files.
archive-release-7.zip is what `bdris-wpt archive` made of that folder.
archive-format-7.zip has a reference in feet. archive-format-6-units.zip is the same study, from when those were metres.
archive-format-6.zip has a rate under both schemes, a rate that is missed, positions, and LaTeX files.
archive-format-5.zip has a plug-in, two studies and the shortened manifest.
archive-format-4.zip has an excerpt of a workspace, a measured curve, and lossy parts under both methods.
"""

import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from forgery import Forgery
from project import Project
from scipy.io import loadmat

from bdris_wpt import load_results
from bdris_wpt.project import PACKAGE

HERE = Path(__file__).parent
TIMED = ("sdp_timing.parquet", "claims.csv")


def unpacked(folder, name="folder-format-1.zip"):
    with zipfile.ZipFile(HERE / name) as stored:
        stored.extractall(folder)
    return Project(folder)


def tables_of(project):
    files = (path for pattern in ("*.parquet", "*.csv") for path in project.results.rglob(pattern))
    return {
        path.relative_to(project.results): pd.read_csv(path) if path.suffix == ".csv" else pd.read_parquet(path)
        for path in files
    }


def assert_same_numbers(now, then, name):
    """The history of `direct` now shows its whole search, so only its last value is the same."""
    if "iteration" in then:
        now, then = (t[t["method"].ne("direct") | t["iteration"].shift(-1, fill_value=0).eq(0)] for t in (now, then))
        now, then = now.reset_index(drop=True), then.reset_index(drop=True)
    steps = [column for column in then if column in ("iteration", "iterations", "iterations_mean")]
    for column in steps:
        assert (now[column].eq(then[column]) | then["method"].eq("direct")).all(), name
    pd.testing.assert_frame_equal(now.drop(columns=steps), then.drop(columns=steps), rtol=1e-3, atol=1e-12, obj=name)


def assert_plots_show_the_tables(results, count):
    """Each figure's first curve is in proportion to values of its study's tables, as a unit may scale it."""
    assert len(results.names) == count
    for name in results.names:
        shown = results.plot(name).axes[0].lines[0].get_ydata()[0]
        kinds = ("certificates",) if name == "certified" else ("summary", "convergence", "tones")
        stored = np.concatenate([results.table(name, kind).select_dtypes(float).to_numpy().ravel() for kind in kinds])
        assert np.isclose(shown / 10.0 ** np.arange(-3, 16)[:, None], stored, rtol=1e-9, atol=0).any(), name


def assert_only_pictures_and_steps_are_not_reproduced(archive, output, excepted="\0"):
    """Today's figures have other colours, its pages other words, and the history of `direct` has more steps."""
    records = json.loads(Forgery(HERE / archive)["results/manifest.json"])["records"].values()
    by_direct = {
        f"results/{name}" for each in records if each["spec"].get("method") == "direct" for name in each["outputs"]
    }
    named = set()
    for paragraph in re.findall(r"^Not reproduced .*(?:\n  .*)*", output, re.MULTILINE):
        names = set() if excepted in paragraph else set(re.findall(r"results/\S*\w", paragraph))
        named |= names - by_direct if "another history" in paragraph else names
    assert {Path(name).suffix for name in named - {"results/claims/claims.md"}} == {".pdf", ".png"}, output


def test_a_folder_of_format_1_runs_and_keeps_its_files_columns_and_numbers(tmp_path):
    project = unpacked(tmp_path)
    then, files = tables_of(project), [path for path in project.results.rglob("*") if path.is_file()]
    with (tmp_path / "profiles/default/config.yaml").open("a") as profile:  # the changelog's step
        profile.write("force-use-threads: true\n")
    succeeded, output = project.attempt("figures", "claims", "studies", "verify", "--config", "design_hardware=ideal")
    assert succeeded, output
    assert "matches the published one" in output
    assert [path for path in files if not path.is_file()] == []
    now = tables_of(project)
    assert len(then) > 30
    for name, table in then.items():
        assert set(now[name]) >= set(table), name
        if name.name not in TIMED:
            numbers = table.drop(columns=["format_version", "relative_difference"], errors="ignore")
            for column in numbers.filter(regex="(tone_power_share|efficiency)_ci_"):  # they ran past 0 and 1
                numbers[column] = numbers[column].clip(0, 1)
            for column in (
                numbers.filter(regex="(?<!shortfall)(?<!baseline)_ci_low") if name.parts[0] != "published" else []
            ):
                numbers[column] = numbers[column].clip(lower=0)
            assert_same_numbers(now[name][list(numbers)], numbers, str(name))


@pytest.mark.parametrize(
    ("target", "origin"),
    [
        ("methods_elements", "master seed 0"),
        ("own", "of the file with sha256"),
        ("results/published/figures/fig1.png", "master seed 0"),
        ("results/claims/claims.md", "master seed 0"),
    ],
)
def test_a_folder_of_format_1_is_traced(cli, tmp_path, target, origin):
    unpacked(tmp_path)
    succeeded, output = cli("trace", target)
    assert succeeded, output
    assert origin in output


@pytest.mark.parametrize(("suffix", "options"), [("npz", ()), ("mat", ("--rectifier", "diode"))])
def test_a_design_file_keeps_its_fields(cli, tmp_path, suffix, options):
    unpacked(tmp_path)
    assert cli("solve", "own.npz", "--out", f"new.{suffix}", *options)[0]
    then, now = ((np.load if suffix == "npz" else loadmat)(f"{name}.{suffix}") for name in ("design", "new"))
    for field in (name for name in then if not name.startswith("__")):
        assert (now[field].shape, now[field].dtype) == (then[field].shape, then[field].dtype), field
    np.testing.assert_allclose(now["i_dc"], then["i_dc"], rtol=1e-6)


@pytest.mark.usefixtures("every_file_named")
def test_an_archive_of_format_1_verifies(cli):
    succeeded, output = cli("verify", HERE / "archive-format-1.zip")
    assert succeeded, output
    assert " 36 tables, pages and figures" in output
    assert_only_pictures_and_steps_are_not_reproduced("archive-format-1.zip", output)


def test_an_archive_of_format_2_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-format-2.zip")
    assert succeeded, output
    assert "26 designs, solved again" in output
    results = load_results(HERE / "archive-format-2.zip")
    assert_plots_show_the_tables(results, 5)
    assert results.design("own_ideas", 2, elements=3, method="random_phases").theta.shape == (3, 3)


def test_an_archive_with_chunks_of_format_3_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-chunk-format-3.zip", "--sample", "all")
    assert succeeded, output
    results = load_results(HERE / "archive-chunk-format-3.zip")
    assert results.design("own", 1, method="mine", power_dbm=50).extras == {"split": 0.25}
    assert len(results.plot("own").axes) == 3


def test_an_archive_of_the_second_release_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-release-2.zip", "--sample", "all")
    assert succeeded, output
    assert "ok       38 designs, for feasibility and current" in output
    assert "ok       4 certificates, computed again" in output
    results = load_results(HERE / "archive-release-2.zip")
    assert_plots_show_the_tables(results, 6)
    for study, selection in {
        "arrays": {"architecture": "tree"},
        "parts": {"architecture": "group:2", "design_hardware": "same"},
        "blind": {"architecture": "fully", "design_coupling": "none"},
        "own": {"method": "aligned"},
    }.items():
        rows = results.table(study).set_index([*selection, "realization"])
        stated_a = rows["i_dc_a"][*selection.values(), 1]
        assert results.design(study, 1, **selection).i_dc == pytest.approx(stated_a, rel=1e-6)


def test_an_archive_of_the_third_release_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-release-3.zip", "--sample", "all")
    assert succeeded, output
    assert "ok       242 designs, for feasibility and current" in output
    results = load_results(HERE / "archive-release-3.zip")
    assert results.table("workspace", "summary")["realizations"].tolist() == [200]
    assert results.table("line_of_sight", "summary")["realizations"].tolist() == [1, 1]
    assert results.plot("reference").axes[0].lines[1].get_xdata().tolist() == [40, 50]
    stated_a = results.table("lossy").query("method == 'direct' and architecture == 'fully'")["i_dc_a"].iloc[1]
    assert results.design("lossy", 1, method="direct", architecture="fully").i_dc == stated_a


def test_a_folder_of_the_third_release_runs_and_keeps_its_numbers(tmp_path, cli):
    project = unpacked(tmp_path, "folder-release-3.zip")
    assert "master seed 0" in cli("trace", "statistics")[1]
    then = project.table("lossy/summary")
    project.run("results/tables/lossy/summary.csv", "--configfile", "b.yaml")
    now = project.table("lossy/summary")
    assert set(now["design_hardware"]) == {"ideal"}  # as that folder's config.yaml says
    np.testing.assert_allclose(now["i_dc_mean_a"], then["i_dc_mean_a"], rtol=1e-3)


@pytest.mark.usefixtures("every_file_named")
def test_an_archive_of_format_4_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-format-4.zip")
    assert succeeded, output
    assert "ok       18 designs, for feasibility and current" in output
    # What an ideal design gives with lossy parts rests on a tie, which another processor may break otherwise.
    assert_only_pictures_and_steps_are_not_reproduced("archive-format-4.zip", output, "designs/sdr-fully")
    results = load_results(HERE / "archive-format-4.zip")
    assert results.table("lossy", "summary")["design_hardware"].tolist() == ["same", "ideal"]
    for study in ("workspace", "board"):
        stated_a = results.table(study).query("power_dbm == 50")["i_dc_a"].iloc[1]
        assert results.design(study, 1, power_dbm=50).i_dc == pytest.approx(stated_a, rel=1e-9)


def test_an_archive_whose_plug_ins_have_names_that_are_now_refused_verifies_and_opens(cli):
    output = cli("verify", HERE / "archive-release-3-names.zip")[1]
    assert cli.status == 3, output
    results = load_results(HERE / "archive-release-3-names.zip")
    rows = results.table("names")
    assert (set(rows["weakest_current_a"]), set(rows["headroom_db"])) == ({5}, {7})  # the plug-ins' options
    assert results.design("names", 0, rectifier="surface").i_dc == pytest.approx(3 * rows["received_power_w"][0])


def test_an_archive_of_format_5_verifies_and_opens(cli):
    output = cli("verify", HERE / "archive-format-5.zip")[1]
    assert cli.status == 3, output  # for its plug-in
    results = load_results(HERE / "archive-format-5.zip")
    assert_plots_show_the_tables(results, 2)
    stated_a = results.table("sizes").query("elements == 3 and method == 'sdr'")["i_dc_a"].iloc[1]
    assert results.design("sizes", 1, elements=3, method="sdr").i_dc == stated_a


def test_an_archive_of_format_6_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-format-6.zip")
    assert succeeded, output
    assert ".tex" not in output
    results = load_results(HERE / "archive-format-6.zip")
    rows = results.table("rate").query("information_scheme == 'time_switching' and information_rate_bits == 1")
    design = results.design("rate", 1, information_scheme="time_switching", information_rate_bits=1)
    assert (design.rate, design.i_dc, len(design.end_points)) == (pytest.approx(1), rows["i_dc_a"].iloc[1], 2)
    assert results.table("rate", "summary")["rate_outage_mean"].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(("name", "distance_m"), [("6-units", 5), ("7", 1.524)])
def test_a_reference_keeps_the_reading_of_its_release(cli, name, distance_m):
    succeeded, output = cli("verify", HERE / f"archive-format-{name}.zip")
    assert succeeded, output
    assert ("the references of s" in output) == (name == "6-units")
    markers = load_results(HERE / f"archive-format-{name}.zip").plot("s").axes[0].lines[-1]
    np.testing.assert_allclose(markers.get_xydata(), [[distance_m, 30]])


def test_an_archive_of_format_8_verifies_and_opens(cli):
    succeeded, output = cli("verify", HERE / "archive-format-8.zip")
    assert succeeded, output
    results = load_results(HERE / "archive-format-8.zip")
    assert results.plot("s").axes[0].get_ylabel() == "Output (nA)"
    missed = results.table("rate", "summary").query("information_rate_bits == 40")
    assert missed["i_dc_mean_a"].tolist() == [0, 0]
    design = results.design("rate", 1, information_scheme="time_switching", information_rate_bits=1)
    assert (design.rate, len(design.end_points)) == (pytest.approx(1), 2)


def test_an_archive_of_the_seventh_release_verifies_and_keeps_its_meaning(cli):
    succeeded, output = cli("verify", HERE / "archive-release-7.zip")
    assert succeeded, output
    # Today's search for a rate reaches the same currents by other steps.
    assert "in part  86 designs, solved again" in output
    assert "a design has the same current, but another history" in output
    assert " ".join(output.split()).count("Not reproduced (solved again") == 1
    results = load_results(HERE / "archive-release-7.zip")
    assert results.table("rate", "summary")["i_dc_count"].min() == 0
    assert results.table("board")["dc_power_w"].max() > 0.361e-3  # above all of the curve's own points
    assert all(results.plot(name).axes[0].lines for name in results.names)


def test_a_folder_of_the_seventh_release_keeps_its_numbers_after_the_changelogs_steps(tmp_path):
    project = unpacked(tmp_path, "folder-release-7.zip")
    then = project.table("spread/summary")
    config = yaml.safe_load((tmp_path / "a.yaml").read_text())
    config["information"] = {"missed": "omit"}
    config["studies"]["volts"]["set"] |= {"efficiency_curve.efficiency": "Voc"}
    config["studies"]["volts"]["reference"] = {"file": "theirs.csv", "y_unit": "pA"}
    del config["studies"]["close"]  # whose surface collects more than was sent
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(config, sort_keys=False))
    project.make("spread", configfile="a.yaml")
    then = then.drop(columns="iterations_mean")  # today's search for a rate takes other steps
    pd.testing.assert_frame_equal(project.table("spread/summary")[list(then)], then, rtol=1e-3, atol=0)


def test_a_validation_of_the_third_release_verifies_unless_a_value_is_altered(cli, tmp_path):
    output = cli("verify", HERE / "archive-release-3-validation.zip")[1]
    assert cli.status == 3, output  # for the colours of its figure
    assert "validation.csv" not in output
    forgery = Forgery(HERE / "archive-release-3-validation.zip")
    forgery.replace("results/validation/validation.csv", ",0.261,", ",0.265,")
    output = cli("verify", forgery.save(tmp_path / "forged.zip"), "--sample", "0")[1]
    assert cli.status == 1, output
    assert "validation.csv" in output


def test_only_the_migration_knows_of_earlier_formats():
    words = re.compile(r"earlier (release|archive|format)|format[ _][1-4]\b|version (?:[<>]=?|==) \d", re.IGNORECASE)
    knowing = {path.name for path in PACKAGE.rglob("*.py") if words.search(path.read_text())}
    assert knowing - {"matlab.py", "netlist.py"} == {"migrate.py"}  # those two speak of other formats
