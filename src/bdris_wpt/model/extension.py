"""How a part of a problem says that it goes beyond the paper's, so that no other file has to ask."""

from typing import NamedTuple


class Extension(NamedTuple):
    """One way in which a problem goes beyond the paper's.

    Attributes:
        refusal: what to say of a method that solves the paper's problem alone, as in "cannot design for …".
        design_key: the parameter with which a designer can ignore it, if there is one.
        ignoring: the value of that parameter which does so.
    """

    refusal: str
    design_key: str = ""
    ignoring: str = ""

    def way_out(self) -> str:
        """Return the advice that follows the refusal."""
        if self.design_key:
            return f"use method 'direct', or {self.design_key}: {self.ignoring}"
        return "use method 'direct'"
