"""Refuse a plug-in that reads a file which its `inputs` do not name, since an edit to that would rerun nothing.

Python reports each file that it opens itself. A library in C or a child program opens files unseen, so for those we
go by the names that the plug-in hands to a library, and by those that stand in its code and its options.
"""

import os
import re
import sys
import time
import traceback
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.plugins.libraries import is_installed
from bdris_wpt.plugins.surroundings import states

_OPEN_THROUGH_PYTHON = {"numpy", "scipy", "bdris_wpt", *sys.stdlib_module_names}
_OPEN_THROUGH_PYTHON -= {"concurrent", "ctypes", "multiprocessing", "subprocess"}
_SYSTEM_FOLDERS = ("/bin", "/dev", "/etc", "/lib", "/lib64", "/proc", "/sbin", "/sys", "/usr", "/System", "/Library")
_TRACED_S = 0.01  # tracing slows a plug-in, so it ends with the first call after this much time
_MAX_NAME = 4096

_watchers: list["ReadWatcher"] = []


def may_read_unseen(libraries: Iterable[str]) -> bool:
    """Return whether any of these modules could open a file without Python's knowing."""
    return any(module.partition(".")[0] not in _OPEN_THROUGH_PYTHON for module in libraries)


def finish_watching() -> dict[str, str]:
    """Return the surroundings of the plug-ins that ran. Refuse one that mentions a file which it may have read unseen.

    This is asked at the end of a job, when the files that the plug-in writes have shown themselves.
    """
    surroundings: dict[str, str] = {}
    while _watchers:
        watcher = _watchers.pop()
        watcher.require_mentioned_named()
        surroundings |= watcher.surroundings()
    return surroundings


