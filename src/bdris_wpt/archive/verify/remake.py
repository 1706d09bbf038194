"""Make an archive's tables, claims and figures again, each from its stored inputs, and compare."""

import itertools
import json
import re
from collections.abc import Iterator, Sized
from contextlib import redirect_stdout
from dataclasses import dataclass, replace
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd

from bdris_wpt.analysis.plots.fonts import is_installed
from bdris_wpt.analysis.plots.layout import Style
from bdris_wpt.analysis.points import PointChunks
from bdris_wpt.analysis.quantities import QUANTITIES
from bdris_wpt.analysis.tables.compare import table_differences
from bdris_wpt.archive.members import INSTALLED
from bdris_wpt.archive.reader import ArchiveReader
from bdris_wpt.archive.verify.checks import TABLE_TOLERANCE, table_tolerance
from bdris_wpt.archive.verify.compare_figures import is_same_picture, other_libraries
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked, not_run
from bdris_wpt.archive.verify.source import OTHER_RELEASE, holds_our_code
from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.checksums import sha256_of
from bdris_wpt.model.rectifiers.interface import Rectifier
from bdris_wpt.pipeline.jobs import Job
from bdris_wpt.pipeline.stages.stage import stage_of
from bdris_wpt.pipeline.stages.timing import unmeasured_columns
from bdris_wpt.plugins.calling import user_code_in

_FACTS = re.compile(r"[-−]?\d+(?:[.,]\d+)?%?|\b(?:holds?|fails?|undecided)\b", re.IGNORECASE)


def remade_products(archive: ArchiveReader, scratch: Path) -> Iterator[Check]:
    """Yield the checks that make each table, page and figure again."""
    for job in archive.jobs:
        if stage_of(job).is_remade:
            for name in archive.outputs(job):
                yield Check(f"results/{name}", partial(_differences, archive, job, name, scratch))
        elif job.stage == "timing":
            yield Check(f"results/{job.files[0]}", partial(_timing_differences, archive, job))


def _timing_differences(archive: ArchiveReader, job: Job) -> Iterator[str]:
    """The times are the author's word, but not which points they belong to."""
    was = _read_table(archive.results / job.files[0])
    should = unmeasured_columns(cast(list[PointChunks], job.params["entries"]))
    was = archive.migration.table(was, should)
    measured = [QUANTITIES["solve_time"].column(part) for part in ("mean", "ci_low", "ci_high")]
    yield from table_differences(was, should.join(was.reindex(columns=measured)), TABLE_TOLERANCE)


def remake(job: Job, results: Path, scratch: Path) -> None:
    """Run a job on the archive's results, into another folder."""
    with redirect_stdout(StringIO()):
        job.run_here(results, scratch)


def _differences(archive: ArchiveReader, job: Job, name: str, scratch: Path) -> Iterator[Finding]:
    stored = archive.results / name
    fresh = scratch / name
    points = [entry.point for entry in cast(list[PointChunks], job.params.get("entries", []))]
    if circuits := user_code_in(*(point.true.hardware.component for point in points)):
        yield not_run(f"the tables of {job.spec['name']}, which rest on its admittances", circuits[0].name)
        return
    needs_plugins = job.stage == "tables" and "plugins" in job.spec
    if needs_plugins and name == job.outputs["realizations"]:
        for plugin in cast(list[str], job.spec["plugins"]):
            yield not_run(f"the {'values' if plugin in points[0].quantities else 'currents'} that it gives", plugin)
    if isinstance(style := job.params.get("style"), Style) and not is_installed(style.font):
        if stored.suffix in (".pdf", ".png"):
            yield Unchecked(f"results/{name}", f"its font, {style.font}, is not installed here, so go by the tables")
            return
        job = replace(job, params={**job.params, "style": replace(style, font="")})
    if not fresh.is_file():
        job = replace(job, params={**job.params, **archive.migration.params(job.stage)})
        remake(_with_stated_values(archive, job) if needs_plugins else job, archive.results, scratch)
    if sha256_of(stored) == sha256_of(fresh):
        return
    if stored.suffix in (".pdf", ".png"):
        if not is_same_picture(stored, fresh):
            tables = " with ".join(f"results/{table}" for tables in job.inputs.values() for table in tables)
            cause = _why_drawn_otherwise(archive, job, stored)
            yield Unchecked(f"results/{name}", cause) if cause else f"is not the figure that {tables} gives"
    elif stored.suffix in (".md", ".tex"):
        yield from _page_differences(archive, job, stored, fresh)
    else:
        yield from _table_differences(archive, job, stored, fresh)


class _StatedRectifier(Rectifier):
    """Stands in for a plug-in with the table's own currents, in order, so that all that follows is still checked."""

    def __init__(self, rows: pd.DataFrame) -> None:
        currents = [np.atleast_1d(each) for each in rows.get("receiver_i_dc_a", rows["i_dc_a"])]
        self._rows = zip(currents, rows["dc_power_w"], strict=True)

    def for_realization(self, seed: int) -> Rectifier:
        currents_a, total_w = next(self._rows)
        return _StatedRow(np.nan_to_num(currents_a), total_w)


