"""How the elements of a surface are wired, and what that allows Θ to be."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.model.channel import Channel


def canonical_name(architecture: object) -> str:
    """Return the name of an architecture without spaces or capitals, or refuse it."""
    name = re.sub(r"\s", "", str(architecture)).lower()
    if not re.fullmatch(r"fully|diagonal|tree|group:[1-9][0-9]{0,5}", name):
        hint = suggestion(name, ["fully", "diagonal", "tree", "group:G"])
        raise InputError(f"architecture: unknown value {architecture!r}; {hint} (G is a block size, as in group:4)")
    return name


@dataclass(frozen=True)
class Architecture:
    """A wiring of M elements: Θ is block diagonal, with symmetric unitary blocks of `block_size`."""

    name: str
    elements: int
    block_size: int

    @classmethod
    def parse(cls, architecture: str, elements: int) -> "Architecture":
        name = canonical_name(architecture)
        block_size = int(name[6:]) if name.startswith("group:") else 1 if name == "diagonal" else elements
        if elements % block_size:
            sizes = ", ".join(str(size) for size in range(1, elements + 1) if elements % size == 0)
            raise InputError(f"architecture {name}: G must divide the {elements} elements; choose from {sizes}")
        return cls(name, elements, block_size)

    @property
    def is_tree(self) -> bool:
        return self.name == "tree"

    @property
    def components(self) -> int:
        """The number of tunable susceptances."""
        return 2 * self.elements - 1 if self.is_tree else self.elements * (self.block_size + 1) // 2

    def wiring(self) -> NDArray[np.bool_]:
        """Return (M, M): where the susceptance matrix may differ from zero."""
        index = np.arange(self.elements)
        if self.is_tree:
            return np.abs(index[:, None] - index) <= 1
        return index[:, None] // self.block_size == index // self.block_size

    def gain_bound(self, channel: Channel) -> Real:
        """Return c_n ≥ |h_n|, (N,): the gain of the best surface for tone n alone."""
        shape = (channel.tones, -1, self.block_size)
        incident = np.linalg.norm(channel.incident.reshape(shape), axis=-1)
        reflected = np.linalg.norm(channel.reflected.reshape(shape), axis=-1)
        return np.abs(channel.direct) + np.sum(incident * reflected, axis=-1)

    def violation(self, theta: Complex, tolerance: float = 1e-8) -> str | None:
        """Name the first constraint that Θ, (M, M), breaks."""
        identity = np.eye(self.elements)
        if not np.abs(theta - theta.T).max() <= tolerance:
            return "theta is not symmetric"
        if not np.abs(adjoint(theta) @ theta - identity).max() <= tolerance:
            return "theta is not unitary"
        if not self.is_tree:
            outside = np.abs(theta[~self.wiring()]).max(initial=0) > tolerance
            return "theta has entries outside its blocks" if outside else None
        try:
            susceptance = np.abs(np.linalg.solve(identity + theta, identity - theta))
        except np.linalg.LinAlgError:
            return "theta has no finite susceptance matrix"
        if susceptance[~self.wiring()].max(initial=0) > 100 * tolerance * max(susceptance.max(), 1):
            return "the susceptance matrix is not tridiagonal"
        return None
