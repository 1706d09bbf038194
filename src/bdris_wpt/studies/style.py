"""A study's own look, checked before any job starts."""

from collections.abc import Mapping

from bdris_wpt.analysis.plots.layout import SWEEP, Layout
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.base.parameters import Value


def require_drawable(layout: Layout, quantities: list[str]) -> None:
    """Refuse a unit, a limit, a colour or a formula that the figure could not have. The study has `quantities`."""
    style = layout.style
    x_key = layout.x_quantity or layout.x
    placed = [layout.x, *layout.curves, *layout.panels]
    for role, keys, known in (
        ("units", list(style.get("units", {})), [*quantities, *placed]),
        ("limits", list(style.get("limits", {})), ["x", "y", x_key, *layout.y]),
    ):
        if key := min(set(keys) - set(known), default=None):
            raise InputError(f"style.{role}.{key}: is not on this figure; {suggestion(key, known)}")
    for key, ends in style.get("limits", {}).items():
        is_logarithmic = layout.log_x if key in ("x", x_key) else layout.log_y
        if is_logarithmic and any(end is not None and end <= 0 for end in ends):
            raise InputError(f"style.limits.{key}: a logarithmic axis needs limits above zero")
    if style.get("ratios") and (not layout.references or layout.x_quantity or layout.kind is not SWEEP):
        raise InputError("style.ratios: needs a `reference`, and a swept parameter on x")
    if colours := style.get("colours"):
        _require_colours(colours, layout.is_heatmap or bool(layout.picture))
    if style.get("math"):
        for key, text in (layout.names | layout.titles).items():
            _require_maths(f"labels.{key}", text)
        for reference in layout.references:
            _require_maths("reference.label", reference["label"])


def require_shared_x(layout: Layout, sweep: Mapping[str, list[Value]]) -> None:
    """Refuse a panel of ratios to a reference that has no value at any swept x, since it would show nothing of it."""
    if not layout.style.get("ratios") or layout.x not in sweep:
        return
    for reference in layout.references:
        if set(sweep[layout.x]).isdisjoint(reference["x"]):
            raise InputError(f"style.ratios: the reference {reference['label']} has none of the swept {layout.x}")


def _require_colours(colours: list[str], is_heatmap: bool) -> None:
    import matplotlib as mpl

    if is_heatmap and len(colours) == 1:
        if colours[0] not in mpl.colormaps:
            raise InputError(
                "style.colours: a heat map or a picture takes two or more colours, or a colour map such as magma"
            )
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
