"""The table behind a picture: the first realization's design at each point, as its surface or as its field."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import column_name
from bdris_wpt.base.arrays import Real
from bdris_wpt.model.component_surface import as_components
from bdris_wpt.model.energy import power_w
from bdris_wpt.model.propagation.geometric import Geometric
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import side_by_side
from bdris_wpt.solvers.designer import numbered
from bdris_wpt.solvers.evaluation import Evaluation
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks

_PROBES = 160**2  # about so many, in square cells
_MARGIN = 0.25  # of the larger side of all that is marked
_LEAST_MARGIN_M = 0.3
_BATCH_ENTRIES = 2**18
Ends = Mapping[str, Sequence[float | None]]


def picture_table(
    kind: str, entries: Sequence[tuple[Point, Path, Path]], keys: list[str], limits_m: Ends, firsts: pd.DataFrame
) -> pd.DataFrame:
    """Return the rows of all panels, from each point's first chunks of channels and of designs.

    Args:
        keys: the parameters that tell the panels apart.
        limits_m: any ends of a field's "x" and "y".
        firsts: each point's first row in the study's table of realizations.
    """
    grid = _grid_m([point for point, _, _ in entries], limits_m) if kind == "field" else None
    panels = []
    for index, (point, channels, designs) in enumerate(entries):
        evaluated = _first_design(point, channels, designs)
        rows = _field_rows(point, evaluated, *grid) if grid else _surface_rows(evaluated)
        stated: dict[str, Any] = {column_name(key): point.values[key] for key in ("architecture", *keys)}
        stated |= {name: firsts[name].iloc[index] for name in ("i_dc_a", "received_power_w")}
        panels.append(rows.assign(panel=index, reaches_rate=bool(evaluated.reaches_rate[0]), **stated))
    return pd.concat(panels, ignore_index=True)


def _first_design(point: Point, channels: Path, designs: Path) -> Evaluation:
    """No picture depends on the rectifier, so ours stands in for any, and no plug-in of that kind has to run."""
    batch = list(numbered([0], read_channel_chunks([channels], range(1))))
    design = list(read_design_chunks([designs], range(1), point.true))
    return replace(point, true=replace(point.true, rectifier=Taylor())).evaluate(batch, design).with_missed_rates_off()


def _surface_rows(evaluated: Evaluation) -> pd.DataFrame:
    """Return a row for each entry of Θ at the carrier, with the value of any component there."""
    problem, (surface,) = evaluated.problem, evaluated.surfaces
    elements = problem.link.elements
    # Θ is taken from the components, so that both have the same common phase.
    components = as_components(surface, problem.link, problem.hardware)
    theta = components.scattering_matrix(problem.link).reshape(-1, elements, elements)[0]
    row, column = np.indices((elements, elements))
    label = problem.hardware.component.label
    values = np.where(problem.architecture.topology(), components.component_values, np.nan)
    entries = {
        "row": row,
        "column": column,
        "theta_real": theta.real,
        "theta_imag": theta.imag,
        "component_value": values,
    }
    table = pd.DataFrame({name: each.ravel() for name, each in entries.items()})
    return table.assign(value_words=label.words, value_unit=label.unit, value_scale=float(label.scale))


def _model_of(point: Point) -> Geometric:
    return cast(Geometric, point.channels.base)


def _marked_m(point: Point) -> dict[str, Real]:
    """Return the points, (P, 3), of each thing that a field marks."""
    model = _model_of(point)
    receivers_m = model.receiver_positions_m(0)
    harvesters = point.true.receiver.harvesters(len(receivers_m))
    return {
        "transmitter": model.antennas_m.mean(axis=0, keepdims=True),
        "surface": model.cells_m[[0, -1] if point.values["surface"] else []],
        "receiver": receivers_m[harvesters],
        "decoder": receivers_m[harvesters.stop :],
    }


def _grid_m(points: list[Point], limits_m: Ends) -> tuple[Real, Real]:
    """Return the x and the y of the probes, which all panels share. Where a receiver stands, so does a probe."""
    marked_m = np.concatenate([each[:, :2] for point in points for each in _marked_m(point).values()])
    margin_m = max(_MARGIN * np.ptp(marked_m, axis=0).max(), _LEAST_MARGIN_M)
    ends_m = np.array([marked_m.min(axis=0) - margin_m, marked_m.max(axis=0) + margin_m]).T
    if all(_model_of(point).faces == 1 for point in points):  # nothing is known behind it
        ends_m[0, 0] = min(_model_of(point).surface_x_m for point in points)
    for ends, name in zip(ends_m, "xy", strict=True):
        low, high = limits_m.get(name, (None, None))
        width = ends[1] - ends[0]
        if low is not None:
            ends[:] = low, ends[1] if ends[1] > low else low + width
        if high is not None:
            ends[:] = ends[0] if ends[0] < high else high - width, high
    widths_m = ends_m[:, 1] - ends_m[:, 0]
    counts = np.clip(widths_m * math.sqrt(_PROBES / widths_m.prod()), 20, 600).astype(int)
    receivers_m = np.concatenate([_model_of(point).receiver_positions_m(0) for point in points])

    def nodes_m(axis: int) -> Real:
        even_m = np.linspace(ends_m[axis, 0], ends_m[axis, 1], counts[axis])
        own_m = receivers_m[(even_m[0] <= receivers_m[:, axis]) & (receivers_m[:, axis] <= even_m[-1]), axis]
        nearest = np.abs(even_m[:, None] - own_m).argmin(axis=0).clip(1, len(even_m) - 2)
        return np.union1d(np.delete(even_m, nearest), own_m)

    return nodes_m(0), nodes_m(1)


def _field_rows(point: Point, evaluated: Evaluation, x_m: Real, y_m: Real) -> pd.DataFrame:
    """Return a row for each probe, with its mean power, and one for each mark."""
    model = _model_of(point)
    height_m = model.receiver_positions_m(0)[0, 2]
    probes_m = np.stack([each.ravel() for each in np.meshgrid(x_m, y_m, height_m, indexing="ij")], axis=-1)
    to_elements = point.channels.changed(model.link_to_elements(0))
    step = max(1, _BATCH_ENTRIES // (model.elements * model.subcarriers))
    powers_w = np.zeros(len(probes_m))
    for setting in evaluated.settings:
        (sent,) = side_by_side(setting.sent)
        theta = setting.surfaces[0].scattering_matrix(evaluated.problem.link)
        leaving = to_elements.cascade(theta.reshape(-1, *theta.shape[-2:])) @ sent * bool(point.values["surface"])
        for first in range(0, len(probes_m), step):
            received = model.at_probes(probes_m[first : first + step], leaving, sent)
            powers_w[first : first + step] += setting.time_shares[0] * power_w(received, axis=(0, 2))
    parts = {"probe": probes_m} | _marked_m(point)
    rows = [pd.DataFrame({"part": name, "x_m": each[:, 0], "y_m": each[:, 1]}) for name, each in parts.items()]
    return pd.concat([rows[0].assign(power_w=powers_w), *rows[1:]], ignore_index=True)
