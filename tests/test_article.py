"""The article says what the published tables hold."""

import re

import pytest
from project import Project

from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.project import PROJECT
from scripts.article import TEMPLATE
from scripts.findings import PUBLISHED, TEMPLATES, rendered


def test_the_published_article_is_what_the_tables_give(tmp_path):
    project = Project.checkout(tmp_path, {})
    succeeded, output = project.attempt("article")
    assert not succeeded
    assert "run `make article` in a checkout" in output

    (tmp_path / "scripts").symlink_to(PROJECT / "scripts")
    project.results.mkdir(exist_ok=True)
    (project.results / "published").symlink_to(PUBLISHED)
    project.run("article")
    pdf = (project.results / "article/article.pdf").read_bytes()
    assert pdf == (PUBLISHED / "article.pdf").read_bytes(), "run `make generated`"
    assert 6 <= int(re.search(rb"/Type ?/Pages\s*/Count (\d+)", pdf)[1]) <= 10


def test_the_abstract_quotes_what_a_users_macros_would_hold(tmp_path):
    study = {
        "set": {"method": "sdr"},
        "sweep": {"subcarriers": [1, 2, 4, 8, 12, 16], "architecture": ["fully", "diagonal"]},
        "numbers": {"headline": {"y": "gain", "at": {"subcarriers": 8, "architecture": "fully"}}},
    }
    plan = Plan(checked_config({"figures": None, "studies": {"fig3b": study}}))
    plan.numbers(plan.study("fig3b")).run_here(PUBLISHED, tmp_path)
    mean, low, high = re.findall(r"\}\{(.*)\}", (tmp_path / "figures/fig3b.numbers.tex").read_text())
    abstract = "\n".join(rendered(TEMPLATE)).partition("*Abstract.*")[2].partition("\n\n")[0]
    assert abstract.startswith(" The paper reproduces.")
    assert f"BD-RIS gives {mean} ({low} to {high}) times the current" in abstract


@pytest.mark.parametrize("name", [TEMPLATE, "verdict.jinja", "headlines.jinja"])
def test_no_result_is_typed(name):
    """A result has a decimal point. Of the set-ups' values, only one rate has."""
    prose = re.sub(r"\{[{%].*?[%}]\}", "", (TEMPLATES / name).read_text(), flags=re.DOTALL)
    prose = re.sub(r"[\d.]+(em|pt|cm)\b|(arXiv:|abs/|IEEE )[\d.]+|4\.5 bit/s/Hz", "", prose)
    assert re.findall(r"\d+\.\d+", prose) == []
