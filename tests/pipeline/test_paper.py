"""The quick workflow from end to end, with a study on a user's file, and then its archive."""

import getpass
import hashlib
import io
import json
import re
import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
import yaml
from PIL import Image
from project import Project
from reference import gaussian, time_domain_current
from rocrate.rocrate import ROCrate

from bdris_wpt import Channel, solve
from bdris_wpt.config.schema import load_config
from bdris_wpt.pipeline.plan import Plan
from bdris_wpt.project import PROJECT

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


def test_tables_have_a_row_per_solve_and_per_point(paper):
    rows, summary = paper.table("realizations"), paper.table("summary")
    assert len(rows) == 4 * 2 * 2 * (4 + 1) + 2  # sizes, architectures, methods, Rician and LoS; and Fig. 1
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


def test_trace_reaches_the_seeds_and_sees_a_change(paper, cli, tmp_path):
    shutil.copytree(paper.results, tmp_path / "results")
    succeeded, output = cli("trace", "fig2b")
    assert succeeded
    for expected in ("drawn from master seed 0 and realizations", "power_dbm=50.0", "BLAS", f"numpy {np.__version__}"):
        assert expected in output
    (tmp_path / "results/tables/fig2b/summary.parquet").write_bytes(b"")
    succeeded, output = cli("trace", "results/figures/fig2b.png")
    assert not succeeded
    assert re.search("summary.parquet .* CHANGED", output)
    assert "did you mean 'fig2b'" in cli("trace", "fig2bb")[1]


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
    assert "holds figures/fig2a.pdf" in output
    published = project.results / "published/tables/summary.parquet"
    table = pd.read_parquet(published)
    table.loc[5, "i_dc_mean_a"] *= 1.01
    table.to_parquet(published)
    succeeded, output = project.attempt("verify", *QUICK)
    assert not succeeded
    assert "i_dc_mean_a in row 5" in output


