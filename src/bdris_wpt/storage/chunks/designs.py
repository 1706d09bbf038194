"""Write chunks of designs. Each variable, count and extra is one array."""

from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.solution import Role, Setting, Solution, without_lone_axis
from bdris_wpt.storage.chunks.files import write_rows

EXTRA = "extra_"  # before the name of each extra
SETTINGS = ("", "second_")  # before the names of each setting


def write_design_chunk(
    path: Path, start: int, designs: list[Solution], problem: ProblemSpec, waveform_shape: tuple[int, ...]
) -> None:
    """Store designs, with their signals in the shape that users see."""
    columns: dict[str, Any] = {}
    for place, settings in enumerate(zip(*(design.settings for design in designs), strict=True)):
        own = _setting_columns(settings, problem.variables(Role.SIGNAL), waveform_shape)
        if place:  # the first has the rest of the time
            own["time_share"] = [setting.time_share for setting in settings]
        columns |= {SETTINGS[place] + name: column for name, column in own.items()}
    histories = np.full((len(designs), max(len(design.history) for design in designs)), np.nan)
    for row, design in zip(histories, designs, strict=True):
        row[: len(design.history)] = design.history
    columns["history"] = histories
    columns["stop_reason"] = np.array([design.stop_reason.value for design in designs])
    for name in designs[0].requests:
        columns[name] = [design.requests[name] for design in designs]
    for name in designs[0].counts:
        columns[name] = [design.counts[name] for design in designs]
    for name in sorted({name for design in designs for name in design.extras}):
        columns[EXTRA + name] = [design.extras.get(name, np.nan) for design in designs]
    write_rows(path, start, columns)


def _setting_columns(settings: tuple[Setting, ...], signals: list[str], shape: tuple[int, ...]) -> dict[str, Any]:
    if len({setting.surface.stored_as for setting in settings}) > 1:
        raise InputError("the designs must be of one kind in all realizations: Θ, or component values")
    columns = {settings[0].surface.stored_as: np.array([setting.surface.values for setting in settings])}
    for name in settings[0].variables:
        values = np.array([setting.variables[name] for setting in settings])
        columns[name] = without_lone_axis(values.reshape(len(values), *(shape if name in signals else ()), -1))
    return columns
