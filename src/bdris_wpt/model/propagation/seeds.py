"""Random streams. Each depends on the master seed, the realization and its purpose alone."""

from enum import IntEnum

import numpy as np


class Stream(IntEnum):
    """These numbers are part of every stored result: never change one."""

    INCIDENT = 0
    REFLECTED = 1
    DIRECT = 2
    SOLVER = 3
    ESTIMATE = 4
    OWN_MODEL = 5
    OWN_MODEL_GLOBALS = 6
    PLACE = 7


def stream(seed: int, realization: int, purpose: Stream, *index: int) -> np.random.Generator:
    """Return the generator for one purpose in one realization."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(realization, int(purpose), *index)))


def solver_seed(seed: int, realization: int) -> int:
    """Return the `seed` that `solve` gets for a realization, the same for every architecture and method."""
    return int(stream(seed, realization, Stream.SOLVER).integers(2**31))
