"""Someone else's values, from a CSV as a spreadsheet or a plot digitiser saves it."""

import csv
import io
import math
import re
from pathlib import Path
from typing import NamedTuple

from bdris_wpt.base.errors import InputError, error_context
from bdris_wpt.base.named_units import split_unit
from bdris_wpt.base.text import MAX_BYTES, decoded

MAX_VALUES = 10_000
_DELIMITERS = ";\t|, "  # a comma comes late, since it may be the decimal mark
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?]$)")  # not a spreadsheet's error, such as #DIV/0!
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?|inf)")


class Reference(NamedTuple):
    """A file's two columns.

    Attributes:
        x: numbers, or text where a cell is none.
        units: what the header gives in brackets for x and for y, or empty text.
    """

    x: list[float | str]
    y: list[float]
    units: tuple[str, str]


def read_reference(path: Path) -> Reference:
    """Read the columns that are headed x and y, or else the only two."""
    with error_context(path):
        try:
            if path.stat().st_size > MAX_BYTES:
                raise InputError(f"is larger than the limit of {MAX_BYTES:,} bytes")
            text = decoded(path.read_bytes())
            rows = max((_rows(text, delimiter) for delimiter in _DELIMITERS), key=_count_of_pairs)
        except OSError as error:
            raise InputError(str(error.strerror)) from None
        except (UnicodeError, csv.Error):
            raise InputError("is not a text file; save it as CSV") from None
        return _reference_in(rows)


def _rows(text: str, delimiter: str) -> dict[int, list[str]]:
    """Return the cells of each line that has any, by its number. A line that starts with # is a comment."""
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
    rows = {}
    for row in reader:
        cells = [cell.strip().replace("\u2212", "-") for cell in row]
        if any(cells) and not _COMMENT.match(cells[0]):
            rows[reader.line_num] = cells
    return rows


def _is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.lower()))


def _filled(cells: list[str]) -> list[int]:
    return [column for column, cell in enumerate(cells) if cell]


def _is_pair(cells: list[str]) -> bool:
    return any(_is_number(cells[column]) for column in _filled(cells)[1:])


def _count_of_pairs(rows: dict[int, list[str]]) -> int:
    return sum(map(_is_pair, rows.values()))


def _columns(rows: dict[int, list[str]]) -> tuple[int, list[int]]:
    """Return the last line before the values, and the places of x and y."""
    for line, cells in rows.items():
        names = [split_unit(cell)[0].lower() for cell in cells]
        if names.count("x") > 1:
            raise InputError(f"line {line}: holds several curves; give each a file of its own")
        if "x" in names and "y" in names:
            return line, [names.index("x"), names.index("y")]
    first = next((line for line, cells in rows.items() if _is_pair(cells)), None)
    if first is None:
        raise InputError("holds no values; it needs the columns x and y")
    for line, cells in rows.items():
        if line >= first and len(_filled(cells)) > 2:
            raise InputError(f"line {line}: has {len(_filled(cells))} values; head the two that you mean x and y")
    return max((line for line in rows if line < first), default=0), _filled(rows[first])


def _reference_in(rows: dict[int, list[str]]) -> Reference:
    header, columns = _columns(rows)

    def pair(line: int) -> list[str]:
        cells = rows.get(line, [])
        return [cells[column] if column < len(cells) else "" for column in columns]

    pairs = {line: pair(line) for line in rows if line > header and any(pair(line))}
    if not 0 < len(pairs) <= MAX_VALUES:
        raise InputError(f"must hold from 1 to {MAX_VALUES:,} values, not {len(pairs):,}")
    for line, (x, y) in pairs.items():
        if not x or not _is_number(y) or not math.isfinite(_number(y)):
            raise InputError(f"line {line}: needs an x and a plain number for y, not {x!r:.40} and {y!r:.40}")
    _require_one_decimal_mark({line: list(filter(_is_number, cells)) for line, cells in pairs.items()})
    x_unit, y_unit = (split_unit(cell)[1] for cell in pair(header))
    return Reference(
        [_number(x) if _is_number(x) else x for x, _ in pairs.values()],
        [_number(y) for _, y in pairs.values()],
        (x_unit, y_unit),
    )


def _number(cell: str) -> float:
    return float(cell.replace(",", "."))


def _require_one_decimal_mark(numbers: dict[int, list[str]]) -> None:
    """1,234 is a decimal only if another number shows that commas are the decimal mark. 1.234 is then in doubt."""
    cells = [(line, cell) for line, row in numbers.items() for cell in row]
    are_commas_decimal = any("," in cell and not _THOUSANDS.fullmatch(cell) for _, cell in cells)
    has_points = any("." in cell for _, cell in cells)
    for line, cell in cells:
        is_doubtful = are_commas_decimal if "." in cell else has_points or not are_commas_decimal
        if is_doubtful and _THOUSANDS.fullmatch(cell):
            raise InputError(f"line {line}: {cell} is ambiguous; write decimals with a point, and no thousands mark")
