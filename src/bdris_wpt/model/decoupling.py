"""Coupled elements as the surface's network sees them, and the uncoupled link that offers the same gain."""

from typing import NamedTuple

import numpy as np

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.architectures.interface import Architecture, block_gain_bound
from bdris_wpt.model.coupling import LEAST_LOSS
from bdris_wpt.model.link import Link

_ROUNDING = 1e-7  # of the surface's own gain, below which a direct path is what a subtraction left
_DECOUPLING_ERROR = 1e-6  # covers rounding in a mode of little loss, and a direct path that is dropped as rounding


class Ports(NamedTuple):
    """The array as a network of admittance Y sees it: h = d + 2·rᵀ(Y_A + Y)⁻¹t, all normalised to Z0.

    Attributes:
        incident: t = (I + S)⁻¹h_I, and `reflected`: r likewise.
        shorted: d, the link when every port is short-circuited.
        admittance: Y_A, shaped like S; None for the identity, without coupling.
    """

    incident: Complex
    reflected: Complex
    shorted: Complex
    admittance: Complex | None

    @classmethod
    def of(cls, link: Link) -> "Ports":
        """Return the ports of a link, with or without coupling."""
        incident, reflected, direct, coupling = link.incident, link.reflected, link.direct, link.coupling
        if coupling is None:
            return cls(incident, reflected, direct - reflected.mT @ incident, None)
        identity = np.eye(coupling.shape[-1])
        inverse = np.asarray(np.linalg.inv(identity + coupling), complex)
        driven = inverse @ incident
        return cls(driven, inverse @ reflected, direct - reflected.mT @ driven, inverse + inverse.mT - identity)

    def conductance_power(self, exponent: float) -> Real:
        """Return (Re Y_A)^exponent, (..., F, M, M), of coupled elements."""
        assert self.admittance is not None
        values, vectors = np.linalg.eigh(self.admittance.real)
        # Y_A has no eigenvalue below this while S has its least loss; rounding could put one there.
        return (vectors * np.maximum(values, LEAST_LOSS / 4)[..., None, :] ** exponent) @ vectors.mT

    def decoupled(self) -> Link:
        """Return an uncoupled link on which a full network reaches the same h, tone by tone.

        With W = (Re Y_A)^(−½), its network X̄ = W(X + Im Y_A)W acts as X does here.
        """
        whitening = self.conductance_power(-0.5)
        incident = whitening @ self.incident
        reflected = whitening @ self.reflected
        direct = self.shorted + reflected.mT @ incident
        scale = np.linalg.norm(reflected, axis=-2)[..., None] * np.linalg.norm(incident, axis=-2)[..., None, :]
        return Link(incident, reflected, np.where(np.abs(direct) > _ROUNDING * scale, direct, 0))


def decoupled(link: Link) -> Link:
    """Return the uncoupled link that offers `fully` the same gain on each tone."""
    if link.coupling is None:
        return link
    return Ports.of(link).decoupled()


def acting_together(link: Link, block_size: int) -> int:
    """Return how many elements act as one block. Coupling joins all of a surface's blocks."""
    return block_size if link.coupling is None else link.elements


def gain_bound(architecture: Architecture, link: Link) -> Real:
    """Return c_n ≥ |h_n|, (..., U, N), on a link with or without coupling."""
    if link.coupling is None:
        return block_gain_bound(link, architecture.block_size)
    return (1 + _DECOUPLING_ERROR) * block_gain_bound(decoupled(link), link.elements)


def as_if_uncoupled(link: Link) -> Link:
    """Return the link that a designer assumes who ignores the coupling: each element as if it stood alone."""
    if link.coupling is None:
        return link
    alone = np.linalg.inv(np.eye(link.elements) - link.coupling)
    return Link(alone @ link.incident, alone @ link.reflected, decoupled(link).direct)
