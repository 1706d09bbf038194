"""Imperfect channel knowledge."""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, complex_normal
from bdris_wpt.base.units import from_db
from bdris_wpt.model.decoupling import as_if_uncoupled
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.model.problem import Knowledge
from bdris_wpt.model.propagation.seeds import Stream, stream
from bdris_wpt.model.support import COUPLING, ESTIMATE, Feature


@dataclass(frozen=True)
class Estimated(Knowledge):
    """White Gaussian error on each path, `error_db` relative to that path's mean power per entry.

    The coupling is the array's own, and stays known.
    """

    error_db: float
    is_random = True

    def known(self, link: Link, seed: int, realization: int) -> Link:
        def noisy(path: Complex, index: Stream) -> Complex:
            deviation = math.sqrt(from_db(self.error_db) * np.mean(np.abs(path) ** 2))
            return path + deviation * complex_normal(stream(seed, realization, Stream.ESTIMATE, index), *path.shape)

        return Link(
            noisy(link.incident, Stream.INCIDENT),
            noisy(link.reflected, Stream.REFLECTED),
            noisy(link.direct, Stream.DIRECT),
            link.coupling,
        )

    def features(self) -> list[Feature]:
        return [ESTIMATE]


class BlindToCoupling(Knowledge):
    """The designer takes each element as if it stood alone."""

    def known(self, link: Link, seed: int, realization: int) -> Link:
        return as_if_uncoupled(link)

    def features(self) -> list[Feature]:
        return [COUPLING]

    def known_size(self, size: LinkSize) -> LinkSize:
        return size._replace(is_coupled=False)
