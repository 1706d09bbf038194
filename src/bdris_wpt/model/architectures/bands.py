"""Surfaces in which each element is joined to its next few."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.architectures.interface import Architecture


class Band(Architecture):
    """A surface in which elements whose indices are up to q apart are joined: `band:q`."""

    @cached_property
    def reach(self) -> int:
        return int(self.name.partition(":")[2])

    def topology(self) -> NDArray[np.bool_]:
        index = np.arange(self.elements)
        return np.abs(index[:, None] - index) <= self.reach

    @property
    def contains(self) -> Architecture | None:
        return None if self.is_tree else Tree("tree", self.elements)

    def fit_networks(self, voltages: Complex, currents: Complex) -> Real:
        """Return the entries of X that best meet X·voltage = current.

        In a chain, the reactive power of each row gives the links as a running sum, and the rest the diagonal.
        """
        if not self.is_tree:
            return super().fit_networks(voltages, currents)
        power = voltages.conj() * currents
        neighbours = voltages[:, :-1].conj() * voltages[:, 1:]
        with np.errstate(all="ignore"):
            links = np.cumsum(power.imag, axis=-1)[:, :-1] / neighbours.imag
            shared = np.pad(links * neighbours.real, ((0, 0), (1, 1)))
            return np.hstack([(power.real - shared[:, :-1] - shared[:, 1:]) / np.abs(voltages) ** 2, links])


class Tree(Band):
    """The chain, in which each element is joined to the next."""

    reach = 1