@pytest.fixture
def members(paper):
    with zipfile.ZipFile(paper.results / "archive/bdris-wpt.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_the_archive_verifies_and_is_an_ro_crate(paper, members, cli):
    archive = paper.results / "archive/bdris-wpt.zip"
    succeeded, output = cli("verify", archive)
    assert succeeded, output
    assert "note " not in output
    described = {entity.id for entity in ROCrate(archive).data_entities}
    assert len(described) == len(members) - 2
    assert {"Snakefile", "requirements.txt", "src/bdris_wpt/api.py", "results/claims/claims.md"} <= described


def test_the_archive_names_no_user_or_folder(paper, members):
    for name, content in members.items():
        assert str(paper.folder.parent).encode() not in content, name
        assert not re.search(rf"[/\\]{getpass.getuser()}[/\\]".encode(), content), name


def verify(cli, members, *options):
    with zipfile.ZipFile("changed.zip", "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return cli("verify", "changed.zip", *(options or ("--sample", 0)))


def forge(members, name, content):
    """Replace a file, and mend its checksum wherever that stands."""
    old, new = (hashlib.sha256(version).hexdigest().encode() for version in (members[name], content))
    members[name] = content
    for holder in ("results/manifest.json", "ro-crate-metadata.json", "SHA256SUMS"):
        if holder != name and old in members[holder]:
            forge(members, holder, members[holder].replace(old, new))


def scaled(name, content, key):
    stream = io.BytesIO()
    if name.endswith(".npz"):
        arrays = dict(np.load(io.BytesIO(content)))
        np.savez(stream, **arrays | {key: arrays[key] * (1 + 1e-6)})
    elif name.endswith(".parquet"):
        table = pd.read_parquet(io.BytesIO(content))
        table.loc[9, key] *= 1 + 1e-6
        table.to_parquet(stream)
    else:
        return content.replace(*key)
    return stream.getvalue()


@pytest.mark.parametrize(
    "forgeries",
    [
        [
            ("results/cache/channels/", "reflected", "reflected of realization 0 is not what its"),
            ("results/cache/designs/", "theta", "theta is not unitary"),
            ("results/tables/summary.parquet", "i_dc_ci_low_a", "tables/summary.parquet: i_dc_ci_low_a in row 9"),
            ("config/config.yaml", (b"seed: 0", b"seed: 1"), "is not the config in the manifest"),
        ],
        [
            ("results/cache/designs/", "history", "the current is stored as"),
            ("results/tables/fig2b/realizations.parquet", "i_dc_a", "fig2b/realizations.parquet: i_dc_a in row 9"),
            ("results/claims/claims.csv", (b"undecided", b"holds"), "claims.csv: verdict"),
            ("results/claims/claims.md", (b"undecided", b"holds"), "claims.md: line"),
        ],
    ],
)
def test_altered_numbers_are_named_though_their_checksums_were_mended(members, cli, forgeries):
    for prefix, key, _ in forgeries:
        name = next(name for name in members if name.startswith(prefix))
        forge(members, name, scaled(name, members[name], key))
    succeeded, output = verify(cli, members)
    assert not succeeded
    assert re.search(r"ok +\d+ checksums", output)
    for _, _, message in forgeries:
        assert message in output


def test_a_swapped_figure_an_edited_file_and_a_missing_one(members, cli):
    forge(members, "results/figures/fig3b.png", members["results/figures/fig3a.png"] + b" ")
    members["src/bdris_wpt/api.py"] += b" "
    del members["results/figures/fig1.pdf"]
    members["results/tables/extra.csv"] = b"1"
    succeeded, output = verify(cli, members)
    assert not succeeded
    for message in ("fig3b.png: is not the figure", "api.py: does not match its checksum", "fig1.pdf: is missing"):
        assert message in output
    assert "extra.csv: does not follow from the config" in output


def test_no_code_of_the_archive_runs(members, cli, tmp_path):
    """The checksums are mended, so that every later check does its work."""
    for name in ("Snakefile", "src/bdris_wpt/__init__.py", "src/bdris_wpt/pipeline/stages/tables.py"):
        forge(members, name, f"open({str(tmp_path / 'ran')!r}, 'w')  # {name}".encode())
    output = verify(cli, members, "--sample", 1)[1]
    assert re.search(r"ok +\d+ checksums.*ok +\d+ sets of tables.*ok +1 designs", output, re.DOTALL)
    assert not (tmp_path / "ran").exists()


def test_a_weakened_baseline_shows_when_it_is_solved_again(paper):
    from bdris_wpt.files.chunks import read_channel_chunks, read_design_chunks
    from bdris_wpt.review.checks import design_differences, solve_differences

    entry = json.loads((paper.results / "provenance/tables/fig2b.json").read_text())["spec"]["entries"][-1]
    point = Plan(load_config([PROJECT / "config/config.yaml", PROJECT / QUICK[1]])).study("fig2b").points[-1]
    (channel,) = read_channel_chunks([paper.results / entry["channels"][0]], range(1))
    (design,) = read_design_chunks([paper.results / entry["designs"][0]], range(1))
    waveform = 0.99 * design.waveform
    weaker = design._replace(waveform=waveform, history=[time_domain_current(waveform * channel.cascade(design.theta))])
    assert not list(design_differences(point, channel, weaker, 0))
    assert "solved again" in next(solve_differences(point, channel, weaker, 0))


@pytest.mark.parametrize("name", ["../escaped", "/escaped", "a/../../escaped", "C:escaped", "..\\escaped"])
def test_a_member_that_leaves_the_archive_is_refused(cli, name):
    succeeded, output = verify(cli, {name: b""})
    assert not succeeded
    assert "leaves the archive" in output


@pytest.mark.parametrize("prefix", [b'"cache/designs/', b'"inputs/'])
def test_a_path_in_the_manifest_that_leaves_the_archive_is_refused(members, cli, prefix):
    members["results/manifest.json"] = members["results/manifest.json"].replace(prefix, b'"../../')
    assert "leaves the archive" in verify(cli, members)[1]


def test_sizes_past_the_limit_and_other_files_are_refused(members, cli, monkeypatch):
    assert "not an archive of bdris-wpt" in verify(cli, {"a.txt": b""})[1]
    assert "not a zip file" in cli("verify", PROJECT / "README.md")[1]
    monkeypatch.setattr("bdris_wpt.review.unpack.MAX_TOTAL_BYTES", 1000)
    assert "above the limit of 1,000" in verify(cli, members)[1]
