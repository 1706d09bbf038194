"""Whole kinds of files: each is read as it was meant, warned of, or refused with the way out."""

import pickle
import shutil
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from reference import gaussian, passive
from savers import ROLES, WAYS, save_v7, touchstone_text
from scipy.io import loadmat, savemat

from bdris_wpt import InputError
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.readers.channel_file import read_channels

SAMPLES = Path(__file__).with_name("samples")
H, G = 5e-3 * gaussian(np.random.default_rng(0), 2, 3, 4, 6)
in_one_folder = settings(max_examples=12, suppress_health_check=[HealthCheck.function_scoped_fixture])


def random_paths(way, seed, count, tones, elements, antennas, receivers):
    if way == "version 4":
        count = antennas = receivers = 1
    shapes = (elements, antennas), (elements, receivers), (receivers, antennas)
    rng = np.random.default_rng(seed)
    return {role: 1e-3 * gaussian(rng, count, tones, *shape) for role, shape in zip(ROLES, shapes, strict=True)}


@pytest.mark.parametrize("way", WAYS)
@in_one_folder
@given(seed=st.integers(0, 10**6), sizes=st.tuples(*[st.integers(1, 3)] * 5))
def test_random_channels_come_back_with_no_doubt(tmp_path, way, seed, sizes):
    paths = random_paths(way, seed, *sizes)
    file = read_channels(tmp_path / "link", **WAYS[way](tmp_path / "link", paths))
    for role in ROLES:
        np.testing.assert_array_equal(getattr(file, role), paths[role], strict=True)
    assert file.ambiguities == ()


@pytest.mark.parametrize("way", WAYS)
def test_a_damaged_file_gives_an_error_that_names_it_and_never_a_crash(tmp_path, way):
    """Only some formats have checksums. In the others, a changed byte can be a changed number."""
    path, paths, rng = tmp_path / "link", random_paths(way, 0, 2, 3, 4, 2, 2), np.random.default_rng(0)
    options, whole = WAYS[way](path, paths), path.read_bytes()
    for kept in rng.integers(1, len(whole), 10):
        path.write_bytes(whole[:kept])
        with pytest.raises(InputError, match=r"link: .*(cut off|damaged)"):
            read_channels(path, **options)
    messages = []
    for place in rng.integers(0, len(whole), 25):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ rng.integers(1, 256)]) + whole[place + 1 :])
        try:
            file = read_channels(path, **options)
        except InputError as error:
            messages.append(str(error))
            continue
        if way in ("npz", "struct v7", "cells v7", "parts apart", "axis of parts"):
            assert all(np.array_equal(getattr(file, role), paths[role]) for role in ROLES)
    assert messages
    assert all(message.startswith(f"{path}: ") for message in messages)


@pytest.mark.parametrize(
    ("name", "options", "arrays"),
    [
        (
            "struct_v7.mat",
            {"incident": "link.to_surface", "reflected": "link/to_receiver"},
            lambda f: f["link"].values(),
        ),
        ("cells.mat", {}, lambda f: (np.stack(list(f[name]), axis=-1) for name in ("H_I", "H_R"))),
        ("mat_v4.mat", {}, lambda f: (f["H_I"], f["H_R"])),
        ("with_string.mat", {}, lambda f: (f["H_I"], f["H_R"])),
    ],
)
def test_sample_files_are_read_as_scipy_reads_them(name, options, arrays):
    file = read_channels(SAMPLES / name, "elements,tones,realizations", **options)
    expected = [each for each in arrays(loadmat(SAMPLES / name, simplify_cells=True)) if np.ndim(each) > 1]
    np.testing.assert_array_equal([file.incident.squeeze().T, file.reflected.squeeze().T], expected)


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_octave_writes_what_is_read_or_refused(tmp_path):
    script = """
        H = reshape(1:24, 4, 3, 2) * 1e-3i; link.inner.H = single(H); c = {H(:,:,1), H(:,:,2)}; f = @sin; t = true;
        trial(2).H = c{2}; trial(1).H = c{1}; s = sparse(eye(2)); e = {}; axes = 'elements,tones,realizations';
        save -v6 v6.mat link c trial t s e axes; save -v7 v7.mat link c trial t s e axes;
        save -text text.mat H; save -binary binary.mat H; save -hdf5 hdf5.mat H; save -zip zip.mat H"""
    subprocess.run(["octave-cli", "--no-init-file", "--eval", script], cwd=tmp_path, check=True)
    for name in ("v6.mat", "v7.mat"):
        file = read_channels(tmp_path / name, incident="link.inner.H", reflected="trial.H")
        cells = read_channels(tmp_path / name, incident="c", reflected="c").incident
        for hop in (file.incident, file.reflected, cells):
            np.testing.assert_allclose(hop.ravel(), 1e-3j * np.arange(1, 25), rtol=1e-6)
    for name in ("text.mat", "binary.mat", "hdf5.mat", "zip.mat"):
        with pytest.raises(InputError, match="save with -v7"):
            read_channels(tmp_path / name)


