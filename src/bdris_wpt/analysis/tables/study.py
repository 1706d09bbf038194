"""The tables of one study, built point by point so that memory does not grow with the study."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import PER_SOLVE, QUANTITIES, Quantity, is_our_name, quantity_named
from bdris_wpt.analysis.tables.rows import Columns, Row, StudyColumns, evaluated_rows, parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.writing import ParquetStream
from bdris_wpt.base.arrays import Real
from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.model.solution import StopReason
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.storage.chunks.stored_designs import stored_extras

# Takes the samples, and whether they are exact.
Estimator = Callable[[Real, bool], Estimate]


def summarise_study(
    name: str,
    entries: Sequence[tuple[Point, list[Path], list[Path]]],
    baselines: list[int | None],
    gain_of: str,
    counted: list[str],
    further_means: Collection[str],
    realizations: ParquetStream,
    tones: ParquetStream,
    estimates: type[Estimate] = Estimate,
) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """Stream a row per solve and a row per point and tone, from each point's chunks of channels and of designs.

    `further_means` may ask for those of each "receiver", and for those of each "iteration".

    Returns:
        A row per point, a row per point and iteration, and any warnings.
    """
    summary = []
    convergence = []
    gain_samples = []
    own_samples: list[Columns] = []
    points = [point for point, _, _ in entries]
    extras, warnings = _extras_with_columns(entries)
    study = StudyColumns(counted, extras, any(point.true.receiver.has_decoder for point in points), estimates)
    for point, channels, designs in entries:
        parameters = parameter_columns(point)
        exact = point.is_deterministic
        labels: Row = {"figure": name} | parameters
        rows = evaluated_rows(point, channels, designs, study)
        with error_context(_in_words(name, point, points)):
            point.true.rectifier.require_in_range(rows.rectified_power_w)
        columns = rows.columns
        realizations.append(parameters, columns)

        first = labels | {"realization": 0, "stop_reason": columns["stop_reason"][0]}
        convergence += [
            first | each for each in _iterations(point, rows.histories, study, "iteration" in further_means)
        ]

        labels["realizations"] = len(point.realizations)
        summary.append(labels | _summarise(columns, study, exact))
        if "receiver" in further_means:
            summary[-1] |= _receiver_means(columns, study, exact)
        own_samples.append({own: columns[own] for own in (*point.quantities, *extras)})

        per_tone: Row = {"tone": np.arange(len(rows.sent))} | _summarise_tones(columns, study, exact)
        for side, signal in (("sent", rows.sent), ("received", rows.received)):
            per_tone |= {f"first_{side}_real": signal.real, f"first_{side}_imag": signal.imag}
        tones.append(labels, per_tone)
        gain_samples.append(columns.get(quantity_named(gain_of).column(), np.array([math.nan])))

    for own in own_samples[0]:
        samples = [each[own] for each in own_samples]
        estimator = _estimator_of_users(samples, estimates)
        for row, values, point in zip(summary, samples, points, strict=True):
            row |= statistics(quantity_named(own), estimator(values, point.is_deterministic))
            row |= _count(quantity_named(own), values)
        warnings += _warnings_of_gaps(own, samples)

    estimator = _estimator_of(quantity_named(gain_of), estimates)
    if gain_of in own_samples[0]:
        _require_ratio_scale(gain_of, gain_samples)
        estimator = _estimator_of_users(gain_samples, estimates)
    for index, (row, baseline) in enumerate(zip(summary, baselines, strict=True)):
        pair = [(gain_samples[each], points[each].is_deterministic) for each in (index, baseline) if each is not None]
        row |= _gain(estimator, pair, index == baseline, study.has_rate, _counts_missed_rates(points[index]))
        if gain_of != "current":
            row["gain_of"] = gain_of
    return pd.DataFrame(summary), pd.DataFrame(convergence), warnings


def _in_words(study: str, point: Point, points: list[Point]) -> str:
    """Return a study's name with the values in which this point differs from its first or its last."""
    ends = points[0].values, points[-1].values
    own = (f"{key}={value}" for key, value in point.values.items() if any(end[key] != value for end in ends))
    return " at ".join(filter(None, [study, ", ".join(own)]))


def _counts_missed_rates(point: Point) -> bool:
    return point.true.receiver.has_decoder and not point.omits_missed_rates


