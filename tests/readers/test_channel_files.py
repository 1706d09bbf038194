import io
import struct

import numpy as np
import pytest
from reference import gaussian
from savers import save_npz, save_v7, save_v73
from scipy.io import loadmat, savemat

from bdris_wpt import Channel, dc_current, solve
from bdris_wpt.readers.channel_file import read_channels

INCIDENT, REFLECTED = 5e-3 * gaussian(np.random.default_rng(0), 2, 3, 4, 8)
DIRECT = 1e-4 * gaussian(np.random.default_rng(1), 3, 4)


SAVERS = {"npz": save_npz, "v5": savemat, "v7": save_v7, "v7.3": save_v73}


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("names", [("incident", "reflected", "direct"), ("H_I", "H_R", "h_dir"), ("hI", "hR", "HD")])
def test_every_format_with_elements_first(tmp_path, kind, names):
    SAVERS[kind](tmp_path / "f", dict(zip(names, (INCIDENT.T, REFLECTED.T, DIRECT.T), strict=True)))
    file = read_channels(tmp_path / "f", axes="Elements, subcarriers, realisations")
    for found, expected in zip(
        (file.incident, file.reflected, file.direct), (INCIDENT, REFLECTED, DIRECT), strict=True
    ):
        np.testing.assert_array_equal(found.squeeze(), expected)


@pytest.mark.parametrize("dtype", ["<f4", ">f8", ">c8", "<c16"])
def test_real_single_and_big_endian(tmp_path, dtype):
    values = np.asfortranarray(INCIDENT.real.astype(dtype))
    save_npz(tmp_path / "f", {"hi": values, "hr": values})
    np.testing.assert_allclose(read_channels(tmp_path / "f").incident[..., 0], INCIDENT.real, rtol=1e-6)


def test_a_big_endian_matlab_file(tmp_path):
    def variable(name):
        body = (
            struct.pack(">4I4I2I", 6, 8, 6, 0, 5, 8, 2, 1, 1, 2)
            + name.ljust(8, b"\0")
            + struct.pack(">2I2d", 9, 16, 0.1, 0.2)
        )
        return struct.pack(">2I", 14, len(body)) + body

    (tmp_path / "f").write_bytes(b"MATLAB 5.0 MAT-file".ljust(124) + b"\x01\x00MI" + variable(b"hI") + variable(b"hR"))
    np.testing.assert_array_equal(read_channels(tmp_path / "f", axes="elements").reflected[..., 0], [[[0.1, 0.2]]])


@pytest.mark.parametrize(
    ("stored", "extra", "axes", "shape"),
    [
        ((8, 4), {}, "elements,tones,realizations", (1, 4, 8)),
        ((8, 1, 3), {}, "elements,realizations", (3, 1, 8)),
        ((1, 8), {}, "elements", (1, 1, 8)),
        ((8, 4), {"h_d": 0}, "elements,tones", (1, 4, 8)),
        ((8, 4), {"axes": "elements,tones"}, "", (1, 4, 8)),
        ((8, 4), {"tones": 4, "h_d": np.zeros(4)}, "", (1, 4, 8)),
    ],
)
def test_matlab_singleton_axes_and_files_that_settle_them(tmp_path, stored, extra, axes, shape):
    savemat(tmp_path / "f.mat", {"H_I": np.ones(stored), "H_R": np.ones(stored)} | extra)
    assert read_channels(tmp_path / "f.mat", axes).incident.shape == (*shape, 1)


