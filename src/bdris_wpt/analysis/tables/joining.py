"""Tables that join several others."""

import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from bdris_wpt.analysis.tables.writing import ParquetStream


def probe_table(samples: list[Path]) -> pd.DataFrame:
    return pd.DataFrame([row for path in samples for row in json.loads(path.read_bytes())])


def join_realizations(tables: list[Path], summaries: list[pd.DataFrame], joined: Path) -> None:
    """Write each solve of these figures once, with the figures that use it. A row group holds one point."""
    users: dict[str, list[tuple[str, int, pq.ParquetFile, int]]] = {}
    for file, summary in zip(map(pq.ParquetFile, tables), summaries, strict=True):
        for group, (figure, *point, count) in enumerate(summary.loc[:, :"realizations"].to_numpy().tolist()):
            users.setdefault(repr(point), []).append((figure, count, file, group))
    with ParquetStream(joined) as stream:
        for figures in users.values():
            _, _, file, group = max(figures, key=lambda user: user[1])
            table = file.read_row_group(group)
            used_by = [" ".join(name for name, count, _, _ in figures if row < count) for row in range(len(table))]
            stream.append({}, dict(zip(table.column_names, table.columns, strict=True)) | {"figures": used_by})
