"""Words and numbers as LaTeX. A user's text stays text, and compiles without any package."""

import re
import unicodedata
from functools import cache

from pylatexenc.latexencode import unicode_to_latex

from bdris_wpt.analysis.latex.commands import IN_FORMULAS, IN_T1, IN_TEXT
from bdris_wpt.analysis.latex.formula import Formula
from bdris_wpt.analysis.rounding import NO_LEVEL, Rounded

NO_VALUE = "--"


def as_latex(drawn: str) -> str:
    """Return a figure's label, in which a formula stands between dollars and `\\$` is a dollar, for LaTeX."""
    pieces = re.split(r"(?<!\\)\$", " ".join(drawn.split()))
    return "".join(_formula(piece) if index % 2 else _words(piece) for index, piece in enumerate(pieces))


def _words(text: str) -> str:
    escaped = "".join(map(_character, unicodedata.normalize("NFC", text.replace(r"\$", "$"))))
    return re.sub(r"^([\[*])", r"{\1}", escaped)  # which would be an option of the line break before a cell


@cache
def _character(character: str) -> str:
    """Return a character as LaTeX; or else without its accents; or else its code, as in <U+4E2D>."""
    if character == "|":  # which would be drawn as a dash
        return r"\textbar{}"
    if (written := _written(character)) is not None:
        return written
    plain = [_written(each) for each in unicodedata.normalize("NFKD", character) if not unicodedata.combining(each)]
    if plain and None not in plain:
        return "".join(filter(None, plain))
    return rf"\ensuremath{{\langle}}\texttt{{U+{ord(character):04X}}}\ensuremath{{\rangle}}"


def _written(character: str) -> str | None:
    latex = unicode_to_latex(character, unknown_char_policy="ignore", unknown_char_warning=False)
    commands = set(re.findall(r"\\([A-Za-z]+)", latex))
    if not latex or not latex.isprintable() or not commands <= IN_TEXT | IN_FORMULAS | IN_T1:
        return None
    if commands & IN_T1:
        return rf"{{\fontencoding{{T1}}\selectfont{latex}}}"
    return rf"\ensuremath{{{latex}}}" if commands & IN_FORMULAS and "ensuremath" not in commands else latex


def _formula(text: str) -> str:
    """Return a formula that Matplotlib has parsed. One that LaTeX could not set is given as it was typed."""
    try:
        return rf"\ensuremath{{{Formula(text, _words).as_latex()}}}"
    except ValueError:
        return _words(text)


def as_latex_anywhere(drawn: str) -> str:
    """Return a label that stays the same text within a formula."""
    return rf"\mbox{{{as_latex(drawn)}}}" if drawn else ""


def numbers_as_latex(values: Rounded) -> list[str]:
    """Return the mean and the two ends, each for text and for formulas alike."""

    def number(digits: str) -> str:
        if digits == NO_LEVEL:
            return r"\ensuremath{-\infty}"
        if values.exponent and digits:
            return rf"\ensuremath{{{digits}\times10^{{{values.exponent}}}}}"
        return rf"\ensuremath{{{digits}}}" if digits.startswith("-") else digits or NO_VALUE

    return list(map(number, (values.mean, values.low, values.high)))
