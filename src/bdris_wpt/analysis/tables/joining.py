"""Tables that join several others."""

import json
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bdris_wpt.analysis.tables.writing import ParquetStream


class _User(NamedTuple):
    """A figure that has a point, and that point's rows in the figure's table."""

    figure: str
    file: pq.ParquetFile
    rows: range


def probe_table(samples: list[Path]) -> pd.DataFrame:
    """Return the rows of these samples of SDPs as one table."""
    return pd.DataFrame([row for path in samples for row in json.loads(path.read_bytes())])


def join_realizations(tables: list[Path], summaries: list[pd.DataFrame], joined: Path) -> None:
    """Write each solve of these figures once, with the figures that use it."""
    users: dict[str, list[_User]] = {}
    for file, summary in zip(map(pq.ParquetFile, tables), summaries, strict=True):
        first = 0
        for figure, *point, count in summary.loc[:, :"realizations"].to_numpy().tolist():
            users.setdefault(repr(point), []).append(_User(figure, file, range(first, first + count)))
            first += count

    # A method's extras are columns only in the figures that use it.
    names = [pq.read_schema(table).names for table in tables]
    shared = [name for name in names[0] if all(name in each for each in names)]
    read_group = lru_cache(maxsize=2)(pq.ParquetFile.read_row_group)  # a group holds many points
    with ParquetStream(joined) as stream:
        for figures in users.values():
            _, file, rows = max(figures, key=lambda user: len(user.rows))
            pieces = []
            start = 0
            for group in range(file.num_row_groups):
                stop = start + file.metadata.row_group(group).num_rows
                if start < rows.stop and rows.start < stop:
                    pieces.append(read_group(file, group)[max(rows.start - start, 0) : rows.stop - start])
                start = stop
            used_by = [" ".join(user.figure for user in figures if row < len(user.rows)) for row in range(len(rows))]
            table = pa.concat_tables(pieces).select(shared)
            stream.append_table(table.append_column("figures", pa.array(used_by)))
