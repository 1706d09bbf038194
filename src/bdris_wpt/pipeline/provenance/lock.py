"""Keeps `prune` away from a run in progress. Snakemake's own lock covers only the files that a rule declares."""

import fcntl
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TextIO

from bdris_wpt.base.errors import InputError

_PATH = Path(".snakemake/cache.lock")


class CacheLock:
    """A lock on results/cache/.

    It is held until the process ends, however that ends. A file system without locks goes unguarded.
    """

    @cached_property
    def _file(self) -> TextIO:
        _PATH.parent.mkdir(exist_ok=True)
        return _PATH.open("a+")

    def share(self) -> None:
        """Wait for a `prune` in progress, before the stored chunks are listed."""
        with suppress(OSError):
            fcntl.flock(self._file, fcntl.LOCK_SH)

    @property
    def owned_since_s(self) -> float:
        """When `own` was last called in this folder, by the file system's clock."""
        return _PATH.stat().st_mtime

    def own(self) -> None:
        """Take the lock alone, or refuse at once if another run holds it."""
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError("prune: another run is in progress in this folder; try again when it has ended") from None
        except OSError:
            pass
        _PATH.touch()
