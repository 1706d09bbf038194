"""The examples in the docs run as written, those of every release too. `make docs` checks the links."""

import doctest
import functools
import os
import re
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import yaml
from nbclient import NotebookClient
from pages import blocks_in, follow
from PIL import Image
from reference import time_domain_current
from released.examples import follow_released

import bdris_wpt
from bdris_wpt.cli.init import set_up
from bdris_wpt.project import PROJECT
from bdris_wpt.results import chain
from scripts.article import TEMPLATE
from scripts.findings import rendered
from scripts.generate import outdated

PAGES = [PROJECT / "README.md", PROJECT / "CHANGELOG.md", *sorted(PROJECT.glob("docs/*.md"))]


def the_study_follows_its_sweep(folder, printed):
    summary = pd.read_csv(folder / "results/tables/distance/summary.csv")
    currents = summary["i_dc_mean_a"].to_numpy().reshape(3, 3, 2)  # distance, architecture, power
    assert (np.diff(currents, axis=0) < 0).all()
    assert (np.diff(currents, axis=1) < 0).all()
    assert (np.diff(currents, axis=2) > 0).all()
    assert f"{summary['gain_mean'][0]:.6f}" in printed
    assert Image.open(folder / "results/figures/distance.png").width == round(7.16 * 300)


def the_study_and_the_command_agree(folder, _):
    rows = pd.read_parquet(folder / "results/tables/measured/realizations.parquet")
    in_study = rows.query("power_dbm == 50 and architecture == 'fully'")["i_dc_a"]
    np.testing.assert_allclose(in_study, np.load(folder / "design.npz")["i_dc"], rtol=1e-3)


def the_netlist_has_its_load(folder, _):
    assert re.search(r"^R\w* \w+ \w+ 5000$", (folder / "design.cir").read_text(), re.MULTILINE)


def the_current_is_one_of_line_of_sight(_, printed):
    """Every tone has the gain 16·h², so the best amplitudes are symmetric, with one free angle."""
    current, bound = map(float, printed.split())
    angles = np.linspace(0, np.pi / 2, 200)
    best = max(time_domain_current(10 * 16 * 5e-3**2 * np.cos(a - np.pi / 2 * np.array([0, 1, 1, 0]))) for a in angles)
    assert current == pytest.approx(best, rel=1e-4)
    assert bound >= current


def the_plug_ins_rank_as_they_should(folder, printed):
    random, direct = map(float, printed.split())
    assert 0 < random < direct
    assert (pd.read_csv(folder / "results/figures/own_ideas.csv")["gain_ci_high_random_phases"] < 1).all()


@pytest.mark.parametrize(
    ("page", "languages", "check"),
    [
        ("docs/studies.md", "yaml|sh|python", the_study_follows_its_sweep),
        ("docs/own-channels.md", "yaml|sh|python", the_study_and_the_command_agree),
        ("docs/library.md", "sh|python", the_netlist_has_its_load),
        ("docs/plug-ins.md", "sh|python", the_plug_ins_rank_as_they_should),
        ("README.md", "python", the_current_is_one_of_line_of_sight),
    ],
)
def test_examples_run(page, languages, check, tmp_path):
    set_up(tmp_path)
    check(tmp_path, follow(PROJECT / page, tmp_path, languages))
    follow_released(page, tmp_path, languages)  # in the same folder, where the jobs that they share are done


@pytest.mark.parametrize("name", ["arrays", "certificate", "real-hardware", "real-link"])
def test_the_examples_of_the_library_run(name, tmp_path):
    follow(PROJECT / f"docs/{name}.md", tmp_path, "python")
    follow_released(f"docs/{name}.md", tmp_path, "python")


@pytest.mark.parametrize(
    ("name", "languages"), [("positions", "python"), ("own-board", "python|text"), ("rate", "python")]
)
def test_the_examples_of_the_newer_pages_run(name, languages, tmp_path):
    set_up(tmp_path)
    follow(PROJECT / f"docs/{name}.md", tmp_path, languages)
    follow_released(f"docs/{name}.md", tmp_path, "python")


def test_the_region_of_the_page_on_rates_has_a_curve_for_each_surface(build):
    ((_, config),) = blocks_in(PROJECT / "docs/rate.md", "yaml")
    layout = build(yaml.safe_dump(yaml.safe_load(config)["studies"]["region"]))
    assert (layout.x_quantity, layout.curves) == ("information_rate", ["architecture"])


def test_the_first_tutorial_of_each_release_runs_unless_it_is_todays(tmp_path):
    """scripts/check_install.sh follows today's."""
    follow_released("docs/tutorial.md", tmp_path, after_todays=False)


def test_the_second_tutorial_runs_and_that_of_each_release(tmp_path):
    follow(PROJECT / "docs/follow-up.md", tmp_path)
    follow_released("docs/follow-up.md", tmp_path)


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    notebook = nbformat.read(PROJECT / "examples/follow-up.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    assert "The same channel: True" in printed
    assert r"\newcommand{\gainAtRateZero}" in printed
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_every_published_figure_is_shown_and_is_traced_to_its_seed(cli, monkeypatch):
    monkeypatch.setattr(chain, "Folder", functools.cache(chain.Folder))  # so that each manifest is read once
    texts = [*(page.read_text() for page in PAGES), *rendered(TEMPLATE)]
    shown = {name for text in texts for name in re.findall(r"(results/published/[\w/]+)\.p(?:ng|df)", text)}
    figures = set(PROJECT.glob("results/published/**/*.png"))
    assert {PROJECT / f"{name}.png" for name in shown - {"results/published/article"}} == figures
    for figure in figures:
        succeeded, output = cli("trace", figure)
        assert succeeded, output
        assert "master seed 0" in output


def test_the_reference_has_every_public_name():
    listed = re.findall(r"^\.\. auto\w+:: (\w+)$", (PROJECT / "docs/api.md").read_text(), re.MULTILINE)
    assert sorted(listed) == sorted(bdris_wpt.__all__)


@pytest.mark.parametrize("name", [name for name in bdris_wpt.__all__ if name.islower()])
def test_each_function_says_what_it_returns_and_its_example_runs(name, monkeypatch):
    monkeypatch.chdir(PROJECT)
    text = getattr(bdris_wpt, name).__doc__
    assert "Returns:" in text
    failed, attempted = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert attempted
    assert not failed


def test_the_manual_stays_short():
    assert sum(len(page.read_text().split()) for page in PAGES if page.name != "CHANGELOG.md") <= 28_000


def test_the_citation_has_this_version():
    assert yaml.safe_load((PROJECT / "CITATION.cff").read_text())["version"] == bdris_wpt.__version__


def test_generated_parts_are_in_step():
    assert not list(outdated()), "run `make generated`"
