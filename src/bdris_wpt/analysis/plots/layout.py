"""What a figure shows, and at what size. The planner imports this file, so it needs no Matplotlib."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypedDict

from bdris_wpt.base.parameters import Checked, Label, Range, Value, counts, parameter


class PlotKind(NamedTuple):
    """One kind of plot. `series.py` has the function that picks its rows, and `panels.py` the one that draws them.

    Attributes:
        name: what a study gives as `x`, or "parameter" for any swept one.
        table: the one of a study's tables that it is drawn from.
        label: the words of its x axis.
        shows_means: whether it has means with intervals, and not single values.
        default_quantity: its `y`, unless the study names one.
    """

    name: str
    table: str
    label: Label = Label()
    shows_means: bool = True
    default_quantity: str = "current"


SWEEP = PlotKind("parameter", "summary")
HEATMAP = PlotKind("heatmap", "summary")
MEAN_ITERATION = PlotKind("iteration", "convergence", Label("Iteration"))
PICTURES = {name: PlotKind(name, "picture", shows_means=False) for name in ("surface", "field")}
RECEIVER = "receiver"  # stands among the parameters of a figure of each receiver's current
KINDS = {
    "iteration": PlotKind("iteration", "convergence", Label("Iteration"), shows_means=False),
    "tone": PlotKind("tone", "tones", Label("Tone", "$n$"), default_quantity="tone_power"),
    "time": PlotKind("time", "tones", Label("Time", r"$t\,\Delta f$"), False, default_quantity="transmit_power"),
    "distribution": PlotKind("distribution", "realizations", Label("Share of realizations"), shows_means=False),
}


_CORNERS = (f"{height} {side}" for height in ("upper", "center", "lower") for side in ("left", "center", "right"))
LEGEND_PLACES = ("above", "below", "none", "best", *(place.replace("center center", "center") for place in _CORNERS))


def kind_of(x: str) -> PlotKind:
    """Return the kind of plot that has this on its x axis."""
    return KINDS.get(x, SWEEP)


class Reference(TypedDict):
    """Someone else's values, in SI units."""

    label: str
    x: list[Value]
    y: list[float]


class OwnStyle(TypedDict, total=False):
    """What a study says of its figure's look. docs/studies.md explains each key."""

    math: bool
    bands: bool
    ratios: bool
    legend: str
    columns: int
    colours: list[str]
    units: dict[str, str]
    limits: dict[str, list[float | None]]


@dataclass(frozen=True)
class Layout:
    """What a figure shows, and where.

    `x`, `curves` and `panels` name parameters, `y` names quantities, and `labels` gives each its words and its unit.

    `gain` is the quantity `gain_of` over that of the `baseline`. `names` are a study's own words for some values,
    and `titles` those for parameters and quantities. A heat map has its second parameter as the one of `curves`.
    `note` stands at the edge, and says what the labels do not. With an `x_quantity`, that stands on the axis, and each
    curve runs along the parameter `x`. `average` shows the mean history of all realizations, and not the first's.
    A `picture` shows the first realization's design at each point, and has only `panels`.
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
    labels: Mapping[str, Label] = field(default_factory=dict, repr=False)
    gain_of: str = "current"
    titles: dict[str, str] = field(default_factory=dict)
    style: OwnStyle = field(default_factory=OwnStyle)
    is_heatmap: bool = False
    note: str = ""
    references: list[Reference] = field(default_factory=list, repr=False)
    x_quantity: str = ""
    average: bool = False
    picture: str = ""

    def stored(self) -> dict[str, Any]:
        """Return it as a record holds it."""
        shown = {key: label for key, label in self.labels.items() if key in (*self.parameters, *self.quantities)}
        fields = vars(self) | {"labels": stored_labels(shown)}
        return {key: fields[name] for name, key in _STORED_AS.items()}

    @staticmethod
    def fields_in(stored: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of its fields that a record holds."""
        fields = {name: stored[key] for name, key in _STORED_AS.items() if key in stored}
        labels = fields.pop("labels", {}).items()
        labels = {key: Label(**each | {"names": dict(each.get("names", ()))}) for key, each in labels}
        return fields | ({"labels": labels} if labels else {})

    @property
    def parameters(self) -> list[str]:
        """All that the figure names: on an axis, in a legend, in a title or as the baseline."""
        return [self.x, *self.curves, *self.panels, *self.baseline]

    @property
    def quantities(self) -> list[str]:
        """All that the figure shows, on either axis."""
        return list(dict.fromkeys(filter(None, [self.x_quantity, *self.y])))

    @property
    def kind(self) -> PlotKind:
        """The kind of plot."""
        if self.picture:
            return PICTURES[self.picture]
        if self.is_heatmap:
            return HEATMAP
        return MEAN_ITERATION if self.average else kind_of(self.x)

    @property
    def table(self) -> str:
        """The one of a study's tables that the figure is drawn from."""
        return self.kind.table


# The key of each field in a record. A field may get another name, but its key stays.
_STORED_AS = {
    **{name: name for name in ("x", "y", "curves", "panels", "log_x", "log_y", "bound", "baseline", "gain_of")},
    **{name: name for name in ("names", "titles", "style", "is_heatmap", "note", "x_quantity", "average", "picture")},
    "labels": "axes",
    "references": "markers",
}


def stored_labels(labels: Mapping[str, Label]) -> dict[str, dict[str, Any]]:
    """Return labels for a record: without defaults, and with `names` as pairs, since JSON's keys are texts."""
    blank = vars(Label())
    stated = {key: {name: v for name, v in vars(label).items() if v != blank[name]} for key, label in labels.items()}
    for each in stated.values():
        if "names" in each:
            each["names"] = [list(pair) for pair in each["names"].items()]
    return stated


@dataclass(frozen=True)
class Style(Checked):
    """The size of the figures and of their text. Its fields are config keys, and a record holds it by those."""

    column_width_in: float = parameter(3.5, Range(2, 10), "The width of a figure with one panel", "IEEE", "inches")
    page_width_in: float = parameter(7.16, Range(2, 20), "The width of a figure with several panels", "IEEE", "inches")
    font_size_pt: float = parameter(8.0, Range(4, 20), "The size of all text", unit="points")
    dpi: int = parameter(300, counts(50, 1200), "The resolution of the PNG")
    font: str = parameter("", None, "The family of an installed font, such as Arial; by default STIX")
