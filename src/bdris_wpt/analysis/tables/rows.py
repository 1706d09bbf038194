"""One row of a table: a stored design, judged afresh on its channel."""

import math
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.analysis.points import Point, column_name, is_deterministic, realization_count, section
from bdris_wpt.analysis.tables.waveforms import WAVEFORMS
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.files.chunks import StoredDesign, read_channel_chunks, read_design_chunks
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.hardware.parts import Hardware
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.propagation.estimation import estimate
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.registry import RECTIFIERS, make_architecture
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.solvers.waveform import at_full_power, in_phase

ACTIVE_SHARE = 0.01  # of the transmit power, from which a tone counts as carrying power


def parameter_columns(point: Point) -> dict[str, Any]:
    columns = {column_name(key): value for key, value in point.items() if key != "realizations"}
    if point["channels.file"]:
        columns["rician_factor_db"] = math.nan
    components = make_architecture(point["architecture"], point["elements"]).components
    return columns | {"components": components, "deterministic": is_deterministic(point)}


def judged_rows(
    point: Point, channel_files: list[Path], design_files: list[Path]
) -> Iterator[tuple[dict[str, Any], StoredDesign]]:
    """Yield each realization's results, and its design."""
    count = realization_count(point)
    pairs = zip(read_channel_chunks(channel_files, 0, count), read_design_chunks(design_files, 0, count), strict=True)
    for realization, (channel, design) in enumerate(pairs):
        yield _judge(point, realization, channel, design), design


def _judge(point: Point, realization: int, channel: Channel, design: StoredDesign) -> dict[str, Any]:
    power_w = dbm_to_w(point["power_dbm"])
    rectifier = RECTIFIERS[point["rectifier"]](**section(point, point["rectifier"]))
    hardware = Hardware(**{field.name: point[field.name] for field in fields(Hardware)})
    waveform = design.waveform
    if rule := WAVEFORMS[point["waveform"]]:
        known = estimate(channel, point["estimation_error_db"], point["seed"], realization).cascade(design.theta)
        waveform = in_phase(at_full_power(rule(np.abs(known)), power_w), known)
    problem = Problem(channel, make_architecture(point["architecture"], channel.elements), power_w, rectifier, hardware)
    try:
        judged = evaluate(problem, design._replace(waveform=waveform))
    except InputError as fault:
        raise InputError(f"the design of realization {realization} is not feasible: {fault}") from None
    i_dc, cascade = judged.i_dc, judged.cascade
    received_power_w = float(np.vdot(judged.received, judged.received).real) / 2
    dc_power_w = rectifier.dc_power_w(i_dc)
    shares = np.abs(waveform) ** 2 / (2 * power_w)
    return {
        "realization": realization,
        "solver_seed": solver_seed(point["seed"], realization),
        "i_dc_a": i_dc,
        "upper_bound_a": judged.upper_bound,
        "received_power_w": received_power_w,
        "dc_power_w": dc_power_w,
        "efficiency": dc_power_w / (received_power_w or 1),
        "full_series_ratio": judged.full_series_ratio or math.nan,
        "active_tones": int(np.sum(shares >= ACTIVE_SHARE)),
        "iterations": len(design.history) - 1,
        "stop_reason": design.stop_reason,
        "sdps": design.sdps,
        "sdps_handed_to_scs": design.sdps_handed_to_scs,
        "sdps_inaccurate": design.sdps_inaccurate,
        "tone_power_share": shares,
        "tone_gain": np.abs(cascade) ** 2,
    }
