"""Call a user's code, and say whose fault a failure is."""

import io
import pickle
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Value
from bdris_wpt.plugins.tracking.code import NotRun, PluginCode
from bdris_wpt.plugins.tracking.randomness import generators_within, reseed, seeded_globals
from bdris_wpt.plugins.tracking.scope import UnfollowedImport
from bdris_wpt.project import PACKAGE


@dataclass(frozen=True)
class UserCode:
    """A plug-in with its options; or, from the library, the object itself."""

    code: PluginCode | Any
    options: Mapping[str, Value] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The name that messages call it by."""
        if isinstance(self.code, PluginCode):
            return self.code.name
        return str(getattr(getattr(self.code, "func", self.code), "__name__", type(self.code).__name__))

    @property
    def calls_solvers(self) -> bool:
        """Whether its results may depend on our solvers."""
        return isinstance(self.code, PluginCode) and self.code.uses_package

    @property
    def may_draw(self) -> bool:
        """Whether it is a plug-in whose code could draw random numbers."""
        return isinstance(self.code, PluginCode) and self.code.may_draw

    def instantiate(self, method: str | tuple[str, ...], seed: int) -> tuple[Any, Callable[..., Any]]:
        """Return the user's object, and what to call: its `method`, or the first of several, or itself.

        A class gets the options when it is made. That happens for each realization, so a seed that it sets then is
        replaced, or all realizations would have the same numbers.
        """
        found = self.code.load() if isinstance(self.code, PluginCode) else self.code
        if isinstance(self.code, PluginCode):
            self.code.scope().reads.mention(self.options.values())
        if isinstance(found, type):
            with seeded_globals(f"{seed} construction"):
                found = found(**self.options)
            reseed(generators_within([found], own_modules=()), f"{seed} instance")
        elif self.options:
            found = partial(found, **self.options)
        names = [method] if isinstance(method, str) else method
        if not callable(function := next((getattr(found, name) for name in names if hasattr(found, name)), found)):
            raise InputError(f"has no `{'` or `'.join(names)}`, and cannot be called")
        return found, function

    @contextmanager
    def running(self, seed: int | None = 0) -> Iterator[None]:
        """Surround a call of the user's code: seed what it may draw from, and name it in any error.

        Without a seed, the global generators are left as they are.
        """
        with self._attribute_errors(), ExitStack() as stack:
            if isinstance(self.code, PluginCode):
                stack.enter_context(self.code.scope().entered(seed or 0))
            if seed is not None:
                stack.enter_context(seeded_globals(seed))
            yield

    @contextmanager
    def _attribute_errors(self) -> Iterator[None]:
        """Turn whatever goes wrong into an `InputError` with this name, and the traceback in the user's code."""
        try:
            yield
        except NotRun:
            raise
        except (Exception, SystemExit) as error:
            frames = [frame for frame in traceback.extract_tb(error.__traceback__) if _is_users(frame.filename)]
            is_our_finding = isinstance(error, UnfollowedImport) or (isinstance(error, InputError) and not frames)
            cause = str(error) if is_our_finding else f"{type(error).__name__}: {error}"
            where = "\nTraceback in your code:\n" + "".join(traceback.format_list(frames)).rstrip() if frames else ""
            raise InputError(f"plug-in {self.name}: {cause}{where}") from (None if is_our_finding else error)


def user_code_in(*parts: object) -> list[UserCode]:
    """Return that of these methods, channel models and rectifiers, where they are a user's."""
    return [code for part in parts if isinstance(code := getattr(part, "user_code", None), UserCode)]


def _is_users(filename: str) -> bool:
    path = Path(filename)
    is_machinery = filename.startswith("<frozen") or path.name == "contextlib.py" or path.parent.name == "importlib"
    return not is_machinery and not path.is_relative_to(PACKAGE)


def plugins_within(value: object) -> list[PluginCode]:
    """Return the plug-ins that are anywhere within a value. Pickling visits all that it holds."""
    found = []

    class Visitor(pickle.Pickler):
        def reducer_override(self, part: object) -> Any:
            if isinstance(part, PluginCode):
                found.append(part)
            return NotImplemented

    Visitor(io.BytesIO()).dump(value)
    return found
