"""The digest of the source that a job runs."""

import sys
from pathlib import Path

import pytest
import yaml

from bdris_wpt.config.schema import checked_config, load_config
from bdris_wpt.pipeline.plan.chunk_kinds import CHANNELS, DESIGNS
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance import source_digest
from bdris_wpt.pipeline.provenance.source_digest import module_digest, modules_from
from bdris_wpt.project import PROJECT
from bdris_wpt.solvers.designer import Realization

# Quotes in an f-string, a class and a function: what `ast.unparse` and `ast.dump` render differently by version.
SAMPLE = """
class A:
    def f(self, x, *, y=0):
        return f"{x['k']!r:>{y}} and {{}} " f"{'a' 'b'}" + u"\\N{GREEK SMALL LETTER THETA}", 1e3, b"", ..., -0.0, 0
"""


def digest(code):
    return module_digest(code.encode())


def test_the_digest_is_the_same_under_every_python():
    assert digest(SAMPLE) == "b66f4be9c29bbdb5"  # from 3.11, 3.12 and 3.13


@pytest.mark.parametrize(
    ("old", "new"),
    [("y=0", "y=False"), ("y=0", "y=None"), ("!r", "!s"), ("1e3", "1000"), ('b""', '""'), ("*, ", ""), ("and", "or")],
)
def test_any_change_of_meaning_changes_it(old, new):
    assert digest(SAMPLE.replace(old, new)) != digest(SAMPLE)


def test_words_and_layout_do_not():
    assert digest('"""Words."""\nx = parameter(1, None, "Old")') == digest('x = parameter(\n1, None, "New")  # why')
    assert digest("x = parameter(1, None)") != digest("x = parameter(2, None)")


def test_imports_of_every_spelling_are_followed(tmp_path, monkeypatch):
    package = tmp_path / "toy"
    files = {
        "a/__init__.py": "from . import from_package",
        "a/start.py": "from . import sibling\nfrom .near import x\nfrom ..b import cousin\ndef f(): import toy.late",
        **dict.fromkeys(("a/from_package.py", "a/sibling.py", "a/near.py", "b/cousin.py", "late.py", "unused.py"), ""),
    }
    for name, code in files.items():
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        (package / name).write_text(code)
    monkeypatch.setattr(source_digest, "PACKAGE", package)
    monkeypatch.setattr(source_digest, "_DATES_NS", {})
    assert set(modules_from("toy.a.start").values()) == {package / name for name in files if name != "unused.py"}


@pytest.mark.parametrize(
    ("starts", "foreign"),
    [
        (["pipeline.stages.channels", "model.propagation.scenario"], ("solvers", "config", "analysis")),
        (["pipeline.stages.optimize", "solvers.sdr.method"], ("solvers.direct", "config", "analysis", "registry")),
        (["pipeline.stages.optimize", "solvers.direct.method"], ("solvers.sdr", "config", "analysis", "registry")),
        (
            ["pipeline.stages.optimize", "solvers.direct.method", "solvers.direct.convex.route"],
            ("solvers.direct.components", "solvers.direct.joint", "model.peak_limit", "model.rectifiers.rectenna"),
        ),
        (["solvers.direct.joint.blocks"], ("solvers.direct.components",)),
        (["solvers.direct.components.route"], ("solvers.direct.joint",)),
        (["pipeline.stages.certify"], ("solvers.direct.components", "solvers.sdr")),
        (["pipeline.stages.tables"], ("solvers.sdr", "solvers.direct", "analysis.plots", "config")),
        (["pipeline.stages.figure"], ("solvers", "model", "config")),
    ],
)
def test_a_stage_does_not_depend_on_what_it_never_runs(starts, foreign):
    modules = [name.removeprefix("bdris_wpt.") for name in modules_from(*(f"bdris_wpt.{each}" for each in starts))]
    assert len(modules) > 5
    assert [name for name in modules if name.startswith(foreign)] == []


def digested(kind, point):
    return {name.removeprefix("bdris_wpt.") for name in source_digest.DIGESTED[kind.identity(point)[2]]}


def test_no_edit_to_the_evaluation_a_plot_or_an_extension_solves_the_papers_designs_again():
    points = [point for study in Plan(load_config([PROJECT / "config/config.yaml"])).figures for point in study.points]
    modules = set().union(*(digested(kind, point) for point in points for kind in (CHANNELS, DESIGNS)))
    foreign = """
        evaluation experiment analysis certificate certificates parts registry config studies plugins archive results
        bands circuit components component_surface decoupling dipoles diode efficiency_curve fairness geometric
        information joint knowledge mimo beams peak_limit rate rectenna variants
    """
    assert {"solvers.sdr.alternation", "solvers.direct.convex.siso", "model.propagation.rician"} <= modules
    assert [name for name in modules if set(name.split(".")) & set(foreign.split())] == []


GOLDEN = yaml.safe_load((PROJECT / "tests/golden/points.yaml").read_text())


def modules_that_run(function, *arguments):
    """Return a function's result, and our modules whose functions it called."""
    called = set()
    sys.setprofile(lambda frame, event, _: event == "call" and called.add(frame.f_globals.get("__name__", "")))
    try:
        result = function(*arguments)
    finally:
        sys.setprofile(None)
    ours = {name for name in called - source_digest._NEUTRAL if name.startswith("bdris_wpt.")}
    return result, {name.removeprefix("bdris_wpt.") for name in ours}


@pytest.mark.parametrize(
    "name", [name for name in GOLDEN if not {"phases", "logistic", "near"} & {*GOLDEN[name].values()}]
)
def test_a_digest_covers_all_that_its_job_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("board.csv").write_text("-40,0.05\n-20,0.2\n-10,0.45\n0,0.3\n")
    values = {"elements": 6, "subcarriers": 2, "power_dbm": 62} | GOLDEN[name]
    (point,) = Plan(checked_config({"studies": {"s": {"set": values, "figure": False}}})).studies[0].points
    channel, drawing = modules_that_run(point.channels.draw, 0)
    _, designing = modules_that_run(DESIGNS.params(point)["designer"].run, [Realization(0, channel)])
    assert drawing <= digested(CHANNELS, point)
    assert "solvers.designer" in designing
    assert designing <= digested(DESIGNS, point)
