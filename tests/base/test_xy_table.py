"""Someone else's values, in files as people save them."""

import pytest

from bdris_wpt import InputError
from bdris_wpt.base.named_units import converted
from bdris_wpt.base.xy_table import Wanted, read_xy_table


def read(tmp_path, text, encoding="utf-8", x_unit=None, y_unit=None):
    (tmp_path / "theirs.csv").write_bytes(text.encode(encoding))
    return read_xy_table(tmp_path / "theirs.csv", Wanted(x_unit, "x", "x"), Wanted(y_unit, "y", "y"))


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("x,y\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("4, 1.5e-7\n8.5, -2", "utf-8"),
        ("x,Curve1\n4,1.5E-07\n8.5,\u22122\n", "utf-8"),
        ("Default Dataset,\nX,Y\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("sep=;\r\nFig. 3, top;\r\n;\r\nx;y\r\n4;1,5E-07\r\n8,5;-2\r\n;\r\n", "utf-8-sig"),
        ("x\ty\r\n4\t0,00000015\r\n8,5\t-2\r\n", "utf-16"),
        ('"y","note","x"\n"1,5e-7","µ, read",4\n-2,,"8,5"\n', "cp1252"),
        ("# Smith (2016), Fig. 3\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("Elements M,Method A\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("Power,Efficiency at 915 MHz\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("Power,Efficiency at a duty of 50%\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("pin\tI(R1)\n4\t1.5e-7\n8.5\t-2\n", "utf-8"),
        ("# read from Fig. 3, 2016\n4   1.5e-7\n8.5 -2\n", "utf-8"),
        ("Read by hand\nLab report, 2024\n2024, page 3\nPower,Current\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("Fig. 4 of 2024\nTable 2\nPage 7\nPower,Current\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        ("Größe,Medição de 30°\n4,1.5e-7\n8.5,-2\n", "cp1252"),
        ("功率,电流\n4,1.5e-7\n8.5,-2\n", "utf-8"),
        (",x,y,\n,4,1.5e-7,\n\n,8.5,-2,\n", "utf-8"),
    ],
)
def test_each_way_of_saving_gives_the_same_values(tmp_path, text, encoding):
    table = read(tmp_path, text, encoding)
    assert (table.x[:2], table.y[:2], table.ambiguities) == (([4, 8.5], ""), ([1.5e-7, -2], ""), [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no values"),
        ("x,y\n", "holds no values"),
        ("x;y\n4;1,234\n", "line 2: 1,234 is ambiguous"),
        ("x;y\n4;1.234\n8;0,5\n", "line 2: 1.234 is ambiguous"),
        ("4,1\n8,1,5\n", "line 2: has 3 values"),
        ("x,y\n4,1\n8,n/a\n", "line 3: needs an x and a plain number"),
        ("x,y\n4,1\n8,inf\n", "line 3: needs an x and a plain number"),
        ("X,Y,X,Y\n1,2,3,4\n", "several curves"),
        ("x,y (uA)\n31,25,1,75\n", "line 2: has 4 values under a header of 2"),
        ("x,y\n4,n/a\n8,1\n", "line 2: needs an x and a plain number"),
        ("x,y (uA)\n,3\n8,1\n", "line 2: needs an x"),
        ("4,n/a\n8,1\n", "line 1: needs an x and a plain number"),
        ("x,y\n4,1\nPower,Current\n8,2\n", "line 3: needs an x and a plain number"),
        ("x,y\n4,12%\n8,0.3\n", "only some values"),
        ("x,y (uA)\n,mA\n4,1\n", "the units mA and uA"),
        ("x,y*1e6\n4,1\n", "scales its values"),
        ("x,I x10^-6\n4,1\n", "scales its values"),
        ("x,y (uA) (x1000)\n4,1\n", "scales its values"),
        ("x,log10 y\n4,1\n", "scales its values"),
        ("1,2\n" * 10_001, "from 1 to 10,000"),
    ],
    ids=lambda text: text[:20],
)
def test_a_doubtful_file_is_refused_by_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    assert read(tmp_path, "x,y\n#DIV/0!,1\n4,2\n").x.values == ["#DIV/0!", 4]


@pytest.mark.parametrize(
    ("header", "rows", "units"),
    [
        ("x (W),y [uA]", "1,2", ("W", "uA")),
        ("# x,y (uA)", "1,2", ("", "uA")),
        ("# x (W), y (uA)", "1 2", ("W", "uA")),
        ("# Power (W) Current (uA)", "1 2", ("W", "uA")),
        ("% Power in W; Current in mA", "1;2", ("W", "mA")),
        ("   Frequency / GHz     DC current / uA\n--------------", "  1   2", ("GHz", "uA")),
        ("f/MHz,I/mA", "1,2", ("MHz", "mA")),
        ("Power,Current\ndBm,uA", "1,2", ("dBm", "uA")),
        ("x,y\n[W],[furlongs]", "1,2", ("W", "furlongs")),
        ("Power,Current\nW,furlongs", "1,2", ("W", "furlongs")),
        ("carrier_mhz,dc_pw", "1,2", ("MHz", "pW")),
        ("power_w,eff_percent", "1,2", ("W", "%")),
        ("POWER (MW),CURRENT (UA)", "1,2", ("mW", "µA")),
        ("Power mW,Current (uA) as measured", "1,2", ("mW", "uA")),
        ("x (-),y (10^-6 A)", "1,2", ("", "10^-6 A")),
        ("```csv\nx（W）,y（uA）", "１,2\n```", ("W", "uA")),
        ("x;y", "1;2 %", ("", "%")),
        ("Rx 1000,y (uA) on a log scale", "1,2", ("", "uA")),
        ("Power,Series 1 uA", "1,2", ("", "uA")),
        ("Pin,Eff%", "1,2", ("", "%")),
        ("Pin,% efficiency", "1,2", ("", "%")),
        ("Pin,Efficiency (per cent)", "1,2", ("", "%")),
        ("x/furlong,y in stones", "1,2", ("furlong", "stones")),
        ("Distance in feet,Current in picoamps", "1,2", ("feet", "picoamps")),
        ("f/THz,Power in kilowatts", "1,2", ("THz", "kilowatts")),
    ],
)
def test_a_unit_is_found_wherever_people_write_it(tmp_path, header, rows, units):
    table = read(tmp_path, f"{header}\n{rows}\n")
    assert (table.x[:2], table.y[:2], table.ambiguities) == (([1], units[0]), ([2], units[1]), [])


@pytest.mark.parametrize("heading", ["IuA", "current_uA_mean", "y.uA"])
def test_a_unit_within_a_name_is_not_dropped(tmp_path, heading):
    assert "mentions uA" in read(tmp_path, f"x,{heading}\n1,2\n", x_unit="dBm", y_unit="A").ambiguities[0]


@pytest.mark.parametrize("number", ["1.250,5", "1,250.5", "1 250,5", "1'250.5", "1\u202f250,5"])
def test_a_thousands_mark_beside_a_decimal_mark_is_read(tmp_path, number):
    assert read(tmp_path, f"Power;Current\n40;98\n50;{number}\n").y.values == [98, 1250.5]


@pytest.mark.parametrize(
    ("typed", "own", "value"),
    [
        ("feet", "m", 0.3048),
        ("inches", "cm", 2.54),
        ("centimetres", "m", 0.01),
        ("kilowatts", "dBm", 60),
        ("gigahertz", "THz", 1e-3),
        ("nanoseconds", "s", 1e-9),
    ],
)
def test_a_unit_in_words_is_converted(typed, own, value):
    assert converted(1, typed, own) == pytest.approx(value, rel=1e-12, abs=0)
