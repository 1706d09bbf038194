"""The tables of one study, built point by point so that memory does not grow with the study."""

import math
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import PER_SOLVE, QUANTITIES, Quantity, is_our_name, quantity_named
from bdris_wpt.analysis.tables.rows import Columns, Row, judged_rows, parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.writing import ParquetStream
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.design import StopReason
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.storage.chunks import stored_extras


def summarise_study(
    name: str,
    entries: Sequence[tuple[Point, list[Path], list[Path]]],
    baselines: list[int | None],
    gain_of: str,
    counted: list[str],
    realizations: ParquetStream,
    tones: ParquetStream,
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Stream a row per solve and a row per point and tone, from each point's chunks of channels and of designs.

    Returns:
        A row per point, a row per iteration of each point's first realization, and any warnings.
    """
    summary = []
    convergence = []
    means = []
    own_samples: list[Columns] = []
    extras, warnings = _extras_with_columns(entries)
    for point, channels, designs in entries:
        parameters = parameter_columns(point)
        exact = point.is_deterministic
        labels: Row = {"figure": name} | parameters
        rows = judged_rows(point, channels, designs, counted, extras)
        columns = rows.columns
        realizations.append(parameters, columns)
        if rows.warning and rows.warning not in warnings:
            warnings.append(rows.warning)

        first = labels | {"realization": 0, "stop_reason": columns["stop_reason"][0]}
        followed = QUANTITIES[point.assumed.objective.quantity].column()
        for iteration, value in enumerate(rows.history):
            convergence.append(first | {"iteration": iteration, "i_dc_a": math.nan} | {followed: value})

        labels["realizations"] = len(point.realizations)
        summary.append(labels | _summarise(columns, exact) | {count: int(columns[count].sum()) for count in counted})
        own_samples.append({own: columns[own] for own in (*point.quantities, *extras)})

        per_tone: Row = {"tone": np.arange(len(rows.sent))} | _summarise_tones(columns, exact)
        for side, signal in (("sent", rows.sent), ("received", rows.received)):
            per_tone |= {f"first_{side}_real": signal.real, f"first_{side}_imag": signal.imag}
        tones.append(labels, per_tone)
        means.append(Estimate.mean(columns.get(quantity_named(gain_of).column(), [math.nan]), exact))

    points = [point for point, _, _ in entries]
    for own in own_samples[0]:
        samples = [each[own] for each in own_samples]
        estimates = _own_means(samples, points)
        for row, estimate, values in zip(summary, estimates, samples, strict=True):
            row |= _with_count(quantity_named(own), estimate, values)
        warnings += _warnings_of_gaps(own, samples)
        if own == gain_of:
            _require_ratio_scale(own, samples)
            means = estimates

    for row, mean, index in zip(summary, means, baselines, strict=True):
        row |= statistics(QUANTITIES["gain"], mean * math.nan if index is None else mean / means[index])
        if gain_of != "current":
            row["gain_of"] = gain_of
    return pd.DataFrame(summary), pd.DataFrame(convergence), warnings


def _extras_with_columns(entries: Sequence[tuple[Point, list[Path], list[Path]]]) -> tuple[list[str], list[str]]:
    """Return the methods' extras that get columns, and a warning for each whose name is taken."""
    point = entries[0][0]
    taken = {*parameter_columns(point), *(each for name in point.quantities for each in quantity_named(name).columns())}
    stated = stored_extras(file for point, _, files in entries if user_code_in(point.method) for file in files)
    extras = []
    warnings = []
    for name in stated:
        if not is_our_name(name) and taken.isdisjoint(quantity_named(name).columns()):
            extras.append(name)
            taken.update(quantity_named(name).columns())
        elif name not in point.quantities:
            warnings.append(f"the extra {name} gets no column, since the tables have one of that name; rename it")
    return extras, warnings


def statistics(quantity: Quantity, estimate: Estimate) -> dict[str, float]:
    """Return a quantity's mean and the ends of its interval, by their columns."""
    names = map(quantity.column, ("mean", "ci_low", "ci_high"))
    interval = quantity.within_range(estimate.interval(), estimate.value).tolist()
    return dict(zip(names, (estimate.value, *interval), strict=True))


def _with_count(quantity: Quantity, estimate: Estimate, samples: Real) -> Row:
    count = {quantity.count_column: int(np.sum(~np.isnan(samples)))} if quantity.can_be_nan else {}
    return {**statistics(quantity, estimate), **count}


def _means(names: Iterable[str], columns: Columns, exact: bool) -> Row:
    row: Row = {}
    for quantity in map(quantity_named, names):
        samples = columns[quantity.column()]
        row |= _with_count(quantity, Estimate.mean(samples, exact), samples)
    return row


def _own_means(samples: list[Real], points: list[Point]) -> list[Estimate]:
    """Return the mean of a user's quantity at each point. Its values in the whole study show what kind it is."""
    values = np.concatenate(samples)
    values = values[~np.isnan(values)]
    pairs = [(each, point.is_deterministic) for each, point in zip(samples, points, strict=True)]
    if np.isin(values, (0, 1)).all():
        return [Estimate.probability(*pair) for pair in pairs]
    return [Estimate.mean(*pair, is_signed=bool((values < 0).any())) for pair in pairs]


def _warnings_of_gaps(name: str, samples: list[Real]) -> Iterator[str]:
    """A mean of only some realizations is conditional on their having a value, which a figure does not show."""
    if partial := sum(0 < np.isnan(each).sum() < len(each) for each in samples):
        yield (
            f"{name} is NaN in some realizations at {partial} of {len(samples)} points. Its mean there is that of "
            f"the others, which {quantity_named(name).count_column} counts"
        )


def _require_ratio_scale(name: str, samples: list[Real]) -> None:
    if any((each < 0).any() for each in samples):
        raise InputError(
            f"gain_of: {name} has negative values, as a level in decibels has, so a ratio of its means says nothing. "
            "Return it on a linear scale, and show decibels with style.units"
        )


def _summarise(columns: Columns, exact: bool) -> Row:
    return _means(PER_SOLVE, columns, exact) | {
        "upper_bound_mean_a": float(np.mean(columns["upper_bound_a"])),
        "full_series_ratio_mean": float(np.mean(columns["full_series_ratio"])),
        "iterations_mean": float(np.mean(columns["iterations"])),
        "not_converged": int(np.sum(columns["stop_reason"] != StopReason.CONVERGED.value)),
    }


def _summarise_tones(columns: Columns, exact: bool) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for quantity in QUANTITIES.values():
        if "tone" not in quantity.axes:
            continue
        for samples in columns[quantity.column()].T:
            for column, value in statistics(quantity, Estimate.mean(samples, exact)).items():
                found.setdefault(column, []).append(value)
    return found
