"""A study's table and macros for LaTeX."""

import math
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from forgery import Forgery
from hypothesis import given
from hypothesis import strategies as st
from matplotlib._mathtext_data import tex2uni
from matplotlib.mathtext import MathTextParser
from project import Project
from pylatexenc.latexencode import get_builtin_uni2latex_dict

from bdris_wpt import InputError
from bdris_wpt.analysis.latex.text import as_latex
from bdris_wpt.analysis.plots.labels import as_drawn
from bdris_wpt.analysis.rounding import rounded
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs LaTeX, which .ci/run installs")
HOSTILE = r"[a] \input{x} 50% & #1 _b^c ~ {d <e>|f $5 µ é"
CONFIG = {
    "realizations": 8,
    "subcarriers": 2,
    "style": {"dpi": 50},
    "studies": {
        "sizes": {
            "sweep": {"elements": [2, 4], "architecture": ["fully", "diagonal"]},
            "y": ["current", "gain"],
            "labels": {"diagonal": HOSTILE},
            "style": {"units": {"current": "uA", "received_power": "dBm"}},
            "numbers": {
                "gainAtFour": {"y": "gain", "at": {"elements": 4, "architecture": "fully"}},
                "currentAtTwo": {"at": {"elements": 2, "architecture": "diagonal"}},
                "level": {"y": "received_power", "at": {"elements": 2, "architecture": "fully"}},
            },
        },
        "bare": {"set": {"elements": 2, "rician_factor_db": "inf"}, "figure": False, "numbers": {"exact": None}},
    },
}


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ((1.46712, 1.4345, 1.4997), ("1.47", "1.43", "1.50", 0)),
        ((1.46712, 1.4531, 1.4811), ("1.467", "1.453", "1.481", 0)),
        ((12345.6, 11900, 12790), ("12300", "11900", "12800", 0)),
        ((-0.004, -0.3, 0.3), ("0.0", "-0.3", "0.3", 0)),
        ((2.5, 2.5, 2.5), ("2.5", "2.5", "2.5", 0)),
        ((math.pi, math.pi - 1e-12, math.pi + 1e-12), ("3.142", "3.142", "3.142", 0)),
        ((3.21e-7, 2.9e-7, 3.5e-7), ("3.2", "2.9", "3.5", -7)),
        ((0, 0, 0.161), ("0.00", "0.00", "0.16", 0)),
        ((-31.27, math.nan, -28.1), ("-31", "", "-28", 0)),
        ((math.pi, math.nan, math.nan), ("3.1", "", "", 0)),
        ((math.nan,) * 3, ("", "", "", 0)),
    ],
)
def test_a_number_has_the_digits_that_its_interval_supports(values, expected):
    assert rounded(*values) == expected


@given(st.floats(-12, 12), st.floats(-2.5, 1), st.sampled_from([-1, 1]))
def test_rounding_moves_a_mean_by_little_of_its_interval(log_mean, log_share, sign):
    mean, half = sign * 10**log_mean, 10 ** (log_mean + log_share)
    digits, low, high, exponent = rounded(mean, mean - half, mean + half)
    assert abs(float(digits) * 10.0**exponent - mean) <= 0.2501 * half
    assert float(low) < float(digits) < float(high)
    assert len(str(round((float(high) - float(low)) * 10 ** len(high.partition(".")[2]))).rstrip("0")) <= 2


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project.checkout(tmp_path_factory.mktemp("latex"), CONFIG)
    assert project.run("archive")["numbers"] == 2
    return project


def macros_of(project, study):
    return dict(
        re.findall(r"\\newcommand\{\\(\w+)\}\{(.*)\}", (project.results / f"figures/{study}.numbers.tex").read_text())
    )


def compile_latex(folder, body):
    """Typeset with booktabs alone. A text symbol in a formula is only a warning, but is lost."""
    paper = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    (folder / "paper.tex").write_text(paper, encoding="ascii")
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=folder, capture_output=True, input=b"")
    log = done.stdout.decode(errors="replace")
    assert done.returncode == 0, log[-1000:]
    assert "invalid in math mode" not in log


