"""The numbers that a study names, as LaTeX macros."""

from bdris_wpt.analysis.latex.names import Number
from bdris_wpt.analysis.latex.text import as_latex_anywhere, numbers_as_latex
from bdris_wpt.analysis.latex.values import NumberValue


def macros(number: Number, value: NumberValue) -> str:
    """Return a comment, and the macros of the mean, of the ends of its 95% interval, and of any unit."""
    place = "".join(f", {key} = {each}" for key, each in number.at.items())
    comment = f"% {number.y}{place}: the mean of {value.with_value} of {value.realizations} realizations"
    texts = [*numbers_as_latex(value.digits), as_latex_anywhere(value.unit)]
    definitions = (
        rf"\newcommand{{\{name}}}{{{text}}}" for name, text in zip(number.macros(), texts, strict=True) if text
    )
    return "".join(f"{line}\n" for line in (" ".join(ascii(comment)[1:-1].split()), *definitions))
