"""A coupling as people have it, and the signs that a file means something else than it was read as."""

import numpy as np
import pandas as pd
import pytest
from reference import gaussian, passive
from savers import save_v7, save_v73

from bdris_wpt import Channel, InputError, solve
from bdris_wpt.readers.channel_file import read_channels

RNG = np.random.default_rng(0)
H, G = 4e-3 * gaussian(RNG, 2, 4, 3)  # elements x tones
S = passive(RNG, 4)
Z = 50 * (np.eye(4) + S) @ np.linalg.inv(np.eye(4) - S)
Y = np.linalg.inv(Z)


def save_cells_v7(path, arrays):
    def held(value):
        if isinstance(value, dict):
            return {name: held(each) for name, each in value.items()}
        if not isinstance(value, list):
            return value
        cell = np.empty((1, len(value)), object)
        for index, member in enumerate(value):
            cell[0, index] = held(member)
        return cell

    save_v7(path, held(arrays))


@pytest.fixture
def read(tmp_path):
    def read_saved(arrays, save=save_cells_v7, **options):
        save(tmp_path / "link.mat", {"H_I": H, "H_R": G} | arrays)
        return read_channels(tmp_path / "link.mat", "elements,tones", **options)

    return read_saved


@pytest.mark.parametrize("save", [save_cells_v7, save_v73])
@pytest.mark.parametrize(
    ("arrays", "name"),
    [
        ({"C": [np.eye(2), S, H]}, "C{2}"),
        ({"C": [2 * S, S]}, "c{ 2 }"),
        ({"C": [H, [S, np.eye(2)]]}, "C{2}{1}"),
        ({"all": {"C": [H, {"S": S}]}}, "all.C{2}.S"),
    ],
)
def test_a_cells_member_is_picked_by_its_number(read, save, arrays, name):
    np.testing.assert_allclose(read(arrays, save, coupling=name).channel(0).coupling, S)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("C", r"name one member, as in C\{1\}"),
        ("C{0}", "counted from 1 to 2"),
        ("C{3}", "counted from 1 to 2"),
        ("C{1,2}", "by one number"),
        ("H_I{1}", "H_I is no cell"),
        ("D{1}", r"no array is named 'D'.*C\{2\} \(4 x 4\)"),
    ],
)
def test_a_member_that_is_not_there_is_named(read, name, cause):
    with pytest.raises(InputError, match=cause):
        read({"C": [np.eye(2), S]}, coupling=name)


@pytest.mark.parametrize(("kind", "matrix"), [("impedance", Z), ("admittance", Y), ("Y", Y), ("scattering", S)])
def test_each_kind_gives_the_same_coupling(read, kind, matrix):
    file = read({"Z_II": np.stack([matrix] * 3, axis=-1)}, coupling="Z_II", coupling_kind=kind)
    np.testing.assert_allclose(file.channel(0).coupling, S)
    assert not file.ambiguities


def test_the_command_and_a_study_take_the_kind(cli, build, tmp_path):
    save_cells_v7(tmp_path / "link.mat", {"H_I": H, "H_R": G, "Ys": [np.eye(2), Y]})
    expected = solve(Channel(H.T, G.T, coupling=S)).i_dc
    options = ("--axes", "elements,tones", "--coupling", "Ys{2}", "--coupling-kind", "admittance")
    assert cli("solve", "link.mat", *options, "--out", "design.npz")[0]
    assert np.load("design.npz")["i_dc"] == pytest.approx(expected, rel=1e-3)
    build("set: {channels: {file: link.mat, axes: 'elements,tones', coupling: 'Ys{2}', coupling_kind: admittance}}")
    assert pd.read_parquet("results/tables/s/realizations.parquet")["i_dc_a"][0] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("arrays", "options", "cause"),
    [
        ({"M": Z}, {"coupling": "M"}, "not passive.*--coupling-kind"),
        ({"M": -50 * np.eye(4)}, {"coupling": "M", "coupling_kind": "z"}, "no impedance of a passive array"),
        ({"M": Z}, {"coupling_kind": "impedance"}, "no coupling was found"),
        ({"M": Z}, {"coupling": "M", "coupling_kind": "impedence"}, "did you mean 'impedance'"),
    ],
)
def test_a_kind_that_cannot_be_is_refused(read, arrays, options, cause):
    with pytest.raises(InputError, match=cause):
        read(arrays, **options)


