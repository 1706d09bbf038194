"""The paper's channels: line-of-sight and Rician hops to and from a planar array."""

import math
from dataclasses import dataclass

import numpy as np

from bdris_wpt.base.arrays import Complex, complex_normal
from bdris_wpt.base.units import from_db
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.propagation.delay_profiles import DELAY_PROFILES
from bdris_wpt.model.propagation.seeds import Stream, stream


@dataclass(frozen=True)
class Scenario:
    """Everything that a generated channel depends on. config/config.yaml describes each field."""

    elements: int = 16
    subcarriers: int = 8
    rician_factor_db: float = 0.0
    bandwidth_hz: float = 10e6
    delay_profile: str = "uniform"
    taps: int = 18
    max_delay_s: float = 2e-6
    reference_loss_db: float = 40.0
    path_loss_exponent: float = 2.0
    incident_distance_m: float = 2.0
    reflected_distance_m: float = 2.0
    azimuth_deg: float = 22.5
    incident_elevation_deg: float = 22.5
    reflected_elevation_deg: float = 67.5
    direct_path_loss_db: float = math.inf
    seed: int = 0

    def draw(self, realization: int) -> Channel:
        """Return one realization. It depends on the scenario and this index alone."""

        def hop(purpose: Stream, distance_m: float, elevation_deg: float) -> Complex:
            gain = from_db(-self.reference_loss_db) * distance_m**-self.path_loss_exponent
            line_of_sight = steering_vector(self.elements, elevation_deg, self.azimuth_deg)
            return math.sqrt(gain) * self._fading(line_of_sight, realization, purpose)

        direct = None
        if self.direct_path_loss_db < math.inf:
            fading = self._fading(np.ones(1, complex), realization, Stream.DIRECT)
            direct = math.sqrt(from_db(-self.direct_path_loss_db)) * fading[:, 0]
        return Channel(
            hop(Stream.INCIDENT, self.incident_distance_m, self.incident_elevation_deg),
            hop(Stream.REFLECTED, self.reflected_distance_m, self.reflected_elevation_deg),
            direct,
        )

    def _fading(self, line_of_sight: Complex, realization: int, purpose: Stream) -> Complex:
        """Return a hop of unit mean power, (N, M)."""
        if self.rician_factor_db == math.inf:
            return np.tile(line_of_sight, (self.subcarriers, 1))
        offsets_hz = np.linspace(0, self.bandwidth_hz, self.subcarriers, endpoint=False, dtype=float)
        response = DELAY_PROFILES[self.delay_profile](
            stream(self.seed, realization, purpose), offsets_hz, self.taps, self.max_delay_s
        )
        # A stream per element, so that it keeps its taps when M or N changes.
        taps = [
            complex_normal(stream(self.seed, realization, purpose, element), response.shape[1])
            for element in range(len(line_of_sight))
        ]
        factor = from_db(self.rician_factor_db)
        return (math.sqrt(factor) * line_of_sight + response @ np.array(taps).T) / math.sqrt(factor + 1)


def steering_vector(elements: int, elevation_deg: float, azimuth_deg: float) -> Complex:
    """Return the phases, (M,), of a plane wave on a half-wavelength grid that is as near square as M allows."""
    rows = max(count for count in range(1, math.isqrt(elements) + 1) if elements % count == 0)
    row, column = np.divmod(np.arange(elements), elements // rows)
    elevation, azimuth = math.radians(elevation_deg), math.radians(azimuth_deg)
    return np.exp(1j * np.pi * math.sin(elevation) * (row * math.cos(azimuth) + column * math.sin(azimuth)))
