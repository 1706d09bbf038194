"""The file that `bdris-wpt solve` writes: designs, and the components that build them."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.design import Design, built_surface, dc_power_of
from bdris_wpt.model.hardware.nodal import capacitances_and_inductances, nodal_matrix
from bdris_wpt.model.information import Information
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.solution import Role
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.parts import KNOWLEDGE, PART_PARAMETERS, short_name
from bdris_wpt.storage.atomic import write_arrays

FORMAT_VERSION = 1
MAX_MATRIX_ENTRIES = 2**26  # realizations × M²
_COMPONENT_FIELDS = (
    "susceptance_matrix_s",
    "component_susceptance_s",
    "component_values",
    "capacitance_f",
    "inductance_h",
)
_OF_A_SETTING = ("theta", "waveform", *Information.variables, *_COMPONENT_FIELDS)
_FIELDS = {
    *_OF_A_SETTING,
    *(f"capacity_{name}" for name in _OF_A_SETTING),  # under time switching
    *(f"receiver_{name}" for name in ("i_dc", "rates", *Information.variables)),
    *("i_dc", "rate", "upper_bound", "certificate", "dc_power_w", "full_series_ratio", "time_shares"),
    *("method", "seed", "power_w", "curve", "stop_reason", "reference_impedance_ohm", "format_version"),
    *map(short_name, PART_PARAMETERS | KNOWLEDGE),
}


def holds_only_designs(names: Collection[str]) -> bool:
    """Whether these are the arrays of a file from `write_designs`, with nothing added that could be a channel."""
    return {"theta", "waveform", "format_version"} <= set(names) <= _FIELDS


def require_output_fits(realizations: int, elements: int, thetas: int) -> None:
    """Refuse designs that are too many for one file. `thetas` is how many Θ each design has."""
    if realizations * thetas * elements**2 > MAX_MATRIX_ENTRIES:
        raise InputError(
            f"{realizations} designs of {elements} elements are too many for one file; "
            f"split the channels into files of at most {MAX_MATRIX_ENTRIES // (thetas * elements**2)} realizations"
        )


def design_fields(design: Design, problem: ProblemSpec) -> dict[str, Any]:
    """Return what is stored for one design. Θ and the signals take the common phase that the components build."""
    rectifier = problem.rectifier
    built = built_surface(design)
    components = built.components_s
    turn = built.as_components.turn
    lacks_turn = isinstance(built.surface, MatrixSurface)  # a Θ that was computed from the components has it
    shares = problem.variables(Role.SHARE)
    fields: dict[str, Any] = {
        "theta": design.theta * np.exp(1j * turn) if lacks_turn else design.theta,
        **{name: getattr(design, name) * np.exp(-1j * turn) for name in problem.variables(Role.SIGNAL)},
        **{name: getattr(design, name) for share in shares for name in (share, f"receiver_{share}")},
        "i_dc": design.i_dc,
        "receiver_i_dc": design.receiver_i_dc,
        "upper_bound": design.upper_bound,
        "stop_reason": design.stop_reason.value,
        "susceptance_matrix_s": nodal_matrix(components),
        "component_susceptance_s": components,
        "component_values": built.component_values,
    }
    if problem.hardware.has_susceptances:
        capacitance, inductance = capacitances_and_inductances(components, problem.hardware.carrier_hz)
        fields |= {"capacitance_f": capacitance, "inductance_h": inductance}
    if built.rebuild_fault():
        fields |= {name: np.full_like(fields[name], np.nan) for name in _COMPONENT_FIELDS}
    if problem.receiver.has_decoder:
        fields |= {"rate": design.rate, "receiver_rates": design.receiver_rates}
    if design.end_points:
        second = design_fields(design.end_points[1], problem)
        names = ["theta", *_COMPONENT_FIELDS, *problem.variables(Role.SIGNAL)[1:]]  # it sends no multisine
        fields |= {f"capacity_{name}": second[name] for name in names if name in second} | {
            "time_shares": design.time_shares
        }
    if rectifier.has_load:
        return fields | {"dc_power_w": dc_power_of(design, rectifier)}
    return fields | {"full_series_ratio": np.nan if design.full_series_ratio is None else design.full_series_ratio}


def write_designs(path: Path, designs: list[dict[str, Any]], is_batch: bool, settings: dict[str, Any]) -> None:
    """Write .mat or .npz, by the suffix. In a batch, the realization is the first axis of every field."""
    arrays = {name: np.array([design[name] for design in designs]) for name in designs[0]} if is_batch else designs[0]
    write_arrays(path, arrays | settings | {"format_version": FORMAT_VERSION})
