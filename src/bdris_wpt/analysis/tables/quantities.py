"""The quantities that a summary averages, and that a study can plot."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Real

ACTIVE_SHARE = 0.01  # of the transmit power, from which a tone counts as carrying power


class Quantity(NamedTuple):
    stem: str
    unit: str = ""
    per_tone: bool = False
    is_share: bool = False

    def column(self, statistic: str = "") -> str:
        """Return `i_dc_a` for a row's value, or `i_dc_mean_a` for a statistic."""
        return "_".join(filter(None, (self.stem, statistic, self.unit)))

    def within_range(self, end: ArrayLike, mean: ArrayLike) -> Real:
        """Cut the end of an interval on a share off at 0 and 1, which Student's passes with few realizations."""
        highest = np.where(np.asarray(mean) > 1 + 1e-9, np.inf, 1)  # a mean beyond 1 shows a model's limit
        return np.clip(end, 0, highest) if self.is_share else np.asarray(end)


QUANTITIES = {
    "current": Quantity("i_dc", "a"),
    "gain": Quantity("gain"),
    "dc_power": Quantity("dc_power", "w"),
    "efficiency": Quantity("efficiency", is_share=True),
    "active_tones": Quantity("active_tones"),
    "tone_power": Quantity("tone_power_share", per_tone=True, is_share=True),
    "tone_gain": Quantity("tone_gain", per_tone=True),
}


def column_name(key: str) -> str:
    """Return the column of a parameter, such as `sdr_beta` for `sdr.beta`."""
    return key.replace(".", "_")
