"""A measured curve, in files as people save them."""

import numpy as np
import pytest

from bdris_wpt import Channel, EfficiencyCurve, InputError, Scenario, dc_current, solve
from bdris_wpt.base.text import MAX_BYTES


@pytest.fixture
def curve(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "board.csv").write_text(text, encoding)
        return EfficiencyCurve(tmp_path / "board.csv", 5e3, **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "input_dbm,efficiency\n-20,0.1\n0,0.4\n",
        "-20, 0.1\n0, 0.4\n",
        "0,0.4\n-20,0.1\n0,0.4\n",
        "Input power (dBm),Efficiency (%)\n-20,10\n0,40\n",
        "Pin,Efficiency in per cent\n-20,10\n0,40\n",
        "Pin (mW);PCE\n0,01;10%\n1;40%\n",
        "x,Curve1\n-20,0.1\n0,0.4\n",
        "Input power,RF-DC efficiency (R = 5 kOhm)\n-20,0.1\n0,0.4\n",
        "efficiency,pin_uw\n0.1,10\n0.4,1000\n",
        "frequency_mhz,input_dbm,efficiency,load_ohm\n900,-20,0.1,5000\n900,0,0.4,5000\n",
    ],
)
def test_each_way_of_saving_gives_the_same_power_on_and_beyond_the_curve(curve, text):
    rectifier = curve(text)
    received_w = np.array([0, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2])
    dc_w = rectifier.current(np.sqrt(received_w)[:, None] * [1, 1j]) ** 2 * 5e3
    np.testing.assert_allclose(dc_w, [0, 1e-8, 1e-6, 2.5e-5, 4e-4, 4e-4])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("input_dbm,efficiency\n-20,12\n0,52\n", "line 2: an efficiency is from 0 to 1, not 12; for per cent"),
        ("x,y (%)\n-20,12\n0,152\n", "line 3: an efficiency is from 0 to 1, not 152%"),
        ("-20,-0.2\n0,0.5\n", "line 1: an efficiency is from 0 to 1"),
        ("-20,0.1\n0,0.3\n-20,0.2\n", "lines 1 and 3: the same input power has two"),
        ("Pin (dBm),Vout (V)\n-20,0.1\n0,0.9\n", "its efficiency is in V"),
        ("f (MHz),eff\n868,0.1\n915,0.3\n", "its input power is in MHz"),
        ("10,0.1\n1000,0.3\n", "line 2: 1000 dBm is no input power"),
        ("# powers in mW\n0.1,0.1\n1,0.3\n", "mentions mW"),
        ("0,0.3\n", "at least two"),
        ("1e-6,0.1\n1e-5,0.3\n", "look more like watts"),
        ("0.1,0.1\n20,0.3\n", "look more like watts"),
        ("PinmW,eff\n1,0.1\n20,0.3\n", "mentions mW"),
        ("Pin (dBm),Vout\n-20,0.1\n0,0.9\n", "second column is 'vout'"),
        ("Pin,Output voltage\n-20,0.1\n0,0.9\n", "second column is 'output voltage'"),
        ("Load,PCE\n5,0.1\n10,0.3\n", "first column is 'load'"),
    ],
)
def test_a_doubtful_file_is_refused(curve, text, message):
    with pytest.raises(InputError, match=f"board.csv: .*{message}"):
        curve(text)


@pytest.mark.parametrize(
    ("text", "encoding", "key", "value"),
    [
        ("Pin (dBm),Voc\n-20,0.1\n0,0.4", "utf-8", "efficiency", "Voc"),
        ("Pin/μW,PCE\n10,0.1\n1000,0.4", "cp949", "input_unit", "uW"),
        ("Pin（μW）,PCE\n10,0.1\n1000,0.4", "gbk", "input_unit", "uW"),
        ("Pin（μW）,PCE\n10,0.1\n1000,0.4", "shift_jis", "input_unit", "uW"),
        ("Pegel,PCE\n-20,0.1\n0,0.4", "utf-8", "input_unit", "dBm"),
        ("Pin (dBm),Pin (mW),efficiency\n-20,0.01,0.1\n0,1,0.4", "utf-8", "input", "Pin (mW)"),
    ],
)
def test_a_refusal_names_the_key_that_settles_it(curve, text, encoding, key, value):
    with pytest.raises(InputError, match=rf"efficiency_curve\.{key}\b"):
        curve(text, encoding)
    assert curve(text, encoding, **{key: value}).contents() == {"curve": "-20 0.1 0 0.4"}


@pytest.mark.parametrize("seed", range(10))
def test_the_dc_power_between_two_points_lies_between_theirs(curve, seed):
    rng = np.random.default_rng(seed)
    dbm, efficiencies = np.cumsum(rng.uniform(1, 9, 6)) - 30, rng.uniform(0, 0.8, 6)
    rectifier = curve("".join(f"{x!s},{y!s}\n" for x, y in zip(dbm, efficiencies, strict=True)))
    between_dbm = np.linspace(dbm[:-1], dbm[1:], 50)
    between_w = 1e-3 * 10 ** (between_dbm / 10)
    dc_w = rectifier.current(np.sqrt(2 * between_w)[..., None]) ** 2 * 5e3
    straight_w = between_w * np.linspace(efficiencies[:-1], efficiencies[1:], 50)
    low_w, high_w = np.sort(straight_w[[0, -1]], axis=0)
    assert ((low_w * (1 - 1e-9) <= dc_w) & (dc_w <= high_w * (1 + 1e-9))).all()
    is_between = (low_w <= straight_w) & (straight_w <= high_w)
    np.testing.assert_allclose(dc_w[is_between], straight_w[is_between], rtol=1e-9)


