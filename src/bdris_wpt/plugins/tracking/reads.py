"""Find the files that a plug-in reads beside its `inputs`, so that an edit to one reruns it too.

Python reports each file that it opens itself. A library in C or a child program opens files unseen, so for those we
go by the names that the plug-in hands to a library, and by those that stand in its code and its options.
"""

import os
import re
import sys
import time
import traceback
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import FrameType
from typing import Any, NamedTuple

from bdris_wpt.plugins.tracking.environment import CONTENT, content_state, states
from bdris_wpt.plugins.tracking.libraries import is_installed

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
    """Return the environment of the plug-ins that ran.

    This is asked at the end of a job, when the files that the plug-in writes have shown themselves.
    """
    environment: dict[str, str] = {}
    while _watchers:
        environment |= _watchers.pop().environment()
    return environment


class _Call(NamedTuple):
    """The files that one call, or the import, opened to read, named to a library or a program, and wrote."""

    opened: set[Path]
    named: set[Path]
    written: set[Path]


class ReadWatcher:
    """Sees the files that one plug-in reads while it runs.

    Args:
        code: the plug-in's file, and then its helpers.
        folders: those in which its files lie. The first two are the plug-in's and the working folder.
        texts: those in its code, if it uses a library that may read unseen; else None.
    """

    def __init__(
        self, code: list[Path], inputs: Iterable[Path], folders: Collection[Path], texts: Iterable[str] | None
    ) -> None:
        self._code = {str(path.resolve()) for path in code}
        self._folders = list(folders)
        self._known = {path.resolve() for path in (*code, *inputs)}
        self._mentioned = None if texts is None else set(texts)
        self._started_ns = _coarse_now_ns()
        self._traced_s = 0.0
        self._call: _Call | None = None
        self._written: set[Path] = set()
        self._contents: dict[Path, str] = {}
        self._settled: dict[str, str] = {}
        self._sought: set[Path] = set()
        self._listed: set[Path] = set()
        sys.addaudithook(self._on_event)
        _watchers.append(self)

    def follow(self, settled: Mapping[str, str], texts: Iterable[str]) -> None:
        """Take note of the environment that the planner saw, and of texts that may name files which need not exist."""
        self._settled |= settled
        names = [text for text in texts if len(text) < _MAX_NAME and text.isprintable()]
        self._sought.update(folder / name for name in names for folder in self._folders[:2])

    def environment(self) -> dict[str, str]:
        """Return those, with the state of each file that the plug-in read or looked for, and each folder it listed."""
        mentioned = set(_files(folder / text for text in self._mentioned or () for folder in self._folders[:2]))
        for path in filter(self._is_unchanged_data, mentioned - self._contents.keys()):
            self._contents[path] = content_state(path)
        read = {f"{CONTENT} {os.path.relpath(path)}": state for path, state in sorted(self._contents.items())}
        absent = {path for path in self._sought - self._known - self._written if not os.path.exists(path)}  # noqa: PTH110
        sought = absent | set(filter(self._is_unchanged_data, _files(self._sought)))
        listed = [path for path in self._listed if path.is_dir() and not self._is_part_of_system(path)]
        files, folders = (map(os.path.relpath, paths) for paths in (sought, listed))
        return self._settled | states("file", files) | states("folder", folders) | read

    def mention(self, options: Iterable[object]) -> None:
        """Take note of the plug-in's options, which may name files as its code may."""
        if self._mentioned is not None:
            self._mentioned.update(each for each in options if isinstance(each, str))

    @contextmanager
    def watching(self, is_import: bool = False) -> Iterator[None]:
        """Surround the import or a call of the plug-in, and take note afterwards of the files that it read."""
        call = self._call = _Call(set(), set(), set())
        started_ns = _coarse_now_ns()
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
            self._call = None
        self._note_reads(call, started_ns, is_import)

    def _note_reads(self, call: _Call, started_ns: int, is_import: bool) -> None:
        """A file that a call changes is its scratch or its log. One that the import makes and loads is a table."""
        tables = set(_files(call.opened)) if is_import else set()
        self._written |= call.written
        for path in _files(call.opened | call.named | call.written):
            if path not in tables and (path in call.written or _has_changed_since(path, started_ns)):
                self._contents.pop(path, None)
            elif path not in self._contents and self._is_data(path):
                self._contents[path] = content_state(path)

    def _on_event(self, event: str, arguments: tuple[Any, ...]) -> None:
        if (call := self._call) is None:
            return
        if event == "open" and not _is_during_import(self._code):
            file, _, flags = arguments
            if flags & (os.O_WRONLY | os.O_CREAT):
                call.written.update(_paths([file]))
            else:
                call.opened.update(_paths([file]))
            if _is_asked_by(self._code):
                self._sought.update(_paths([file]))
        elif event == "os.rename":  # as at the end of an atomic write
            call.written.update(_paths(arguments[1:2]))
        elif event in ("os.listdir", "os.scandir") and not _is_during_import(self._code) and _is_asked_by(self._code):
            self._listed.update(_paths([arguments[0] or "."]))
        elif event in ("sqlite3.connect", "ctypes.dlopen") and not _is_during_import(self._code):
            call.named.update(_paths(arguments[:1]))
        elif event in ("subprocess.Popen", "os.system"):
            command = arguments[1] if event == "subprocess.Popen" else arguments[:1]
            words = [os.fsdecode(word) for word in ([command] if isinstance(command, str | bytes) else command)]
            parts = (part for word in words for part in re.split(r"""[\s'"=<>|;]+""", word))
            call.named.update(_paths([*words, *parts]))

    def _on_call(self, frame: FrameType, event: str, argument: object) -> None:
        """Take each name that the plug-in's own code hands to a library for that of a file which the library reads."""
        caller = frame.f_back
        is_called_by_plugin = caller is not None and caller.f_code.co_filename in self._code
        is_library = is_called_by_plugin and frame.f_code.co_filename not in self._code
        if self._call and is_library and may_read_unseen([frame.f_globals.get("__name__", "")]):
            self._call.named.update(_paths(frame.f_locals.values()))

    def _is_unchanged_data(self, path: Path) -> bool:
        """A file that has changed since the plug-in was imported is one that it writes."""
        return path not in self._written and not _has_changed_since(path, self._started_ns) and self._is_data(path)

    def _is_data(self, path: Path) -> bool:
        """Return whether a file is the user's, and is not followed as the plug-in's code or input."""
        is_compiled = path.parent.name == "__pycache__" or path.is_relative_to(self._folders[1] / ".snakemake")
        place = path.resolve()
        return place not in self._known and not is_compiled and not self._is_part_of_system(place)

    def _is_part_of_system(self, path: Path) -> bool:
        """Libraries read fonts, settings and caches of their own. An environment may lie in the working folder."""
        home = Path.home()
        folders = [Path(folder).resolve() for folder in (sys.prefix, sys.base_prefix, *_SYSTEM_FOLDERS)]
        folders += [*home.glob(".*"), home / "Library"]
        others = [folder for folder in folders if not any(own.is_relative_to(folder) for own in self._folders[:2])]
        return is_installed(path) or any(path.is_relative_to(folder) for folder in others)


def _coarse_now_ns() -> int:
    """Return a time that no later change of a file lies before. A file's date comes from a coarser clock."""
    return time.time_ns() - 10**7


def _has_changed_since(path: Path, time_ns: int) -> bool:
    try:
        return path.stat().st_ctime_ns >= time_ns
    except OSError:  # a job beside this one has removed it
        return True


def _files(paths: Iterable[Path]) -> Iterator[Path]:
    """Yield those that are files. Most texts are no file's name, and some could not even be one."""
    return filter(os.path.isfile, paths)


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
