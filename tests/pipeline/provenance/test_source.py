"""The digest of the source that a job runs."""

import pytest

from bdris_wpt.pipeline.provenance import source_digest
from bdris_wpt.pipeline.provenance.source_digest import module_digest, modules_from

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
