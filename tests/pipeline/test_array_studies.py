"""Arrays, and channels in several files, through a study, an archive and the commands."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from forgery import Forgery
from project import Project
from reference import gaussian, passive, time_domain_current
from savers import save_v7, touchstone_text
from scipy.io import loadmat, savemat

from bdris_wpt import InputError, Scenario, load_results, solve
from bdris_wpt.config.schema import checked_config
from bdris_wpt.model.propagation.seeds import solver_seed
from bdris_wpt.pipeline.plan.chunk_kinds import CHANNELS, DESIGNS
from bdris_wpt.pipeline.plan.run_plan import Plan

H, G = 5e-3 * gaussian(np.random.default_rng(0), 2, 2, 2, 3, 2)
RECTIFIER = "import numpy as np\n\ndef current(x):\n    return np.sum(np.abs(x) ** 2, axis=-1)\n"


def test_an_archive_carries_arrays_and_every_file(cli, tmp_path):
    elsewhere = tmp_path / "private"
    channels = {
        "file": "H.npy",
        "reflected": f"{elsewhere}/rest.mat:G",
        "axes": "realizations,tones,elements,antennas,receivers",
    }
    studies = {
        "files": {
            "set": {"channels": channels, "receiver_weights": [1, 0.5]},
            "sweep": {"rectifier": ["diode", "mine"]},
        },
        "drawn": {"set": {"antennas": 2, "receivers": 3}, "sweep": {"waveform": ["optimised", "uniform"]}},
    }
    config = {"realizations": 2, "elements": 3, "subcarriers": 2, "style": {"dpi": 50}, "studies": studies}
    project = Project.checkout(tmp_path / "project", config | {"plugins": {"mine": {"rectifier": "mine.py:current"}}})
    elsewhere.mkdir()
    (project.folder / "mine.py").write_text(RECTIFIER)
    np.save(project.folder / "H.npy", H)
    save_v7(elsewhere / "rest.mat", {"G": G})
    project.make("archive")

    forgery = Forgery(archive := project.results / "archive/bdris-wpt.zip")
    assert not any(b"private" in content for name, content in forgery.items() if not name.startswith("src/"))
    succeeded, output = cli("verify", archive)
    assert succeeded, output
    results = load_results(archive)
    for name, selection, weights in (
        ("files", {"rectifier": "diode"}, [1, 0.5]),
        ("drawn", {"waveform": "uniform"}, [1] * 3),
    ):
        channel, design = results.channel(name, 1), results.design(name, 1, **selection)
        np.testing.assert_allclose(design.receiver_i_dc @ weights, design.i_dc)
    tones = np.einsum("nmu,ml,nlk,nk->un", channel.reflected, design.theta, channel.incident, design.waveform)
    np.testing.assert_allclose(design.receiver_i_dc, list(map(time_domain_current, tones)))
    np.testing.assert_allclose(np.linalg.norm(design.waveform, axis=-1), 10)
    np.testing.assert_array_equal(results.channel("files", 1).reflected, G[1])

    save_v7(tmp_path / "other.mat", {"G": 1.01 * G})
    forgery.put(forgery.first("inputs/", "rest.mat.npz"), (tmp_path / "other.mat").read_bytes())
    succeeded, output = cli("verify", forgery.save("forged.zip"), "--sample", 0)
    assert not succeeded
    assert f"{forgery.first('inputs/', 'rest.mat.npz')}: does not follow from the config" in output


AXES = "realizations,tones,elements,antennas,receivers"


def plan_of(**values):
    return Plan(checked_config({"studies": {"s": {"set": values}}}))


def test_the_cache_follows_the_content_of_a_second_file_and_the_weights(tmp_path, monkeypatch):
    def folders(name, **more):
        plan = plan_of(channels={"file": "H.npy", "reflected": name, "axes": AXES}, **more)
        return [plan.cache.place(stage, plan.studies[0].points[0])[0] for stage in (CHANNELS, DESIGNS)]

    monkeypatch.chdir(tmp_path)
    for name, values in (("H", H), ("G", G), ("copy", G)):
        np.save(name, values)
    first = folders("G.npy")
    assert folders("copy.npy") == first == folders("G.npy", receiver_weights="1, 1.0")
    assert np.equal(folders("G.npy", receiver_weights="1,2"), first).tolist() == [True, False]
    np.save("G", 2 * G)
    assert not set(folders("G.npy")) & set(first)


def test_weights_are_swept_as_lists():
    study = {"set": {"receivers": 2}, "sweep": {"receiver_weights": [[1, 0], "0, 1"]}}
    points = Plan(checked_config({"studies": {"s": study}})).studies[0].points
    assert [point.true.receiver_weights for point in points] == [(1, 0), (0, 1)]


def test_a_study_takes_its_tones_from_a_touchstone_file(build):
    Path("link.s4p").write_text(touchstone_text([9e8, 9.1e8], 0.1 * passive(np.random.default_rng(0), 4, 2)))
    build("set: {channels.file: link.s4p, power_dbm: 0}")
    row = pd.read_parquet("results/tables/s/summary.parquet").iloc[0]
    assert row[["carrier_hz", "bandwidth_hz", "elements", "subcarriers"]].tolist() == [9e8, 2e7, 2, 2]
    with pytest.raises(InputError, match="carrier_hz has no effect"):
        plan_of(channels={"file": "link.s4p"}, carrier_hz=1e9)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"antennas": 2, "method": "sdr"}, "method 'sdr' cannot design for several antennas"),
        ({"receivers": 3, "receiver_weights": [1, 2]}, "receiver_weights: there must be one for each of the 3"),
        ({"receiver_weights": "one"}, "receiver_weights: must be numbers"),
        ({"channels.reflected": "G.npy"}, "no effect without channels.file"),
    ],
)
def test_a_study_is_refused_before_any_job(values, message):
    with pytest.raises(InputError, match=message):
        plan_of(**values)


@pytest.mark.parametrize("count", [1, 2])
def test_the_round_trip_through_matlabs_order(cli, count):
    """All sizes are equal, so that only the order of the axes tells them apart."""
    sizes = {"elements": 2, "subcarriers": 2, "antennas": 2, "receivers": 2, "direct_path_loss_db": 80}
    assert cli("export", "link.mat", f"realizations={count}", *(f"{key}={value}" for key, value in sizes.items()))[0]
    stored, waveform = loadmat("link.mat"), gaussian(np.random.default_rng(0), 2, 2, count)
    savemat("mine.mat", {"theta": np.dstack([np.eye(2)] * count), "waveform": waveform})
    succeeded, output = cli("compare", "link.mat", "mine.mat", "--receiver-weights", "1,2", "--out", "both.csv")
    assert succeeded, output
    assert "left out: method 'sdr'" in output

    incident, reflected, direct = (stored[name][..., -1] for name in ("incident", "reflected", "direct"))
    tones = [(direct[..., n] + reflected[..., n].T @ incident[..., n]) @ waveform[:, n, -1] for n in range(2)]
    yours = np.array([time_domain_current(each) for each in np.transpose(tones)]) @ [1, 2]
    ours = solve(Scenario(**sizes).draw(count - 1), seed=solver_seed(0, count - 1), weights=[1, 2]).i_dc
    np.testing.assert_allclose(pd.read_csv("both.csv").iloc[-1][["i_dc_yours_a", "i_dc_direct_a"]], [yours, ours])


def test_solve_writes_each_receivers_current_and_shows_the_chosen_one(cli):
    np.savez("link.npz", incident=H, reflected=G)
    for receiver in (0, 1):
        outputs = ("--out", "design.npz", "--plot", "design.png", "--netlist", f"{receiver}.cir")
        succeeded, output = cli(
            "solve", "link.npz", "--axes", AXES, "--receiver-weights", "1,3", "--receiver", receiver, *outputs
        )
        assert succeeded, output
    stored = np.load("design.npz")
    assert stored["waveform"].shape == (2, 2, 2)
    np.testing.assert_allclose(stored["receiver_i_dc"] @ [1, 3], stored["i_dc"])
    assert Path("0.cir").read_text() != Path("1.cir").read_text()
