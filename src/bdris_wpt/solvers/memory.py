"""The memory that an experiment needs, estimated before it starts, and the memory that the machine has."""

import os
import sys
from pathlib import Path

from bdris_wpt.base.errors import InputError
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.solvers.experiment import Experiment

ENTRY_BYTES = 16
_IMPORTS_BYTES = 3.3e8  # with a batch of small realizations
# How many arrays of each size a job holds at its peak; benchmarks/limits.py compares this with what it measures.
_THETAS = 5
_THETAS_WITH_HARDWARE = 11
_CHANNELS = 5
_TONE_ROWS = 3
_ROW_BYTES = 1000  # of a realization in the tables, beside its tones


def in_words(count_bytes: float) -> str:
    """Return a size in MB or GB."""
    return f"{count_bytes / 1e9:,.1f} GB" if count_bytes >= 1e9 else f"{max(count_bytes / 1e6, 1):.0f} MB"


def memory_bytes(experiment: Experiment, size: LinkSize, realizations: int = 1) -> float:
    """Return the peak of a process that solves or evaluates this many realizations of this size."""
    thetas = _THETAS if experiment.true.hardware.is_ideal and not size.is_coupled else _THETAS_WITH_HARDWARE
    entries = thetas * size.elements**2 + _CHANNELS * size.entries + _TONE_ROWS * size.tones * realizations
    solver_bytes = experiment.method.memory_bytes(experiment.assumed.shape(size))
    return _IMPORTS_BYTES + ENTRY_BYTES * entries + _ROW_BYTES * realizations + solver_bytes


def machine_memory_bytes() -> float:
    """Return the least of the physical memory, the process's limit and the container's. Windows tells none."""
    if sys.platform == "win32":
        return float("inf")
    import resource

    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    if (container := Path("/sys/fs/cgroup/memory.max")).is_file() and (text := container.read_text().strip()).isdigit():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


def require_memory(name: str, needed_bytes: float) -> None:
    """Refuse, by this name, what the machine's memory cannot hold."""
    if needed_bytes > 1.1 * _IMPORTS_BYTES and needed_bytes > (available_bytes := machine_memory_bytes()):
        raise InputError(
            f"{name} needs about {in_words(needed_bytes)} of memory, and there are {in_words(available_bytes)}; "
            "use fewer realizations, elements or tones, or fewer receivers or starts"
        )