def measured(ports, count, seed=0):
    return 2.4e9 + 1e6 * np.arange(count), 0.5 * passive(np.random.default_rng(seed), ports, count)


@in_one_folder
@given(seed=st.integers(0, 10**6), ports=st.integers(3, 6), tones=st.integers(1, 4), ohm=st.sampled_from([50, 75, 1]))
def test_touchstone_comes_back_at_50_ohm(tmp_path, seed, ports, tones, ohm):
    frequencies_hz, scattering = measured(ports, tones, seed)
    scattering[:, 0, 1:] *= 0.9  # as behind an isolator, so that a transposed reading would show
    (path := tmp_path / f"link.S{ports}P").write_text(
        touchstone_text(frequencies_hz, scattering, ohm), "cp1252", newline="\r\n"
    )
    file = read_channels(path)
    blocks = scattering[:, 1:-1, 0], scattering[:, -1, 1:-1], scattering[:, -1, 0], scattering[:, 1:-1, 1:-1]
    for read, block in zip(vars(file.channel(0)).values(), blocks, strict=True):
        np.testing.assert_allclose(read.ravel(), block.ravel(), atol=1e-11)
    assert file.band == {"carrier_hz": 2.4e9} | ({"bandwidth_hz": 1e6 * tones} if tones > 1 else {})


def test_touchstone_ports_and_a_band_are_chosen(tmp_path):
    frequencies_hz, scattering = measured(6, 9)
    frequencies_hz[-1] += 5e5
    (path := tmp_path / "link.s6p").write_text(touchstone_text(frequencies_hz, scattering))
    file = read_channels(path, transmit_ports="5,2", receive_ports="1", band_hz="2.401e9,2.406e9,2e6")
    np.testing.assert_allclose(file.incident[0], scattering[1:6:2, [2, 3, 5]][..., [4, 1]], atol=1e-12)
    assert file.band == {"carrier_hz": 2.401e9, "bandwidth_hz": 6e6}
    for options, message in (
        ({}, "evenly spaced .* --band-hz"),
        ({"band_hz": "2.4,2.5"}, "from 2400000000 to 2408500000 Hz, which gives 0 tones"),
        ({"receive_ports": "7"}, "among the ports 1 to 6"),
        ({"receive_ports": "1"}, "named twice"),
        ({"axes": "tones"}, "does not apply"),
    ):
        with pytest.raises(InputError, match=message):
            read_channels(path, **options)
    path.write_text(path.read_text()[:-100])
    with pytest.raises(InputError, match="cut off or damaged"):
        read_channels(path)


@pytest.mark.parametrize(
    ("arrays", "doubt", "settled_by"),
    [
        ({"hi": H, "hr": G, "h_SD": H[..., 0]}, "h_SD is shaped like a direct path", "--direct h_SD"),
        ({"hi": H[0], "hr": G[0], "D": H[0, :, 0].real}, "D is shaped like a direct path", "--direct none"),
        ({"hi": H[:, None], "hr": G[:, :, None]}, "--axes", "--axes realizations,tones,elements"),
        (
            {"hi": H[..., None] * [1, 1j], "hr": G},
            "is realizations,tones,elements,antennas",
            "--axes realizations,tones,elements,antennas",
        ),
        ({"hi": H[0, 0, :, None], "hr": G[0, 0, :, None]}, "with one element", "--axes elements"),
        ({"hi": H[..., :2].real, "hr": G[..., :2].real}, "call it parts", "--axes realizations,tones,elements"),
        (
            {"hi": H, "hr": np.complex64(G / np.linalg.norm(G, axis=-1, keepdims=True))},
            "reflected hop has unit norm",
            "--path-loss-db 0,40",
        ),
        ({"hi": H[0], "hr": G[0], "tones_hz": np.arange(4.0), "delays": np.full(4, 1e-9), "fc": 2.4e9}, "", ""),
        ({"hi": H[0, 0], "hr": G[0, 0], "d": 2.0, "noise": 1e-9, "hd": 0}, "", ""),
    ],
)
def test_a_doubtful_file_is_refused_until_an_option_settles_it(cli, tmp_path, arrays, doubt, settled_by):
    np.savez("link.npz", **arrays)
    succeeded, output = cli("solve", "link.npz", "--power-dbm", 0, "--out", "design.npz")
    assert succeeded == (tmp_path / "design.npz").exists() == (not doubt)
    assert doubt in output
    assert settled_by.partition(" ")[0] in output
    succeeded, output = cli("solve", "link.npz", "--power-dbm", 0, *settled_by.split())
    assert succeeded, output
    assert "Warning" not in output