@pytest.mark.parametrize(
    ("arrays", "options", "words"),
    [
        ({"Y_II": Y}, {"coupling": "Y_II"}, "--coupling-kind"),
        ({"ris": {"Ymut": Y}}, {"coupling": "ris.Ymut"}, "--coupling-kind"),
        ({"M": Z / 50}, {"coupling": "M", "coupling_kind": "impedance"}, "normalised"),
        ({"M": S}, {}, "--coupling M "),
        ({"M": np.stack([Z] * 3)}, {}, "--coupling M "),
        ({"Zs": [np.eye(2), Z]}, {}, "--coupling 'Zs{2}' "),
        ({"coupling": Y}, {}, "positive real part"),
        ({"M": 50 * Y}, {"coupling": "M", "coupling_kind": "admittance"}, "normalised"),
        ({"M": Y}, {"coupling": "M", "coupling_kind": "impedance"}, "far from a matched"),
        ({"coupling": Y}, {"coupling_kind": "scattering"}, None),
        ({"S_II": S}, {"coupling": "S_II"}, None),
        ({"M": S}, {"coupling": "none"}, None),
        ({"Theta": solve(Channel(H.T, G.T)).theta, "I": np.eye(4), "A": gaussian(RNG, 4, 4)}, {}, None),
    ],
)
def test_a_likely_misreading_is_one_doubt(read, arrays, options, words):
    assert [words in doubt for doubt in read(arrays, **options).ambiguities] == ([True] if words else [])


@pytest.mark.parametrize("place", [0, 1, 2])
def test_parts_on_any_axis_are_a_doubt(tmp_path, place):
    hops = {"incident": H.T, "reflected": G.T}
    np.savez(tmp_path / "link.npz", **{role: np.stack([hop.real, hop.imag], place) for role, hop in hops.items()})
    assert "call it parts" in read_channels(tmp_path / "link.npz").ambiguities[0]
    axes = ["tones", "elements"]
    axes.insert(place, "parts")
    file = read_channels(tmp_path / "link.npz", ",".join(axes))
    np.testing.assert_array_equal(file.channel(0).incident, H.T)
    assert not file.ambiguities


@pytest.mark.parametrize(("matrix", "kind", "ohm"), [(Z / 75, "z", "75"), (75 * Y, "y", "75"), (Z, "z", "1")])
def test_a_normalised_coupling_is_settled_by_its_resistance(read, matrix, kind, ohm):
    file = read({"coupling": matrix}, coupling_kind=kind, coupling_reference_ohm=ohm)
    np.testing.assert_allclose(file.channel(0).coupling, S, atol=1e-12)
    assert not file.ambiguities


def test_a_dead_hop_is_solved_with_a_warning(read):
    file = read({"H_I": 0 * H})
    assert not file.ambiguities
    assert "incident hop is all zero" in file.warnings[0]


@pytest.fixture
def read_batch(tmp_path):
    """Five realizations, three tones and four elements."""
    incident, reflected = 4e-3 * gaussian(np.random.default_rng(1), 2, 5, 3, 4)

    def read_saved(arrays, **options):
        np.savez(tmp_path / "link.npz", **{"incident": incident, "reflected": reflected} | arrays)
        return read_channels(tmp_path / "link.npz", **options)

    return read_saved


SMALL = 1e-5 * gaussian(np.random.default_rng(2), 5, 3)


