"""Just what a figure shows: its rows from a study's table, and the same as one small table for other tools."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bdris_wpt.analysis.plots.layout import RECEIVER, Layout
from bdris_wpt.analysis.quantities import QUANTITIES, column_name, per_receiver, quantity_named
from bdris_wpt.base.arrays import Mask, Real
from bdris_wpt.base.parameters import Value

Selection = dict[str, Value]
_FULLY = "Fully connected"
_OF_AN_ARCHITECTURE = {"architecture", "components"}
# The parameters that the direct path does not depend on.
_OF_A_SURFACE = _OF_AN_ARCHITECTURE | {
    *("elements", "coupling", "spacing_wavelengths", "element_efficiency", "structural_scattering"),
    *("max_susceptance_s", "susceptance_bits", "quality_factor", "leakage_s", "frequency_dependent"),
    *("incident_distance_m", "reflected_distance_m", "azimuth_deg", "incident_elevation_deg"),
    *("reflected_elevation_deg", "geometric.surface_x_m", "geometric.surface_y_m", "geometric.surface_z_m"),
    *(f"geometric.{path}_{key}" for path in ("incident", "reflected") for key in ("exponent", "rician_db")),
    "geometric.faces",
}
_SAMPLES_PER_TONE = 8
_LEAST_SAMPLES = 256


def read_rows(table: list[Path], layout: Layout) -> pd.DataFrame:
    """Read what a figure shows, from the files that `read_table` takes."""
    return plotted_rows(read_table(table), layout)


def read_table(table: list[Path]) -> pd.DataFrame:
    """Read a study's table. Files after the first hold measured times or certified shares of the same points."""
    # A list in each row is large, and no figure draws it.
    wanted = [column.name for column in pq.read_schema(table[0]) if not pa.types.is_list(column.type)]
    rows = pd.read_parquet(table[0], columns=wanted)
    for further in map(pd.read_parquet, table[1:]):
        rows = rows.join(further.filter(regex="^(solve_time|certified_share)_(mean|ci_)"))
    return rows