def test_a_study_refuses_normalised_paths_and_takes_their_losses(tmp_path):
    np.savez(tmp_path / "link.npz", hi=1e3 * H, hr=1e2 * G, hd=10 * H[..., 0])

    def channel(**options):
        study = {"set": {"channels": {"file": "link.npz"} | options}}
        return Plan(checked_config({"studies": {"s": study}}), tmp_path).studies[0].points[0].channels.draw(0)

    with pytest.raises(InputError, match=r"gain above 1.*channels\.path_loss_db"):
        channel()
    with pytest.raises(InputError, match="there is a direct path, so give its loss too"):
        channel(path_loss_db=[60, 40])
    settled = channel(path_loss_db=[60, 40, 20])
    for found, right in ((settled.incident, H[0]), (settled.reflected, G[0]), (settled.direct, H[0, :, 0])):
        np.testing.assert_allclose(found, right)


def torch_file(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("archive/data.pkl", pickle.dumps(H))


@pytest.mark.parametrize(
    ("save", "options", "message"),
    [
        (lambda path: save_v7(path, {"cascade": H}), ("--incident", "cascade"), "needs both hops"),
        (lambda path: save_v7(path, {"hi": H, "hr": G}), ("--axes", "realizations,taps,elements"), "FFT"),
        (
            lambda path: save_v7(path, {"hi": H, "hr": G}),
            ("--axes", "parts,tones,elements"),
            "must be real, with an axis",
        ),
        (lambda path: save_v7(path, {"hi": H, "hr": G}), ("--incident", "hi,hr"), "must be real and of one shape"),
        (lambda path: save_v7(path, {"hi": H}), ("--reflected", "other.mat:G"), "other.mat: no such file"),
        (lambda path: savemat(path, {"hi": np.array([H[0], H[0, 0]], object), "hr": G}), (), "members differ in shape"),
        (lambda path: shutil.copy(SAMPLES / "struct_v73.mat", path), (), "link.to_surface (6 x 4 x 3)"),
        (lambda path: shutil.copy(SAMPLES / "octave_text.mat", path), (), "save with -v7"),
        (lambda path: path.write_text("version https://git-lfs.github.com/spec/v1\n"), (), "Git LFS pointer"),
        (lambda path: path.write_bytes(pickle.dumps(H)), (), "is a pickle"),
        (torch_file, (), "is a PyTorch file"),
    ],
)
def test_a_refusal_names_the_way_out_and_writes_nothing(cli, tmp_path, save, options, message):
    save(tmp_path / "link.mat")
    succeeded, output = cli("solve", "link.mat", *options, "--out", "design.npz")
    assert not succeeded
    assert message in output
    assert [path.name for path in tmp_path.iterdir()] == ["link.mat"]


def test_a_file_named_like_touchstone_is_not_unpickled(cli, tmp_path):
    (tmp_path / "link.s3p").write_bytes(b"cos\nmkdir\n(S'unpickled'\ntR.")
    assert not cli("solve", "link.s3p")[0]
    assert not (tmp_path / "unpickled").exists()


@pytest.mark.parametrize(
    ("top_level", "in_study", "used"),
    [({}, {}, 400), ({"realizations": 200}, {}, 400), ({"realizations": 8}, {}, 8), ({}, {"realizations": 200}, 200)],
)
def test_a_file_is_used_whole_unless_fewer_realizations_are_asked_for(tmp_path, top_level, in_study, used):
    np.savez(tmp_path / "walk.npz", hi=np.full((400, 1, 2), 1e-3j), hr=np.full((400, 1, 2), 1e-3j))
    config = checked_config(top_level | {"studies": {"s": {"set": {"channels.file": "walk.npz"} | in_study}}})
    assert len(Plan(config, tmp_path).studies[0].points[0].realizations) == used
