"""The checks on an archive's numbers. Each yields what differs, and runs this release's code only."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.tables.compare import table_differences
from bdris_wpt.base.errors import InputError
from bdris_wpt.files.chunks import StoredDesign, read_channel_chunks
from bdris_wpt.model.channel import Channel
from bdris_wpt.pipeline.stages.optimize import design_for
from bdris_wpt.solvers.evaluation import evaluate
from bdris_wpt.solvers.sdr.probe import Probe

CHANNEL_TOLERANCE = 1e-10  # of a path's largest entry
TABLE_TOLERANCE = 1e-9  # relative, for numbers recomputed from stored designs
SOLVE_TOLERANCE = 1e-3  # relative, for a current that is solved again
TREE_SOLVE_TOLERANCE = 1e-2  # L-BFGS amplifies rounding
SDP_TOLERANCE = 1e-3  # relative, for an SDP that is solved again


def channel_differences(path: Path, point: Point, wanted: range) -> Iterator[str]:
    origin = "file" if point.values["channels.file"] else "seed"
    for realization, stored in zip(wanted, read_channel_chunks([path], wanted), strict=True):
        fresh = point.channels.draw(realization)
        for name in ("incident", "reflected", "direct"):
            was, should = getattr(stored, name), getattr(fresh, name)
            if was.shape != should.shape or np.abs(was - should).max() > CHANNEL_TOLERANCE * np.abs(should).max():
                yield f"{name} of realization {realization} is not what its {origin} gives"
                return


def design_differences(point: Point, channel: Channel, design: StoredDesign, realization: int) -> Iterator[str]:
    try:
        true = evaluate(point.assumed.on(channel, realization), design).i_dc
    except InputError as fault:
        yield f"realization {realization}: {fault}"
        return
    if not np.isclose(stored := design.history[-1], true, TABLE_TOLERANCE, 0):
        yield f"realization {realization}: the current is stored as {stored:.9e} A, but is {true:.9e} A"
    elif (np.diff(design.history) < -1e-6 * true).any():
        yield f"realization {realization}: the history falls, which the solvers' never does"


def solve_differences(point: Point, channel: Channel, design: StoredDesign, realization: int) -> Iterator[str]:
    stored, fresh = design.history[-1], design_for(point.assumed, point.method, channel, realization).history[-1]
    tolerance = TREE_SOLVE_TOLERANCE if point.values["architecture"] == "tree" else SOLVE_TOLERANCE
    if not np.isclose(stored, fresh, tolerance, 0):
        yield f"realization {realization}: solved again it gives {fresh:.6e} A, not the stored {stored:.6e} A"


def probe_differences(name: str, path: Path, probe: Probe) -> Iterator[str]:
    """The structured solver's half is solved again. SCS's values must fit it; SCS's times cannot be checked."""
    stored = pd.DataFrame(json.loads(path.read_bytes()))
    fresh = pd.DataFrame(row for row, _, _ in probe.structured_rows())
    yield from table_differences(name, stored[list(fresh)], fresh, SDP_TOLERANCE)
    scale = stored["structured_value_a"].replace(0, 1)
    implied = stored.assign(relative_difference=(stored["scs_value_a"] - stored["structured_value_a"]) / scale)
    yield from table_differences(name, stored, implied, TABLE_TOLERANCE)


def output_differences(name: str, stored: Path, fresh: Path, tolerance: float) -> Iterator[str]:
    """Compare a table, page or PNG with its recomputation."""
    if stored.suffix in (".parquet", ".csv"):
        tables = [_read_table(path) for path in (stored, fresh)]
        yield from table_differences(name, tables[0], tables[1], tolerance)
    elif stored.suffix == ".png":
        from matplotlib.image import imread

        was, should = imread(stored), imread(fresh)
        if was.shape != should.shape or np.mean(np.abs(was - should) > 0.25) > 1e-5:
            yield f"{name}: is not the figure that its table gives"
    elif stored.suffix == ".md":
        lines = zip(*([*path.read_bytes().splitlines(), b"end"] for path in (stored, fresh)), strict=False)
        if changed := [number for number, (was_line, line) in enumerate(lines, 1) if was_line != line]:
            yield f"{name}: line {changed[0]} is not what the tables give"


def _read_table(path: Path) -> pd.DataFrame:
    if path.suffix == ".parquet":
        return pd.read_parquet(path)
    return pd.read_csv(path) if path.stat().st_size > 1 else pd.DataFrame()
