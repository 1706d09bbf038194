"""Seed the generators that a user's code shares with the whole process, for the length of one call."""

import hashlib
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

Generator = np.random.Generator | np.random.RandomState | random.Random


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

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._draws = True

    def __call__(self, argument: Any) -> Any:
        if not self._draws:
            return self._function(argument)
        with seeded_globals(0):
            result = self._function(argument)
            next_numbers = np.random.rand(), random.random()
        with seeded_globals(0):
            self._draws = next_numbers != (np.random.rand(), random.random())
        return result