def _gain(
    estimator: Estimator, pair: list[tuple[Real, bool]], is_baseline: bool, is_counted: bool, has_zeros: bool
) -> Row:
    """Return the ratio of two means over the realizations in which both have a value, so that they stay paired.

    `pair` holds the samples of a point and of any baseline, each with whether they are exact.
    """
    gaps = np.sum(np.broadcast_arrays(*(np.isnan(samples) for samples, _ in pair)), axis=0) > 0
    unused = gaps
    if has_zeros and estimator is not Estimate.probability:
        # Two zeros leave the ratio as it is, and say nothing of its spread. One other pair would give an exact gain.
        unused = gaps | np.all(np.broadcast_arrays(*(samples == 0 for samples, _ in pair)), axis=0)
    shared = [(samples if exact else np.where(unused, np.nan, samples), exact) for samples, exact in pair]
    mean, *below = (estimator(*each) for each in shared)
    gain = mean / (mean if is_baseline else below[0]) if below else mean * math.nan
    count = _count(QUANTITIES["gain"], np.where(gaps | (not below), np.nan, 0)) if is_counted else {}
    return statistics(QUANTITIES["gain"], gain) | count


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


def _count(quantity: Quantity, samples: Real) -> Row:
    return {quantity.count_column: int(np.sum(~np.isnan(samples)))}


def _mean(quantity: Quantity, samples: Real, study: StudyColumns, exact: bool) -> Row:
    """Return a quantity's mean and interval; and their count, if a solve can be without a value."""
    count = _count(quantity, samples) if quantity.can_be_nan or study.has_rate else {}
    return statistics(quantity, _estimator_of(quantity, study.estimates)(samples, exact)) | count


def _estimator_of(quantity: Quantity, estimates: type[Estimate]) -> Estimator:
    return estimates.probability if quantity.is_event else estimates.mean


def _estimator_of_users(samples: list[Real], estimates: type[Estimate]) -> Estimator:
    """Return how to average a user's quantity. Its values in the whole study show what kind it is."""
    values = np.concatenate(samples)
    values = values[~np.isnan(values)]
    if np.isin(values, (0, 1)).all():
        return estimates.probability
    return partial(estimates.mean, is_signed=bool((values < 0).any()))


def _warnings_of_gaps(name: str, samples: list[Real]) -> Iterator[str]:
    """A mean of only some realizations is conditional on their having a value."""
    if gaps := sum(0 < np.isnan(each).sum() < len(each) for each in samples):
        yield (
            f"{name} is NaN in some realizations at {gaps} of {len(samples)} points. Its mean there is that of "
            f"the others, which {quantity_named(name).count_column} counts"
        )


def _require_ratio_scale(name: str, samples: list[Real]) -> None:
    if any((each < 0).any() for each in samples):
        raise InputError(
            f"gain_of: {name} has negative values, as a level in decibels has, so a ratio of its means says nothing. "
            "Return it on a linear scale, and show decibels with style.units"
        )


def _summarise(columns: Columns, study: StudyColumns, exact: bool) -> Row:
    row: Row = {}
    for name, quantity in study.quantities.items():
        if name in PER_SOLVE:
            row |= _mean(quantity, columns[quantity.column()], study, exact)
    return row | {
        "upper_bound_mean_a": pd.Series(columns["upper_bound_a"]).mean(),
        "full_series_ratio_mean": pd.Series(columns["full_series_ratio"]).mean(),
        "iterations_mean": float(np.mean(columns["iterations"])),
        "not_converged": int(np.sum(columns["stop_reason"] != StopReason.CONVERGED.value)),
        **{name: int(columns[name].sum()) for name in study.counted},
    }


def _receiver_means(columns: Columns, study: StudyColumns, exact: bool) -> Row:
    """Return the mean and the interval of what each receiver has its own of, in columns that end in its number."""
    row: Row = {}
    for quantity in study.quantities.values():
        for receiver, samples in enumerate(columns[quantity.column()].T if quantity.is_per_receiver else []):
            found = statistics(quantity, study.estimates.mean(samples, exact))
            row |= {f"{name}_{receiver}": value for name, value in found.items()}
    return row


def _iterations(point: Point, histories: list[Real], study: StudyColumns, with_means: bool) -> Iterator[Row]:
    """Yield the first realization's history, and with means, theirs. A search that has ended keeps its last value."""
    quantity = QUANTITIES[point.assumed.objective.quantity]
    histories = histories if with_means else histories[:1]
    lengths = np.array(list(map(len, histories)))
    starts = np.cumsum(lengths) - lengths
    every = np.concatenate(histories)
    for iteration in range(lengths.max()):
        values = every[starts + np.minimum(iteration, lengths - 1)]
        row: Row = {"iteration": iteration, "i_dc_a": math.nan} | {quantity.column(): values[0]}
        if with_means:
            row |= {"realizations": len(values)} | _mean(quantity, values, study, point.is_deterministic)
        yield row


def _summarise_tones(columns: Columns, study: StudyColumns, exact: bool) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for quantity in QUANTITIES.values():
        if "tone" not in quantity.axes:
            continue
        for samples in columns[quantity.column()].T:
            for column, value in _mean(quantity, samples, study, exact).items():
                found.setdefault(column, []).append(value)
    return found
