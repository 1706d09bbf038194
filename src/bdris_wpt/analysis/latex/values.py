"""The value of a number that a study names, in its figure's unit."""

from typing import NamedTuple

import pandas as pd

from bdris_wpt.analysis.latex.names import Number
from bdris_wpt.analysis.plots.labels import quantity_axis
from bdris_wpt.analysis.plots.layout import RECEIVER, Layout
from bdris_wpt.analysis.plots.series import value_column, with_columns_of
from bdris_wpt.analysis.quantities import quantity_named
from bdris_wpt.analysis.rounding import Rounded, rounded_in


class NumberValue(NamedTuple):
    """A mean with its interval, its unit as a figure words it, and on how many of its realizations it rests."""

    digits: Rounded
    unit: str
    with_value: int
    realizations: int


def value_of(number: Number, summary: pd.DataFrame, plotted: pd.DataFrame, layout: Layout) -> NumberValue:
    """Return a number from the study's summary. The figure's `plotted` rows decide the unit of what they show."""
    quantity = quantity_named(number.y)
    table = with_columns_of([number.y], summary.assign(place=range(len(summary))))
    largest = (
        plotted[value_column(number.y, layout)] if number.y in layout.quantities else table[quantity.column("mean")]
    )
    _, unit = quantity_axis(number.y, float(largest.max()), layout)
    rows = table[table["place"] == number.point]
    row = rows.iloc[int(number.at.get(RECEIVER, 0))]
    digits = rounded_in(unit, *row[quantity.columns()[1:]])
    return NumberValue(digits, unit.text, int(row.get(quantity.count_column, row["realizations"])), row["realizations"])
