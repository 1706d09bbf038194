"""The quantities that a summary averages, and that a study can plot."""

from typing import NamedTuple

ACTIVE_SHARE = 0.01  # of the transmit power, from which a tone counts as carrying power


class Quantity(NamedTuple):
    stem: str
    unit: str = ""
    per_tone: bool = False

    def column(self, statistic: str = "") -> str:
        """Return `i_dc_a` for a row's value, or `i_dc_mean_a` for a statistic."""
        return "_".join(filter(None, (self.stem, statistic, self.unit)))


QUANTITIES = {
    "current": Quantity("i_dc", "a"),
    "gain": Quantity("gain"),
    "dc_power": Quantity("dc_power", "w"),
    "efficiency": Quantity("efficiency"),
    "active_tones": Quantity("active_tones"),
    "tone_power": Quantity("tone_power_share", per_tone=True),
    "tone_gain": Quantity("tone_gain", per_tone=True),
}


def column_name(key: str) -> str:
    """Return the column of a parameter, such as `sdr_beta` for `sdr.beta`."""
    return key.replace(".", "_")
