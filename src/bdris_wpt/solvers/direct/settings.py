"""Settings of method `direct`."""

from dataclasses import dataclass

from bdris_wpt.base.parameters import Checked, Range, counts, parameter


@dataclass(frozen=True)
class DirectSettings(Checked):
    """Settings of method `direct`. More starts and more finalists search longer."""

    random_starts: int = parameter(16, counts(1, 2000), "The number of random starts, beside the one on each tone")
    finalists: int = parameter(3, counts(1, 100), "The number of starts that are taken to convergence")
    tolerance: float = parameter(1e-7, Range(1e-14, 0.1), "The relative gain of a step at which such a start stops")
    max_iterations: int = parameter(1000, counts(1, 100_000), "The most steps that such a start takes")
    from_diagonal: bool = parameter(
        False, None, "Whether an ideal `fully` also starts from the design for `diagonal`, as every other surface does"
    )
