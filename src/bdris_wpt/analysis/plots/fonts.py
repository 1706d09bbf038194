"""The font of a figure: ours, which ships with Matplotlib, or exactly the one that the user names."""

from typing import Any

from bdris_wpt.base.errors import InputError, suggestion

_OURS = ["STIXGeneral", "DejaVu Sans"]


def families(font: str) -> list[str]:
    """Return the families that text is set in. A user's font has no other behind it, since a journal would refuse."""
    return [font] if font else _OURS


def is_installed(font: str) -> bool:
    """Return whether a figure can have this font. Ours, which has no name, is always there."""
    return not font or font.lower() in map(str.lower, _installed())


def require_installed(font: str) -> None:
    """Refuse a font that Matplotlib would replace by another."""
    if not is_installed(font):
        from matplotlib import get_cachedir

        related = [name for name in _installed() if font.lower() in name.lower()]
        raise InputError(
            f"style.font: {font!r} is not installed; {suggestion(font, related or _installed())}. "
            f"If you have just installed it, delete Matplotlib's list of fonts in {get_cachedir()}"
        )


def _installed() -> set[str]:
    from matplotlib.font_manager import fontManager

    return set(fontManager.get_font_names())


def font_settings(font: str) -> dict[Any, Any]:
    """Return Matplotlib's settings for text and formulas. They embed TrueType, since journals refuse Type 3."""
    from matplotlib.font_manager import FontProperties

    require_installed(font)
    settings = {"font.family": families(font), "pdf.fonttype": 42, "mathtext.fontset": "custom" if font else "stix"}
    if not font:
        return settings
    faces: dict[str, Any] = {name: {} for name in ("rm", "sf", "tt", "cal")}
    faces |= {"it": {"style": "italic"}, "bf": {"weight": "bold"}, "bfit": {"style": "italic", "weight": "bold"}}
    patterns = {name: FontProperties(family=[font], **face).get_fontconfig_pattern() for name, face in faces.items()}
    return settings | {f"mathtext.{name}": pattern for name, pattern in patterns.items()}
