"""The rows of one point: its stored designs, evaluated afresh on their channels."""

import math
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import QUANTITIES, Quantity, column_name
from bdris_wpt.analysis.tables.statistics import Estimate
from bdris_wpt.base.arrays import Complex, Mask, Real
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.model.solution import Solution
from bdris_wpt.solvers.designer import Realization, in_batches, numbered
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks

Row = dict[str, Any]
Columns = dict[str, NDArray[Any]]


class StudyColumns(NamedTuple):
    """The columns that all points of a study have, whether or not each has a value for them.

    Attributes:
        counted: the methods' counts, which are zero for another method.
        extras: what users' methods state, which is NaN for another.
        has_rate: whether any point has a rate.
        estimates: the rule for their means' intervals.
    """

    counted: list[str]
    extras: list[str]
    has_rate: bool
    estimates: type[Estimate] = Estimate

    @property
    def quantities(self) -> dict[str, Quantity]:
        """Those of ours that each solve has."""
        ours = QUANTITIES.items()
        return {name: each for name, each in ours if each.per_solve and (self.has_rate or not each.needs_rate)}


class EvaluatedRows(NamedTuple):
    """A point's results, and more about the first realization among them.

    Attributes:
        columns: each with a row per realization.
        histories: of every realization, the objective in A after each iteration.
        sent: the first antenna's tones in √W, (N,).
        received: the first receiver's tones in √W, (N,).
        rectified_power_w: of every realization, the mean power at each rectifier, (R, U).
    """

    columns: Columns
    histories: list[Real]
    sent: Complex
    received: Complex
    rectified_power_w: Real


def parameter_columns(point: Point) -> dict[str, Value]:
    """Return the columns that say which point a row belongs to."""
    columns = {column_name(key): value for key, value in point.values.items() if key != "realizations"}
    if point.values["channels.file"]:
        columns |= {"rician_factor_db": math.nan, "channel_model": ""}
    components = point.true.architecture.components if point.values["surface"] else 0
    return columns | {"components": components, "deterministic": point.is_deterministic}


def evaluated_rows(
    point: Point, channel_files: Iterable[Path], design_files: Iterable[Path], study: StudyColumns
) -> EvaluatedRows:
    """Evaluate all of a point's designs."""
    wanted = point.realizations
    realizations = numbered(wanted, read_channel_chunks(channel_files, wanted))
    designs = read_design_chunks(design_files, wanted, point.true)
    evaluate = partial(_evaluated_batch, point, study)
    batches = list(in_batches(evaluate, point, point.channels.size, realizations, designs))
    columns = {name: np.concatenate([batch.columns[name] for batch in batches]) for name in batches[0].columns}
    powers_w = np.concatenate([batch.rectified_power_w for batch in batches])
    histories = [history for batch in batches for history in batch.histories]
    return batches[0]._replace(columns=columns, histories=histories, rectified_power_w=powers_w)


def _evaluated_batch(
    point: Point, study: StudyColumns, batch: Sequence[Realization], designs: Sequence[Solution]
) -> EvaluatedRows:
    point.require_feasible(batch, designs)
    evaluated = point.evaluate(batch, designs)
    evaluated.require_passive()
    evaluated = evaluated.with_missed_rates_off()
    bounds_a, ratios = evaluated.upper_bound, evaluated.full_series_ratio
    columns: Columns = {
        "realization": np.array([number for number, _ in batch]),
        "solver_seed": np.array([solver_seed(point.true.seed, number) for number, _ in batch]),
        **{each.column(): each.per_solve(evaluated) for each in study.quantities.values() if each.per_solve},
        "upper_bound_a": np.where(np.isfinite(bounds_a), bounds_a, np.nan),
        "full_series_ratio": np.where(ratios == 0, np.nan, ratios),
        "iterations": np.array([len(design.history) - 1 for design in designs]),
        "stop_reason": np.array([design.stop_reason.value for design in designs], object),
    }
    for name in study.counted:
        columns[name] = np.array([design.counts.get(name, 0) for design in designs])
    for name, own in point.quantities.items():
        columns[name] = own.values(evaluated, designs, columns["solver_seed"].tolist(), point.as_run())
    for name in study.extras:
        columns[name] = np.array([design.extras.get(name, math.nan) for design in designs])
    if study.has_rate:
        columns |= _with_gaps(columns, evaluated.reaches_rate, point, study)
    factors = np.where(evaluated.reaches_rate, 1, math.nan if point.omits_missed_rates else 0)
    histories = [factor * np.asarray(design.history) for factor, design in zip(factors, designs, strict=True)]
    sent = evaluated.waveforms[0, :, 0].copy()
    received = evaluated.received[0, 0].copy()
    return EvaluatedRows(columns, histories, sent, received, evaluated.rectified_power_w)


def _with_gaps(columns: Columns, reaches_rate: Mask, point: Point, study: StudyColumns) -> Columns:
    """Return the results with NaN where a realization that misses its rate has no value."""
    results = [each.column() for each in study.quantities.values() if not each.is_event]
    results += ["upper_bound_a", *point.quantities]
    has_value = dict.fromkeys(results, reaches_rate | (not point.omits_missed_rates))
    of_the_design = [QUANTITIES["tone_gain"].column(), "full_series_ratio", *study.extras]  # which is not used then
    has_value |= dict.fromkeys(of_the_design, reaches_rate)
    return {name: np.where(mask, columns[name].T, np.nan).T for name, mask in has_value.items()}
