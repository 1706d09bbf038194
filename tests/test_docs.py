"""The examples in the docs run as written, and the links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from reference import time_domain_current

from bdris_wpt.cli.init import set_up
from bdris_wpt.project import PROJECT
from scripts.generate import outdated

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]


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


@pytest.mark.parametrize(
    ("page", "languages", "check"),
    [
        ("docs/studies.md", "yaml|sh|python", the_study_follows_its_sweep),
        ("docs/own-channels.md", "yaml|sh|python", the_study_and_the_command_agree),
        ("docs/library.md", "python", the_netlist_has_its_load),
        ("README.md", "python", the_current_is_one_of_line_of_sight),
    ],
)
def test_examples_run(page, languages, check, tmp_path):
    set_up(tmp_path)
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(rf"^```({languages})\n(.*?)^```", (PROJECT / page).read_text(), re.MULTILINE | re.DOTALL)
    assert blocks
    for language, code in blocks:
        if language == "yaml":  # its first line is a comment with the file's name
            (tmp_path / code.split()[1]).write_text(code)
            continue
        command = ["bash", "-ec", code] if language == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, code + done.stdout + done.stderr
    check(tmp_path, done.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    targets = re.findall(r'(?:\]\(|src=")(?!https?:|#)([^)"#]+)', page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_has_the_published_verdicts():
    published = pd.read_csv(PROJECT / "results/published/claims/claims.csv").query("comparisons > 0")
    rows = dict(re.findall(r"^\| (\d[ab]?)\. [^|]*\|(.*)\|$", (PROJECT / "README.md").read_text(), re.MULTILINE))
    for claim in published.itertuples():
        assert claim.verdict in rows[claim.claim].split("|")[("sdr", "direct").index(claim.method)]


def test_generated_parts_are_in_step():
    assert not list(outdated()), "run `make generated`"
