"""`bdris-wpt solve` with a rate."""

from types import SimpleNamespace

import numpy as np
import pytest
from reference import rate_and_current

from bdris_wpt import Information, Scenario, solve


@pytest.fixture
def channel(cli):
    channel = Scenario(3, 2).draw(0)
    np.savez("h.npz", incident=channel.incident, reflected=channel.reflected)
    return channel


def test_the_file_holds_the_librarys_design(cli, channel):
    succeeded, output = cli("solve", "h.npz", "--rate-bits", 2, "--noise-dbm", -50, "--out", "d.npz", "--plot", "d.png")
    assert succeeded, output
    assert "Power splitting: rate = 2 bit/s/Hz" in output
    stored = SimpleNamespace(**np.load("d.npz"))
    expected = solve(channel, information=Information(rate_bits=2, noise_w=1e-8)).i_dc
    assert rate_and_current(channel, stored, 1e-8) == pytest.approx((2, expected), rel=1e-6, abs=0)
    assert (stored.rate_bits, stored.noise_dbm) == (2, -50)


def test_a_time_switched_file_holds_both_end_points(cli, channel):
    for _ in range(2):  # the second time it knows the file for one of its own
        options = "--rate-share 0.25 --noise-dbm -50 --scheme time_switching --out d.npz"
        assert cli("solve", "h.npz", *options.split())[0]
    stored = SimpleNamespace(**np.load("d.npz"))
    first = SimpleNamespace(**vars(stored) | {"splitting": 1})
    second = SimpleNamespace(
        theta=stored.capacity_theta, modulated=stored.capacity_modulated, waveform=[0, 0], splitting=0
    )
    means = stored.time_shares @ [rate_and_current(channel, each, 1e-8) for each in (first, second)]
    np.testing.assert_allclose(means, [stored.rate, stored.i_dc], rtol=1e-9)
    np.testing.assert_allclose(stored.time_shares, [0.75, 0.25])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--rate-bits 2", "a rate needs --noise-dbm"),
        ("--noise-dbm -50", "--noise-dbm has no effect without --rate-bits or --rate-share"),
        ("--rate-bits 1 --rate-share 0.5 --noise-dbm -50", "--rate-bits or --rate-share, not both"),
        ("--rate-bits 30 --noise-dbm -50", "h.npz, realization 0: a rate of 30 bit/s/Hz is above the capacity"),
        ("--rate-bits 1 --noise-dbm -50 --certify", "does not cover a rate"),
        ("--rate-bits 1 --noise-dbm -50 --netlist d.cir", "--netlist does not go with a rate"),
    ],
)
def test_a_bad_request_writes_nothing(cli, channel, tmp_path, options, message):
    succeeded, output = cli("solve", "h.npz", "--out", "d.npz", *options.split())
    assert not succeeded
    assert message in output
    assert [path.name for path in tmp_path.iterdir()] == ["h.npz"]
