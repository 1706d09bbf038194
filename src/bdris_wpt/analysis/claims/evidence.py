"""The tables that the claims are tested on, as paired means."""

from typing import Any, NamedTuple

import pandas as pd

from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.base.errors import InputError

_KEYS = ["rician_factor_db", "elements", "subcarriers", "architecture", "method"]
COLUMNS = [*_KEYS, "realization", "deterministic", "i_dc_a", "iterations", "stop_reason", "active_tones"]


class Setting(NamedTuple):
    """The Rician factor and the size at which a claim is compared."""

    rician_factor_db: float
    elements: int
    subcarriers: int

    @property
    def is_line_of_sight(self) -> bool:
        """Whether the channel has no scattered part."""
        return self.rician_factor_db == float("inf")

    def __str__(self) -> str:
        fading = "LoS" if self.is_line_of_sight else f"κ = {self.rician_factor_db:g} dB"
        return f"{fading}, M = {self.elements}, N = {self.subcarriers}"


class Evidence:
    """Rows per realization of the sweep over M and of the sweep over N, and the SDP's timings."""

    def __init__(
        self,
        by_elements: pd.DataFrame,
        by_tones: pd.DataFrame,
        timing: pd.DataFrame,
        estimates: type[Estimate] = Estimate,
    ) -> None:
        self.estimates = estimates
        self.timing = timing
        self.by_elements = _settings(by_elements)
        self.by_tones = _settings(by_tones)
        self.settings = sorted({*self.by_elements, *self.by_tones})
        self._rows: dict[Any, pd.DataFrame] = {}
        for table in (by_elements, by_tones):
            if table.duplicated([*_KEYS, "realization"]).any():
                raise InputError(f"the claims need figures that sweep nothing but {', '.join(_KEYS)}")
            self._rows |= {key: rows.sort_values("realization") for key, rows in table.groupby(_KEYS)}
        self.methods = {method for *_, method in self._rows}
        counts = {len(rows) for rows in self._rows.values() if not rows["deterministic"].all()}
        if len(counts) > 1:
            raise InputError("the claims pair realizations, so their figures need the same number of them")
        self.realizations = max(counts, default=1)

    def rows(self, setting: Setting, architecture: str, method: str) -> pd.DataFrame:
        """Return the rows of one point, in the order of their realizations."""
        if (key := (*setting, architecture, method)) not in self._rows:
            raise InputError(f"the claims need {architecture} by {method} at {setting}")
        return self._rows[key]

    def mean(self, setting: Setting, architecture: str, method: str, column: str = "i_dc_a") -> Estimate:
        """Return a column's mean at one point, ready for paired comparisons."""
        rows = self.rows(setting, architecture, method)
        return self.estimates.mean(rows[column], exact=bool(rows["deterministic"].all()))


def _settings(table: pd.DataFrame) -> list[Setting]:
    return sorted(Setting(*row) for row in table[_KEYS[:3]].drop_duplicates().itertuples(index=False))
