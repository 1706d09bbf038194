"""The disk and memory that a run will need, estimated before it starts."""

import os
import resource
import shutil
from collections.abc import Iterator
from pathlib import Path

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job

_ENTRY_BYTES = 16
_IMPORTS_BYTES = 3e8  # with a batch of small realizations
# How many arrays of each size a job holds at its peak; benchmarks/limits.py compares this with what it measures.
_THETAS = 5
_THETAS_WITH_HARDWARE = 11
_CHANNELS = 5
_TONE_ROWS = 3
_LARGE_DISK_BYTES = 2e9
_LARGE_MEMORY_BYTES = 1e9
_ADVICE = "use fewer realizations, elements or tones"


def in_words(count_bytes: float) -> str:
    """Return a size in MB or GB."""
    return f"{count_bytes / 1e9:,.1f} GB" if count_bytes >= 1e9 else f"{max(count_bytes / 1e6, 1):.0f} MB"


def memory_bytes(point: Point) -> float:
    """Return the peak of the job that solves this point, or of the one that judges it."""
    size = point.channels.size
    thetas = _THETAS if point.true.hardware.is_ideal and not size.is_coupled else _THETAS_WITH_HARDWARE
    entries = thetas * size.elements**2 + _CHANNELS * size.entries + _TONE_ROWS * size.tones * len(point.realizations)
    return _IMPORTS_BYTES + _ENTRY_BYTES * entries + point.method.memory_bytes(point.shape)


def _machine_memory_bytes() -> float:
    limits = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"), resource.getrlimit(resource.RLIMIT_AS)[0]]
    if (container := Path("/sys/fs/cgroup/memory.max")).is_file() and (text := container.read_text().strip()).isdigit():
        limits.append(int(text))
    return min(limit for limit in limits if limit > 0)


class ResourceEstimate:
    """Adds up the disk and the memory for the jobs that are due. `cores` is how many run at once here."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._files: dict[str | Point, float] = {}
        self._peak = 0.0
        self._largest = ""

    def add(self, point: Point, jobs: list[Job]) -> None:
        """Count a point's rows in a table, and those of its jobs that are due."""
        size = point.channels.size
        entries = {
            "channels": size.entries + size.is_coupled * size.elements**2,
            "optimize": size.elements * point.true.architecture.block_size + size.tones,  # zeros take no room
        }
        for job in jobs:
            if isinstance(realizations := job.params["realizations"], range):
                self._files[job.record] = _ENTRY_BYTES * entries[job.stage] * len(realizations)
        self._files[point] = _ENTRY_BYTES * (size.tones + 8) * len(point.realizations)
        self._peak, self._largest = max((self._peak, self._largest), (memory_bytes(point), str(point)))

    def require_room(self) -> None:
        """Refuse a run that the disk or the memory cannot hold."""
        disk = sum(self._files.values())
        free = shutil.disk_usage(RESULTS if RESULTS.is_dir() else ".").free
        if disk > free:
            raise InputError(
                f"this run would write at least {in_words(disk)}, and {in_words(free)} are free; {_ADVICE}"
            )
        if self._cores and self._peak > (memory := _machine_memory_bytes()):
            peak = f"{self._largest} needs about {in_words(self._peak)} of memory"
            raise InputError(f"{peak}, and there are {in_words(memory)}; {_ADVICE}, or fewer receivers or starts")

    def summary(self) -> Iterator[str]:
        """Yield the line of the plan that gives the estimate."""
        if disk := sum(self._files.values()):
            yield f"  needs: about {in_words(disk)} of disk, and {in_words(self._peak)} of memory for a job"

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each large need."""
        if (disk := sum(self._files.values())) > _LARGE_DISK_BYTES:
            yield f"this run writes about {in_words(disk)}; to write less, {_ADVICE}"
        if self._peak > _LARGE_MEMORY_BYTES:
            fitting = int(_machine_memory_bytes() // self._peak)
            advice = f"; pass --cores {fitting}, or the jobs may not fit side by side" if fitting < self._cores else ""
            yield f"a job for {self._largest} needs about {in_words(self._peak)} of memory{advice}"
