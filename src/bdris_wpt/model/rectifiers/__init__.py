"""Rectifier models: what DC current a received multisine yields."""

from bdris_wpt.base.errors import require_choice
from bdris_wpt.model.rectifiers.diode import Diode
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.model.rectifiers.taylor import Taylor

__all__ = ["RECTIFIERS", "Diode", "Rectifier", "Taylor", "as_rectifier"]

RECTIFIERS: dict[str, type[Taylor] | type[Diode]] = {"taylor": Taylor, "diode": Diode}


def as_rectifier(rectifier: str | Rectifier) -> Rectifier:
    """Return the named model with its defaults, or the model that was passed."""
    if isinstance(rectifier, Rectifier):
        return rectifier
    require_choice("rectifier", rectifier, RECTIFIERS)
    return RECTIFIERS[rectifier]()
