"""One row of a table: a stored design, judged afresh on its channel."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.tables.quantities import ACTIVE_SHARE, column_name
from bdris_wpt.analysis.tables.waveforms import sent_waveform
from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import error_context
from bdris_wpt.base.parameters import Value
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.solvers.evaluation import Evaluation, evaluate
from bdris_wpt.storage.chunks import StoredDesign, read_channel_chunks, read_design_chunks

Row = dict[str, Any]
_PEAK_OVERSAMPLING = 64  # the highest sample is then within 0.1% of the peak


def parameter_columns(point: Point) -> dict[str, Value]:
    columns = {column_name(key): value for key, value in point.values.items() if key != "realizations"}
    if point.values["channels.file"]:
        columns |= {"rician_factor_db": math.nan, "channel_model": ""}
    return columns | {"components": point.true.architecture.components, "deterministic": point.is_deterministic}


def judged_rows(
    point: Point, channel_files: Iterable[Path], design_files: Iterable[Path], counted: list[str]
) -> Iterator[tuple[Row, StoredDesign, dict[str, Complex]]]:
    """Yield each realization's results, its design, and the tones that are sent and received, each (N,), in √W.

    Those are the first antenna's and the first receiver's. Of the `counted` columns, other methods' are zero.
    """
    wanted = point.realizations
    stored = read_channel_chunks(channel_files, wanted), read_design_chunks(design_files, wanted)
    for realization, channel, design in zip(wanted, *stored, strict=True):
        with error_context(f"{point}, realization {realization}"):
            judged, waveform = as_reported(point, channel, design, realization)
            row = _row(point, realization, judged, waveform, design, counted)
        yield row, design, {"sent": waveform.reshape(len(waveform), -1)[:, 0], "received": judged.received[0]}


def as_reported(point: Point, channel: Channel, design: StoredDesign, realization: int) -> tuple[Evaluation, Complex]:
    """Judge a design as the tables do: on the true problem, with the waveform that is sent. Return that too."""
    problem = point.true.on(channel, realization)
    known = point.assumed.on(channel, realization).surface(design)
    waveform = sent_waveform(str(point.values["waveform"]), known, design.waveform, problem.power_w, problem.weights)
    return evaluate(problem, design._replace(waveform=waveform)), waveform


def _row(
    point: Point, realization: int, judged: Evaluation, waveform: Complex, design: StoredDesign, counted: list[str]
) -> Row:
    problem, bound = judged.problem, judged.upper_bound
    by_antenna = waveform.reshape(len(waveform), -1).T
    envelopes = np.fft.fft(by_antenna, _PEAK_OVERSAMPLING * len(waveform))
    peak_power_w = float(np.sum(np.abs(envelopes) ** 2, axis=0).max()) / 2
    i_dc, cascade = judged.i_dc, judged.cascade
    received_power_w = float(np.vdot(judged.received, judged.received).real) / 2
    dc_power_w = sum(map(problem.rectifier.dc_power_w, judged.receiver_i_dc.tolist()))
    shares = np.sum(np.abs(by_antenna) ** 2, axis=0) / (2 * problem.power_w)
    return {
        "realization": realization,
        "solver_seed": solver_seed(point.true.seed, realization),
        "i_dc_a": i_dc,
        "upper_bound_a": bound if math.isfinite(bound) else math.nan,
        "received_power_w": received_power_w,
        "dc_power_w": dc_power_w,
        "efficiency": dc_power_w / (received_power_w or 1),
        "full_series_ratio": judged.full_series_ratio or math.nan,
        "active_tones": int(np.sum(shares >= ACTIVE_SHARE)),
        "iterations": len(design.history) - 1,
        "stop_reason": design.stop_reason,
        **{name: design.counts.get(name, 0) for name in counted},
        "tone_power_share": shares,
        "tone_gain": (np.abs(cascade) if cascade.ndim == 1 else np.linalg.norm(cascade, 2, axis=(1, 2))) ** 2,
        "papr": peak_power_w / (shares.sum() * problem.power_w or math.nan),
        "peak_power_w": peak_power_w,
        "receiver_i_dc_a": judged.receiver_i_dc,
    }
