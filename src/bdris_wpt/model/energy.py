"""The conservation of energy, as a check on results: no link gives more power than it gets."""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError

ROUNDING = 1e-6  # relative; a lossless link in a file with few digits stays within it


def power_w(tones: Complex | Real, axis: int | tuple[int, ...] = -1) -> Real:
    """Return the mean power ½·Σ|x|² of tones x in √W, summed over these axes."""
    return np.sum(np.abs(tones) ** 2, axis=axis) / 2


def require_passive_link(sent: Complex, received: Complex) -> None:
    """Refuse sent tones s whose received tones x carry more power than they do. Both are in √W, in any shape."""
    sent_w = float(power_w(sent.ravel()))
    received_w = float(power_w(received.ravel()))
    if received_w > sent_w * (1 + ROUNDING):
        raise InputError(
            f"{sent_w:.3g} W are sent and {received_w:.3g} W arrive, but no passive link gives more power than it "
            "gets. Give the channels their path loss; in a channel model, raise the distances or reference_loss_db"
        )
