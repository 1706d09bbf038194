"""Random numbers in a user's code: whether it may draw any, and seeds for the generators that it shares with us."""

import ast
import gc
import hashlib
import random
import re
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from logging import Logger
from types import FrameType, FunctionType, ModuleType
from typing import Any

import numpy as np

_NAMED_LIKE_A_DRAW = re.compile(r"(^|_)(u?rand|rng)", re.IGNORECASE)
_METHODS_OF_GENERATORS = {name for name in dir(np.random.Generator) if not name.startswith("_")}
_NEVER_DRAWS = re.compile(r"scipy|(numpy(?!\.random)|scipy\.(linalg|special|fft|constants)|bdris_wpt)(\..*)?")
_STANDARD_THAT_MAY_DRAW = ("random", "secrets", "uuid", "subprocess", "ctypes")


@contextmanager
def seeded_globals(seed: int | str) -> Iterator[None]:
    """Seed `np.random`, `random` and, if it is loaded, PyTorch. Put the caller's own streams back afterwards."""
    numpy_state = np.random.get_state(legacy=False)
    python_state = random.getstate()
    np.random.seed(_words(seed, "numpy"))
    random.seed(_words(seed, "python").tobytes())
    if torch := sys.modules.get("torch"):
        torch_state = torch.get_rng_state()
        torch.manual_seed(int(_words(seed, "torch")[0]))
    try:
        yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)
        if torch:
            torch.set_rng_state(torch_state)


def is_generator(value: object) -> bool:
    """Return whether this is a generator of NumPy, Python or PyTorch, other than their global ones."""
    torch = sys.modules.get("torch")
    kinds = (np.random.Generator, np.random.RandomState, random.Random, *([torch.Generator] if torch else []))
    if not isinstance(value, kinds):
        return False
    of_modules = [getattr(each, "__self__", None) for each in (np.random.rand, random.random)]
    return not any(value is each for each in (*of_modules, torch and torch.default_generator))


def generators_within(values: Iterable[object], own_modules: Collection[str]) -> list[Any]:
    """Return the generators that these values hold at any depth, in an order that depends on the values alone.

    Only classes of `own_modules` are looked into, since a library's would lead all through the process.
    """
    found = []
    pending = list(values)
    seen = set()
    for value in pending:
        if id(value) not in seen and not isinstance(value, str | int | float | complex | ModuleType | Logger):
            seen.add(id(value))
            if is_generator(value):
                found.append(value)
            elif not isinstance(value, type) or value.__module__ in own_modules:
                pending += _held_by(value)
    return found


def _held_by(value: object) -> list[object]:
    if isinstance(value, FunctionType):  # its globals are a module's
        return [value.__closure__, value.__defaults__, value.__kwdefaults__, vars(value)]
    if isinstance(value, type):
        return [*vars(value).values(), *value.__bases__]
    if isinstance(value, dict):
        return list(value.values())
    return [] if isinstance(value, set | frozenset | FrameType) else gc.get_referents(value)


def reseed(generators: Iterable[Any], seed: int | str) -> None:
    """Give each generator a stream of its own, which depends on the seed and its place in the list alone."""
    for place, generator in enumerate(generators):
        words = _words(seed, str(place))
        if isinstance(generator, np.random.Generator):
            generator.bit_generator.state = type(generator.bit_generator)(words).state
        elif isinstance(generator, np.random.RandomState):
            generator.seed(words)
        elif isinstance(generator, random.Random):
            generator.seed(words.tobytes())
        else:
            generator.manual_seed(int(words[0]))


def _words(seed: int | str, purpose: str) -> np.ndarray:
    """NumPy and Python both use the Mersenne Twister, so one seed for both could give the same numbers twice."""
    return np.frombuffer(hashlib.sha256(f"{seed} {purpose}".encode()).digest(), "<u4")


class SeededIfItDraws:
    """Calls a function under seeded global generators, unless its first call showed that it draws from none.

    Seeding takes several times as long as a rectifier does, and a search calls that thousands of times.
    """

    def __init__(self, function: Callable[[Any], Any], seed: int) -> None:
        self._function = function
        self._seed = seed
        self._draws = True

    def __call__(self, argument: Any) -> Any:
        if not self._draws:
            return self._function(argument)
        with seeded_globals(self._seed):
            result = self._function(argument)
            next_numbers = _next_numbers()
        with seeded_globals(self._seed):
            self._draws = next_numbers != _next_numbers()
        return result


def _next_numbers() -> list[float]:
    torch = sys.modules.get("torch")
    return [np.random.rand(), random.random(), *([torch.rand(1).item()] if torch else [])]


def may_draw(trees: Iterable[ast.AST], libraries: Iterable[str]) -> bool:
    """Return whether code that imports these libraries could draw random numbers. If that is not known, it could."""
    if not all(_NEVER_DRAWS.fullmatch(module) or _is_deterministic_standard(module) for module in libraries):
        return True
    for node in (node for tree in trees for node in ast.walk(tree)):
        if _NAMED_LIKE_A_DRAW.search(getattr(node, "id", "") or getattr(node, "attr", "")):
            return True
        is_method = isinstance(node, ast.Attribute) and node.attr in _METHODS_OF_GENERATORS
        if is_method and getattr(getattr(node, "value", None), "id", "") not in ("np", "numpy", "math", "self"):
            return True
    return False


def _is_deterministic_standard(module: str) -> bool:
    package = module.partition(".")[0]
    return package in sys.stdlib_module_names and package not in _STANDARD_THAT_MAY_DRAW
