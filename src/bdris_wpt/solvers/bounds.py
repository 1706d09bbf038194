"""How far a result can be trusted: the room above it, and the error of the fourth-order model."""

from bdris_wpt.base.arrays import Complex
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.rectifiers import Diode, Rectifier, Taylor


def upper_bound(channel: Channel, architecture: Architecture, power_w: float, rectifier: Rectifier) -> float:
    """Return a current in A that no design exceeds, with a margin for rounding where the bound is attained."""
    return rectifier.upper_bound(architecture.gain_bound(channel), power_w) * (1 + 1e-9)


def full_series_ratio(received: Complex, rectifier: Rectifier) -> float | None:
    """Return the default diode's law to all orders over the Taylor current; None under any other model."""
    if not isinstance(rectifier, Taylor):
        return None
    truncated = float(rectifier.current(received))
    return float(Diode().full_series(received)) / truncated if truncated else 1.0