def test_an_unsettled_matlab_file_asks_for_axes(cli):
    savemat("c.mat", {"H_I": INCIDENT[0].T, "H_R": REFLECTED[0].T, "h_dir": np.zeros(4)})
    succeeded, output = cli("solve", "c.mat")
    assert not succeeded
    assert "--axes elements,tones or --axes elements,realizations" in output
    succeeded, output = cli("solve", "c.mat", "--axes", "elements,tones")
    assert succeeded
    assert "1 realization x 4 tones x 8 elements" in output
    assert f"{solve(Channel(INCIDENT[0], REFLECTED[0]), 100).i_dc:.6g} A" in output


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"G": INCIDENT, "F": REFLECTED}, "The file holds: G (3 x 4 x 8), F (3 x 4 x 8)"),
        ({"hi": INCIDENT, "H_I": INCIDENT, "hr": REFLECTED}, "could each be the incident"),
        ({"hi": INCIDENT * np.nan, "hr": REFLECTED}, "hi holds NaN"),
        ({"hi": INCIDENT, "hr": REFLECTED[:2]}, "shapes disagree"),
        ({"hi": INCIDENT, "hr": REFLECTED.T}, "shapes disagree"),
        ({"hi": INCIDENT, "hr": REFLECTED, "hd": DIRECT.T}, "hd has the shape (4, 3)"),
        ({"hi": INCIDENT.astype(object), "hr": REFLECTED}, "pickled"),
        ({"hi": INCIDENT[:0], "hr": REFLECTED[:0]}, "hi is empty"),
        ({"hi": np.ones((2,) * 5), "hr": np.ones((2,) * 5)}, "does not fit the axes"),
    ],
)
def test_bad_arrays_are_refused_and_nothing_is_written(cli, tmp_path, arrays, message):
    save_npz(tmp_path / "c.npz", arrays)
    succeeded, output = cli("solve", "c.npz", "--out", "d.npz")
    assert not succeeded
    assert "c.npz: " in output
    assert message in output
    assert [path.name for path in tmp_path.iterdir()] == ["c.npz"]


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("kept", [0, 0.3, 0.97])
def test_empty_and_cut_off_files(cli, tmp_path, kind, kept):
    path = tmp_path / "c"
    SAVERS[kind](path, {"hi": INCIDENT, "hr": REFLECTED, "hd": DIRECT})
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    succeeded, output = cli("solve", "c", "--axes", "realizations,tones,elements")
    assert not succeeded
    assert ("c: the file is cut off" if kept else "c: the file is empty") in output


def test_a_huge_array_is_refused_from_its_header(cli, tmp_path):
    import zipfile

    header = io.BytesIO()
    np.lib.format.write_array_header_1_0(header, {"descr": "<c16", "fortran_order": False, "shape": (10**6, 64, 64)})
    with zipfile.ZipFile(tmp_path / "c.npz", "w") as archive:
        for name in ("hi.npy", "hr.npy"):
            archive.writestr(name, header.getvalue())
    assert "above the limit" in cli("solve", "c.npz")[1]


def test_other_names_and_the_warnings(cli):
    np.savez("c.npz", G=INCIDENT * 200, F=REFLECTED)
    succeeded, output = cli("solve", "c.npz", "--incident", "g", "--reflected", "F")
    assert not succeeded
    assert "gain above 1" in output
    succeeded, output = cli("solve", "c.npz", "--incident", "g", "--reflected", "F", "--path-loss-db", 0)
    assert succeeded
    assert "--rectifier rectenna" in output
    np.savez("c.npz", hi=INCIDENT, hr=REFLECTED)
    assert "Warning" not in cli("solve", "c.npz")[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "c.npz"), "would overwrite"),
        (("--out", "d.txt"), ".npz or .mat"),
        (("--out", "c.npz/d.npz"), "cannot be written"),
        (("--load-ohm", "500"), "no effect"),
        (("--realization", "3"), "--realization"),
        (("--axes", "element,freq"), "unknown axis 'freq'"),
    ],
)
def test_bad_options(cli, options, message):
    np.savez("c.npz", hi=INCIDENT, hr=REFLECTED)
    succeeded, output = cli("solve", "c.npz", *options)
    assert not succeeded
    assert message in output


@pytest.mark.parametrize("kind", SAVERS)
@pytest.mark.parametrize("names", [("hi", "hr"), ("G", "f"), ("theta", "waveform", "format_version", "hi", "hr")])
@pytest.mark.parametrize("option", ["--out", "--netlist"])
def test_no_output_replaces_channels_whatever_their_names(cli, tmp_path, kind, names, option):
    np.savez("c.npz", hi=INCIDENT, hr=REFLECTED)
    other = tmp_path / ("other.npz" if kind == "npz" else "other.mat")
    SAVERS[kind](other, dict.fromkeys(names, INCIDENT))
    before = other.read_bytes()
    succeeded, output = cli("solve", "c.npz", option, other)
    assert not succeeded
    assert "may hold channels" in output
    assert other.read_bytes() == before


