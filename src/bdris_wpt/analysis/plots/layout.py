"""What a figure shows, and at what size. The planner imports this file, so it needs no Matplotlib."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bdris_wpt.base.parameters import Checked, Label, Range, Value, counts, parameter

_TABLES = {"iteration": "convergence", "tone": "tones", "time": "tones", "distribution": "realizations"}


@dataclass(frozen=True)
class Layout:
    """`x`, `curves` and `panels` name parameters, and `labels` words them. `y` names quantities.

    `baseline` is what `gain` is measured against, and `names` are a study's own words for some values.
    """

    x: str
    y: list[str]
    curves: list[str]
    panels: list[str]
    log_x: bool
    log_y: bool
    bound: bool
    baseline: dict[str, Value]
    names: dict[str, str]
    labels: Mapping[str, Label] = field(repr=False)

    @property
    def table(self) -> str:
        """The one of a study's tables that the figure is drawn from."""
        return _TABLES.get(self.x, "summary")


@dataclass(frozen=True)
class Style(Checked):
    column_width_in: float = parameter(3.5, Range(2, 10), "The width of a figure with one panel", "IEEE", "inches")
    page_width_in: float = parameter(7.16, Range(2, 20), "The width of one with several", "IEEE", "inches")
    font_size_pt: float = parameter(8.0, Range(4, 20), "The size of all text", unit="points")
    dpi: int = parameter(300, counts(50, 1200), "Of the PNG")
