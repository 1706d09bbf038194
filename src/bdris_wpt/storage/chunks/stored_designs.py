"""Read chunks of designs. No job that solves needs this, nor the kinds of surface that it knows."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.model.component_surface import SUSCEPTANCES, VALUES, ComponentSurface
from bdris_wpt.model.problem import ProblemSpec
from bdris_wpt.model.solution import Role, Setting, Solution, StopReason
from bdris_wpt.model.surface import MatrixSurface, Surface
from bdris_wpt.storage.chunks.designs import EXTRA, SETTINGS
from bdris_wpt.storage.chunks.files import read_rows


def read_design_chunks(paths: Iterable[Path], wanted: range, problem: ProblemSpec) -> Iterator[Solution]:
    """Yield the wanted realizations' designs, which were made for this problem."""
    for row in read_rows(paths, wanted):
        later = [_taken_setting(own, problem) for prefix in SETTINGS[1:] if (own := _taken_section(row, prefix))]
        first = _taken_setting(row, problem)._replace(time_share=1 - sum(each.time_share for each in later))
        history = row.pop("history")
        yield Solution(
            (first, *later),
            stop_reason=StopReason(row.pop("stop_reason")),
            history=history[~np.isnan(history)],
            requests={name: float(row.pop(name)) for name in problem.variables(Role.REQUEST)},
            extras={name: float(value) for name, value in _taken_section(row, EXTRA).items() if not np.isnan(value)},
            counts={name: int(count) for name, count in row.items()},  # which is all that is left
        )


def _taken_setting(row: dict[str, Any], problem: ProblemSpec) -> Setting:
    surface: Surface
    if MatrixSurface.stored_as in row:
        surface = MatrixSurface(problem.architecture, row.pop(MatrixSurface.stored_as))
    elif VALUES in row:
        surface = ComponentSurface(problem.architecture, row.pop(VALUES), problem.hardware)
    else:
        surface = ComponentSurface(problem.architecture, row.pop(SUSCEPTANCES))
    waveform = row.pop("waveform")
    waveform = waveform.reshape(len(waveform), -1)
    variables = {"waveform": waveform}
    variables |= {name: row.pop(name).reshape(*waveform.shape, -1) for name in problem.variables(Role.SIGNAL)[1:]}
    variables |= {name: np.ravel(row.pop(name)) for name in problem.variables(Role.SHARE)}
    return Setting(surface, variables, row.pop("time_share", 1.0))


def _taken_section(row: dict[str, Any], prefix: str) -> dict[str, Any]:
    return {name.removeprefix(prefix): row.pop(name) for name in list(row) if name.startswith(prefix)}


def stored_extras(paths: Iterable[Path]) -> list[str]:
    """Return the names of the extras that any design in these chunks has."""
    names: set[str] = set()
    for path in paths:
        with np.load(path, allow_pickle=False) as chunk:
            names.update(name.removeprefix(EXTRA) for name in chunk.files if name.startswith(EXTRA))
    return sorted(names)
