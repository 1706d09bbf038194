"""The steps that the article and the manual print, written out here as they stand there."""

import numpy as np
import pytest
from reference import best_one_tone_gain, one_tone_current, time_domain_current

from bdris_wpt import Scenario, dc_current, load_results, solve
from bdris_wpt.project import PROJECT

POWER_W = 100


def slopes(current, received):
    """Return ∂i/∂x̄ by central differences."""
    step = 1e-6 * np.abs(received).max()
    found = np.zeros(received.shape, complex)
    for index in np.ndindex(received.shape):
        for direction in (1, 1j):
            change = np.zeros(received.shape, complex)
            change[index] = step * direction
            found[index] += direction * (current(received + change) - current(received - change)) / (4 * step)
    return found


def conjugate_polar_factor(matrix):
    left, _, right = np.linalg.svd(matrix)
    return (left @ right).conj()


@pytest.mark.parametrize("architecture", ["fully", "diagonal"])
def test_the_surface_step_keeps_an_optimum_and_climbs_from_elsewhere(architecture):
    channel = Scenario(elements=6, subcarriers=4).draw(1)
    design = solve(channel, 1e4, architecture)

    def stepped(theta):
        w = design.waveform * slopes(time_domain_current, design.waveform * channel.cascade(theta)).conj()
        outer = np.einsum("n,ni,nj->ij", w, channel.incident, channel.reflected)
        c = outer + outer.T
        return conjugate_polar_factor(c if architecture == "fully" else np.diag(np.diag(c)))

    assert dc_current(channel, stepped(design.theta), design.waveform) == pytest.approx(design.i_dc, rel=1e-5)
    before, after = (dc_current(channel, theta, design.waveform) for theta in (np.eye(6), stepped(np.eye(6))))
    assert after > 1.5 * before


def test_the_steps_for_an_array_keep_an_optimum():
    channel = Scenario(elements=6, subcarriers=3, antennas=2, receivers=2).draw(1)
    design = solve(channel, POWER_W)
    cascade = channel.reflected.mT @ design.theta @ channel.incident
    gamma = slopes(lambda x: sum(map(time_domain_current, x.T)), np.matvec(cascade, design.waveform))
    c = np.matvec(channel.reflected, gamma.conj()).T @ np.matvec(channel.incident, design.waveform)
    waveform = np.matvec(cascade.conj().mT, gamma)
    waveform *= np.sqrt(2 * POWER_W) / np.linalg.norm(waveform)
    assert dc_current(channel, conjugate_polar_factor(c + c.T), waveform) == pytest.approx(design.i_dc, rel=1e-5)


@pytest.mark.parametrize("profile", ["uniform", "tgn-d"])
def test_the_published_single_tone_has_its_closed_form(profile):
    rows = load_results(PROJECT / "results/published/examples").table("one_tone", "summary")
    rows = rows.query("headroom_db == 0 and delay_profile == @profile").set_index("architecture")
    channels = list(map(Scenario(delay_profile=profile).draw, range(rows["realizations"].max())))
    for name in ("fully", "diagonal"):
        currents_a = [one_tone_current(best_one_tone_gain(each, name).max(), POWER_W) for each in channels]
        assert rows["i_dc_mean_a"][name] == pytest.approx(np.mean(currents_a), rel=2e-4)
