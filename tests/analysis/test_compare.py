"""A stored table against its recomputation."""

import numpy as np
import pandas as pd

from bdris_wpt.analysis.tables.compare import table_differences


def test_a_nan_in_an_array_equals_a_nan_and_nothing_else():
    def table(*rows):
        return pd.DataFrame({"tone_gain": list(np.array(rows))})

    fresh = table([1, 2], [np.nan, np.nan])
    assert not table_differences(table([1 + 1e-12, 2], [np.nan, np.nan]), fresh, 1e-9)
    assert "row 1" in table_differences(table([1, 2], [np.nan, 0]), fresh, 1e-9)[0]
    assert "row 0" in table_differences(table([np.nan, 2], [np.nan, np.nan]), fresh, 1e-9)[0]
