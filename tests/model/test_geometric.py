"""The channel model from coordinates, against closed forms and against the paper's model."""

import itertools
import math
from functools import partial

import numpy as np
import pytest
from reference import one_tone_current

from bdris_wpt import Geometric, InputError, Scenario, solve
from bdris_wpt.config.schema import checked_config
from bdris_wpt.model.channel import link_of
from bdris_wpt.pipeline.plan.run_plan import Plan

C = 299_792_458
WAVELENGTH_M = C / 2.4e9
LOS = {"rician_factor_db": math.inf}


def test_each_pair_has_the_loss_and_the_phase_of_its_own_distance():
    places = {"surface_x_m": -1, "surface_z_m": 0.5, "transmitter_z_m": 1, "receiver_y_m": 0.3}
    sizes = {"antennas": 2, "receivers": 2, "receiver_radius_m": 0.5}
    model = Geometric(6, 3, bandwidth_hz=9e8, path_loss_exponent=2.5, direct_blockage_db=20, **LOS, **places, **sizes)
    channel, receivers = model.draw(4), model.receiver_positions_m(4)
    half = WAVELENGTH_M / 2
    elements = [(-1, y * half, 0.5 + z * half) for z in (-0.5, 0.5) for y in (-1, 0, 1)]
    antennas = [(2**0.5, y * half - 2**0.5, 1) for y in (-0.5, 0.5)]
    for paths, starts, ends, blocked in (
        (channel.incident, elements, antennas, 1),
        (channel.reflected, elements, receivers, 1),
        (channel.direct, receivers, antennas, 0.1),
    ):
        for n, (i, start), (j, end) in itertools.product(range(3), enumerate(starts), enumerate(ends)):
            d = math.dist(start, end)
            expected = blocked * 0.01 * d**-1.25 * np.exp(-2j * np.pi * (2.4e9 + 3e8 * n) * d / C)
            assert paths[n, i, j] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("more", [LOS, {"delay_profile": "tgn-d"}, {"coupling": "dipoles", "spacing_wavelengths": 0.3}])
def test_far_away_on_a_narrow_band_it_is_the_papers_model(more):
    far_m = 2000 * WAVELENGTH_M  # whole wavelengths, so that the lines of sight have the same phase
    shared = {"elements": 9, "subcarriers": 2, "bandwidth_hz": 1e3, "reference_loss_db": 0} | more
    places = {"transmitter_x_m": 0.8 * far_m, "transmitter_y_m": -0.6 * far_m}
    places |= {"receiver_x_m": far_m, "receiver_y_m": 0}
    # The paper's model has its phase at a corner, and ours at the centre. From this side they differ by this much.
    corner_m = 0.6 * more.get("spacing_wavelengths", 0.5) * WAVELENGTH_M
    places["transmitter_x_m"] *= 1 + corner_m / far_m
    places["transmitter_y_m"] *= 1 + corner_m / far_m
    angles = {"azimuth_deg": 90, "incident_elevation_deg": -math.degrees(math.asin(0.6)), "reflected_elevation_deg": 0}
    ours = Geometric(**shared, **places).draw(3)
    papers = Scenario(**shared, **angles, incident_distance_m=far_m, reflected_distance_m=far_m).draw(3)
    for name in ("incident", "reflected", "direct"):
        expected = getattr(papers, name)
        np.testing.assert_allclose(getattr(ours, name), expected, atol=1e-2 * np.abs(expected).max())


def test_a_beam_that_is_steered_at_the_carrier_squints_on_the_other_tones():
    places = {"transmitter_x_m": 1e5, "transmitter_y_m": 0, "receiver_x_m": 6e4, "receiver_y_m": 8e4}
    channel = Geometric(64, 8, bandwidth_hz=2e9, **LOS, **places).draw(0)
    theta = np.diag(np.exp(-1j * np.angle(channel.incident[0] * channel.reflected[0])))
    gains = np.abs(channel.cascade(theta))
    step = np.pi * 0.8 * np.arange(1, 8) * 2.5e8 / 2.4e9  # the phase that is left from one column to the next
    np.testing.assert_allclose(gains[1:] / gains[0], np.abs(np.sin(4 * step) / (8 * np.sin(step / 2))), atol=1e-4)


