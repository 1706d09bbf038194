"""Warn when a plug-in reads a file of the working folder that its `inputs` do not name."""

import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputWarning
from bdris_wpt.project import PACKAGE

_CODE = (".py", ".pyc", ".so")


class ReadWatcher:
    """Sees each file that Python opens while one plug-in runs. A library that opens files in C goes unseen."""

    def __init__(self, plugin_file: str, working_folder: Path, inputs: Iterable[Path]) -> None:
        self._plugin_file = plugin_file
        self._working_folder = working_folder
        self._known = {path.resolve() for path in inputs}
        # An environment may lie in the working folder.
        self._installed = [Path(folder).resolve() for folder in (sys.prefix, PACKAGE)]
        self._opened: list[tuple[Any, ...]] | None = None
        sys.addaudithook(self._on_event)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._opened is not None and not isinstance(arguments[0], int):
            file, _, flags = arguments
            self._opened.append((os.path.abspath(os.fsdecode(file)), flags))  # noqa: PTH100

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Surround a call of the plug-in, and warn afterwards. A file that it wrote itself is no input."""
        opened = self._opened = []
        try:
            yield
        finally:
            self._opened = None
        for name, flags in opened:
            path = Path(name)
            if path.resolve() not in self._known and not flags & (os.O_WRONLY | os.O_CREAT) and self._is_data(path):
                shown = path.relative_to(self._working_folder).as_posix()
                warnings.warn(
                    f"{self._plugin_file} reads {shown}, whose edits rerun nothing and which no archive holds; "
                    f"name it in the plug-in's entry, as in `inputs: [{shown}]`",
                    InputWarning,
                    stacklevel=2,
                )
            self._known.add(path.resolve())

    def _is_data(self, path: Path) -> bool:
        if not path.is_relative_to(self._working_folder) or path.suffix in _CODE or not path.is_file():
            return False
        inside = [folder for folder in self._installed if not self._working_folder.is_relative_to(folder)]
        return not any(path.is_relative_to(folder) for folder in inside)
