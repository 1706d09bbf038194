"""The disk and memory that a run will need, estimated before it starts."""

import os
import shutil
from collections.abc import Iterator

from bdris_wpt.analysis.points import Point
from bdris_wpt.base.errors import InputError
from bdris_wpt.pipeline.jobs import RESULTS, Job
from bdris_wpt.solvers.memory import ENTRY_BYTES, in_words, machine_memory_bytes, memory_bytes, require_memory

_LARGE_DISK_BYTES = 2e9
_LARGE_MEMORY_BYTES = 1e9
_ADVICE = "use fewer realizations, elements or tones"


class ResourceEstimate:
    """Adds up the disk and the memory for the jobs that are due."""

    def __init__(self) -> None:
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
                self._files[job.record] = ENTRY_BYTES * entries[job.stage] * len(realizations)
        self._files[point] = ENTRY_BYTES * (size.tones + 8) * len(point.realizations)
        peak = memory_bytes(point, size, len(point.realizations))
        self._peak, self._largest = max((self._peak, self._largest), (peak, str(point)))

    def require_disk(self) -> None:
        """Refuse a run that the disk cannot hold."""
        disk = sum(self._files.values())
        free = shutil.disk_usage(RESULTS if RESULTS.is_dir() else ".").free
        if disk > free:
            raise InputError(
                f"this run would write at least {in_words(disk)}, and {in_words(free)} are free; {_ADVICE}"
            )

    def require_memory(self) -> None:
        """Refuse a run whose largest job the memory of this machine cannot hold."""
        require_memory(self._largest, self._peak)

    def summary(self) -> Iterator[str]:
        """Yield the line of the plan that gives the estimate."""
        if disk := sum(self._files.values()):
            yield f"  needs: about {in_words(disk)} of disk, and {in_words(self._peak)} of memory for a job"

    def warnings(self) -> Iterator[str]:
        """Yield a warning for each large need."""
        if (disk := sum(self._files.values())) > _LARGE_DISK_BYTES:
            yield f"this run writes about {in_words(disk)}; to write less, {_ADVICE}"
        if self._peak > _LARGE_MEMORY_BYTES:
            fitting = int(machine_memory_bytes() // self._peak)
            is_tight = 0 < fitting < (os.cpu_count() or 1)
            advice = f"; pass at most --cores {fitting}, or the jobs may not fit side by side" if is_tight else ""
            yield f"a job for {self._largest} needs about {in_words(self._peak)} of memory{advice}"