@pytest.mark.parametrize(
    ("arrays", "option"),
    [
        ({"path": SMALL[0]}, "direct"),
        ({"path": SMALL[:, 0]}, "direct"),
        ({"h_su": SMALL[0, 0]}, "direct"),
        ({"Hs_d": abs(SMALL)}, "direct"),
        ({"path": np.where(np.eye(5, 3), np.nan, SMALL)}, "direct"),
        ({"h_line_of_sight": abs(SMALL)}, "direct"),
        ({"bs_ue_re": SMALL.real, "bs_ue_im": SMALL.imag}, "direct"),
        ({"h_su": np.stack([SMALL.real, SMALL.imag], -1)}, "direct"),
        ({"M": np.stack([S] * 5)}, "coupling"),
        ({"M": np.stack([S.real, S.imag], -1)}, "coupling"),
        ({"S_II": np.diag(np.diag(S))}, "coupling"),
        ({"Zii": Z.real.astype(int)}, "coupling"),
        ({"mutual": np.triu(S)}, "coupling"),
    ],
)
def test_an_unused_array_of_another_form_is_a_doubt_too(read_batch, arrays, option):
    (doubt,) = read_batch(arrays).ambiguities
    assert f"Give --{option} {next(iter(arrays))}" in doubt
    assert not read_batch(arrays, **{option: "none"}).ambiguities


def test_what_else_a_workspace_holds_is_no_doubt(read_batch):
    others = {
        "j": 1j,
        "gamma": 0.2j,
        "z_load": 50 + 10j,
        "s": np.full(3, 8j),
        "delays": np.arange(3) * 1e-9,
        "d": 0.5,
        "h": 0.1,
    }
    assert not read_batch(others | {"coupling_on": 0, "distances": np.ones((5, 3, 4))}).ambiguities


def test_a_direct_path_is_the_same_along_an_axis_that_it_lacks(read_batch):
    file = read_batch({"path": SMALL[0]}, direct="path", direct_axes="tones")
    np.testing.assert_array_equal([file.channel(k).direct for k in range(5)], [SMALL[0]] * 5)
    with pytest.raises(InputError, match="the hops give 5 realizations"):
        read_batch({"path": SMALL[:1]}, direct="path", direct_axes="realizations,tones")


@pytest.mark.parametrize("second", ["incident_imag", "HIm", "phase_1"])
def test_a_real_hop_beside_its_other_part_is_a_doubt(read_batch, second):
    hop = read_batch({}).incident[..., 0]
    arrays = {"incident": hop.real, second: hop.imag}
    assert f"give --incident incident,{second};" in read_batch(arrays).ambiguities[0]
    assert not read_batch(arrays, incident="incident").ambiguities
    np.testing.assert_array_equal(read_batch(arrays, incident=f"incident,{second}").incident[..., 0], hop)


@pytest.mark.parametrize(
    "norm",
    [
        np.linalg.norm,
        lambda hop: np.linalg.norm(hop, axis=-1).max(),
        lambda hop: 1.001 * np.linalg.norm(hop, axis=-1, keepdims=True),  # as if written with three digits
    ],
)
def test_hops_that_were_normalised_in_any_way_are_a_doubt(read_batch, norm):
    file = read_batch({})
    hops = {role: getattr(file, role)[..., 0] for role in ("incident", "reflected")}
    normalised = {role: hop / norm(hop) for role, hop in hops.items()}
    assert "--path-loss-db" in read_batch(normalised).ambiguities[0]
    assert not read_batch(normalised, path_loss_db="46").ambiguities


@pytest.mark.parametrize(("kind", "power"), [("impedance", 1), ("admittance", -1)])
def test_a_reactance_does_not_hide_that_a_coupling_is_normalised(read, kind, power):
    reactive = Z + 300j * np.eye(4)
    assert (
        "normalised"
        in read({"coupling": np.linalg.matrix_power(reactive / 50, power)}, coupling_kind=kind).ambiguities[0]
    )
    short_dipoles = Z / 100 - 1500j * np.eye(4)
    assert not read({"coupling": np.linalg.matrix_power(short_dipoles, power)}, coupling_kind=kind).ambiguities