@needs_latex
def test_every_character_and_every_symbol_compiles(tmp_path):
    characters = [chr(code) for code in {*range(0x250), *get_builtin_uni2latex_dict(), 0x4E2D, 0x1F600}]
    labels = [as_drawn(f"a{each}b", {}) for each in characters]
    labels += [f"$a{each}b$" for each in characters if not each.isascii()]
    labels += [rf"$a\{name}{{b}} c^\{name} d$" for name in tex2uni if name.isalpha() and is_drawn(rf"$c^\{name} d$")]
    compile_latex(tmp_path, "\n\n".join(map(as_latex, labels)))


def is_drawn(label):
    try:
        MathTextParser("path").parse(label)
    except ValueError:
        return False
    return True


@needs_latex
def test_any_formula_that_matplotlib_draws_compiles(tmp_path):
    pieces = [
        r"x",
        r"2",
        r"'",
        r"^",
        r"_",
        r"^2",
        r"_a",
        r"{",
        r"}",
        r"{a}",
        r"%",
        r"#",
        r"&",
        r"~",
        r"µ",
        r"ą",
        r"\alpha",
        r"\degree",
        r"\lesssim",
        r"\sin",
        r"\sqrt{2}",
        r"\sqrt[3]{2}",
        r"\frac{a}{b}",
        r"\dfrac{a}{b}",
        r"\binom{a}{b}",
        r"\mathbb{R}",
        r"\boldsymbol{\Theta}",
        r"\text{a_b%}",
        r"\operatorname{tr}",
        r"\hat",
        r"\hat{a}",
        r"\"a",
        r"\,",
        r"\left(a\right)",
        r"\left\leftbrace\alpha\right.",
        r"\hspace{1}",
        r"\rm",
        r"\mathrm{a}",
        r"\overset{a}{b}",
        r"\AA",
        r"\$",
        r"\ldots",
    ]
    rng = np.random.default_rng(0)
    labels = [f"${each}$" for each in pieces] + [f"${' '.join(rng.choice(pieces, 3))}$" for _ in range(400)]
    compile_latex(tmp_path, "\n\n".join(map(as_latex, filter(is_drawn, labels))))
    assert as_latex(r"$30\degree$") == r"\ensuremath{30{\mbox{{\textdegree}}}}"


@pytest.mark.xdist_group("latex")
class TestFiles:
    def test_the_macros_and_the_table_hold_the_summary_in_the_figures_units(self, project):
        summary, macros = project.table("sizes/summary"), macros_of(project, "sizes")
        gain, current = summary.iloc[2], 1e6 * summary.iloc[1][["i_dc_mean_a", "i_dc_ci_low_a", "i_dc_ci_high_a"]]
        for name, values in (
            ("gainAtFour", gain[["gain_mean", "gain_ci_low", "gain_ci_high"]]),
            ("currentAtTwo", current),
        ):
            stated = [macros[name + end] for end in ("", "Low", "High")]
            np.testing.assert_allclose(list(map(float, stated)), values.astype(float), atol=np.ptp(values) / 8)
            assert "{} & {} to {}".format(*stated) in (project.results / "figures/sizes.tex").read_text()
        assert (macros["currentAtTwoUnit"], macros["levelUnit"]) == (r"\mbox{{\textmu}A}", r"\mbox{dBm}")
        assert "gainAtFourUnit" not in macros
        level = float(macros["level"].removeprefix(r"\ensuremath{").rstrip("}"))
        assert level == pytest.approx(10 * np.log10(1e3 * summary["received_power_mean_w"][0]), abs=0.5)
        exact = macros_of(project, "bare")
        assert float(exact["exact"]) == pytest.approx(1e9 * project.table("bare/summary")["i_dc_mean_a"][0], rel=1e-3)
        assert exact["exact"] == exact["exactLow"]

    @needs_latex
    def test_latex_compiles_both_and_keeps_a_label_as_text(self, project, tmp_path):
        for file in project.results.glob("figures/*.tex"):
            shutil.copy(file, tmp_path)
        body = r"Gain \gainAtFour, $\level\,\currentAtTwoUnit$ \levelUnit, \exact.\par\input{sizes}"
        compile_latex(tmp_path, r"\input{sizes.numbers}\input{bare.numbers}" + body)
        assert r"{[}a] {\textbackslash}input\{x\} 50\% \& \#1 \_b" in (tmp_path / "sizes.tex").read_text()

    def test_they_are_traced_and_a_changed_digit_does_not_verify(self, project, cli):
        for name in ("sizes.tex", "sizes.numbers.tex"):
            assert "master seed 0" in cli("trace", project.results / "figures" / name)[1]
        archive = project.results / "archive/bdris-wpt.zip"
        output = cli("verify", archive)[1]
        assert cli.status == 0, output
        forgery = Forgery(archive)
        stated = macros_of(project, "sizes")["gainAtFourHigh"]
        for name in ("sizes.tex", "sizes.numbers.tex"):
            forgery.replace(f"results/figures/{name}", stated, "9.9")
        output = cli("verify", forgery.save("forged.zip"), "--sample", 0)[1]
        assert len(re.findall(r"sizes(\.numbers)?\.tex: line \d+ is not what the tables give", output)) == 2

    def test_another_number_or_unit_solves_nothing(self, project, tmp_path):
        copy = project.copy(tmp_path / "copy")
        copy.edit("config/config.yaml", "gainAtFour", "gainOfFour")
        assert copy.make("studies") == {"numbers": 1}
        copy.edit("config/config.yaml", "uA", "nA")
        assert copy.make("studies") == {"numbers": 1, "figure": 1}
        assert macros_of(copy, "sizes")["currentAtTwoUnit"] == r"\mbox{nA}"


