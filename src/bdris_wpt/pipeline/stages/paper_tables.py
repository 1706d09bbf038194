"""Join the tables of the paper's figures."""

import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from bdris_wpt.analysis.tables.writing import ParquetStream, write_parquet
from bdris_wpt.pipeline.stages.task import Task


def probe_table(inputs: list[Path]) -> pd.DataFrame:
    files = [path for path in inputs if path.name.endswith(".rows.json")]
    return pd.DataFrame([row for path in files for row in json.loads(path.read_bytes())])


def run(task: Task) -> None:
    realizations, summary, convergence, agreement = task.outputs
    folders = {name: task.results / "tables" / name for name in task.spec["figures"]}
    _join_realizations(folders, realizations)
    write_parquet(summary, pd.concat(pd.read_parquet(folder / "summary.parquet") for folder in folders.values()))
    histories = {name: pd.read_parquet(folder / "convergence.parquet") for name, folder in folders.items()}
    write_parquet(convergence, pd.concat(h if n in task.spec["convergence"] else h[:0] for n, h in histories.items()))
    write_parquet(agreement, probe_table(task.inputs))


def _join_realizations(folders: dict[str, Path], path: Path) -> None:
    """Write each solve once, with the figures that use it. A row group holds one point."""
    files = {name: pq.ParquetFile(folder / "realizations.parquet") for name, folder in folders.items()}
    users: dict[str, dict[str, tuple[int, int]]] = {}
    for name, folder in folders.items():
        summary = pd.read_parquet(folder / "summary.parquet")
        parameters = summary.loc[:, :"deterministic"].drop(columns="figure")
        for group, (point, count) in enumerate(
            zip(parameters.to_numpy().tolist(), summary["realizations"], strict=True)
        ):
            users.setdefault(repr(point), {})[name] = (count, group)
    with ParquetStream(path) as stream:
        for figures in users.values():
            longest = max(figures, key=lambda name: figures[name][0])
            table = files[longest].read_row_group(figures[longest][1])
            used_by = [" ".join(n for n, (count, _) in figures.items() if row < count) for row in range(len(table))]
            stream.append({}, dict(zip(table.column_names, table.columns, strict=True)) | {"figures": used_by})
