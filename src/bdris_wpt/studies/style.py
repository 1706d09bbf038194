"""A study's own words and look, checked before any job starts."""

from collections.abc import Mapping
from dataclasses import replace

from bdris_wpt.analysis.plots.labels import as_drawn, chosen_axis, words_and_unit
from bdris_wpt.analysis.plots.layout import KINDS, RECEIVER, SWEEP, Layout, OwnStyle
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.named_units import converted, split_unit
from bdris_wpt.base.parameters import Label, Value
from bdris_wpt.config.parameters import PARAMETERS, label_of

DERIVED_AXES = {"components": Label("Tunable components")} | {name: kind.label for name, kind in KINDS.items()}
_RECEIVER = {RECEIVER: Label("Receiver", "$u$")}


def labels_of(
    sweep: Mapping[str, list[Value]], names: Mapping[str, str], titles: Mapping[str, str], style: OwnStyle
) -> dict[str, Label]:
    """Return the words for each parameter, with a study's own `names` for values and `titles` for parameters."""
    labels = {key: label_of(key, values) for key, values in sweep.items()} | DERIVED_AXES | _RECEIVER
    for key, label in labels.items():
        own: dict[Value, str] = {
            value: as_drawn(names[value], style) for value in map(str, sweep.get(key, [])) if value in names
        }
        labels[key] = _retitled(key, replace(label, names={**label.names, **own}), titles, style)
    return labels


def _retitled(key: str, label: Label, titles: Mapping[str, str], style: OwnStyle) -> Label:
    own_unit = PARAMETERS[key].unit if key in PARAMETERS else None
    words, typed_unit = split_unit(titles.get(key, ""))
    chosen_unit = style.get("units", {}).get(key, label.unit)
    if label.unit and chosen_unit == label.unit:
        if typed_unit and converted(1, typed_unit, label.unit) == 1:  # the usual one, in any spelling
            return replace(label, words=as_drawn(words, style), symbol="", whole=as_drawn(titles[key], style))
        style = {"math": style.get("math", False)}
    own_words, unit, whole = words_and_unit(key, titles, style, own_unit)
    if unit and unit.decibels:
        raise InputError(f"style.units.{key}: a parameter can take another prefix, but not decibels")
    if unit:
        label = replace(label, unit=unit.text, scale=unit.scale)
    return label if own_words is None else replace(label, words=own_words, symbol="", whole=whole)


def require_drawable(layout: Layout, quantities: list[str]) -> None:
    """Refuse a unit, a limit, a colour or a formula that the figure could not have. The study has `quantities`."""
    style = layout.style
    x_key = layout.x_quantity or layout.x
    placed = [layout.x, *layout.curves, *layout.panels]
    for role, keys, known in (
        ("units", list(style.get("units", {})), [*quantities, *placed]),
        ("limits", list(style.get("limits", {})), ["x", "y", x_key, *layout.y]),
    ):
        for key in set(keys) - set(known):
            raise InputError(f"style.{role}.{key}: is not on this figure; {suggestion(key, known)}")
    for name in quantities:
        chosen_axis(name, layout)
    for key, ends in style.get("limits", {}).items():
        is_logarithmic = layout.log_x if key in ("x", x_key) else layout.log_y
        if is_logarithmic and any(end is not None and end <= 0 for end in ends):
            raise InputError(f"style.limits.{key}: a logarithmic axis needs limits above zero")
    if style.get("ratios") and (not layout.markers or layout.x_quantity or layout.kind is not SWEEP):
        raise InputError("style.ratios: needs a `reference`, and a swept parameter on x")
    if colours := style.get("colours"):
        _require_colours(colours, layout.is_heatmap)
    if style.get("math"):
        for key, text in (layout.names | layout.titles).items():
            _require_maths(f"labels.{key}", text)
        for markers in layout.markers:
            _require_maths("reference.label", markers["label"])


def require_shared_x(layout: Layout, sweep: Mapping[str, list[Value]]) -> None:
    """Refuse a panel of ratios to a reference that has no value at any swept x, since it would show nothing of it."""
    for markers in layout.markers if layout.style.get("ratios") and layout.x in sweep else []:
        if set(sweep[layout.x]).isdisjoint(markers["x"]):
            raise InputError(f"style.ratios: the reference {markers['label']} has none of the swept {layout.x}")


def _require_colours(colours: list[str], is_heatmap: bool) -> None:
    import matplotlib as mpl

    if is_heatmap and len(colours) == 1:
        if colours[0] not in mpl.colormaps:
            raise InputError("style.colours: a heat map takes two or more colours, or a colour map such as magma")
        return
    for colour in colours:
        if not mpl.colors.is_color_like(colour):
            raise InputError(f'style.colours: {colour!r} is no colour; take a name, or one in quotes like "#0072B2"')


def _require_maths(key: str, text: str) -> None:
    from matplotlib.mathtext import MathTextParser

    for line in text.split("\n"):
        dollars = line.count("$") - line.count(r"\$")
        if dollars % 2:
            raise InputError(f"{key}: a formula in '{text}' is not closed; for a dollar, write \\$")
        try:
            if dollars:
                MathTextParser("path").parse(line)
        except (ValueError, RecursionError) as error:
            cause = str(error).strip().splitlines()[-1].partition("Exception: ")[2].partition(", found")[0]
            raise InputError(f"{key}: '{text}' is not valid maths: {cause or 'it is nested too deeply'}") from None
