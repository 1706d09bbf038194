"""What a study with a `picture` shows, checked before any job starts."""

from bdris_wpt.analysis.plots.layout import Layout
from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value
from bdris_wpt.config.schema import StudyConfig
from bdris_wpt.model.propagation.geometric import Geometric
from bdris_wpt.studies.layout import Swept, panels_for, sorted_labels

MAX_POINTS = {"surface": 6, "field": 12}
MAX_SURFACE_ELEMENTS = 256
MAX_FIELD_TERMS = 2**16  # elements × tones
_OF_A_PLOT = ("x", "y", "curves", "heatmap", "log_x", "log_y", "bound", "average", "reference")


def picture_layout(
    study: StudyConfig,
    sweep: Swept,
    listed_keys: list[str],
    points: list[Point],
    baseline: dict[str, Value],
    labels: dict[str, str],
) -> Layout:
    """Give each point a panel. The arguments are those of `resolve_layout`."""
    if key := next((key for key in _OF_A_PLOT if getattr(study, key)), None):
        raise InputError(f"{key}: does not go with `picture`, which has a panel for each point")
    if len(points) > (most := MAX_POINTS[study.picture]):
        raise InputError(f"picture: {study.picture} can show up to {most} points, not {len(points)}")
    for point in points:
        (_require_field if study.picture == "field" else _require_surface)(point)
    style = study.style.look()
    shown = ["received_power"] if study.picture == "field" else ["current"]
    if study.picture == "field" and not {"received_power"} & {*labels, *style.get("units", {})}:
        style["units"] = style.get("units", {}) | {"received_power": "dBm"}
    numbers = [each.y for each in study.numbers.values()]
    names, titles = sorted_labels(labels, sweep, [*sweep, *shown, *numbers])
    return Layout(
        x="",
        y=shown,
        curves=[],
        panels=panels_for(study.panels, sweep, listed_keys, points),
        log_x=False,
        log_y=False,
        bound=False,
        baseline=baseline,
        names=names,
        gain_of=study.gain_of,
        titles=titles,
        style=style,
        picture=study.picture,
    )


def _require_surface(point: Point) -> None:
    if not point.values["surface"]:
        raise InputError("picture: surface has nothing to show at a point with `surface: false`")
    if (elements := point.channels.size.elements) > MAX_SURFACE_ELEMENTS:
        raise InputError(f"picture: surface can show up to {MAX_SURFACE_ELEMENTS} elements, not {elements}")


def _require_field(point: Point) -> None:
    if not isinstance(point.channels.base, Geometric):
        raise InputError("picture: field needs positions, so set channel_model: geometric")
    if (terms := point.channels.size.elements * point.channels.size.tones) > MAX_FIELD_TERMS:
        raise InputError(f"picture: field can take up to {MAX_FIELD_TERMS:,} elements x tones, not {terms:,}")
