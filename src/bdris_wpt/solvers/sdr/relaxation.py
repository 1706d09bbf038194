"""The SDP that both back ends solve.

Given symmetric B_r, (R, blocks, g, g), maximise E Σ_r |⟨B_r, Θ⟩|² over random symmetric block-diagonal
Θ with E[ΘΘᴴ] = I. This is the paper's Tr(ZᴴWZ·X) with X = E[θθᴴ]: one block for BD-RIS, blocks of
one for D-RIS.
"""

from enum import StrEnum
from typing import NamedTuple

from bdris_wpt.base.arrays import Complex


class SdpStatus(StrEnum):
    """How well an SDP was solved."""

    OPTIMAL = "optimal"
    INACCURATE = "inaccurate"
    FAILED = "failed"


class SdpResult(NamedTuple):
    """X = Σ_k θ_kθ_kᴴ as its factors Θ_k, (rank, blocks, g, g), largest first.

    `bound` is a proven upper bound on the optimum; SCS gives none.
    """

    factors: Complex
    value: float
    status: SdpStatus
    bound: float = float("inf")
