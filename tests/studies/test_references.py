"""A reference's values reach the figure in the right unit, or are refused."""

from pathlib import Path

import pytest

from bdris_wpt import InputError
from bdris_wpt.config.schema import checked_config
from bdris_wpt.pipeline.plan.run_plan import Plan

POWERS = {"sweep": {"power_dbm": [30, 40]}}
EFFICIENCY = POWERS | {"y": "efficiency", "set": {"rectifier": "rectenna"}}
OWN = POWERS | {"y": "level"}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text("def level(result): return 1")

    def read(text, study, **keys):
        Path("theirs.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
        studies = {"s": study | {"reference": {"file": "theirs.csv", **keys}}}
        config = checked_config({"plugins": {"level": {"quantity": "mine.py:level"}}, "studies": studies})
        (found,) = Plan(config).studies[0].layout.references
        return *found["x"], *found["y"]

    return read


@pytest.mark.parametrize(
    ("text", "study", "right"),
    [
        ("x (W),y (uA)\n10,1.5", POWERS, (40, 1.5e-6)),
        ("x (dBW),y (dBuA)\n10,20", POWERS, (40, 1e-5)),
        ("x (dBm),y (dB)\n10,-120", POWERS, (10, 1e-6)),
        ("# measured with 36 dBm, x in dBm\nx (mW),y (microamps)\n100,2", POWERS, (20, 2e-6)),
        ("Frequency / GHz,I / uA\n2.35,1", {"sweep": {"carrier_hz": [2e9, 3e9]}}, (2.35e9, 1e-6)),
        ("x (rad),y\n0.5,1", {"sweep": {"azimuth_deg": [0, 40]}}, (28.6478897565, 1)),
        ("x (dB),y\n3,1", {"sweep": {"rician_factor_db": [0, 9]}}, (3, 1)),
        ("Elements (M),y\n3,1", {"sweep": {"elements": [2, 4]}}, (3, 1)),
        ("Number of elements (N),Current (nA)\n3,1", {"sweep": {"elements": [2, 4]}}, (3, 1e-9)),
        ("Tones (subcarriers),Current (I)\n3,1", {"sweep": {"subcarriers": [2, 4]}}, (3, 1)),
        ("Power (P),BD-RIS (K = 1)\n30,1", POWERS, (30, 1)),
        ("Power (W),Proposed (fully connected) (uA) [12]\n1,1", POWERS, (30, 1e-6)),
        ("Power,Proposed (SDR) (2.4 GHz)\n30,1", POWERS, (30, 1)),
        ("Power,BD-RIS (TS)\n30,1", POWERS, (30, 1)),
        ("power_dbm,dc_pw\n30,41000", EFFICIENCY | {"y": "dc_power"}, (30, 4.1e-8)),
        ("x,y\n30,12.5%", EFFICIENCY, (30, 0.125)),
        ("x,y (uA)\n30,2", OWN, (30, 2e-6)),
        ("x,y (dBm)\n30,-20", OWN | {"labels": {"level": "Level (dBm)"}}, (30, -20)),
        ("x,y (mW)\n30,10", OWN | {"labels": {"level": "Level (dBm)"}}, (30, 10)),
        ("x,y (dBm)\n30,-20", OWN | {"style": {"units": {"level": "dBm"}}}, (30, 1e-5)),
    ],
)
def test_a_known_unit_is_converted(read, text, study, right):
    assert read(text, study) == pytest.approx(right, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("text", "study", "message"),
    [
        ("x,y (a.u.)\n30,1", POWERS, "its y is in a.u., which is no unit of current"),
        ("x (GHz),y\n30,1", POWERS, "its x is in GHz, which is no unit of power_dbm"),
        ("x (dB),y\n30,1", POWERS, "its x is in dB, which"),
        ("x (W),y\n0,1", POWERS, "0 W has no level"),
        ("x,dc_pw\n30,1", POWERS, "its y is in pW"),
        ("# All currents are in uA\nx,y\n30,1", POWERS, "line 1: mentions uA"),
        ("30,-110\n40,-100", POWERS, "below zero"),
        ("30,14.6", EFFICIENCY, "for per cent"),
        ("x,y (dBm)\n30,-20", OWN, "the unit of level is not known"),
    ],
)
def test_any_other_is_refused_with_the_file_and_the_cause(read, text, study, message):
    with pytest.raises(InputError, match=f"reference: theirs.csv: .*{message}"):
        read(text, study)


@pytest.mark.parametrize(
    "heading",
    [
        *("Optimal PA", "OPTIMAL PA", "optimal_pa", "BD-RIS (MA)", "Proposed (GA)", "Current (100 uA)"),
        *("Current (mA rms)", "Current (arbitrary units)", "Current (k)", "Ток, мкА", "y*1e6"),
        *("I/μA".encode(encoding) for encoding in ("cp949", "gbk", "big5", "shift_jis", "cp1253")),
    ],
)
def test_what_may_be_a_unit_is_refused_with_the_key_that_settles_it(read, heading):
    text = b"Power (dBm);" + (heading if isinstance(heading, bytes) else heading.encode()) + b"\n30;2"
    with pytest.raises(InputError, match="y_unit"):
        read(text, POWERS)
    assert read(text, POWERS, y_unit="uA") == pytest.approx((30, 2e-6), rel=1e-9, abs=0)


def test_columns_are_chosen_by_their_headings(read):
    text = "Power (dBm),Power (W),BD-RIS (uA),D-RIS (uA)\n30,10,3,2"
    assert read(text, POWERS, x="Power (W)", y="d-ris") == pytest.approx((40, 2e-6), rel=1e-9, abs=0)
    assert read("Ours,Power\n2,1", POWERS, y="Ours", x_unit="W") == (30, 2)
    with pytest.raises(InputError, match="give the headings of the two columns that you mean as x and y"):
        read(text, POWERS)
    with pytest.raises(InputError, match="no header has y: 'Tree'"):
        read(text, POWERS, y="Tree")


def test_a_note_above_the_header_is_told_from_a_name_on_the_axis(read):
    study = {"sweep": {"architecture": ["fully", "tree"]}}
    assert read("Report, 2024\nSurface,Current\nfully,2", study) == ("fully", 2)
    with pytest.raises(InputError, match="line 2: needs an x and a plain number"):
        read("tree,1\nSurface,Current\nfully,2", study)
