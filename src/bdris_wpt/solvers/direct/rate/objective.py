"""What the search for a rate asks of its objectives. Each packs the multisine and the streams in its own way."""

from abc import abstractmethod
from typing import ClassVar

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.model.solution import StopReason
from bdris_wpt.solvers.direct.candidates import Candidates
from bdris_wpt.solvers.direct.joint.objective import JointObjective
from bdris_wpt.solvers.direct.joint.rounds import Schedule, Space
from bdris_wpt.solvers.direct.settings import DirectSettings


class RateObjective(JointObjective):
    """A function of the surface and of the signals, (N, K, 1 + D): the multisine, and then each decoder's stream.

    Attributes:
        schedule: the rounds in which it is maximised.
    """

    schedule: ClassVar[Schedule]

    @abstractmethod
    def vectors(self, cascades: Complex, signals: Complex) -> Real:
        """Return the vectors that start from these signals, (B, N, K, 1 + D), of any scale, on H, (B, N, U, K)."""

    @abstractmethod
    def signals(self, cascade: Complex, vector: Real) -> Complex:
        """Return the signals that one vector stands for on one cascade, at the whole budget."""

    def maximised(
        self, space: Space, starts: Candidates, settings: DirectSettings
    ) -> tuple[list[Candidates], StopReason]:
        """Return the candidates that are left after each of its rounds, best first."""
        return self.schedule.run(self, space, starts, settings, type(self).after_round)

    def after_round(self, space: Space, candidates: Candidates) -> Candidates:
        """Return the candidates as they enter the next round, with the values that rank them."""
        return self.evaluated(candidates.surfaces, space.cascades(candidates.surfaces), candidates.waveforms)

    def with_idle_tones(self, waveforms: Real) -> Real:
        return waveforms
