"""What `solve` returns."""

import math
from dataclasses import dataclass
from enum import StrEnum

from bdris_wpt.base.arrays import Complex, Real


class StopReason(StrEnum):
    """Why a solver stopped. The design is feasible in every case."""

    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration_limit"
    SDP_INACCURATE = "sdp_inaccurate"
    SDP_FAILED = "sdp_failed"


@dataclass
class SdpCounts:
    """How many SDPs a solve took, how many of them the structured solver handed to SCS, and how many stayed inexact."""

    solved: int = 0
    handed_to_scs: int = 0
    inaccurate: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """A feasible surface and waveform, and the current that they give.

    Attributes:
        theta: Θ, (M, M).
        waveform: s, (N,), in √W, with ½·Σ|s|² = P_T.
        i_dc: the current in A, recomputed from Θ and s.
        upper_bound: a current in A that provably no design of this architecture exceeds; infinite if none
            is proven, as for a rectifier of your own.
        history: the current in A at the start and after each iteration. The last entry is `i_dc`.
        stop_reason: why the solver stopped.
        sdps: counts of the SDPs solved; zero for `direct`.
        full_series_ratio: the diode's law to all orders over `i_dc`, under the Taylor model; else None.
    """

    theta: Complex
    waveform: Complex
    i_dc: float
    upper_bound: float
    history: Real
    stop_reason: StopReason
    sdps: SdpCounts
    full_series_ratio: float | None

    def __repr__(self) -> str:
        bound = f"upper bound {self.upper_bound:.4g} A" if math.isfinite(self.upper_bound) else "no proven bound"
        size = f"M = {len(self.theta)} elements, N = {len(self.waveform)} tones"
        power_w = sum(abs(self.waveform) ** 2) / 2
        return f"<Design: i_dc = {self.i_dc:.4g} A, {bound}; {size}, {power_w:.4g} W; {self.stop_reason}>"
