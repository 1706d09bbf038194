"""Settings of the paper's method."""

from dataclasses import dataclass

from bdris_wpt.base.errors import InputError, require_choice, require_integer, require_number


@dataclass(frozen=True)
class SdrSettings:
    """Settings of method `sdr`.

    Attributes:
        backend: "structured", which hands an SDP to SCS only if it cannot certify it, or "scs".
        reduce: solve in the span of the channels, which is exact.
        tolerance: υ, the relative change at which each loop stops.
        sdp_accuracy: the certified relative gap. SCS's tolerance is a tenth of it.
        max_iterations: the cap on each loop.
        beta: β of the scaled matched filter that Algorithm 1 starts from.
        gaussian_draws: candidates drawn from an SDP solution of higher rank.
        phase_draws: K of Algorithm 3.
    """

    backend: str = "structured"
    reduce: bool = True
    tolerance: float = 1e-5
    sdp_accuracy: float = 1e-4
    max_iterations: int = 100
    beta: float = 3.0
    gaussian_draws: int = 1000
    phase_draws: int = 10000

    def __post_init__(self) -> None:
        require_choice("backend", self.backend, ("structured", "scs"))
        if not isinstance(self.reduce, bool):
            raise InputError(f"reduce must be true or false, not {self.reduce!r}")
        require_number("tolerance", self.tolerance, 1e-14, 0.1)
        require_number("sdp_accuracy", self.sdp_accuracy, 1e-8, 0.1)
        require_integer("max_iterations", self.max_iterations, 1, 100_000)
        require_number("beta", self.beta, 0, 20)
        require_integer("gaussian_draws", self.gaussian_draws, 0, 1_000_000)
        require_integer("phase_draws", self.phase_draws, 0, 1_000_000)
