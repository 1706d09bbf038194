"""A channel model: spherical waves to and from a line of elements, in free space."""

import numpy as np

from bdris_wpt import Channel

SPEED_OF_LIGHT_M_PER_S = 299_792_458


def draw(scenario, rng, *, wander_m=0.5):
    """The elements lie half a wavelength apart. The rectenna is anywhere within `wander_m` along that line."""
    tones_hz = scenario.carrier_hz + scenario.bandwidth_hz * np.arange(scenario.subcarriers) / scenario.subcarriers
    wavelengths_m = SPEED_OF_LIGHT_M_PER_S / tones_hz[:, None]
    places_m = (np.arange(scenario.elements) - (scenario.elements - 1) / 2) * wavelengths_m[0] / 2

    def hop(along_m, away_m):
        distances_m = np.hypot(places_m - along_m, away_m)
        return wavelengths_m / (4 * np.pi * distances_m) * np.exp(-2j * np.pi * distances_m / wavelengths_m)

    return Channel(
        incident=hop(0, scenario.incident_distance_m),
        reflected=hop(rng.uniform(-wander_m, wander_m), scenario.reflected_distance_m),
    )
