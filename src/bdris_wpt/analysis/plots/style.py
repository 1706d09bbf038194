"""One look for all figures: IEEE widths, embedded fonts, and curves that differ in more than colour."""

import itertools
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.text import Text

from bdris_wpt.analysis.plots.fonts import families, font_settings
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.storage.atomic import atomic_path

# Each method and each common architecture has one colour in every figure. Colour-blind readers can tell them apart.
OWN_COLOURS = {
    "architecture": {"fully": "#0072B2", "diagonal": "#D55E00", "group:4": "#009E73", "tree": "#CC79A7"},
    "method": {"sdr": "#882255", "direct": "#44AA99"},
}
# All other curves take these in turn, from Paul Tol's muted palette, so that none looks like an architecture.
COLOURS = ("#332288", "#999933", "#CC6677", "#555555", "#117733", "#AA4499", "#88CCEE")
_MARKERS = "os^Dv<>phXP*"
_DASHES = ("-", (0, (4, 2)), (0, (5, 1.5, 1, 1.5)), (0, (2, 1)), (0, (7, 2)), (0, (3, 1, 1, 1, 1, 1)))


@contextmanager
def applied(style: Style) -> Iterator[None]:
    """Draw and save inside this block. A user's matplotlibrc has no effect there."""
    settings: dict[Any, Any] = {
        **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor", "xtick.color", "ytick.color"), "0.15"),
        "axes.axisbelow": True,
        "lines.solid_capstyle": "round",
        "patch.edgecolor": "white",
        "patch.force_edgecolor": True,
        "font.size": style.font_size_pt,
        **font_settings(style.font),
        "savefig.dpi": style.dpi,
        "axes.titlesize": "medium",
        "axes.linewidth": 0.6,
        "axes.grid": True,
        "axes.formatter.useoffset": False,
        "grid.color": "0.9",
        "grid.linewidth": 0.5,
        "legend.frameon": False,
        "legend.handlelength": 3.2,
        "legend.columnspacing": 1.2,
        "xtick.major.width": 0.6,
        "ytick.major.width": 0.6,
    }
    with mpl.rc_context(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # once for each; see `missing_characters`
        mpl.rcdefaults()
        mpl.rcParams.update(settings)
        yield


def colours_of(key: str, values: Sequence[object]) -> list[str]:
    """Return a colour for each value of a parameter: its own, or else the next of the others."""
    own = OWN_COLOURS.get(key, {})
    others = itertools.cycle(COLOURS)
    return [own.get(str(value)) or next(others) for value in values]


def curve_look(colour: str, dashes: int, marker: int) -> dict[str, Any]:
    """Return the look of a curve, by the numbers of its dashes and its marker.

    Large hollow markers alternate with small solid ones, so that curves which coincide both show.
    """
    is_hollow = marker % 2 == 0
    return {
        "color": colour,
        "linestyle": _DASHES[dashes % len(_DASHES)],
        "linewidth": 1.0,
        "marker": _MARKERS[marker % len(_MARKERS)],
        "markersize": 6.0 if is_hollow else 2.8,
        "markerfacecolor": "none" if is_hollow else colour,
        "markeredgecolor": colour,
        "markeredgewidth": 0.8,
        "zorder": 3 + marker % 2,
    }


def missing_characters(figure: Figure, style: Style) -> str:
    """Return those that are drawn as boxes, as from a file's name in a script that the fonts lack."""
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in families(style.font))
    known = {code for font in fonts for code in font.get_charmap()}
    written = "".join(text.get_text() for text in figure.findobj(Text))
    return "".join(dict.fromkeys(each for each in written if ord(each) not in known and not each.isspace()))


def save(figure: Figure, paths: Iterable[Path]) -> None:
    """Save without a date, so that the same table gives the same bytes."""
    for path in paths:
        kind = path.suffix[1:].lower()
        with atomic_path(path) as temporary:
            figure.savefig(temporary, format=kind, metadata={"CreationDate": None} if kind == "pdf" else None)
        figure.set_layout_engine("none")  # the layout takes as long as the drawing, and the next format can keep it