def plotted_rows(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return a row for each place along each curve."""
    return _ROWS.get(layout.kind.name, _curve_rows)(with_columns_of(layout.quantities, table), layout)


def with_columns_of(names: list[str], table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the usual columns of these quantities. For one of each receiver, each has a row."""
    for name in names:
        if name not in QUANTITIES:  # an extra that no design stated has no columns
            absent = [column for column in quantity_named(name).columns() if column not in table]
            table = table.assign(**dict.fromkeys(absent, np.nan))
    if not (of_each := per_receiver(names)):
        return table
    stems = QUANTITIES[of_each].columns()[1:]
    rows = (
        pd.wide_to_long(table.assign(point=table.index), stems, "point", RECEIVER, sep="_").sort_index().reset_index()
    )
    return rows[rows[RECEIVER] < rows["receivers"]]


def with_surfaces_named(table: pd.DataFrame, layout: Layout) -> tuple[pd.DataFrame, Layout]:
    """Return both with another name for `fully` where it is one BD-RIS among several."""
    if not set(table["architecture"]) <= {"fully", "diagonal"} and "fully" not in layout.names:
        table = table.assign(architecture=table["architecture"].replace("fully", _FULLY))
        references = [each | {"x": [_FULLY if x == "fully" else x for x in each["x"]]} for each in layout.references]
        baseline = {key: _FULLY if value == "fully" else value for key, value in layout.baseline.items()}
        layout = replace(layout, baseline=baseline, references=references)
    return table, layout


def original_name(value: object) -> object:
    """Return a value as it was before `with_surfaces_named`."""
    return "fully" if value == _FULLY else value


def _distribution_rows(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    return pd.concat(_distribution(rows, layout) for rows in _points(table, "realization"))


def _envelope_rows(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    samples = max(_LEAST_SAMPLES, _SAMPLES_PER_TONE * (table["tone"].max() + 1))
    return pd.concat(_envelopes(rows, samples) for rows in _points(table, "tone"))


def _curve_rows(table: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    axes = [layout.x, *layout.curves] if layout.is_heatmap else [layout.x]
    if layout.y == ["gain"] and not any(key in layout.baseline and is_ordered(table, key) for key in axes):
        return table.drop(selected(table, layout.baseline).index)  # the line at 1 stands for these
    return table


_ROWS = {"distribution": _distribution_rows, "time": _envelope_rows}


def _points(table: pd.DataFrame, index: str) -> Iterator[pd.DataFrame]:
    return (rows for _, rows in table.groupby((table[index] == 0).cumsum()))


def _distribution(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return a point's ranked values, with the columns that say of a mean what it rests on."""
    quantities = [quantity_named(name) for name in layout.y]
    ranks = ranked(rows[[quantity.column() for quantity in quantities]])
    counts = {quantity.count_column: rows[quantity.column()].count() for quantity in quantities}
    outage = {"rate_outage_mean": rows["rate_outage"].mean()} if "rate_outage" in rows else {}
    constants = rows.iloc[[0] * len(ranks)].drop(columns=list(ranks)).set_axis(ranks.index)
    return constants.join(ranks).assign(realizations=len(rows), **counts, **outage).reset_index()


def ranked(samples: pd.DataFrame) -> pd.DataFrame:
    """Return each column's values in order, by the share of them that lie at or below. A NaN is not counted."""
    columns = {}
    for name, column in samples.items():
        values = np.sort(column.dropna().to_numpy(float))
        columns[name] = pd.Series(values, np.arange(1, len(values) + 1) / len(values))
    shares = sorted({1.0, *(share for column in columns.values() for share in column.index)})
    return pd.DataFrame(columns, index=pd.Index(shares, name="distribution"))


def _envelopes(tones: pd.DataFrame, samples: int) -> pd.DataFrame:
    """The power of the envelope, |e(t)|²/2, over one period, for the first realization."""

    def power_w(name: str) -> Any:
        amplitudes = tones[f"first_{name}_real"] + 1j * tones[f"first_{name}_imag"]
        return np.abs(np.fft.fftshift(np.fft.ifft(amplitudes, samples, norm="forward"))) ** 2 / 2

    time = np.arange(samples) / samples - 0.5
    return tones.iloc[[0] * samples].assign(
        time=time, transmit_power_w=power_w("sent"), received_power_w=power_w("received")
    )


def value_column(name: str, layout: Layout) -> str:
    """Return the column that a quantity is drawn from."""
    return quantity_named(name).column("mean" if layout.kind.shows_means else "")


def shares_with_value(rows: pd.DataFrame, name: str) -> Real:
    """Return, for each row of means, the share of its realizations that have a value of this quantity."""
    if (column := quantity_named(name).count_column) not in rows:
        return np.ones(len(rows))
    return (rows[column] / rows["realizations"]).to_numpy()


def has_gaps(rows: pd.DataFrame, name: str) -> bool:
    """Return whether any mean rests on only some of its realizations; with a rate, also on none."""
    shares = shares_with_value(rows, name)
    return bool(((shares < 1) & ((shares > 0) | has_rate(rows))).any())


def has_rate(rows: pd.DataFrame) -> bool:
    """Return whether these are the rows of a study with a rate. Only such a one counts its currents, or misses any."""
    if "distribution" in rows:
        return "rate_outage" in rows
    return not {"i_dc_count", "tone_gain_count"}.isdisjoint(rows)


def has_surface(rows: pd.DataFrame) -> Mask:
    """Return whether each row is of a link with a surface."""
    return rows["surface"].to_numpy(bool) if "surface" in rows else np.ones(len(rows), bool)


def is_level(table: pd.DataFrame, curve: Selection, name: str, layout: Layout) -> bool:
    """Return whether a curve is one value for all x: that of no surface, against something that only a surface has."""
    axes = _OF_AN_ARCHITECTURE if name == "gain" else _OF_A_SURFACE  # along the others, the baseline may change
    if curve.get("surface", True) or layout.x_quantity or layout.x not in axes:
        return False
    rows = selected(table, curve)
    is_one_place = rows[column_name(layout.x)].nunique() == 1 or layout.x == "architecture"
    return is_one_place and rows[value_column(name, layout)].nunique() == 1 and bool(has_surface(table).any())


def is_ordered(table: pd.DataFrame, key: str) -> bool:
    """Return whether a parameter's values are numbers, which a line may join."""
    return table[column_name(key)].dtype.kind in "iuf"


def varying(table: pd.DataFrame, keys: list[str]) -> list[str]:
    """Leave out a lone architecture under `y: gain`, and any other parameter with one value, unless it is all."""
    return [key for key in keys if table[column_name(key)].nunique() > 1] or keys[:1]


def combinations(table: pd.DataFrame, keys: list[str]) -> list[Selection]:
    """Return every combination of the values that these parameters take."""
    values = [table[column_name(key)].unique().tolist() for key in keys]
    return [dict(zip(keys, combination, strict=True)) for combination in itertools.product(*values)]


def selections(table: pd.DataFrame, keys: list[str]) -> list[Selection]:
    """Return the combinations that occur. Without a surface, all architectures are one."""
    occurring = set(table[list(map(column_name, keys))].itertuples(index=False, name=None)) if keys else {()}
    found = [each for each in combinations(table, keys) if tuple(each.values()) in occurring]
    distinct: dict[tuple[Value, ...], Selection] = {}
    for each in found:
        telling = (value for key, value in each.items() if key != "architecture" or each.get("surface", True))
        distinct.setdefault(tuple(telling), each)
    return list(distinct.values())


def selected(table: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """Return the rows that have these values."""
    for key, value in selection.items():
        table = table[table[column_name(key)] == value]
    return table


def csv_title(column: str, selection: Selection) -> str:
    """Return the name of a column for one curve or panel, without a space or a comma."""
    words = [f"{value}" if isinstance(value, str) else f"{key}_{value}" for key, value in selection.items()]
    return re.sub(r"[^A-Za-z0-9.-]", "_", "_".join([column, *(word.removesuffix(".0") for word in words)]))


def side_by_side(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Return x, and then a column for each curve and each end of its band. No name has a space or a comma."""
    x = column_name(layout.x)
    columns = dict[str, pd.Series]()
    for name, curve in itertools.product(
        layout.quantities, selections(rows, varying(rows, layout.panels + layout.curves))
    ):
        quantity = quantity_named(name)
        own = selected(rows, curve).set_index(x)
        if own.empty or (name == "gain" and layout.baseline.items() <= curve.items()):
            continue
        shown = [value_column(name, layout)]
        if layout.kind.shows_means:
            shown += [quantity.column("ci_low"), quantity.column("ci_high")]
        if layout.kind.shows_means and has_gaps(rows, name):
            shown.append(quantity.count_column)
        if layout.bound and name == "current":
            shown.append("upper_bound_mean_a")
        for column in shown:
            title = csv_title(column, curve)
            columns[f"{title}_{len(columns)}" if title in columns else title] = own[column]
    places = rows[x].drop_duplicates()
    table = pd.DataFrame(columns, index=pd.Index(places.sort_values() if is_ordered(rows, layout.x) else places))
    return table.rename(index=layout.names).reset_index()
