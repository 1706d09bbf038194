"""Run a plug-in as if it had the interpreter to itself: with its own helpers, import path and working folder."""

import atexit
import importlib
import os
import shutil
import sys
import tempfile
import traceback
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from bdris_wpt.base.code import digest_of
from bdris_wpt.base.errors import InputError
from bdris_wpt.plugins.tracking.libraries import is_installed
from bdris_wpt.plugins.tracking.randomness import generators_within, is_generator, reseed, seeded_globals
from bdris_wpt.plugins.tracking.reads import ReadWatcher


class UnfollowedImport(InputError):
    """A plug-in imports a user's file that its digest does not cover."""


class Scope:
    """What one plug-in sees of the process while it runs. Two plug-ins can so have helpers of the same name.

    Args:
        files: where the plug-in and then its helpers lie, by their names, such as `tools/grid.py`.
        folders: where their imports look first. The plug-in lies in the first.
        start: the folder that it starts in, if that is not the caller's.
    """

    def __init__(
        self, files: Mapping[str, Path], folders: Sequence[Path], digest: str, reads: ReadWatcher, start: Path | None
    ) -> None:
        self.reads = reads
        self._files = {path.resolve() for path in files.values()}
        self._helper_names = {module for name in files for module in _modules_of(name)}
        self._helpers: dict[str, ModuleType] = {}
        self._working_folder = None if start is None else str(start)
        self._is_active = False

        # A package of its own keeps the file's name from hiding a module. It is on disk for a pool's processes.
        self._package = f"_plugin_{digest_of([digest, str(folders[0])])}"
        stub_folder = tempfile.mkdtemp(prefix="bdris-wpt-")
        atexit.register(shutil.rmtree, stub_folder, ignore_errors=True)
        Path(stub_folder, f"{self._package}.py").write_text(f"__path__ = {[str(folders[0])]!a}\n")
        self._import_path = [*map(str, folders), *sys.path, stub_folder]

        # A helper is imported by its plain name, or from `.` as a member of the package.
        members = {f"{self._package}.{name}" for name in self._helper_names}
        main_name = Path(next(iter(files))).stem
        if main_name in sys.modules:
            self._helper_names.remove(main_name)
        self._module_names = sorted(self._helper_names | members)

        self._held_generators: list[Any] = []
        importlib.invalidate_caches()
        with (
            self.entered(0, is_import=True),
            seeded_globals(0),
        ):  # what it draws on import is then the same in every job
            self.module = importlib.import_module(f"{self._package}.{main_name}")
            held = [value for value in self._top_level_values() if not is_generator(value)]
            self._held_generators = generators_within(held, self._module_names)

    @contextmanager
    def entered(self, seed: int, is_import: bool = False) -> Iterator[None]:
        """Put the plug-in's own state in place, and the caller's back afterwards.

        Each generator that its files made on import is seeded anew. It would else start again in every job.
        """
        if self._is_active:  # one file can hold a method and the rectifier that it calls
            yield
            return
        self._is_active = True
        try:
            with self._own_imports(), self._own_working_folder(), self.reads.watching(is_import):
                reseed(self._held_generators, f"{seed} held")
                reseed(filter(is_generator, self._top_level_values()), seed)
                yield
        finally:
            self._is_active = False

    def _top_level_values(self) -> list[object]:
        modules = [sys.modules[name] for name in self._module_names if name in sys.modules]
        return [value for module in modules for name, value in vars(module).items() if not name.startswith("__")]

    @contextmanager
    def _own_imports(self) -> Iterator[None]:
        callers_path, callers_bytecode = sys.path, sys.dont_write_bytecode
        callers_modules = _take_modules(self._helper_names)
        sys.modules.update(self._helpers)
        sys.path = self._import_path
        sys.dont_write_bytecode = True  # Python would take it for current after a quick edit that keeps the size
        sys.meta_path.insert(0, self)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            self._import_path = sys.path
            self._helpers = _take_modules(self._helper_names)
            sys.modules.update(callers_modules)
            sys.path = callers_path
            sys.dont_write_bytecode = callers_bytecode

    @contextmanager
    def _own_working_folder(self) -> Iterator[None]:
        callers_folder = os.getcwd()  # noqa: PTH109
        if self._working_folder:
            with suppress(FileNotFoundError):  # it went into a temporary folder
                os.chdir(self._working_folder)
        try:
            yield
        finally:
            with suppress(FileNotFoundError):
                if (folder := os.getcwd()) != callers_folder or self._working_folder:  # noqa: PTH109
                    self._working_folder = folder
            os.chdir(callers_folder)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> None:
        """Refuse a module whose edits would rerun nothing. Python asks this before each import."""
        if _importing_file() not in self._files:
            return
        finders = (finder for finder in sys.meta_path if not isinstance(finder, Scope) and hasattr(finder, "find_spec"))
        spec = next(filter(None, (finder.find_spec(name, path) for finder in finders)), None)
        if spec is None or not spec.has_location or spec.origin is None or name == self._package:
            return
        file = Path(spec.origin).resolve()
        if file in self._files or is_installed(file):
            return
        raise UnfollowedImport(
            f"it imports {name} from {file}, where an edit would rerun nothing. Put that beside the plug-in or in "
            "the working folder and name it in an import statement, or install it, but not as editable"
        )


def _modules_of(file_name: str) -> list[str]:
    """Return the module of a file and the packages above it: `a` and `a.b` for `a/b.py`."""
    parts = file_name.removesuffix(".py").removesuffix("/__init__").split("/")
    return [".".join(parts[:count]) for count in range(1, len(parts) + 1)]


def _take_modules(names: set[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in names if name in sys.modules}


def _importing_file() -> Path | None:
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if not frame.f_globals.get("__name__", "").startswith(("importlib", "_frozen_importlib", __name__)):
            return Path(frame.f_code.co_filename).resolve()
    return None