def test_a_point_just_under_zero_is_zero(curve):
    assert curve("-14,-0.001\n-5,0.45\n").current(np.sqrt([2e-3 * 10**-1.4])) == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("lowest", ["-40,0.1", "-40,0\n-35,0"])
def test_the_design_puts_all_power_on_the_best_tone(curve, lowest):
    channel = Scenario(elements=6, subcarriers=4).draw(1)
    design = solve(channel, rectifier=curve(f"{lowest}\n-30,0.2\n-10,0.6\n"))
    best_w = 100 * (np.linalg.norm(channel.incident, axis=1) * np.linalg.norm(channel.reflected, axis=1)).max() ** 2
    efficiency = 0.2 + 0.02 * (10 * np.log10(1e3 * best_w) + 30)
    assert design.i_dc == pytest.approx(np.sqrt(efficiency * best_w / 5e3), rel=1e-4)
    assert design.i_dc < design.upper_bound < 2 * design.i_dc


@pytest.mark.parametrize("scale", [1e-3, 1e-2, 1], ids=["below", "on", "above"])
def test_the_slope_gives_the_change_of_the_current(curve, scale):
    rectifier = curve("-30,0.2\n-10,0.6\n0,0.3\n")
    tones = scale * np.array([0.3 + 0.4j, -0.8j])
    step = 1e-6 * scale * np.array([1 - 2j, 0.5 + 1j])
    change_a = (rectifier.current(tones + step) - rectifier.current(tones - step)) / 2
    assert np.vdot(rectifier.current_and_slope(tones)[1], step).real == pytest.approx(change_a, rel=1e-5, abs=0)


def test_a_design_off_the_curve_is_refused_unless_it_may_extrapolate(curve):
    channel = Channel([[1e-2, 0]], [[1e-2, 0]])  # which delivers −30 dBm of 100 W
    with pytest.raises(
        InputError, match=r"100% .* outside the -10 to 0 dBm of board\.csv.* from -3[01] to -(30|29) dBm"
    ):
        solve(channel, rectifier=curve("-10,0.2\n0,0.6\n"))
    design = solve(channel, rectifier=curve("-10,0.2\n0,0.6\n", extrapolate=True))
    assert design.i_dc == pytest.approx(np.sqrt(0.2e-2 * 1e-6 / 5e3))
    with pytest.raises(InputError, match="extrapolate"):
        dc_current(channel, design.theta, design.waveform, curve("-29.8,0.2\n0,0.6\n"))
    assert dc_current(channel, design.theta, design.waveform, curve("-29.95,0.2\n0,0.6\n"))


def test_a_few_realizations_off_the_curve_count_by_their_dc_power(curve):
    rectifier = curve("-30,0.5\n-10,0.5\n")
    rectifier.require_in_range(np.array([[1e-4]] * 20 + [[1e-3]] + [[1e-9]] * 100))
    with pytest.raises(InputError, match="from -10 to 0 dBm"):
        rectifier.require_in_range(np.array([[1e-4]] * 18 + [[1e-3]]))


def test_a_users_method_may_try_powers_off_the_curve(curve):
    def cautious(problem, rng):
        assert dc_current(problem.channel, np.eye(2), [1e-3], problem.rectifier) > 0
        return np.eye(2), [np.sqrt(200)]

    assert solve(Channel([[1e-2, 0]], [[1e-2, 0]]), method=cautious, rectifier=curve("-35,0.2\n0,0.6\n")).i_dc


def test_the_command_takes_a_curve_and_its_load(cli, curve):
    curve("-60,0.5\n0,0.5\n")
    np.savez("c.npz", incident=[[1e-2j, 0, 0]], reflected=[[1e-2j, 0, 0]])
    assert "needs a file" in cli("solve", "c.npz", "--rectifier", "efficiency_curve")[1]
    assert "--curve has no effect" in cli("solve", "c.npz", "--curve", "board.csv")[1]
    options = ["--rectifier", "efficiency_curve", "--curve", "board.csv", "--load-ohm", 50, "--out", "design.npz"]
    assert cli("solve", "c.npz", *options)[0]
    assert np.load("design.npz")["i_dc"] == pytest.approx(np.sqrt(0.5 * 100 * 1e-8 / 50))
    assert "--extrapolate" in cli("solve", "c.npz", *options, "--power-dbm", 0)[1]
    assert cli("solve", "c.npz", *options, "--power-dbm", 0, "--extrapolate")[0]


def test_a_file_above_the_limit_is_refused_unread(curve, monkeypatch):
    monkeypatch.setattr("bdris_wpt.model.rectifiers.efficiency_curve.sha256_of", lambda _: pytest.fail("it was read"))
    with pytest.raises(InputError, match="larger than the limit"):
        curve("0" * (MAX_BYTES + 1))
