"""The link in the one shape that all code inside the package works with."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.model.link_size import LinkSize


class SisoPaths(NamedTuple):
    """The paths of one antenna and one receiver as the paper has them: two hops of (..., N, M), and (..., N)."""

    incident: Complex
    reflected: Complex
    direct: Complex


@dataclass(frozen=True, eq=False)
class Link:
    """The paths from K antennas over M elements to U receivers, on N tones. Any leading axis runs over realizations.

    Attributes:
        incident: h_I, (..., N, M, K).
        reflected: h_R, (..., N, M, U).
        direct: h_D, (..., N, U, K).
        coupling: S, (..., F, M, M), where F is N, or 1 if it is the same on all tones; None without coupling.
    """

    incident: Complex
    reflected: Complex
    direct: Complex
    coupling: Complex | None = None

    @classmethod
    def stacked(cls, links: Sequence["Link"]) -> "Link":
        """Return links of one size and one kind of coupling as a batch."""
        return cls(
            np.array([link.incident for link in links]),
            np.array([link.reflected for link in links]),
            np.array([link.direct for link in links]),
            None if links[0].coupling is None else np.array([link.coupling for link in links]),
        )

    @property
    def tones(self) -> int:
        """The number of tones, N."""
        return int(self.incident.shape[-3])

    @property
    def elements(self) -> int:
        """The number of elements, M."""
        return int(self.incident.shape[-2])

    @property
    def antennas(self) -> int:
        """The number of transmit antennas, K."""
        return int(self.incident.shape[-1])

    @property
    def receivers(self) -> int:
        """The number of receivers, U."""
        return int(self.reflected.shape[-1])

    @property
    def has_direct_path(self) -> bool:
        """Whether anything reaches a receiver past the surface."""
        return bool(self.direct.any())

    @cached_property
    def size(self) -> LinkSize:
        """The link's size. The hops' true rank is found during the reduction, which then checks the size again."""
        is_coupled = self.coupling is not None
        return LinkSize(self.tones, self.elements, 1, self.has_direct_path, is_coupled, self.antennas, self.receivers)

    def squeeze_siso(self) -> SisoPaths:
        """Return views of the paths without the axes of the one antenna and the one receiver."""
        return SisoPaths(self.incident.squeeze(-1), self.reflected.squeeze(-1), self.direct.squeeze((-2, -1)))

    def cascade(self, theta: Complex) -> Complex:
        """Return h_n = h_D,n + h_R,nᵀ Θ h_I,n, (..., N, U, K), for Θ, (..., F, M, M), with F of 1 or N."""
        if self.coupling is not None:  # the waves that leave the network come back to it, again and again
            theta = np.asarray(np.linalg.solve(np.eye(self.elements) - theta @ self.coupling, theta), complex)
        if self.antennas * self.receivers > 1 or theta.shape[-3] > 1:
            return self.direct + self.reflected.mT @ (theta @ self.incident)
        # One product for all tones is far faster than one for each.
        incident, reflected, direct = self.squeeze_siso()
        scattered = incident @ theta[..., 0, :, :].mT
        return (direct + (reflected * scattered).sum(axis=-1))[..., None, None]


def received_tones(cascade: Complex, waveform: Complex) -> Complex:
    """Return the tones x that each receiver gets, (..., U, N), of h, (..., N, U, K), and s, (..., N, K), in √W."""
    return np.add.reduce(cascade * waveform[..., None, :], axis=-1).mT


def received_streams(cascade: Complex, signals: Complex) -> Complex:
    """Return the same for S streams, (..., U, N, S), that are sent as (..., N, K, S)."""
    return (cascade @ signals).swapaxes(-3, -2)
