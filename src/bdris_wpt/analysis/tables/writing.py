"""Tables on disk, each with its format version."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from bdris_wpt.storage.atomic import atomic_path, write_text

FORMAT_VERSION = 1
_METADATA = {"bdris_wpt_format_version": str(FORMAT_VERSION)}


class ParquetStream(ExitStack):
    """Writes one row group at a time. The file appears when the block ends without an error."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        self._writer: pq.ParquetWriter | None = None

    def append(self, constants: dict[str, Any], columns: dict[str, Any]) -> None:
        """Add a row group in which the `constants` are the same in every row."""
        count = len(next(iter(columns.values())))
        table = pa.table({key: pa.repeat(value, count) for key, value in constants.items()} | columns)
        table = table.replace_schema_metadata(_METADATA)
        if self._writer is None:
            temporary = self.enter_context(atomic_path(self._path))
            self._writer = self.enter_context(pq.ParquetWriter(temporary, table.schema, compression="zstd"))
        self._writer.write_table(table)


def write_parquet(path: Path, frame: pd.DataFrame) -> None:
    table = pa.Table.from_pandas(frame, preserve_index=False).replace_schema_metadata(_METADATA)
    with atomic_path(path) as temporary:
        pq.write_table(table, temporary, compression="zstd")


def write_csv(path: Path, frame: pd.DataFrame, *, is_versioned: bool = True) -> None:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe."""
    safe = frame.map(lambda cell: f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell)
    write_text(
        path,
        (safe.assign(format_version=FORMAT_VERSION) if is_versioned else safe).to_csv(index=False, lineterminator="\n"),
    )
