"""Two columns of a table, as a spreadsheet, a plot digitiser or an instrument saves it, with their units."""

import csv
import io
import math
import re
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.base.errors import InputError
from bdris_wpt.base.headings import NO_UNIT, Heading, fits, garbled_words, read_heading
from bdris_wpt.base.named_units import is_unit, unit_named
from bdris_wpt.base.text import MAX_BYTES, decoded

MAX_VALUES = 10_000
_DELIMITERS = ";\t|, "  # a comma comes late, since it may be the decimal mark
_COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?](?!\w))|[%!](?![,;\t]|$)|//|```)+")  # not an error such as #DIV/0!
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf)( ?%)?")
# A number with a thousands mark that cannot be its decimal mark, as in 1.250,5, 1,250.5 and 1 250.
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[.,'’\s])\d{3}((?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")
_HEADING = re.compile(r"\S+(?:\s*[(\[][^()\[\]]*[)\]]|\s+(?:/|in)\s+\S+)?")  # a word with its unit
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # as East Asian keyboards type ASCII
_SCALED = re.compile(r"(\bx|[×*/])\s*(10\^|1e[+-]?\d|1000)|\blog(10)?\b(?! scale)")  # as in `y*1e6`
_WORD = re.compile(r"(?<![^\W_])(?<!\d )(?<!\d\.)([^\W\d_]{2,}|(?<=in )%|(?<=\()%)(?![^\W_])")
_RUN_IN_UNIT = re.compile(r"(?<=[A-Za-z])([uµμmnp][AW]|[kMG]Hz|dB[mW])(?![a-z])")  # as in `PinmW`

Rows = dict[int, list[str]]  # the cells of each line, by its number


class Wanted(NamedTuple):
    """What is known of a column before the file is read.

    Attributes:
        own_unit: the unit of its axis: empty for a count, % for a ratio, and None if that is not known.
        usual_names: the pattern of the headings that pick it from among more than two.
        heading: the one that the user chose instead; `unit`: the one that the user stated, whatever the file says.
        heading_key: the key for that choice, which messages name; `unit_key`: the same for the unit, if it has one.
        words: the values that it can have beside numbers, in small letters.
    """

    own_unit: str | None
    usual_names: str
    heading_key: str
    unit_key: str = ""
    heading: str = ""
    unit: str = ""
    words: Collection[str] = ()

    def places_in(self, headings: list[str]) -> list[int]:
        """Return where these headings name it. A chosen heading may be given without its unit."""
        names = [read_heading(each, self.own_unit).name for each in headings]
        if not self.heading:
            return [place for place, name in enumerate(names) if re.fullmatch(self.usual_names, name)]
        chosen = " ".join(self.heading.translate(_FULL_WIDTH).lower().split())
        whole = [place for place, each in enumerate(headings) if " ".join(each.lower().split()) == chosen]
        return whole or [place for place, name in enumerate(names) if name == chosen]


class Column(NamedTuple):
    """One column: its values, which are text where a cell is no number, and the unit that is stated, if any.

    `name` is what the header calls it, in small letters and without the unit.
    """

    values: list[float | str]
    unit: str
    name: str


class XyTable(NamedTuple):
    """A file's two columns.

    Attributes:
        lines: those of the values.
        ambiguities: why a column may be in another unit. A caller refuses the file for any of these.
    """

    x: Column
    y: Column
    lines: list[int]
    ambiguities: list[str]


def read_xy_table(path: Path, x: Wanted, y: Wanted) -> XyTable:
    """Read the two columns that the header names, or else the only two. The caller names the file."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"is larger than the limit of {MAX_BYTES:,} bytes")
        text = io.StringIO(decoded(path.read_bytes()).translate(_FULL_WIDTH), newline=None).read()
        lines = dict(enumerate(text.split("\n"), start=1))
        rows = max((_rows(lines, delimiter) for delimiter in _DELIMITERS), key=_counts_of_pairs)
        return _table_in(lines, _without_notes(rows, x.words), (x, y))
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
        if any(cells := [_ungrouped(cell.strip().replace("\u2212", "-")) for cell in row]):
            rows[reader.line_num] = cells
    return rows


def _ungrouped(cell: str) -> str:
    """Return a number without its thousands marks. One such as 1,250 may be a decimal, and is left as it is."""
    found = _GROUPED.fullmatch(cell)
    return cell.replace(found["mark"], "") if found and not _THOUSANDS.fullmatch(cell) else cell


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.lower()))


def _filled(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell]


def _is_pair(cells: list[str]) -> bool:
    return any(_is_number(cells[column]) for column in _filled(cells)[1:])


def _has_only_numbers(cells: list[str]) -> bool:
    return _is_pair(cells) and all(map(_is_number, filter(None, cells)))


def _counts_of_pairs(rows: Rows) -> tuple[int, int]:
    """Return how many rows have only numbers, and how many have any after their first cell, as a note can."""
    return sum(map(_has_only_numbers, rows.values())), sum(map(_is_pair, rows.values()))


def _without_notes(rows: Rows, x_words: Collection[str]) -> Rows:
    """Drop all above the header, which is the last row of several words before the first row that is surely values."""
    header = 0
    for line, cells in rows.items():
        if _has_only_numbers(cells) or (_is_pair(cells) and cells[_filled(cells)[0]].lower() in x_words):
            return {each: rows[each] for each in rows if each >= header}
        if len(_filled(cells)) > 1 and not any(map(_is_number, cells)):
            header = line
    return rows


def _splittings(text: str) -> Iterator[list[str]]:
    """Yield the ways to cut a line into headings. A header need not have the delimiter of the values."""
    text = _COMMENT.sub("", text, count=1) if _COMMENT.match(text) else text
    for delimiter in _DELIMITERS.strip(" "):
        if delimiter in text:
            yield [cell.strip() for cell in next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))]
    yield re.split(r" {2,}", text.strip())
    yield _HEADING.findall(text)


def _named_columns(
    lines: dict[int, str], rows: Rows, wanted: tuple[Wanted, Wanted]
) -> tuple[int, list[str], list[int]] | None:
    """Return the line of a header that names both columns, its headings, and the places of those two."""
    widest = max(map(len, rows.values()), default=0)
    for line, text in lines.items():
        if line in rows and sum(map(_is_number, rows[line])) > 1:
            break
        for headings in (each for each in _splittings(text) if len(each) <= widest):  # a longer line is prose
            x, y = _places_in(headings, wanted)
            if x and y and x != y:
                _require_one_each(line, headings, (x, y), wanted)
                return line, headings, x + y
    if chosen := [f"{each.heading_key}: {each.heading!r:.40}" for each in wanted if each.heading]:
        advice = f"; among more than two columns, give both {wanted[0].heading_key} and {wanted[1].heading_key}"
        raise InputError(f"no header has {' and '.join(chosen)}{advice if widest > 2 else ''}")
    return None


def _places_in(headings: list[str], wanted: tuple[Wanted, Wanted]) -> tuple[list[int], list[int]]:
    """Return where these headings name x, and y. Of two columns, choosing one leaves the other."""
    x, y = (each.places_in(headings) for each in wanted)
    if len(filled := _filled(headings)) == 2:
        if wanted[0].heading and x and not wanted[1].heading:
            y = [place for place in filled if place not in x]
        if wanted[1].heading and y and not wanted[0].heading:
            x = [place for place in filled if place not in y]
    return x, y


def _require_one_each(
    line: int, headings: list[str], places: tuple[list[int], list[int]], wanted: tuple[Wanted, Wanted]
) -> None:
    for own, each in zip(places, wanted, strict=True):
        found = [headings[place] for place in own]
        if len(set(found)) < len(found):
            raise InputError(f"line {line}: holds several curves; give each a file of its own")
        if len(found) > 1:
            listed = " and ".join(f"{heading!r:.40}" for heading in found)
            raise InputError(f"line {line}: has the columns {listed}; give the heading of one as {each.heading_key}")


def _table_in(lines: dict[int, str], rows: Rows, wanted: tuple[Wanted, Wanted]) -> XyTable:
    header, headings, places = _named_columns(lines, rows, wanted) or (0, [], [])
    if not any(line > header and _is_pair(cells) for line, cells in rows.items()):
        raise InputError("holds no values; it needs the columns x and y")
    # A row with a number holds values, even if its other cell is empty or cannot be read.
    first = next(line for line, cells in rows.items() if line > header and any(map(_is_number, cells)))
    body = {line: cells for line, cells in rows.items() if line >= first}
    for line, cells in body.items():
        if headings and _filled(cells)[-1] >= len(headings):
            raise InputError(
                f"line {line}: has {len(_filled(cells))} values under a header of {len(headings)} columns; "
                "if commas are its decimal or thousands marks, put semicolons between the columns"
            )
        if not headings and len(_filled(cells)) > 2:
            raise InputError(
                f"line {line}: has {len(_filled(cells))} values; give the headings of the two columns that you mean as "
                f"{wanted[0].heading_key} and {wanted[1].heading_key}, or if commas are its decimal or thousands "
                "marks, put semicolons between the columns"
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
    columns = []
    ambiguities = []
    for side, each in enumerate(wanted):
        column, of_headings = _column([row[side] for row in stated], [row[side] for row in pairs.values()], each)
        columns.append(column)
        ambiguities += of_headings
    for column, each in zip(columns, wanted, strict=True):
        if not (column.unit or each.unit):
            ambiguities += _stray_units(preamble, each, [other.unit for other in columns])
    return XyTable(columns[0], columns[1], list(pairs), ambiguities)


def _way_out(wanted: Wanted) -> str:
    return f"give the unit as {wanted.unit_key}" if wanted.unit_key else "state the unit in brackets"


def _stray_units(preamble: dict[int, str], wanted: Wanted, stated: list[str]) -> Iterator[str]:
    """Yield words on each title or comment that names another unit for a column which is read in its default."""
    own_unit = wanted.own_unit or "%"
    expected = {unit_named(unit, None) for unit in stated}
    if own_unit != "%":  # a ratio is read as a share of 1
        expected.add(unit_named(own_unit, None))
    for line, text in preamble.items():
        garbled = [word for word in garbled_words(text) if fits(word[-1], own_unit)]
        for word in (*_WORD.findall(text), *_RUN_IN_UNIT.findall(text), *garbled):
            is_other = fits(word, own_unit) and word.lower() != "db" and unit_named(word, None) not in expected
            if is_other or word in garbled:
                yield f"line {line}: mentions {word}, but not as a column's unit; {_way_out(wanted)}"


def _picked(cells: list[str], places: list[int]) -> list[str]:
    return [cells[place] if place < len(cells) else "" for place in places]


def _other_headings(preamble: dict[int, str], header: int, width: int, places: list[int]) -> Iterator[list[str]]:
    """Yield the two columns' headings from the lines just above the values: a row of names, and one of units."""
    worded = [text for line, text in preamble.items() if line > header and re.search(r"[\w%°]", text)]
    for text in reversed(worded[-2:]):
        headings = _picked(next((each for each in _splittings(text) if len(each) == width), []), places)
        parts = [read_heading(each)[:2] for each in headings]
        is_comment = bool(_COMMENT.match(text))
        if is_comment and not all(is_unit(unit) for _, unit in parts if unit):  # prose, with a year in brackets
            return
        is_row_of_units = any(unit and not name for name, unit in parts) or (header and not is_comment)
        if not is_row_of_units:
            yield headings
            return
        # In a row of units, a cell that we do not know is a unit all the same.
        yield [f"({each.strip('()[]')})" if each else "" for each in headings]


def _column(texts: list[str], cells: list[str], wanted: Wanted) -> tuple[Column, list[str]]:
    """Return a column with the unit of its headings or its cells, and the ambiguities about that unit."""
    headings = [read_heading(text, wanted.own_unit) for text in texts]
    name = " ".join(heading.name for heading in headings).strip()
    if wanted.unit:
        headings = [Heading("", "" if wanted.unit in NO_UNIT else wanted.unit)]
    units = {heading.unit for heading in headings} - {""}
    has_sign = [cell.endswith("%") for cell in cells if _is_number(cell) and _number(cell)]
    if any(has_sign) and not all(has_sign) and not units:
        raise InputError("only some values of a column end in %; write it after all of them, or in the header")
    if any(has_sign):
        units.add("%")
    scaled = [text for text in texts if _SCALED.search(read_heading(text).name)]
    if scaled and not wanted.unit:
        raise InputError(f"the heading {scaled[0]!r:.40} scales its values; give plain ones, or {_way_out(wanted)}")
    if len({unit_named(unit, None) or unit for unit in units}) > 1:
        raise InputError(f"gives one column the units {' and '.join(sorted(units))}; state one")
    ambiguities = [
        f"the heading {text!r:.40} {heading.ambiguity}; {_way_out(wanted)}"
        for text, heading in zip(texts, headings, strict=False)
        if heading.ambiguity and not (units - {heading.unit})
    ]
    values = [_number(cell) if _is_number(cell) else cell for cell in cells]
    return Column(values, min(units, default=""), name), ambiguities


def _number(cell: str) -> float:
    return float(cell.removesuffix("%").replace(",", "."))


def _require_one_decimal_mark(numbers: Rows) -> None:
    """1,234 is a decimal only if another number shows that commas are the decimal mark. 1.234 is then ambiguous."""
    cells = [(line, cell.rstrip(" %")) for line, row in numbers.items() for cell in row]
    are_commas_decimal = any("," in cell and not _THOUSANDS.fullmatch(cell) for _, cell in cells)
    has_points = any("." in cell for _, cell in cells)
    for line, cell in cells:
        is_ambiguous = are_commas_decimal if "." in cell else has_points or not are_commas_decimal
        if is_ambiguous and _THOUSANDS.fullmatch(cell):
            raise InputError(f"line {line}: {cell} is ambiguous; write decimals with a point, and no thousands mark")
