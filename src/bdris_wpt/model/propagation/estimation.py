"""Imperfect channel knowledge."""

import math

import numpy as np

from bdris_wpt.base.arrays import Complex, complex_normal
from bdris_wpt.base.units import from_db
from bdris_wpt.model.link import Link
from bdris_wpt.model.propagation.seeds import Stream, stream


def estimate(link: Link, error_db: float, seed: int, realization: int) -> Link:
    """Add white Gaussian error to each path, `error_db` relative to that path's mean power per entry.

    The coupling is the array's own, and stays known.
    """
    if error_db == -math.inf:
        return link

    def noisy(path: Complex, index: Stream) -> Complex:
        deviation = math.sqrt(from_db(error_db) * np.mean(np.abs(path) ** 2))
        return path + deviation * complex_normal(stream(seed, realization, Stream.ESTIMATE, index), *path.shape)

    return Link(
        noisy(link.incident, Stream.INCIDENT),
        noisy(link.reflected, Stream.REFLECTED),
        noisy(link.direct, Stream.DIRECT),
        link.coupling,
    )