class ReadWatcher:
    """Sees the files that one plug-in reads while it runs.

    Args:
        code: the plug-in's file, and then its helpers.
        folders: those in which an input may lie. The first two are the plug-in's and the working folder.
        texts: those in its code, if it uses a library that may read unseen; else None.
    """

    def __init__(
        self, code: list[Path], inputs: Iterable[Path], folders: Collection[Path], texts: Iterable[str] | None
    ) -> None:
        self._name = code[0].name
        self._code = {str(path.resolve()) for path in code}
        self._folders = list(folders)
        self._known = {path.resolve() for path in (*code, *inputs)}
        self._mentioned = None if texts is None else set(texts)
        self._started_ns = time.time_ns() - 10**7  # a file's date comes from a coarser clock
        self._traced_s = 0.0
        self._seen: set[Path] | None = None
        self._settled: dict[str, str] = {}
        self._sought: set[Path] = set()
        self._listed: set[Path] = set()
        sys.addaudithook(self._on_event)
        _watchers.append(self)

    def follow(self, settled: Mapping[str, str], texts: Iterable[str]) -> None:
        """Take note of the surroundings that the planner saw, and of texts that may name files which need not exist."""
        self._settled |= settled
        names = [text for text in texts if len(text) < _MAX_NAME and text.isprintable()]
        self._sought.update(folder / name for name in names for folder in self._folders[:2])

    def surroundings(self) -> dict[str, str]:
        """Return those, with the state of each folder that the plug-in listed and each file that it looked for."""
        absent = {path for path in self._sought - self._known if not os.path.exists(path)}  # noqa: PTH110
        sought = absent | set(filter(self._is_unnamed_data, self._sought))
        listed = [path for path in self._listed if path.is_dir() and not self._is_part_of_system(path)]
        files, folders = (map(os.path.relpath, paths) for paths in (sought, listed))
        return self._settled | states("file", files) | states("folder", folders)

    def mention(self, options: Iterable[object]) -> None:
        """Take note of the plug-in's options, which may name files as its code may."""
        if self._mentioned is not None:
            self._mentioned.update(each for each in options if isinstance(each, str))

    @contextmanager
    def watching(self, is_import: bool = False) -> Iterator[None]:
        """Surround the import or a call of the plug-in, and refuse it afterwards if it read a file that is no input."""
        seen = self._seen = set()
        is_traced = self._mentioned is not None and self._traced_s < _TRACED_S and sys.gettrace() is None
        started_s = time.perf_counter()
        if is_traced:
            sys.settrace(self._on_call)
        try:
            yield
        finally:
            if sys.gettrace() == self._on_call:  # and not a debugger that was started since
                sys.settrace(None)
            self._traced_s += 0 if is_import else time.perf_counter() - started_s
            self._seen = None
        self._require_named(seen, "it reads")

    def require_mentioned_named(self) -> None:
        """Refuse the plug-in if a text in its code or its options names a file that is no input."""
        paths = (folder / text for text in self._mentioned or () for folder in self._folders[:2])
        self._require_named(paths, f"{self._name} uses a library that can read files unseen, and names")

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if self._seen is None:
            return
        if event == "open" and not _is_during_import(self._code):
            file, _, flags = arguments
            self._see([file], is_written=bool(flags & (os.O_WRONLY | os.O_CREAT)))
            if _is_asked_by(self._code):
                self._sought.update(_paths([file]))
        elif event in ("os.listdir", "os.scandir") and not _is_during_import(self._code) and _is_asked_by(self._code):
            self._listed.update(_paths([arguments[0] or "."]))
        elif event in ("sqlite3.connect", "ctypes.dlopen") and not _is_during_import(self._code):
            self._see(arguments[:1])
        elif event in ("subprocess.Popen", "os.system"):
            command = arguments[1] if event == "subprocess.Popen" else arguments[:1]
            words = [os.fsdecode(word) for word in ([command] if isinstance(command, str | bytes) else command)]
            self._see([*words, *(part for word in words for part in re.split(r"""[\s'"=<>|;]+""", word))])

    def _on_call(self, frame: FrameType, event: str, argument: object) -> None:
        """Take each name that the plug-in's own code hands to a library for that of a file which the library reads."""
        caller = frame.f_back
        is_called_by_plugin = caller is not None and caller.f_code.co_filename in self._code
        is_library = is_called_by_plugin and frame.f_code.co_filename not in self._code
        if is_library and may_read_unseen([frame.f_globals.get("__name__", "")]):
            self._see(frame.f_locals.values())

    def _see(self, names: Iterable[object], is_written: bool = False) -> None:
        for path in _paths(names):
            if is_written:
                self._known.add(Path(os.path.realpath(path)))
            elif self._seen is not None:
                self._seen.add(path)

    def _require_named(self, paths: Iterable[Path], finding: str) -> None:
        for path in sorted(filter(self._is_unnamed_data, paths)):
            working_folder = self._folders[1]
            shown = Path(os.path.relpath(path, working_folder)).as_posix()
            if any(path.is_relative_to(folder) for folder in self._folders) and ".." not in path.parts:
                way_out = f"name it in the plug-in's entry, as in `inputs: [{shown}]`"
            else:
                way_out = "copy it into the working folder, and name it there under the plug-in's `inputs`"
            raise InputError(
                f"{finding} {shown}, whose edits would rerun nothing and which no archive holds; {way_out}"
            )

    def _is_unnamed_data(self, path: Path) -> bool:
        """A file that has changed since the plug-in was imported is one that it writes, and so no input."""
        with suppress(OSError, ValueError):  # most texts are no file's name
            if path.is_file() and path.suffix != ".pyc" and (place := path.resolve()) not in self._known:
                return place.stat().st_ctime_ns < self._started_ns and not self._is_part_of_system(place)
        return False

    def _is_part_of_system(self, path: Path) -> bool:
        """Libraries read fonts, settings and caches of their own. An environment may lie in the working folder."""
        home = Path.home()
        folders = [Path(folder).resolve() for folder in (sys.prefix, sys.base_prefix, *_SYSTEM_FOLDERS)]
        folders += [*home.glob(".*"), home / "Library"]
        others = [folder for folder in folders if not any(own.is_relative_to(folder) for own in self._folders[:2])]
        return is_installed(path) or any(path.is_relative_to(folder) for folder in others)


def _paths(names: Iterable[object]) -> Iterator[Path]:
    """Yield those that could name a file as absolute paths, since the plug-in may change its folder."""
    for name in names:
        if isinstance(name, str | bytes | os.PathLike) and len(os.fspath(name)) < _MAX_NAME:
            yield Path(os.path.abspath(os.fsdecode(name)))  # noqa: PTH100


def _is_asked_by(code: Collection[str]) -> bool:
    """Return whether this code makes the present call, with nothing but the standard library in between."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        module = frame.f_globals.get("__name__", "")
        if module != __name__ and module.partition(".")[0] not in sys.stdlib_module_names:
            return frame.f_code.co_filename in code
    return False


def _is_during_import(code: Collection[str]) -> bool:
    """Return whether a file is being opened for an import statement, or by a library while it is imported."""
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if frame.f_code.co_filename in code:
            return False
        if frame.f_code.co_name == "_find_and_load":
            return True
    return False
