"""The numbers that a study names, and the names that LaTeX can take."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value

RESERVED = Path(__file__).with_name("reserved.txt")
SUFFIXES = ("", "Low", "High", "Unit")  # of the macros of one number


class Number(NamedTuple):
    """The mean of the quantity `y` at the one point, and any receiver, that has the values `at`.

    `point` is that point's place in the study.
    """

    name: str
    y: str
    at: dict[str, Value]
    point: int

    def macros(self) -> list[str]:
        """Return the names of all macros that it may have."""
        return [self.name + suffix for suffix in SUFFIXES]


def require_free(number: Number) -> None:
    """Refuse a name that `\\newcommand` would refuse."""
    if not re.fullmatch(r"[A-Za-z]{1,64}", number.name):
        raise InputError("a macro's name has only the letters a to z, up to 64 of them; spell a digit out")
    if number.name.startswith("end"):
        raise InputError("LaTeX takes no macro whose name starts with `end`")
    if taken := _reserved().intersection(number.macros()):
        raise InputError(f"LaTeX already has \\{min(taken)}; choose another name")


@cache
def _reserved() -> frozenset[str]:
    return frozenset(re.sub("#.*", "", RESERVED.read_text(encoding="ascii")).split())