def test_a_formula_stays_one_and_a_mean_of_some_realizations_says_of_how_many(build):
    build("""
        set: {information.noise_dbm: -60, information.missed: omit, elements: 2, subcarriers: 2, realizations: 4}
        sweep: {information.rate_bits: [5, 30]}
        labels: {current: 'Current $i_0$'}
        style: {math: true}
    """)
    table = Path("results/figures/s.tex").read_text()
    assert r"Current \ensuremath{i_0} (nA)" in table
    count = pd.read_parquet("results/tables/s/summary.parquet")["i_dc_count"][0]
    assert re.search(rf"\n5 & .* & {count} of 4 \\\\\n30 & -- & -- & 0 of 4", table)


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ("gain16: {at: {elements: 4, method: sdr}}", "only the letters"),
        ("größe: {at: {elements: 4, method: sdr}}", "only the letters"),
        ("endPoint: {at: {elements: 4, method: sdr}}", "starts with `end`"),
        ("max: {at: {elements: 4, method: sdr}}", r"already has \\max"),
        ("a: {at: {elements: 4, method: sdr}}", r"already has \\a"),
        ("x: {at: {elements: 4, method: sdr}}, xLow: {at: {elements: 2, method: sdr}}", "also a macro of s.numbers.x"),
        ("x: {at: {elements: 5, method: sdr}}", "matches no point; the study has elements: 2, 4"),
        ("x: {at: {elements: 4}}", "matches 2 points; also give method"),
        ("x: {at: {element: 4}}", "did you mean 'elements'"),
        ("x: {y: gain, at: {elements: 4, method: sdr}}", "gain needs a baseline"),
        ("x: {y: dc_power, at: {elements: 4, method: sdr}}", "needs a load"),
        ("x: {y: tone_gain, at: {elements: 4, method: sdr}}", "tone_gain has no one value"),
        ("x: {at: {elements: 4, method: sdr, receiver: 0}}", "is for a quantity of each receiver"),
        ("x: {where: {}}", "numbers.x.where: unknown key"),
    ],
)
def test_a_bad_number_is_refused_by_the_plan(numbers, message):
    study = yaml.safe_load(f"{{sweep: {{elements: [2, 4], method: [sdr, direct]}}, numbers: {{{numbers}}}}}")
    with pytest.raises(InputError, match=message):
        Plan(checked_config({"studies": {"s": study}}))
