"""Surfaces of fully connected blocks, each of which can be any symmetric unitary matrix."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.architectures.interface import Architecture, nearest_lossless


class Blocks(Architecture):
    """A surface of equal blocks, each of which is fully connected."""

    def topology(self) -> NDArray[np.bool_]:
        block = np.arange(self.elements) // self.block_size
        return block[:, None] == block

    def nearest(self, theta: Complex) -> Complex:
        joined = self.topology()
        nearest = np.zeros_like(theta)
        nearest[joined] = nearest_lossless(theta[joined].reshape(-1, self.block_size, self.block_size)).ravel()
        return nearest

    def _topology_violation(self, theta: Complex, tolerance: float) -> str | None:
        outside = np.abs(theta[~self.topology()]).max(initial=0) > tolerance
        return f"theta has entries outside the blocks of {self.name}" if outside else None


class Fully(Blocks):
    """The paper's BD-RIS: one block."""


class Diagonal(Blocks):
    """The conventional D-RIS: every element by itself."""

    block_size = 1


class Groups(Blocks):
    """A surface of blocks of G consecutive elements: `group:G`."""

    def __init__(self, name: str, elements: int) -> None:
        super().__init__(name, elements)
        if elements % self.block_size:
            sizes = ", ".join(str(size) for size in range(1, elements + 1) if elements % size == 0)
            raise InputError(f"architecture {name}: G must divide the {elements} elements; choose from {sizes}")

    @cached_property
    def block_size(self) -> int:
        return int(self.name.partition(":")[2])