@pytest.mark.parametrize("out", ["d.npz", "d.mat"])
def test_an_output_replaces_earlier_designs(cli, out):
    np.savez("c.npz", hi=INCIDENT[0], hr=REFLECTED[0])
    assert cli("solve", "c.npz", "--out", out, "--rectifier", "diode", "--netlist", "d.cir")[0]
    assert cli("solve", "c.npz", "--out", out, "--netlist", "d.cir")[0]
    assert cli("solve", "c.npz", "--out", out)[0]


@pytest.mark.parametrize("architecture", ["fully", "diagonal", "group:4", "tree"])
@pytest.mark.parametrize(("out", "direct"), [("d.npz", "none"), ("d.mat", "hd")])
def test_theta_is_rebuilt_from_the_capacitors_and_inductors(cli, architecture, out, direct):
    np.savez("c.npz", hi=INCIDENT, hr=REFLECTED, hd=DIRECT)
    options = ("--architecture", architecture, "--direct", direct, "--carrier-hz", 9e8, "--power-dbm", 70)
    assert cli("solve", "c.npz", "--out", out, *options)[0]
    stored = loadmat(out, squeeze_me=True) if out.endswith(".mat") else dict(np.load(out))
    omega = 2 * np.pi * 9e8
    for r in range(3):
        nodal, parts = np.zeros((8, 8), complex), 0
        for m, k in zip(*np.triu_indices(8), strict=True):
            farads, henries = stored["capacitance_f"][r, m, k], stored["inductance_h"][r, m, k]
            assert min(farads, henries) == 0
            admittance = 1 / (1j * omega * henries) if henries else 1j * omega * farads
            branch = np.eye(8)[m] - (m != k) * np.eye(8)[k]
            nodal += admittance * np.outer(branch, branch)
            parts += admittance != 0
        theta = np.linalg.solve(np.eye(8) + 50 * nodal, np.eye(8) - 50 * nodal)
        assert parts <= {"fully": 36, "diagonal": 8, "group:4": 20, "tree": 15}[architecture]
        np.testing.assert_allclose(theta, stored["theta"][r], atol=1e-7)
        np.testing.assert_allclose(nodal.imag, stored["susceptance_matrix_s"][r], atol=1e-9)
        channel = Channel(INCIDENT[r], REFLECTED[r], DIRECT[r] * (direct == "hd"))
        np.testing.assert_allclose(dc_current(channel, theta, stored["waveform"][r]), stored["i_dc"][r], rtol=1e-7)
        assert stored["i_dc"][r] <= stored["upper_bound"][r]


@pytest.mark.parametrize(
    ("save", "incident", "reflected", "options"),
    [
        (save_npz, INCIDENT[0], REFLECTED, {"incident_axes": "tones,elements"}),
        (save_npz, INCIDENT[:1], REFLECTED, {}),
        (savemat, INCIDENT[0].T, REFLECTED.T, {"axes": "elements,tones,realizations"}),
    ],
)
def test_a_first_hop_that_stands_still_is_repeated(tmp_path, save, incident, reflected, options):
    save(tmp_path / "f", {"incident": incident, "reflected": reflected})
    file = read_channels(tmp_path / "f", **options)
    assert (len(file), file.is_batch) == (3, True)
    np.testing.assert_array_equal(file.channel(2).incident, INCIDENT[0])
    np.testing.assert_array_equal(file.channel(2).reflected, REFLECTED[2])


@pytest.mark.parametrize("axes", ["", "realizations,tones,elements"])
def test_a_hop_without_realizations_is_refused_for_that_cause(tmp_path, axes):
    save_npz(tmp_path / "f", {"incident": INCIDENT[0], "reflected": REFLECTED})
    with pytest.raises(ValueError, match=r"realizations.* give --incident-axes tones,elements"):
        read_channels(tmp_path / "f", axes)
