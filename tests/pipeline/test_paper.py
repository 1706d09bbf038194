"""The quick workflow from end to end, with a study on a user's file, and then its archive."""

import getpass
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image
from project import Project
from reference import gaussian, time_domain_current

from bdris_wpt import Channel, solve

pytestmark = pytest.mark.xdist_group("paper")
QUICK = ("--configfile", "config/quick.yaml", "mine.yaml")
OWN_FILE = "=my $x^$ {channels}'; 1.npz"
OWN_CHANNELS = 5e-3 * gaussian(np.random.default_rng(0), 2, 3, 2, 4)


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("paper") / "a folder")
    np.savez(project.folder / OWN_FILE, H_I=OWN_CHANNELS[0], H_R=OWN_CHANNELS[1])
    study = {
        "caption": "<b>Mine</b> *starred* {{ 1 + 1 }}",
        "set": {"rectifier": "diode", "susceptance_bits": 6, "frequency_dependent": True, "sdr.tolerance": 1e-5},
        "sweep": {"estimation_error_db": ["-inf", -10], "channels.file": [str(project.folder / OWN_FILE)]},
        "y": ["efficiency", "dc_power"],
    }
    (project.folder / "mine.yaml").write_text(yaml.safe_dump({"studies": {"mine": study}}, sort_keys=False))
    project.run("archive", *QUICK)
    assert not project.run("figures", "claims", "studies", "archive", *QUICK)
    return project


@pytest.mark.parametrize("name", ["fig1", "fig2a", "fig2b", "fig3a", "fig3b"])
def test_figures_fit_a_column_and_embed_their_fonts(paper, name):
    assert Image.open(paper.results / f"figures/{name}.png").width == 3.5 * 300
    pdf = (paper.results / f"figures/{name}.pdf").read_bytes()
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf


def test_claims_prints_its_verdicts(paper):
    paper.run("claims", *QUICK)
    printed = {claim: both for claim, *both in re.findall(r"^(\d[ab]?) +(\w+) +(\w+)", paper.output, re.MULTILINE)}
    for row in pd.read_csv(paper.results / "claims/claims.csv", dtype={"claim": str}).itertuples():
        expected = row.verdict if row.comparisons else "untested"
        assert printed[row.claim][("sdr", "direct").index(row.method)] == expected


def test_tables_have_a_row_per_solve_and_per_point(paper):
    rows, summary = paper.table("realizations"), paper.table("summary")
    assert len(rows) == 4 * 2 * 2 * (4 + 1) + 2 + 4  # sizes, architectures, methods, Rician and LoS; Fig. 1; its mean
    assert (rows["deterministic"] == np.isinf(rows["rician_factor_db"])).all()
    assert set(rows.query("sdr_backend == 'scs'")["figures"]) == {"fig1"}
    assert set(paper.table("convergence")["figure"]) == {"fig1"}
    assert paper.table("solver_agreement")["relative_difference"].abs().max() < 1e-3

    point = "elements == 8 and subcarriers == 4 and architecture == 'fully' and method == 'sdr' and not deterministic"
    currents, plotted = rows.query(point)["i_dc_a"], summary.query(f"{point} and figure == 'fig3b'").iloc[0]
    half_width = 3.182446 * currents.std() / 2
    np.testing.assert_allclose(plotted["i_dc_mean_a"], currents.mean(), rtol=1e-12)
    np.testing.assert_allclose(plotted["i_dc_ci_high_a"] - plotted["i_dc_ci_low_a"], 2 * half_width, rtol=1e-6)


def test_a_row_follows_from_its_stored_files_and_from_the_library(paper):
    entry = json.loads((paper.results / "provenance/tables/fig2b.json").read_text())["spec"]["entries"][1]
    channels, designs = (np.load(paper.results / entry[kind][-1]) for kind in ("channels", "designs"))
    row = (
        paper.table("fig2b/realizations")
        .query("elements == 4 and subcarriers == 4 and architecture == 'fully'")
        .iloc[-1]
    )
    incident, reflected = channels["incident"][-1], channels["reflected"][-1]
    cascade = np.einsum("nm,mk,nk->n", reflected, designs["theta"][-1], incident)
    np.testing.assert_allclose(row["i_dc_a"], time_domain_current(designs["waveform"][-1] * cascade), rtol=1e-10)
    again = solve(Channel(incident, reflected), 100, "fully", "sdr", row["solver_seed"])
    np.testing.assert_allclose(row["i_dc_a"], again.i_dc, rtol=1e-10)


def test_a_study_on_a_users_file(paper):
    rows = paper.table("mine/realizations")
    ideal = [solve(Channel(*OWN_CHANNELS[:, r]), rectifier="diode").i_dc for r in range(3)]
    np.testing.assert_allclose(rows["i_dc_a"][:3], ideal, rtol=0.05)
    assert (rows["i_dc_a"] < ideal * 2).all()
    np.testing.assert_allclose(rows["efficiency"], rows["i_dc_a"] ** 2 * 1e4 / rows["received_power_w"])
    assert set(pd.read_csv(paper.results / "tables/mine/summary.csv")["channels_file"]) == {"'" + OWN_FILE}


def test_the_report_has_captions_as_plain_text(paper):
    paper.run("figures", "studies", "--report", "report.html", *QUICK)
    page = (paper.folder / "report.html").read_text()
    assert "Fig. 2b. Mean DC current" in page
    assert "&lt;b&gt;Mine&lt;/b&gt; *starred* {{ 1 + 1 }}" in page.replace("\\u0026", "&")


def test_verify_compares_with_the_published_run(paper, tmp_path, cli):
    project = paper.copy(tmp_path / "copy")
    assert not project.run("publish", *QUICK)
    assert "matches the published one" in project.attempt("verify", *QUICK)[1]
    assert "master seed 0" in cli("trace", project.results / "published/figures/fig3b.png")[1]
    succeeded, output = project.attempt("publish", *QUICK, "--config", "figures={fig2a: null}")
    assert not succeeded
    assert "holds figures/fig2a." in output
    published = project.results / "published/tables/summary.parquet"
    table = pd.read_parquet(published)
    table.loc[5, "i_dc_mean_a"] *= 1.01
    table.to_parquet(published)
    succeeded, output = project.attempt("verify", *QUICK)
    assert not succeeded
    assert "i_dc_mean_a in row 5" in output


def test_the_archive_passes_strictly_and_names_no_user_or_folder(paper, cli):
    path = paper.results / "archive/bdris-wpt.zip"
    output = cli("verify", path, "--strict")[1]
    assert cli.status == 0, output
    assert re.search(r"ok +92 designs, solved again", output)
    with zipfile.ZipFile(path) as archive:
        assert r"\<b\>Mine\</b\> \*starred\*" in archive.read("README.md").decode()
        for name in archive.namelist():
            assert str(paper.folder.parent).encode() not in archive.read(name), name
            assert not re.search(rf"[/\\]{getpass.getuser()}[/\\]".encode(), archive.read(name)), name
