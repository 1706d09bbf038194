"""The tables of one study, built point by point so that memory does not grow with the study."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.tables.quantities import QUANTITIES, Quantity
from bdris_wpt.analysis.tables.rows import Row, judged_rows, parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.writing import ParquetStream
from bdris_wpt.model.design import StopReason

_FIRST_QUANTITIES = ("current", "dc_power", "efficiency", "active_tones")
_LAST_QUANTITIES = ("received_power", "papr", "peak_power")  # at the end, so that the other columns keep their places


def summarise_study(
    name: str,
    entries: Iterable[tuple[Point, list[Path], list[Path]]],
    baselines: list[int | None],
    counted: list[str],
    realizations: ParquetStream,
    tones: ParquetStream,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Stream a row per solve and a row per point and tone, from each point's chunks of channels and of designs.

    Returns:
        A row per point, and a row per iteration of each point's first realization.
    """
    summary, last_columns, convergence, currents = [], [], [], []
    for point, channels, designs in entries:
        parameters, exact = parameter_columns(point), point.is_deterministic
        labels: Row = {"figure": name} | parameters
        columns: dict[str, list[Any]] = {}
        for row, design, signals in judged_rows(point, channels, designs, counted):
            if row["realization"] == 0:
                first, first_signals = labels | {"realization": 0, "stop_reason": design.stop_reason}, signals
                convergence += [first | {"iteration": i, "i_dc_a": v} for i, v in enumerate(design.history)]
            for key, value in row.items():
                columns.setdefault(key, []).append(value)
        realizations.append(parameters, columns)
        labels["realizations"] = len(point.realizations)
        summary.append(labels | _summarise(columns, exact) | {count: sum(columns[count]) for count in counted})
        last_columns.append(_means(_LAST_QUANTITIES, columns, exact))
        per_tone = {
            f"first_{k}_{part}": getattr(x, part) for k, x in first_signals.items() for part in ("real", "imag")
        }
        tones.append(labels, {"tone": range(point.channels.size.tones)} | _summarise_tones(columns, exact) | per_tone)
        currents.append(Estimate.mean(columns["i_dc_a"], exact))

    for row, last, mean, index in zip(summary, last_columns, currents, baselines, strict=True):
        row |= statistics(QUANTITIES["gain"], mean * math.nan if index is None else mean / currents[index]) | last
    return pd.DataFrame(summary), pd.DataFrame(convergence)


def statistics(quantity: Quantity, estimate: Estimate) -> dict[str, float]:
    names = map(quantity.column, ("mean", "ci_low", "ci_high"))
    interval = quantity.within_range(estimate.interval(), estimate.value).tolist()
    return dict(zip(names, (estimate.value, *interval), strict=True))


def _means(names: Iterable[str], columns: dict[str, list[Any]], exact: bool) -> Row:
    row: Row = {}
    for quantity in (QUANTITIES[name] for name in names):
        row |= statistics(quantity, Estimate.mean(columns[quantity.column()], exact))
    return row


def _summarise(columns: dict[str, list[Any]], exact: bool) -> Row:
    return _means(_FIRST_QUANTITIES, columns, exact) | {
        "upper_bound_mean_a": float(np.mean(columns["upper_bound_a"])),
        "full_series_ratio_mean": float(np.mean(columns["full_series_ratio"])),
        "iterations_mean": float(np.mean(columns["iterations"])),
        "not_converged": sum(reason != StopReason.CONVERGED for reason in columns["stop_reason"]),
    }


def _summarise_tones(columns: dict[str, list[Any]], exact: bool) -> dict[str, list[float]]:
    found: dict[str, list[float]] = {}
    for quantity in QUANTITIES.values():
        for samples in np.transpose(columns[quantity.column()]) if "tone" in quantity.axes else ():
            for column, value in statistics(quantity, Estimate.mean(samples, exact)).items():
                found.setdefault(column, []).append(value)
    return found