def test_in_the_near_field_the_bd_ris_gains_in_line_of_sight():
    near = {"transmitter_x_m": 0.05, "transmitter_y_m": -0.15, "receiver_x_m": 0.05, "receiver_y_m": 0.15}
    channel = Geometric(36, 1, **LOS, **near).draw(0)
    incident, reflected = np.abs([channel.incident[0], channel.reflected[0]])
    gains = {"fully": np.linalg.norm(incident) * np.linalg.norm(reflected), "diagonal": incident @ reflected}
    assert gains["fully"] > 1.3 * gains["diagonal"]
    for architecture, gain in gains.items():
        assert solve(channel, 1e-3, architecture).i_dc == pytest.approx(one_tone_current(gain, 1e-3), rel=1e-6)


def test_receivers_lie_uniformly_in_their_disc_and_keep_their_places_when_more_join():
    model = Geometric(receivers=3, receiver_radius_m=1, receiver_z_m=0.7, **LOS)
    offsets = np.array([model.receiver_positions_m(each) for each in range(400)]) - [2**0.5, 2**0.5, 0.7]
    areas = np.sort(np.sum(offsets**2, axis=-1), axis=None)
    np.testing.assert_allclose(areas, np.linspace(0, 1, len(areas)), atol=0.05)
    np.testing.assert_allclose(offsets.mean(axis=(0, 1)), 0, atol=0.05)
    alone = Geometric(receiver_radius_m=1, receiver_z_m=0.7, **LOS)
    np.testing.assert_array_equal(alone.draw(5).reflected, model.draw(5).reflected[..., 0])
    assert alone.varies
    assert not Geometric(**LOS).varies


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"transmitter_x_m": -1}, "transmitter can be at x = -1 m, behind the surface"),
        ({"surface_x_m": 2}, "behind the surface"),
        ({"receiver_radius_m": 1.5}, "receiver can be at x = -0.0857864 m, behind"),
        ({"elements": 1, "receiver_x_m": 0.005, "receiver_y_m": 0}, "surface and a receiver are 0.005 m apart"),
        (
            {"receiver_y_m": -1, "receiver_radius_m": 0.5, "direct_blockage_db": 60},
            "transmitter and a receiver are 0 m",
        ),
    ],
)
def test_an_impossible_place_is_refused(values, message):
    with pytest.raises(InputError, match=message):
        Geometric(**values)


def plan_of(study):
    return Plan(checked_config({"studies": {"s": study}}))


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"sweep": {"geometric.surface_y_m": [0, 1]}}, "surface_y_m has no effect under channel_model: rician"),
        ({"set": {"channel_model": "geometric", "direct_path_loss_db": 60}}, "direct_path_loss_db has no effect"),
    ],
)
def test_a_key_of_another_model_is_refused(study, message):
    with pytest.raises(InputError, match=message):
        plan_of(study)
    both = {"sweep": study.get("sweep", {}) | {"channel_model": ["rician", "geometric"]}}
    assert plan_of(both | {"set": {"direct_path_loss_db": 60}}).studies


@pytest.mark.parametrize(
    ("key", "values", "folders"),
    [
        ("carrier_hz", [1e9, 2e9], 2),
        ("bandwidth_hz", [1e7, 1e9], 2),
        ("geometric.surface_z_m", [0, 1], 2),
        ("seed", [0, 1], 1),
    ],
)
def test_line_of_sight_is_cached_by_all_that_it_depends_on(key, values, folders):
    plan = plan_of({"set": {"channel_model": "geometric", "rician_factor_db": "inf"}, "sweep": {key: values}})
    assert len({plan.cache.designs_of(point)[0].upstream[0].record for point in plan.studies[0].points}) == folders


@pytest.mark.parametrize(
    ("kind", "place"),
    [
        (Scenario, {"incident_distance_m": 1.5}),
        (Scenario, {"reflected_distance_m": 1.5, "receivers": 2, "receiver_distance_step_m": 5}),
        (Geometric, {"transmitter_x_m": 0.3, "transmitter_y_m": 0, "antennas": 2}),
        (Geometric, {"receiver_x_m": 1.5, "receiver_y_m": 0, "receiver_radius_m": 1}),
    ],
)
def test_a_surface_that_would_collect_more_than_was_sent_is_refused(kind, place):
    model = partial(kind, elements=64, subcarriers=1, rician_factor_db=np.inf, path_loss_exponent=1, **place)
    links = [link_of(channel) for channel in map(model(reference_loss_db=40).draw, range(400))]
    hops = (np.array([getattr(link, hop)[0] for link in links]) for hop in ("incident", "reflected"))
    limit_db = 40 + 10 * np.log10(max(np.sum(np.abs(hop) ** 2, axis=1).mean(axis=0).max() for hop in hops))
    model(reference_loss_db=limit_db + 0.3).draw(0)
    with pytest.raises(InputError, match=r"collect 1\.\d+ times .* reference_loss_db"):
        model(reference_loss_db=limit_db - 0.3).draw(0)


