"""Random numbers in a user's code: whether it may draw any, and seeds for the generators that it shares with us."""

import ast
import hashlib
import random
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

Generator = np.random.Generator | np.random.RandomState | random.Random

_NAMED_LIKE_A_DRAW = re.compile(r"(^|_)(u?rand|rng)", re.IGNORECASE)
_METHODS_OF_GENERATORS = {name for name in dir(np.random.Generator) if not name.startswith("_")}
_NEVER_DRAWS = re.compile(r"scipy|(numpy(?!\.random)|scipy\.(linalg|special|fft|constants)|bdris_wpt)(\..*)?")
_STANDARD_THAT_MAY_DRAW = ("random", "secrets", "uuid", "subprocess", "ctypes")


@contextmanager
def seeded_globals(seed: int) -> Iterator[None]:
    """Seed `np.random` and `random`, and put the caller's own streams back afterwards."""
    numpy_state = np.random.get_state(legacy=False)
    python_state = random.getstate()
    np.random.seed(_words(seed, "numpy"))
    random.seed(_words(seed, "python").tobytes())
    try:
        yield
    finally:
        np.random.set_state(numpy_state)
        random.setstate(python_state)


def reseed(generators: Iterable[Generator], seed: int) -> None:
    """Give each generator a stream of its own, which depends on the seed and its place in the list alone."""
    for place, generator in enumerate(generators):
        words = _words(seed, str(place))
        if isinstance(generator, np.random.Generator):
            generator.bit_generator.state = type(generator.bit_generator)(words).state
        elif isinstance(generator, np.random.RandomState):
            generator.seed(words)
        else:
            generator.seed(words.tobytes())


def _words(seed: int, purpose: str) -> np.ndarray:
    """NumPy and Python both use the Mersenne Twister, so one seed for both could give the same numbers twice."""
    return np.frombuffer(hashlib.sha256(f"{seed} {purpose}".encode()).digest(), "<u4")


class SeededIfItDraws:
    """Calls a function under seeded global generators, unless its first call showed that it draws from neither.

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
            next_numbers = np.random.rand(), random.random()
        with seeded_globals(self._seed):
            self._draws = next_numbers != (np.random.rand(), random.random())
        return result


def may_draw(trees: Iterable[ast.AST], libraries: Iterable[str]) -> bool:
    """Return whether code that imports these libraries could draw random numbers. In doubt, it could."""
    if not all(_NEVER_DRAWS.fullmatch(module) or _is_plain_standard(module) for module in libraries):
        return True
    for node in (node for tree in trees for node in ast.walk(tree)):
        if _NAMED_LIKE_A_DRAW.search(getattr(node, "id", "") or getattr(node, "attr", "")):
            return True
        is_method = isinstance(node, ast.Attribute) and node.attr in _METHODS_OF_GENERATORS
        if is_method and getattr(getattr(node, "value", None), "id", "") not in ("np", "numpy", "math", "self"):
            return True
    return False


def _is_plain_standard(module: str) -> bool:
    package = module.partition(".")[0]
    return package in sys.stdlib_module_names and package not in _STANDARD_THAT_MAY_DRAW
