"""A link without a surface, and one with structural scattering."""

import numpy as np
import pytest
from reference import one_tone_current

from bdris_wpt import Scenario, solve
from bdris_wpt.model.propagation.variants import NoSurface, StructuralScattering


@pytest.mark.parametrize("architecture", ["fully", "diagonal", "tree"])
def test_without_a_surface_one_tone_has_the_current_of_the_direct_path(architecture):
    scenario = Scenario(elements=4, subcarriers=1, direct_path_loss_db=66, coupling="dipoles")
    design = solve(NoSurface(scenario).draw(3), architecture=architecture)
    assert design.i_dc == pytest.approx(one_tone_current(abs(scenario.draw(3).direct[0]), 100))


@pytest.mark.parametrize("coupling", ["none", "dipoles"])
@pytest.mark.parametrize("antennas", [1, 2])
def test_with_structural_scattering_open_circuits_scatter_nothing(coupling, antennas):
    """No current flows in an open dipole, so only the path past the surface is left."""
    scenario = Scenario(elements=4, direct_path_loss_db=70, coupling=coupling, antennas=antennas, receivers=antennas)
    cascade = StructuralScattering(scenario).draw(1).cascade(np.eye(4))
    np.testing.assert_allclose(cascade, scenario.draw(1).direct, rtol=1e-8)
    assert not np.allclose(scenario.draw(1).cascade(np.eye(4)), cascade, rtol=0.01, atol=0)


@pytest.mark.parametrize("elevation_deg", [0, 20, 45])
def test_with_structural_scattering_both_surfaces_meet_one_closed_form_in_line_of_sight(elevation_deg):
    """Phases alone bring every element in line with the structural wave, which does not cancel at these angles."""
    scenario = Scenario(subcarriers=1, rician_factor_db=np.inf, reflected_elevation_deg=elevation_deg)
    paths = scenario.draw(0).incident[0] * scenario.draw(0).reflected[0]
    assert abs(paths.sum()) > 1e-3 * abs(paths).sum()
    for architecture in ("fully", "diagonal"):
        design = solve(StructuralScattering(scenario).draw(0), architecture=architecture)
        assert design.i_dc == pytest.approx(one_tone_current(abs(paths).sum() + abs(paths.sum()), 100))
