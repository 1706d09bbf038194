"""`bdris-wpt inspect` prints a command that works, and says where it can only guess."""

import shlex

import numpy as np
import pytest
from reference import gaussian
from scipy.io import savemat

from bdris_wpt import Channel, solve

H, G = 5e-3 * gaussian(np.random.default_rng(0), 2, 3, 4, 6)


@pytest.mark.parametrize(
    ("arrays", "reading"),
    [
        ({"H_I": H.T, "H_R": G.T, "axes": "elements,tones,realizations"}, "To solve it"),
        (
            {"my link": {"to": H.T, "back": G.T}, "fc": 2.4e9, "note": "µ" * 99, "empty": ""},
            "3 realizations x 4 tones x 6 elements",
        ),
        ({"H_re": H.T.real, "H_im": H.T.imag, "G_re": G.T.real, "G_im": G.T.imag}, "incident = H_re,H_im"),
        ({"H": H[0].T, "G": G[0]}, "1 realization x 4 tones x 6 elements"),
    ],
)
def test_inspect_prints_a_command_that_works(cli, arrays, reading):
    savemat("my link.mat", arrays)
    succeeded, output = cli("inspect", "my link.mat")
    assert succeeded
    assert reading in output
    assert ("guess" in output) == ("axes" not in arrays)
    (command,) = (line for line in output.splitlines() if "bdris-wpt solve" in line)
    assert cli(*shlex.split(command)[1:])[0]


@pytest.mark.parametrize("name", ["theta", "best"])
def test_inspect_takes_no_saved_surface_for_a_hop(cli, name):
    savemat("link.mat", {"link": {"forward": H[0].T, "backward": G[0], name: solve(Channel(H[0], G[0])).theta}})
    output = cli("inspect", "link.mat")[1]
    assert "solve link.mat --incident link.forward --reflected link.backward " in output
    assert "cannot tell which reading is right" in output
    assert "1 realization x 1 tone x 6 elements x 4 antennas x 4 receivers" in output


def test_inspect_lists_the_readings_of_as_many_antennas_as_users(cli):
    rng = np.random.default_rng(0)
    shapes = {"G": (10, 3, 5), "Hr": (3, 10, 5), "Hx": (3, 3, 5)}
    savemat("link.mat", {name: 1e-3 * gaussian(rng, *shape) for name, shape in shapes.items()})
    output = cli("inspect", "link.mat")[1]
    assert "That reads 1 realization x 5 tones x 10 elements x 3 antennas x 3 receivers" in output
    assert "--direct Hx --direct-axes receivers,antennas,tones" in output
    assert "--direct Hx --direct-axes antennas,receivers,tones" in output
    assert "5 realizations x 1 tone x 10 elements x 3 antennas x 3 receivers" in output


def test_inspect_says_why_nothing_reads_a_file(cli):
    np.savez("link.npz", cascade=H)
    assert "cascade  3 x 4 x 6\nNo command reads it as it is. no incident" in cli("inspect", "link.npz")[1]
