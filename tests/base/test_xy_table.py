"""Someone else's values, in files as people save them."""

import pytest

from bdris_wpt import InputError
from bdris_wpt.base.xy_table import read_reference


def read(tmp_path, text, encoding="utf-8"):
    (tmp_path / "theirs.csv").write_bytes(text.encode(encoding))
    return read_reference(tmp_path / "theirs.csv")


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
        ("# read from Fig. 3, 2016\n4   1.5e-7\n8.5 -2\n", "utf-8"),
        (",x,y,\n,4,1.5e-7,\n\n,8.5,-2,\n", "utf-8"),
    ],
)
def test_each_way_of_saving_gives_the_same_values(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding)[:2] == ([4, 8.5], [1.5e-7, -2])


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
        ("1,2\n" * 10_001, "from 1 to 10,000"),
    ],
    ids=range(9),
)
def test_a_doubtful_file_is_refused_by_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=f"theirs.csv: .*{message}"):
        read(tmp_path, text)


def test_a_spreadsheets_error_is_no_comment(tmp_path):
    assert read(tmp_path, "x,y\n#DIV/0!,1\n4,2\n").x == ["#DIV/0!", 4]
