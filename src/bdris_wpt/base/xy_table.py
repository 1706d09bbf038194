"""Two columns of a table, as a spreadsheet, a plot digitiser or an instrument saves it, with their units."""

import csv
import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.named_units import is_unit, split_unit, unit_named, with_case_restored
from bdris_wpt.base.text import MAX_BYTES, decoded

MAX_VALUES = 10_000
_DELIMITERS = ";\t|, "  # a comma comes late, since it may be the decimal mark
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?](?!\w))|[%!](?![,;\t]|$)|//|```)+")  # not an error such as #DIV/0!
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf)( ?%)?")
_HEADING = re.compile(r"\S+(?:\s*[(\[][^()\[\]]*[)\]]|\s+(?:/|in)\s+\S+)?")  # a word with its unit
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type ASCII
_SCALED = re.compile(r"(\bx|[×*/])\s*(10\^|1e[+-]?\d|1000)|\blog(10)?\b(?! scale)")  # as in `y*1e6`
_WORD = re.compile(r"(?<![^\W_])(?<!\d )(?<!\d\.)([^\W\d_]{2,}|(?<=in )%|(?<=\()%)(?![^\W_])")
_RUN_IN_UNIT = re.compile(r"(?<=[A-Za-z])([uµμmnp][AW]|[kMG]Hz|dB[mW])(?![a-z])")  # as in `PinmW`
_NO_UNIT = ("-", "1", "linear", "lin", "count", "ratio", "share", "fraction", "bits", "SI")

Rows = dict[int, list[str]]  # the cells of each line, by its number


class Column(NamedTuple):
    """One column: its values, which are text where a cell is no number, and the unit that the file states, if any."""

    values: list[float | str]
    unit: str


class XyTable(NamedTuple):
    """A file's two columns.

    Attributes:
        lines: those of the values; `preamble`: the text of each line above them.
        names: what the header calls x and y, in small letters and without their units; empty without a header.
    """

    x: Column
    y: Column
    lines: list[int]
    preamble: dict[int, str]
    names: list[str]

    def require_no_stray_unit(self, x_unit: str, y_unit: str) -> None:
        """Refuse a title or a comment that names another unit for a column which would be read in its default."""
        defaults = {unit_named(unit, None) for unit in (x_unit, y_unit, self.x.unit, self.y.unit)}
        unstated = [unit for unit, column in ((x_unit, self.x), (y_unit, self.y)) if not column.unit]
        for line, text in self.preamble.items():
            for word in (*_WORD.findall(text), *_RUN_IN_UNIT.findall(text)):
                fits = any(unit_named(word, "W" if unit == "dBm" else unit) for unit in unstated)
                if fits and word.lower() != "db" and unit_named(word, None) not in defaults:
                    raise InputError(
                        f"line {line}: mentions {word}, but not as a column's unit; state the units in a header, "
                        f"as in `x, y ({word})`"
                    )