@dataclass(frozen=True, eq=False)
class _StatedRow(Rectifier):
    """One realization's currents, (U,), and the power of all its loads, which are the same in each setting."""

    currents_a: Real
    total_w: float

    def current(self, received: Complex | Real) -> Real:
        return self.currents_a

    def current_with_symbols(self, received: Complex, symbols_w: Real) -> Real:
        return self.currents_a

    def dc_power_w(self, current_a: float) -> float:
        total_a = np.abs(self.currents_a).sum()
        return float(self.total_w * (abs(current_a) / total_a if total_a else 0))

    def require_passive(self, received_w: Real, dc_powers_w: Real) -> None:
        """A row states neither which receiver gave the power, nor when."""
        super().require_passive(received_w.sum(axis=-1).max(keepdims=True), np.array([self.total_w]))


class _StatedQuantity:
    """Stands in for a plug-in with the table's own values, in order."""

    def __init__(self, values: "pd.Series[float]") -> None:
        self._values = iter(values)

    def values(self, evaluated: object, designs: Sized, seeds: object, point: object) -> Real:
        return np.fromiter(self._values, float, len(designs))


def _with_stated_values(archive: ArchiveReader, job: Job) -> Job:
    rows = pd.read_parquet(archive.results / job.outputs["realizations"])
    entries = []
    first = 0
    for entry in cast(list[PointChunks], job.params["entries"]):
        point = entry.point
        stop = first + len(entry.point.realizations)
        if user_code_in(point.true.rectifier):
            point = replace(point, true=replace(point.true, rectifier=_StatedRectifier(rows[first:stop])))
        stated: Any = {name: _StatedQuantity(rows[name][first:stop]) for name in point.quantities}
        entries.append(entry._replace(point=replace(point, quantities=stated)))
        first = stop
    return replace(job, params={**job.params, "entries": entries})


def _is_same_code(archive: ArchiveReader, job: Job) -> bool:
    """The stated digest is checked against the source in another step."""
    stated = archive.records[job.record].spec["source"]
    return stated == job.spec["source"] or holds_our_code(archive, job)


def _why_drawn_otherwise(archive: ArchiveReader, job: Job, stored: Path) -> str | None:
    if not _is_same_code(archive, job):
        return OTHER_RELEASE
    if font := cast(Style, job.params["style"]).font:
        return f"drawn with the author's version of the font {font}, so go by the tables"
    installed = dict(re.findall(r"(.+)==(.+)", (archive.folder / INSTALLED).read_text(encoding="utf-8")))
    libraries = other_libraries(stored, archive.records[job.record], installed)
    return f"drawn with {' and '.join(libraries)}, so go by the tables" if libraries else None


def _page_differences(archive: ArchiveReader, job: Job, stored: Path, fresh: Path) -> Iterator[Finding]:
    """Compare a page or a LaTeX file. Its words say what its numbers mean, so one that differs is never reproduced.

    Another release may word either otherwise, and lay out or round a LaTeX file otherwise. A page of claims may not
    come to another number or verdict.
    """
    texts = [archive.migration.page(stored.read_text(encoding="utf-8")), fresh.read_text(encoding="utf-8")]
    if texts[0] == texts[1]:
        return
    may_be_honest = stored.suffix == ".tex" or _FACTS.findall(texts[0]) == _FACTS.findall(texts[1])
    if may_be_honest and not _is_same_code(archive, job):
        yield Unchecked(str(stored.relative_to(archive.folder)), OTHER_RELEASE)
    else:
        pairs = itertools.zip_longest(*(text.split("\n") for text in texts))
        yield f"line {next(n for n, (was, should) in enumerate(pairs, 1) if was != should)} is not what the tables give"


def _table_differences(archive: ArchiveReader, job: Job, stored: Path, fresh: Path) -> Iterator[Finding]:
    should = _read_table(fresh)
    was = archive.migration.table(_read_table(stored), should)
    is_laid_out_otherwise = (len(was), list(was)) != (len(should), list(should))
    if job.stage == "figure" and is_laid_out_otherwise and not _is_same_code(archive, job):
        yield Unchecked(str(stored.relative_to(archive.folder)), OTHER_RELEASE)
        return
    points = archive.plan.study(str(job.spec["name"])).points if job.stage == "tables" else []
    yield from table_differences(
        was, should, table_tolerance(points), partial(_origin, archive, job, fresh.stem, should)
    )


def _origin(archive: ArchiveReader, job: Job, table: str, rows: pd.DataFrame, row: int) -> str | None:
    """Return the stored file that a row comes from, since either may be the one that was altered."""
    if samples := job.inputs.get(
        {"sdp_timing": "timings", "solver_agreement": "samples", "agreement": "samples"}.get(table, "")
    ):
        return [f"results/{name}" for name in samples for _ in json.loads((archive.results / name).read_bytes())][row]
    if job.stage != "tables" or table not in ("realizations", "convergence"):
        return None
    is_first_of_point = rows["realization" if table == "realizations" else "iteration"].iloc[: row + 1] == 0
    point = archive.plan.study(str(job.spec["name"])).points[is_first_of_point.sum() - 1]
    jobs = archive.plan.cache.designs_of(point)
    return next(f"results/{each.files[0]}" for each in jobs if rows["realization"].iloc[row] < each.spec["stop"])


def _read_table(path: Path) -> pd.DataFrame:
    if path.suffix == ".parquet":
        table = pd.read_parquet(path)
    else:
        table = pd.read_csv(path) if path.stat().st_size > 1 else pd.DataFrame()
    return table if isinstance(table.index, pd.RangeIndex) else table.reset_index()  # an index would hide a column
