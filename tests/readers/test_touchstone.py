"""One network, written in each way that the Touchstone format allows. The matrices are converted here by hand."""

import numpy as np
import pytest
from reference import passive

from bdris_wpt import InputError
from bdris_wpt.readers.channel_file import read_channels
from bdris_wpt.readers.formats.touchstone import touchstone_entries

S = passive(np.random.default_rng(0), 4, 3)
EYE = np.eye(4)
Z = 50 * (EYE + S) @ np.linalg.inv(EYE - S)
Y = np.linalg.inv(Z)
OHMS = np.array([30, 75, 100, 40.0])
HEAD = "[Version] 2.0\n# GHz {} RI R 75\n[Number of Ports] 4\n[Number of Frequencies] 3\n"
SOLVER = "! Gamma ! 0 50 0 50 0 50 0 50\n! Port Impedance30 0 75 0\n!   100 0 40 0\n"


def at(ohms):
    normalised = Z / np.sqrt(np.outer(ohms * np.ones(4), ohms * np.ones(4)))
    return (normalised - EYE) @ np.linalg.inv(normalised + EYE)


def data(matrices, after="", polar=False):
    def pair(value):
        return (
            f"{abs(value):.17g} {np.angle(value, deg=True):.17g}" if polar else f"{value.real:.17g} {value.imag:.17g}"
        )

    blocks = ["\n".join(" ".join(map(pair, row)) for row in matrix) for matrix in matrices]
    return "".join(f"2.4{index} {block}\n{after}" for index, block in enumerate(blocks))


def version_2(kind, matrices, more=""):
    return f"{HEAD.format(kind)}{more}[Network Data]\n{data(matrices)}[End]\n"


VALID = {
    "Y, version 1": f"# GHz Y RI R 50\n{data(50 * Y)}",
    "Y at 75 ohm": f"# GHz Y RI R 75\n{data(75 * Y)}",
    "Z at 75 ohm": f"# GHz Z RI R 75\n{data(Z / 75)}",
    "Z beside a solver's comments": f"! Data is not renormalized\n# GHz Z RI R 1\n{data(Z, SOLVER)}",
    "Y beside a solver's comments": f"# GHz Y RI R 75\n{data(75 * Y, SOLVER)}",
    "a resistance per port": f"# GHz S RI R 30 75 100 40\n{data(at(OHMS))}",
    "Z at a resistance per port": f"# GHz Z RI R 30 75 100 40\n{data(Z / np.sqrt(np.outer(OHMS, OHMS)))}",
    "Y, version 2": version_2("Y", Y),
    "Z, version 2": version_2("Z", Z),
    "another order": f"#r 75 ri S GHz ! options\n{data(at(75))}",
    "options left out": f"# RI\n{data(S)}",
    "only R": f"# R 75\n{data(at(75), polar=True)}",
    "no options": f"#\n{data(S, polar=True)}",
    "a second option line": f"# RI\n# MHz Y DB\n{data(S)}",
    "information": version_2("S", at(75), "[Begin Information]\n[Number of Ports] 9\n1 2\n# x\n[End Information]\n"),
    "references": "! Data is not renormalized\n" + version_2("S", at(OHMS), "[Reference]30 75\n100 40\n"),
    "words after the end": version_2("S", at(75)) + "Saved by the lab\n",
    "no end": version_2("S", at(75)).removesuffix("[End]\n"),
    "single-ended order": version_2("S", at(75), "[Mixed-Mode Order] S1 S2 S3 S4\n"),
    "prose": f"! Port impedance: 50 ohm\n! Port impedance 50 50\n! Gamma is 3\n! Port[9] = x\n# RI\n{data(S)}",
    "prose between": "# RI\n" + data(S, "! Port impedance is 50\n! Port impedance 50\n"),
    "a field solver's": f"!Data is not renormalized\n# GHZ S RI\n{data(at(OHMS), SOLVER)}",
}
WHOLE = version_2("S", S)
REFUSED = {
    "cut between frequencies": (WHOLE[: WHOLE.index("2.42 ")], "cut off.*states 3 frequencies, and holds 2"),
    "cut in the last number": (WHOLE[:-12], r"cut off.*no \[End\]"),
    "cut before the impedances": ("# RI\n" + data(S, SOLVER).removesuffix(SOLVER), "cut off.*impedance"),
    "not renormalized": (f"!Data is not renormalized\n# GHZ S RI R 50\n{data(S)}", "not renormalized"),
    "mixed mode": (version_2("S", S, "[Mixed-Mode Order] S1 D2,3 C2,3 S4\n"), "mixed-mode ports"),
    "two units": (f"# GHz MHz RI\n{data(S)}", "option line has no place for 'mhz'"),
}


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize("way", VALID)
def test_each_valid_file_gives_the_same_link(tmp_path, way, newline):
    (tmp_path / "link.s4p").write_text(VALID[way], newline=newline)
    file = read_channels(tmp_path / "link.s4p")
    channel = file.channel(0)
    assert file.band == pytest.approx({"carrier_hz": 2.4e9, "bandwidth_hz": 3e7})
    np.testing.assert_allclose(channel.incident, S[:, 1:3, 0])
    np.testing.assert_allclose(channel.reflected, S[:, 3, 1:3])
    np.testing.assert_allclose(channel.direct, S[:, 3, 0])
    np.testing.assert_allclose(channel.coupling, S[:, 1:3, 1:3])


@pytest.mark.parametrize("way", REFUSED)
def test_a_file_that_would_give_a_wrong_link_is_refused(tmp_path, way):
    text, cause = REFUSED[way]
    (tmp_path / "link.s4p").write_text(text)
    with pytest.raises(InputError, match=f"link.s4p: .*{cause}"):
        read_channels(tmp_path / "link.s4p")


@pytest.mark.parametrize(
    ("keyword", "triangle"), [("Lower! it is reciprocal", np.tril), ("upper!", np.triu), ("Lower,", np.tril)]
)
def test_half_a_matrix_is_read_whatever_touches_its_keyword_or_is_refused(tmp_path, keyword, triangle):
    halves = [[row[kept > 0] for row, kept in zip(matrix, triangle(np.ones((4, 4))), strict=True)] for matrix in at(75)]
    (tmp_path / "half.ts").write_text(version_2("S", halves, f"[Matrix Format] {keyword}\n"))
    if "!" not in keyword:
        with pytest.raises(InputError, match=r"Matrix Format\] must be Full, Lower or Upper"):
            touchstone_entries(tmp_path / "half.ts")
        return
    np.testing.assert_allclose(touchstone_entries(tmp_path / "half.ts")["S"].read(), S, atol=1e-12)