def read_xy_table(path: Path, x_names: str = "x", y_names: str = "y") -> XyTable:
    """Read the two columns whose names match these patterns, or else the only two. The caller names the file."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES:,} bytes")
        text = io.StringIO(decoded(path.read_bytes()).translate(_FULL_WIDTH), newline=None).read()
        lines = dict(enumerate(text.split("\n"), start=1))
        rows = max((_rows(lines, delimiter) for delimiter in _DELIMITERS), key=_count_of_pairs)
        return _table_in(lines, rows, (x_names, y_names))
    except OSError as error:
        raise InputError(str(error.strerror)) from None
    except (UnicodeError, csv.Error):
        raise InputError("is not a text file; save it as CSV") from None


def _rows(lines: dict[int, str], delimiter: str) -> Rows:
    """Return the cells of each line that has any, and is no comment."""
    uncommented = ("" if _COMMENT.match(text) else text for text in lines.values())
    reader = csv.reader(uncommented, delimiter=delimiter, skipinitialspace=True)
    rows = {}
    for row in reader:
        if any(cells := [cell.strip().replace("\u2212", "-") for cell in row]):
            rows[reader.line_num] = cells
    return rows


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.lower()))


def _filled(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell]


def _is_pair(cells: list[str]) -> bool:
    return any(_is_number(cells[column]) for column in _filled(cells)[1:])


def _count_of_pairs(rows: Rows) -> int:
    return sum(map(_is_pair, rows.values()))


def _splittings(text: str) -> Iterator[list[str]]:
    """Yield the ways to cut a line into headings. A header need not have the delimiter of the values."""
    text = _COMMENT.sub("", text, count=1) if _COMMENT.match(text) else text
    for delimiter in _DELIMITERS.strip(" "):
        if delimiter in text:
            yield [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    yield re.split(r" {2,}", text.strip())
    yield _HEADING.findall(text)


def name_and_unit(heading: str) -> tuple[str, str]:
    """Return a heading's name in small letters, and its unit. What is written like a unit counts, known or not."""
    if re.fullmatch(r"[VI]\(\w+\)", heading):  # a circuit simulator's name for a node or a branch
        return heading.lower(), ""
    name, unit = split_unit(heading)
    if not unit and (found := re.fullmatch(r"(.*?)(?:\s+/\s+(.+)|\s*[(\[]([^()\[\]]+)[)\]].*)", heading)):
        name, unit = found[1], found[2] or found[3]
    elif not unit and (found := re.fullmatch(r"([xy])(?:/|\s+in\s+)(.{2,})", heading, re.IGNORECASE)):
        name, unit = found[1], found[2]
    elif not unit and (found := re.fullmatch(r"([^%\d]*)%([^%]*)", heading)):
        name, unit = found[1] + found[2], "%"
    elif not unit:
        name, unit = _without_suffix(heading)
    if heading.isupper() or not is_unit(unit):
        unit = with_case_restored(unit) if len(unit) > 1 else unit
    unit = "%" if unit_named(unit, "") == unit_named("%", "") else unit.strip()  # also for `per cent`
    return name.strip().lower(), "" if unit in _NO_UNIT else unit


def _without_suffix(heading: str) -> tuple[str, str]:
    """Split off a last word that is a unit, as in `dc_pw`. A lone letter is more often a symbol, as in `Method A`."""
    name, _, word = heading.replace("_", " ").rpartition(" ")
    unit = with_case_restored(word)
    letters = ("W", "%") if " " in heading else ("W", "%", "A", "V")
    is_of_a_value = bool(re.search(r"( at |[@=] ?)[-+\d.]+$", name)) and " " in heading  # as in `Efficiency at 915 MHz`
    return (name, unit) if not is_of_a_value and is_unit(unit) and (len(word) > 1 or unit in letters) else (heading, "")


def _named_columns(
    lines: dict[int, str], rows: Rows, patterns: tuple[str, str]
) -> tuple[int, list[str], list[int]] | None:
    """Return the line of a header that names both columns, its headings, and the places of those two."""
    for line, text in lines.items():
        if line in rows and sum(map(_is_number, rows[line])) > 1:
            break
        for headings in _splittings(text):
            names = [name_and_unit(heading)[0] for heading in headings]
            x, y = ([place for place, name in enumerate(names) if re.fullmatch(each, name)] for each in patterns)
            is_prose = len(headings) > max(map(len, rows.values()), default=0)
            if x and y and not is_prose:
                if len(x + y) > 2:
                    raise InputError(f"line {line}: holds several curves; give each a file of its own")
                return line, headings, x + y
    return None