def test_the_plan_refuses_a_surface_that_would_collect_more_than_was_sent():
    study = {"set": {"reference_loss_db": 10}, "sweep": {"elements": [16, 64]}}
    with pytest.raises(InputError, match=r"studies\.s: the 64 elements would collect 1\.6 times .* at least 12\.1,"):
        Plan(checked_config({"studies": {"s": study}}))


@pytest.mark.parametrize("more", [LOS, {}], ids=["line of sight", "fading"])
def test_a_star_surface_serves_a_receiver_behind_it_as_a_d_ris_serves_its_mirror_image(more):
    behind = Geometric(12, 3, faces=2, receiver_x_m=-1.5, **more).draw(1)
    mirrored = Geometric(6, 3, receiver_x_m=1.5, **more).draw(1)
    np.testing.assert_array_equal(behind.incident[:, ::2], mirrored.incident)
    np.testing.assert_array_equal(behind.reflected[:, 1::2], mirrored.reflected)
    assert not np.any([behind.incident[:, 1::2], behind.reflected[:, ::2]])
    expected = solve(mirrored, architecture="diagonal").i_dc
    assert solve(behind, architecture="group:2").i_dc == pytest.approx(expected, rel=1e-6)
    assert solve(behind, architecture="diagonal").i_dc == 0


def test_the_second_group_has_its_own_disc_and_leaves_the_first_as_it_was():
    first = {"receivers": 3, "receiver_radius_m": 0.5, "faces": 2}
    model = Geometric(4, 1, **first, second_receivers=2, second_x_m=0, second_y_m=9, second_z_m=1, second_radius_m=2)
    places = np.array([model.receiver_positions_m(realization) for realization in range(50)])
    np.testing.assert_array_equal(places[7, 0], Geometric(4, 1, **first).receiver_positions_m(7)[0])
    assert 1.9 < np.linalg.norm(places[:, 1:] - [0, 9, 1], axis=-1).max() <= 2
    is_behind = [model.draw(realization).reflected[0, 1] != 0 for realization in range(50)]
    np.testing.assert_array_equal(is_behind, places[..., 0] < 0)


@pytest.mark.parametrize("path", ["incident", "reflected", "direct"])
@pytest.mark.parametrize(
    ("own", "shared", "value"), [("exponent", "path_loss_exponent", 3.3), ("rician_db", "rician_factor_db", math.inf)]
)
def test_a_paths_own_value_changes_that_path_alone(path, own, shared, value):
    model = partial(Geometric, 4, 2, direct_blockage_db=10)
    changed, usual, all_changed = (model(**keys).draw(0) for keys in ({f"{path}_{own}": value}, {}, {shared: value}))
    for each in ("incident", "reflected", "direct"):
        np.testing.assert_array_equal(getattr(changed, each), getattr(all_changed if each == path else usual, each))


def test_one_path_that_scatters_makes_the_realizations_differ():
    assert Geometric(**LOS, reflected_rician_db=3).varies
    assert not Geometric(incident_rician_db=math.inf, reflected_rician_db=math.inf).varies


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"receiver_x_m": -1}, "set geometric.faces: 2"),
        ({"second_receivers": 1, "second_radius_m": 2}, "geometric.second_x_m: the second group can be at x = -0.58"),
        ({"second_receivers": 2}, "more than all 1"),
        ({"faces": 2, "elements": 5}, "even number of elements, not 5"),
        ({"faces": 2, "coupling": "dipoles"}, "no coupling is modelled for two faces"),
        ({"direct_exponent": "steep"}, "must be same, or a number from 0 to 8"),
        ({"reflected_exponent": 8, "receiver_x_m": 0.2, "receiver_y_m": 0}, "path loss would be a gain"),
    ],
)
def test_an_impossible_surface_or_group_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        Geometric(**keys)


def test_same_becomes_a_number_where_its_key_varies():
    key = "geometric.incident_exponent"
    fixed = {"channel_model": "geometric", "path_loss_exponent": 2.2}
    for varied in ({"sweep": {key: ["Same", 3]}}, {"points": [{"elements": 4}, {key: 3}], "figure": False}):
        points = plan_of({"set": fixed, **varied}).studies[0].points
        assert [point.values[key] for point in points] == [2.2, 3]
    with pytest.raises(InputError, match="`same` is no one value while path_loss_exponent varies too"):
        plan_of({"set": {"channel_model": "geometric"}, "sweep": {key: ["same", 3], "path_loss_exponent": [2, 3]}})
