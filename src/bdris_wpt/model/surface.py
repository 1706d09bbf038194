"""A designed surface, and the paper's, which is given by its scattering matrix Θ."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.link import Link


@dataclass(frozen=True, eq=False)
class Surface(ABC):
    """One state of a surface of this architecture. A subclass is made from the architecture and its `values`."""

    stored_as: ClassVar[str]  # the name of those values in a chunk
    architecture: Architecture

    @property
    @abstractmethod
    def values(self) -> NDArray[Any]:
        """What is stored of it, (M, M)."""

    @abstractmethod
    def cascade(self, link: Link) -> Complex:
        """Return h, (N, U, K), from the antennas over this surface to the receivers."""

    @abstractmethod
    def scattering_matrix(self, link: Link) -> Complex:
        """Return Θ as users see it: (M, M), or (N, M, M) if the components follow frequency."""

    @abstractmethod
    def violation(self) -> str | None:
        """Name the first constraint of the architecture that it breaks."""


@dataclass(frozen=True, eq=False)
class MatrixSurface(Surface):
    """A lossless surface as the paper has it: its Θ, (M, M)."""

    stored_as = "theta"
    theta: Complex

    @property
    def values(self) -> Complex:
        return self.theta

    def cascade(self, link: Link) -> Complex:
        return link.cascade(self.theta[None])

    def scattering_matrix(self, link: Link) -> Complex:
        return self.theta

    def violation(self) -> str | None:
        return self.architecture.violation(self.theta)
