"""Channels out, and a researcher's own designs back in."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import best_one_tone_gain, one_tone_current, received, time_domain_current
from scipy.io import loadmat, savemat

from bdris_wpt import Scenario
from bdris_wpt.project import PROJECT
from bdris_wpt.readers.channel_file import read_channels


def designs(count, tones, elements):
    rng = np.random.default_rng(0)
    theta = np.exp(2j * np.pi * rng.random((count, elements, 1))) * np.eye(elements)
    return theta, np.exp(2j * np.pi * rng.random((count, tones))) * np.sqrt(200 / tones)


@pytest.mark.parametrize(("count", "tones", "elements"), [(3, 2, 4), (3, 3, 3), (1, 1, 2), (2, 2, 1)])
@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_own_designs_are_judged_on_the_workflows_channels(cli, build, suffix, count, tones, elements):
    size = {"realizations": count, "subcarriers": tones, "elements": elements, "seed": 5}
    assert cli("export", f"channels.{suffix}", *(f"{key}={value}" for key, value in size.items()))[0]
    theta, waveform = designs(count, tones, elements)
    if suffix == "mat":
        savemat("mine.mat", {"Theta": theta.T, "s": waveform.T})
    else:
        np.savez("mine.npz", theta=theta, waveform=waveform)
    succeeded, output = cli("compare", f"channels.{suffix}", f"mine.{suffix}", "--out", "both.csv")
    assert succeeded, output

    channels = map(Scenario(elements=elements, subcarriers=tones, seed=5).draw, range(count))
    expected = [time_domain_current(received(*each)) for each in zip(channels, theta, waveform, strict=True)]
    table = pd.read_csv("both.csv")
    np.testing.assert_allclose(table["i_dc_yours_a"], expected)
    ratio = re.search(r"^direct .* (\d\.\d{4})( \(.*\))?$", output, re.MULTILINE)
    assert float(ratio[1]) == pytest.approx(np.mean(expected) / table["i_dc_direct_a"].mean(), abs=1e-4)
    assert bool(ratio[2]) == (count > 1)
    build("{}", **size)
    np.testing.assert_allclose(
        table["i_dc_direct_a"], pd.read_parquet("results/tables/s/realizations.parquet")["i_dc_a"]
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t, s: {"theta": t, "s": s * [[1], [1.06**0.5], [1]]}, r"realization 1 \(in MATLAB, 2\).*6% more power"),
        (lambda t, s: {"theta": 1.1 * t, "s": s}, "realization 0.*unitary"),
        (lambda t, s: {"theta": t[:2], "s": s}, r"these channels need \(4, 4, 3\)"),
        (lambda t, s: {"X": t, "s": s}, "--theta. The file holds"),
    ],
)
def test_designs_that_do_not_fit_are_refused(cli, change, message):
    cli("export", "channels.npz", "realizations=3", "subcarriers=2", "elements=4")
    np.savez("mine.npz", **change(*designs(3, 2, 4)))
    succeeded, output = cli("compare", "channels.npz", "mine.npz", "--out", "both.csv")
    assert not succeeded
    assert re.search(message, output)
    assert not Path("both.csv").exists()


def test_an_export_replaces_nothing(cli):
    cli("export", "channels.mat", "realizations=1")
    assert cli("solve", "channels.mat", "--out", "design.mat")[0]
    for name, field in (("channels.mat", "incident"), ("design.mat", "theta")):
        assert "exists" in cli("export", name, "realizations=2")[1]
        assert loadmat(name)[field].size <= 16 * 16


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
def test_the_manuals_round_trip_through_octave(cli):
    page = (PROJECT / "docs/matlab.md").read_text()
    export, compare = (line.split()[1:] for line in re.findall(r"^bdris-wpt .*", page, re.MULTILINE))
    assert cli(*export)[0]
    Path("mine.m").write_text(re.search(r"```matlab\n(.*?)```", page, re.DOTALL)[1])
    subprocess.run(["octave-cli", "--no-init-file", "mine.m"], check=True)
    succeeded, output = cli(*compare)
    assert succeeded, output
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in output
    currents = pd.read_csv("currents.csv")["i_dc_yours_a"]
    channels = map(Scenario(elements=8, subcarriers=4).draw, range(len(currents)))
    np.testing.assert_allclose(
        currents, [one_tone_current(best_one_tone_gain(c, "diagonal").max(), 100) for c in channels]
    )


@pytest.mark.parametrize("suffix", ["npz", "mat"])
@pytest.mark.parametrize("antennas", [1, 2])
def test_a_coupling_that_differs_between_realizations_is_exported(cli, suffix, antennas):
    Path("mine.py").write_text(
        "import dataclasses, numpy\n"
        "def draw(scenario, rng, realization):\n"
        "    coupling = numpy.full((3, 3), 0.05 * (1 + realization))\n"
        "    return dataclasses.replace(scenario.draw(realization), coupling=coupling)\n"
    )
    Path("mine.yaml").write_text("plugins: {mine: {channel_model: 'mine.py:draw'}}\nchannel_model: mine")
    size = (f"antennas={antennas}", "elements=3", "subcarriers=3", "realizations=3")
    succeeded, output = cli("export", f"x.{suffix}", "--configfile", "mine.yaml", *size)
    assert succeeded, output
    file = read_channels(Path(f"x.{suffix}"))
    for k in range(3):
        np.testing.assert_allclose(file.channel(k).coupling, 0.05 * (1 + k))
        drawn = Scenario(antennas=antennas, elements=3, subcarriers=3).draw(k)
        np.testing.assert_array_equal(file.channel(k).incident, drawn.incident)
