"""Tables on disk, each with its format version."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bdris_wpt.storage.atomic import atomic_path, write_text

FORMAT_VERSION = 1
_METADATA = {"bdris_wpt_format_version": str(FORMAT_VERSION)}
_ROW_GROUP_BYTES = 2**24  # each group costs milliseconds, however few rows it holds


class ParquetStream(ExitStack):
    """Writes a table piece by piece, so that it need not fit in memory. The file appears if the block succeeds."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._writer: pq.ParquetWriter | None = None
        self._pending: list[pa.Table] = []
        self._pending_bytes = 0

    def append(self, constants: dict[str, Any], columns: dict[str, Any]) -> None:
        """Add rows, in which the `constants` are the same."""
        count = len(next(iter(columns.values())))
        arrays = {key: pa.repeat(value, count) for key, value in constants.items()}
        arrays |= {key: _arrow_column(values) for key, values in columns.items()}
        self.append_table(pa.table(arrays))

    def append_table(self, table: pa.Table) -> None:
        """Add rows that are in Arrow's form already."""
        table = table.replace_schema_metadata(_METADATA)
        if self._writer is None:
            temporary = self.enter_context(atomic_path(self._path))
            self._writer = self.enter_context(pq.ParquetWriter(temporary, table.schema, compression="zstd"))
            self.callback(self._flush)
        self._pending.append(table)
        self._pending_bytes += table.get_total_buffer_size()
        if self._pending_bytes > _ROW_GROUP_BYTES:
            self._flush()

    def _flush(self) -> None:
        if self._writer and self._pending:
            self._writer.write_table(pa.concat_tables(self._pending))
        self._pending = []
        self._pending_bytes = 0


def _arrow_column(values: Any) -> Any:
    """A matrix becomes a column that holds a list in each row."""
    if len(getattr(values, "shape", ())) < 2:
        return values
    return pa.ListArray.from_arrays(np.arange(len(values) + 1) * values.shape[1], values.ravel())


def write_parquet(path: Path, frame: pd.DataFrame) -> None:
    """Write a table as Parquet, with its format version."""
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(_METADATA)
    with atomic_path(path) as temporary:
        pq.write_table(table, temporary, compression="zstd")


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def write_csv(path: Path, frame: pd.DataFrame, *, is_versioned: bool = True) -> None:
    """Write a table as CSV.

    A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe.
    """
    safe = frame.copy(deep=False)
    for name in frame.select_dtypes(exclude=["number", "bool"]):
        safe[name] = frame[name].map(_as_text)
    write_text(
        path,
        (safe.assign(format_version=FORMAT_VERSION) if is_versioned else safe).to_csv(index=False, lineterminator="\n"),
    )
