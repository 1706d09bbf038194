"""The tables of one study, built point by point so that memory does not grow with the study."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point, is_deterministic
from bdris_wpt.analysis.tables.quantities import QUANTITIES, Quantity
from bdris_wpt.analysis.tables.rows import judged_rows, parameter_columns
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.analysis.tables.writing import ParquetStream, write_csv, write_parquet
from bdris_wpt.model.design import StopReason


def write_study_tables(name: str, entries: Iterable[dict[str, Any]], results: Path, folder: Path) -> pd.DataFrame:
    """Write a study's tables into `folder`, and return its summary.

    Each entry has a `point`, and its `channels` and `designs` files, relative to `results`.
    """
    summary, tones, convergence = [], [], []
    currents: list[tuple[Point, Estimate]] = []
    with ParquetStream(folder / "realizations.parquet") as realizations:
        for entry in entries:
            point = entry["point"]
            parameters, exact = parameter_columns(point), is_deterministic(point)
            labels = {"figure": name} | parameters
            columns: dict[str, list[Any]] = {}
            for row, design in judged_rows(point, *([results / p for p in entry[k]] for k in ("channels", "designs"))):
                if row["realization"] == 0:
                    first = labels | {"realization": 0, "stop_reason": design.stop_reason}
                    convergence += [first | {"iteration": i, "i_dc_a": v} for i, v in enumerate(design.history)]
                for key, value in row.items():
                    columns.setdefault(key, []).append(value)
            realizations.append(parameters, columns)
            labels["realizations"] = len(columns["realization"])
            summary.append(labels | _summarise(columns, exact))
            tones += [labels | {"tone": n} | _summarise_tone(columns, n, exact) for n in range(point["subcarriers"])]
            currents.append((point, Estimate.mean(columns["i_dc_a"], exact)))

    baselines = {_apart_from_architecture(p): mean for p, mean in currents if p["architecture"] == "diagonal"}
    for row, (point, mean) in zip(summary, currents, strict=True):
        baseline = baselines.get(_apart_from_architecture(point), mean * math.nan)
        row |= _statistics(QUANTITIES["gain"], mean / baseline)

    frame = pd.DataFrame(summary)
    write_parquet(folder / "summary.parquet", frame)
    write_csv(folder / "summary.csv", frame)
    write_parquet(folder / "tones.parquet", pd.DataFrame(tones))
    write_parquet(folder / "convergence.parquet", pd.DataFrame(convergence))
    return frame


def _apart_from_architecture(point: Point) -> tuple[Any, ...]:
    return tuple(value for key, value in point.items() if key != "architecture")


def _statistics(quantity: Quantity, estimate: Estimate) -> dict[str, float]:
    names = map(quantity.column, ("mean", "ci_low", "ci_high"))
    return dict(zip(names, (estimate.value, *estimate.interval()), strict=True))


def _summarise(columns: dict[str, list[Any]], exact: bool) -> dict[str, Any]:
    row: dict[str, Any] = {}
    for quantity in QUANTITIES.values():
        if quantity.column() in columns and not quantity.per_tone:
            row |= _statistics(quantity, Estimate.mean(columns[quantity.column()], exact))
    return row | {
        "upper_bound_mean_a": float(np.mean(columns["upper_bound_a"])),
        "full_series_ratio_mean": float(np.mean(columns["full_series_ratio"])),
        "iterations_mean": float(np.mean(columns["iterations"])),
        "not_converged": sum(reason != StopReason.CONVERGED for reason in columns["stop_reason"]),
        **{count: sum(columns[count]) for count in ("sdps", "sdps_handed_to_scs", "sdps_inaccurate")},
    }


def _summarise_tone(columns: dict[str, list[Any]], tone: int, exact: bool) -> dict[str, float]:
    row: dict[str, float] = {}
    for quantity in QUANTITIES.values():
        if quantity.per_tone:
            row |= _statistics(quantity, Estimate.mean([each[tone] for each in columns[quantity.column()]], exact))
    return row
