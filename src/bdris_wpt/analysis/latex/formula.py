"""A formula of Matplotlib's for LaTeX, which knows fewer commands and is stricter about braces."""

import re
import unicodedata
from collections import deque
from collections.abc import Callable

from matplotlib._mathtext_data import tex2uni

from bdris_wpt.analysis.latex.commands import IN_FORMULAS

_TOKEN = re.compile(r"\\text\s*\{[^{}]*\}|\\[A-Za-z]+|\\.?|'+|.")
_ESCAPES = {rf"\{each}" for each in "%$#{}_|,;:!>/ "}
_DELIMITERS = (r"\left", r"\middle", r"\right")
_NO_SYMBOLS = (" ", r"\bf", r"\cal", r"\it", r"\rm", r"\sf", r"\tt")
# Commands that LaTeX has only with a package, if at all, and what stands in for each without one.
_STAND_INS = {"dfrac": "frac", "overset": "stackrel", "widebar": "overline", "mathscr": "mathcal"}
_STAND_INS |= dict.fromkeys(("boldsymbol", "mathbb", "mathbfit", "mathfrak"), "mathbf")
_STAND_INS |= dict.fromkeys(("operatorname", "mathdefault", "mathregular"), "mathrm")
_TAKES_TWO = re.compile(r"frac|stackrel")
_TAKES_ONE = re.compile(r"(math|over|under|wide).+|acute|bar|breve|check|d?dot|grave|hat|phantom|sqrt|tilde|vec")
_NEEDS_NO_BRACES = re.compile(r"\w|\\math(rm|bf|it|cal)\{.*")


class Formula:
    """Reads a formula from left to right. `as_text` writes the parts of it that are plain text."""

    def __init__(self, formula: str, as_text: Callable[[str], str]) -> None:
        self._tokens = deque(_TOKEN.findall(formula))
        self._as_text = as_text

    def as_latex(self) -> str:
        """Return what stands between the dollars, or raise a `ValueError` if LaTeX could not set it."""
        latex = self._sequence()
        if self._tokens:
            raise ValueError("a brace is not opened")
        return latex

    def _sequence(self, end: str = "}") -> str:
        parts = []
        scripts: set[str] = set()  # LaTeX takes one of each on a symbol, and a prime is a superscript
        while self._tokens and self._tokens[0] != end:
            token = self._tokens.popleft()
            if token[0] in "_^'":
                kind = "_" if token == "_" else "^"
                if kind in scripts:
                    parts.append("{}")
                    scripts.clear()
                scripts.add(kind)
                parts.append(token if token[0] == "'" else token + self._argument(is_script=True))
            elif token in _DELIMITERS:
                scripts.clear()
                parts.append(token + self._delimiter())
            else:
                scripts = scripts if token in _NO_SYMBOLS else set()
                parts.append(self._atom(token))
        return "".join(parts)

    def _next(self) -> str:
        while self._tokens:
            if (token := self._tokens.popleft()) != " ":
                return token
        raise ValueError("the formula ends too soon")

    def _delimiter(self) -> str:
        if (latex := self._atom(self._next())).startswith("{"):
            raise ValueError("LaTeX has no such delimiter")
        return latex

    def _argument(self, is_script: bool = False) -> str:
        if (token := self._next()) in ("_", "^", *_DELIMITERS):
            raise ValueError("an argument is missing")
        latex = self._atom(token)
        is_whole = token == "{" or (is_script and _NEEDS_NO_BRACES.fullmatch(latex))
        return latex if is_whole else f"{{{latex}}}"

    def _atom(self, token: str) -> str:
        if token == "{":
            return f"{{{self._sequence()}{self._next()}"
        if token == "}":
            raise ValueError("a brace is not opened")
        if token in ("%", "#", "&"):
            return f"\\{token}"
        if token in _ESCAPES or (token[0] != "\\" and token.isascii() and token.isprintable()):
            return token
        if token[0] != "\\":
            return self._boxed(token)
        return self._boxed(token.partition("{")[2][:-1]) if "{" in token else self._command(token[1:])

    def _command(self, name: str) -> str:
        plain = _STAND_INS.get(name, name)
        if plain not in IN_FORMULAS and name not in _STAND_INS:
            if not name.isalpha() or name not in tex2uni or unicodedata.combining(symbol := chr(tex2uni[name])):
                raise ValueError("LaTeX has no such command")
            return self._boxed(symbol)
        latex = f"\\{name}" if plain == name else rf"\csname\ifdefined\{name} {name}\else {plain}\fi\endcsname"
        if name == "sqrt" and self._tokens and self._tokens[0] == "[":
            latex += self._next() + self._sequence(end="]") + self._next()
        count = 2 if _TAKES_TWO.fullmatch(plain) else 1 if _TAKES_ONE.fullmatch(plain) else 0
        return latex + "".join(self._argument() for _ in range(count))

    def _boxed(self, text: str) -> str:
        return rf"{{\mbox{{{self._as_text(text)}}}}}"
