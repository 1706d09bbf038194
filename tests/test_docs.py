"""The examples in the docs run as written, and the links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from bdris_wpt.cli.init import set_up
from bdris_wpt.project import PROJECT
from scripts.generate import outdated

PAGES = [PROJECT / "README.md", *sorted(PROJECT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    ("page", "languages", "result"),
    [
        ("docs/studies.md", "yaml|sh|python", "results/figures/distance.pdf"),
        ("docs/own-channels.md", "yaml|sh|python", "results/figures/measured.pdf"),
        ("docs/library.md", "python", "design.cir"),
        ("README.md", "python", "Snakefile"),
    ],
)
def test_examples_run(page, languages, result, tmp_path):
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
    assert (tmp_path / result).stat().st_size > 0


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
