"""Sphinx's settings for `make docs`. It reads the whole repository, so links work there and on the site alike."""

import os
import re
import sys
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import PythonLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

from bdris_wpt.project import VERSION

project = "bdris-wpt"
release = VERSION
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "CHANGELOG.md",
    "docs/*.md",
    "config/README.md",
    "results/published/claims/claims.md",
    "examples/follow-up.ipynb",
]
exclude_patterns = [".*", "src", "tests", "results/cache", "results/manual"]

# The notebook is run, so its page shows what it prints and draws today.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_timeout = 300
nb_execution_raise_on_error = True
nb_output_stderr = "remove"
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"

myst_enable_extensions = ["dollarmath", "html_image"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3
highlight_language = "none"
smartquotes = False  # which would join the two hyphens of an option

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the shapes and the units, which say more
napoleon_use_ivar = True
napoleon_attr_annotations = False

html_theme = "furo"
html_title = f"bdris-wpt {release}"
html_extra_path = ["index.html"]
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_show_copyright = False
html_math_renderer = "mathml"  # which browsers typeset themselves, so the site needs no script and no network


def _as_mathml(formula: nodes.Element, display: str) -> str:
    """A browser would put the space of a binary operator around each bar and slash."""
    markup = convert(formula.astext(), display=display)
    return re.sub(r"<mo(?=[^>]*>&#x000(?:7C|2F);)", '<mo lspace="0" rspace="0"', markup)


def _write_inline(translator: HTML5Translator, node: nodes.math) -> None:
    translator.body.append(_as_mathml(node, "inline"))
    raise nodes.SkipNode


def _write_block(translator: HTML5Translator, node: nodes.math_block) -> None:
    translator.body.append(
        f'<div class="math" style="margin: 1em 0; overflow: auto hidden">{_as_mathml(node, "block")}</div>'
    )
    raise nodes.SkipNode


def _escape_bars(*arguments: object) -> None:
    """Keep a magnitude such as |x| in a docstring from being read as a substitution."""
    *_, lines = arguments
    assert isinstance(lines, list)
    lines[:] = [line.replace("|", r"\|") for line in lines]


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write_inline, None), (_write_block, None))
    app.connect("autodoc-process-docstring", _escape_bars)
    app.add_lexer("snakemake", PythonLexer)
