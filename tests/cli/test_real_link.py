"""The command under a rectenna, a peak limit, and for the weakest receiver."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from reference import peak_power_w

from bdris_wpt import Rectenna, Scenario, solve, spice_netlist


@pytest.fixture
def channel(cli):
    assert cli("export", "two.npz", "realizations=1", "elements=3", "subcarriers=4", "receivers=2")[0]
    assert cli("export", "one.npz", "realizations=1", "elements=3", "subcarriers=4", "rician_factor_db=inf")[0]
    return Scenario(3, 4, receivers=2).draw(0)


def test_solve_takes_the_librarys_options(cli, channel):
    options = "--architecture diagonal --rectifier rectenna --load-ohm 5e4 --diodes 1 --power-dbm 60"
    options += " --headroom-db 2 --objective weakest --out design.npz --netlist design.cir"
    succeeded, output = cli("solve", "two.npz", *options.split())
    assert succeeded, output
    rectenna = Rectenna(load_ohm=5e4, diodes=1)
    design = solve(channel, 1e3, "diagonal", rectifier=rectenna, headroom_db=2, objective="weakest")
    assert f"weakest_current = {design.receiver_i_dc.min():.6g} A" in output
    assert "Designed for the limit: headroom_db = 2" in output
    stored = np.load("design.npz")
    assert stored["dc_power_w"] == pytest.approx(5e4 * np.sum(design.receiver_i_dc**2))
    assert [stored[key].item() for key in ("headroom_db", "objective", "diodes")] == [2, "weakest", 1]
    assert Path("design.cir").read_text() == spice_netlist(channel, design.theta, design.waveform, rectenna)
    assert cli("solve", "one.npz", "--out", "design.npz")[0]  # it is known as ours, and so may be replaced


def test_the_certificate_says_that_it_ignores_the_limit(cli, channel):
    options = "--method sdr --power-dbm 70 --headroom-db 3 --design-headroom none --certify --out design.npz"
    succeeded, output = cli("solve", "one.npz", *options.split())
    assert succeeded, output
    assert "the certificate ignores the limit headroom_db = 3" in output
    assert peak_power_w(np.load("design.npz")["waveform"].ravel()) == pytest.approx(1e4 * 10**0.3, rel=1e-4)


def test_a_diode_that_gives_more_than_it_gets_is_refused_and_nothing_is_written(cli, tmp_path):
    np.savez("flat.npz", incident=np.full((3, 256, 3), 0.01), reflected=np.full((3, 256, 3), 0.01))
    succeeded, output = cli("solve", "flat.npz", "--rectifier", "diode", "--load-ohm", 1600, "--out", "design.npz")
    assert not succeeded
    assert "flat.npz, realization 0: the rectifier gets 9e-06 W and gives" in output
    assert not (tmp_path / "design.npz").exists()


def test_compare_holds_designs_to_the_limit(cli, channel):
    np.savez("mine.npz", theta=np.eye(3), waveform=np.full(4, 50**0.5))
    succeeded, output = cli("compare", "two.npz", "mine.npz", "--headroom-db", 3)
    assert not succeeded
    assert "above the limit headroom_db = 3" in output
    options = "--headroom-db 3 --design-headroom none --objective weakest --out out.csv"
    succeeded, output = cli("compare", "two.npz", "mine.npz", *options.split())
    assert succeeded, output
    limited = {"headroom_db": 3, "design_headroom": "none"}
    mine = solve(channel, method=lambda problem, rng: (np.eye(3), np.full((4, 1), 50**0.5)), **limited)
    assert pd.read_csv("out.csv")["weakest_current_yours_a"][0] == pytest.approx(mine.receiver_i_dc.min())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--diodes 1", "--diodes has no effect without --rectifier rectenna"),
        ("--load-ohm 5", "--load-ohm has no effect without --rectifier diode or rectenna"),
        ("--rectifier rectenna --antenna-ohm 75", "--antenna-ohm has no effect without --rectifier diode"),
        ("--design-headroom none", "--design-headroom has no effect without --headroom-db"),
        (f"--headroom-db {-math.inf}", "--headroom-db must be a number from 0"),
        ("--method sdr --headroom-db 6", "design_headroom: none"),
        ("--rectifier rectenna --certify", "does not cover a rectifier other than taylor"),
    ],
)
def test_options_that_cannot_act_are_refused(cli, channel, options, words):
    succeeded, output = cli("solve", "one.npz", *options.split())
    assert not succeeded
    assert words in output
