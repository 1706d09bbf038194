"""Words and numbers as LaTeX. A user's text stays text."""

import re

from pylatexenc.latexencode import unicode_to_latex

from bdris_wpt.analysis.rounding import Rounded

NO_VALUE = "--"


def as_latex(drawn: str) -> str:
    """Return a figure's label, in which a formula stands between dollars and `\\$` is a dollar, for LaTeX."""
    pieces = re.split(r"(?<!\\)\$", " ".join(drawn.split()))
    return "".join(_formula(piece) if index % 2 else _words(piece) for index, piece in enumerate(pieces))


def _words(text: str) -> str:
    escaped = unicode_to_latex(text.replace(r"\$", "$"), unknown_char_policy="unihex", unknown_char_warning=False)
    # The first would be drawn as a dash. The others would be an option of the line break before a cell.
    return re.sub(r"^([\[*])", r"{\1}", escaped.replace("|", r"\textbar{}"))


def _formula(text: str) -> str:
    """Matplotlib has parsed it, so it holds only symbols. A few of its plain characters are special to LaTeX."""
    escaped = unicode_to_latex(text, non_ascii_only=True, unknown_char_policy="unihex", unknown_char_warning=False)
    return r"\ensuremath{" + re.sub(r"(?<!\\)([%#&])", r"\\\1", escaped) + "}"


def numbers_as_latex(values: Rounded) -> list[str]:
    """Return the mean and the two ends, each for text and for formulas alike."""

    def number(digits: str) -> str:
        if values.exponent and digits:
            return rf"\ensuremath{{{digits}\times10^{{{values.exponent}}}}}"
        return rf"\ensuremath{{{digits}}}" if digits.startswith("-") else digits or NO_VALUE

    return list(map(number, (values.mean, values.low, values.high)))