def _table_in(lines: dict[int, str], rows: Rows, patterns: tuple[str, str]) -> XyTable:
    header, headings, places = _named_columns(lines, rows, patterns) or (0, [], [])
    if not any(line > header and _is_pair(cells) for line, cells in rows.items()):
        raise InputError("holds no values; it needs the columns x and y")
    # A row with a number holds values, even if its other cell is empty or cannot be read.
    first = next(line for line, cells in rows.items() if line > header and any(map(_is_number, cells)))
    body = {line: cells for line, cells in rows.items() if line >= first}
    for line, cells in body.items():
        if headings and _filled(cells)[-1] >= len(headings):
            raise InputError(
                f"line {line}: has {len(_filled(cells))} values under a header of {len(headings)} columns; "
                "if commas are its decimal marks, put semicolons between the columns"
            )
        if not headings and len(_filled(cells)) > 2:
            raise InputError(
                f"line {line}: has {len(_filled(cells))} values; head the two columns that you mean x and y, "
                "or if commas are its decimal marks, put semicolons between the columns"
            )
    places = places or _filled(next(filter(_is_pair, body.values())))

    pairs = {line: _picked(cells, places) for line, cells in body.items() if any(_picked(cells, places))}
    if not 0 < len(pairs) <= MAX_VALUES:
        raise InputError(f"must hold from 1 to {MAX_VALUES:,} values, not {len(pairs):,}")
    for line, (x, y) in pairs.items():
        if not x or not _is_number(y) or not math.isfinite(_number(y)):
            raise InputError(f"line {line}: needs an x and a plain number for y, not {x!r:.40} and {y!r:.40}")
    _require_one_decimal_mark({line: list(filter(_is_number, cells)) for line, cells in pairs.items()})

    preamble = {line: text for line, text in lines.items() if line < first and text.strip()}
    stated = [_picked(headings, places), *_other_headings(preamble, header, len(body[first]), places)]
    names = [" ".join(name_and_unit(each[side])[0] for each in stated).strip() for side in (0, 1)]
    columns = (_column([each[side] for each in stated], [each[side] for each in pairs.values()]) for side in (0, 1))
    return XyTable(next(columns), next(columns), list(pairs), preamble, names)


def _picked(cells: list[str], places: list[int]) -> list[str]:
    return [cells[place] if place < len(cells) else "" for place in places]


def _other_headings(preamble: dict[int, str], header: int, width: int, places: list[int]) -> Iterator[list[str]]:
    """Yield the two columns' headings from the lines just above the values: a row of names, and one of units."""
    worded = [text for line, text in preamble.items() if line > header and re.search(r"[\w%°]", text)]
    for text in reversed(worded[-2:]):
        headings = _picked(next((each for each in _splittings(text) if len(each) == width), []), places)
        parts = list(map(name_and_unit, headings))
        is_comment = bool(_COMMENT.match(text))
        if is_comment and not all(is_unit(unit) for _, unit in parts if unit):  # prose, with a year in brackets
            return
        is_row_of_units = any(unit and not name for name, unit in parts) or (header and not is_comment)
        if not is_row_of_units:
            yield headings
            return
        # In a row of units, a cell that we do not know is a unit all the same.
        yield [f"({each.strip('()[]')})" if each else "" for each in headings]


def _column(headings: list[str], cells: list[str]) -> Column:
    units = {name_and_unit(heading)[1] for heading in headings} - {""}
    has_sign = [cell.endswith("%") for cell in cells if _is_number(cell) and _number(cell)]
    if any(has_sign) and not all(has_sign) and not units:
        raise InputError("only some values of a column end in %; write it after all of them, or in the header")
    if any(has_sign):
        units.add("%")
    for heading in (each for each in headings if _SCALED.search(name_and_unit(each)[0])):
        raise InputError(f"the heading {heading!r:.40} scales its values; give plain ones, with a unit as in `y (uA)`")
    if len({unit_named(unit, None) or unit for unit in units}) > 1:
        raise InputError(f"gives one column the units {' and '.join(sorted(units))}; state one")
    return Column([_number(cell) if _is_number(cell) else cell for cell in cells], min(units, default=""))


def _number(cell: str) -> float:
    return float(cell.removesuffix("%").replace(",", "."))


def _require_one_decimal_mark(numbers: Rows) -> None:
    """1,234 is a decimal only if another number shows that commas are the decimal mark. 1.234 is then in doubt."""
    cells = [(line, cell.rstrip(" %")) for line, row in numbers.items() for cell in row]
    are_commas_decimal = any("," in cell and not _THOUSANDS.fullmatch(cell) for _, cell in cells)
    has_points = any("." in cell for _, cell in cells)
    for line, cell in cells:
        is_doubtful = are_commas_decimal if "." in cell else has_points or not are_commas_decimal
        if is_doubtful and _THOUSANDS.fullmatch(cell):
            raise InputError(f"line {line}: {cell} is ambiguous; write decimals with a point, and no thousands mark")
