"""Settings of the paper's method."""

from dataclasses import dataclass

from bdris_wpt.base.parameters import Checked, Range, counts, parameter

_BACKENDS = {"structured": "structured", "scs": "scs"}


@dataclass(frozen=True)
class SdrSettings(Checked):
    """Settings of method `sdr`. The structured back end hands an SDP to SCS only if it cannot certify it."""

    backend: str = parameter("structured", _BACKENDS, "The solver of the SDPs")
    reduce: bool = parameter(True, None, "Whether to solve in the span of the channels, which is exact")
    tolerance: float = parameter(1e-5, Range(1e-14, 0.1), "The relative change υ that ends a loop", "authors' code")
    sdp_accuracy: float = parameter(1e-4, Range(1e-8, 0.1), "The certified gap; SCS's tolerance is a tenth of it")
    max_iterations: int = parameter(100, counts(1, 100_000), "The most iterations of each loop")
    beta: float = parameter(3.0, Range(0, 20), "The exponent β of the scaled matched filter", "authors' code")
    gaussian_draws: int = parameter(
        1000, counts(0, 1_000_000), "The number of draws from an SDP solution of higher rank"
    )
    phase_draws: int = parameter(10000, counts(0, 1_000_000), "The number of random candidates in Algorithm 3")
