"""The checks on an archive's channels, designs and SDP samples. They run this release's code only."""

import itertools
import json
import math
import random
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd

from bdris_wpt.analysis.points import Point
from bdris_wpt.analysis.quantities import ACTIVE_SHARE, QUANTITIES
from bdris_wpt.analysis.tables.compare import table_differences
from bdris_wpt.archive.reader import ArchiveReader, Chunk
from bdris_wpt.archive.verify.findings import Check, Finding, Unchecked, not_run
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.component_surface import require_available
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.solution import Solution
from bdris_wpt.pipeline.plan.chunk_kinds import CHANNELS, DESIGNS
from bdris_wpt.plugins.calling import user_code_in
from bdris_wpt.plugins.tracking.code import NotRun
from bdris_wpt.solvers.designer import Realization, in_batches, numbered
from bdris_wpt.solvers.evaluation import Evaluation, evaluate, require_feasible
from bdris_wpt.solvers.sdr.probe import Probe
from bdris_wpt.storage.chunks.channels import read_channel_chunks
from bdris_wpt.storage.chunks.files import require_holds
from bdris_wpt.storage.chunks.stored_designs import read_design_chunks

CHANNEL_TOLERANCE = 1e-10  # of a path's largest entry
TABLE_TOLERANCE = 1e-9  # relative, for numbers recomputed from stored designs
CIRCUIT_TOLERANCE = 1e-6  # for both, where rounding passes through eigenvectors and the inverse of a circuit
SOLVE_TOLERANCE = 1e-3  # relative, for a current that is solved again
TREE_SOLVE_TOLERANCE = 1e-2  # L-BFGS amplifies rounding
QUANTITY_TOLERANCE = 1e-2  # for its history and its other quantities, which rounding moves more
SEARCH_SPREAD = 0.2  # between the local optima at which a search over components ends on two machines
SDP_TOLERANCE = 1e-3  # relative, for an SDP that is solved again
_SOLVES_PER_STEP = 20  # of the progress bar


def channels(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks that draw or read each channel again."""
    for chunk in archive.chunks(CHANNELS):
        yield Check(chunk.name, partial(_channel_differences, archive, chunk), len(chunk.realizations))


def _channel_differences(archive: ArchiveReader, chunk: Chunk) -> Iterator[Finding]:
    path = archive.folder / chunk.name
    wanted = chunk.realizations
    require_holds(path, wanted)
    for realization, stored in zip(wanted, read_channel_chunks([path], wanted), strict=True):
        try:
            fresh = chunk.point.channels.draw(realization)
        except NotRun as plugin:
            yield not_run("the channels that it draws", str(plugin))
            return
        tolerance = CHANNEL_TOLERANCE if fresh.coupling is None else CIRCUIT_TOLERANCE
        for name in vars(fresh):
            was, should = (np.zeros(()) if (path := getattr(c, name)) is None else path for c in (stored, fresh))
            if was.shape != should.shape or np.abs(was - should).max() > tolerance * np.abs(should).max():
                origin = (
                    "file gives" if chunk.point.values["channels.file"] else f"seed gives{_streams(archive, chunk)}"
                )
                yield f"{name} of realization {realization} is not what its {origin}"
                return


def _streams(archive: ArchiveReader, chunk: Chunk) -> str:
    """This explains a failure, and does not excuse it: the version is only the author's word."""
    record = archive.records.get(chunk.job.record)
    if record is None or (stated := record.environment["packages"].get("numpy")) == np.__version__:
        return ""
    return (
        f". The cause may be NumPy, whose random streams can change: install its {stated} in place of {np.__version__}"
    )


def _stored(archive: ArchiveReader, chunk: Chunk) -> Iterator[tuple[Realization, Solution]]:
    wanted = chunk.realizations
    drawn = read_channel_chunks([archive.results / name for name in chunk.job.inputs["channels"]], wanted)
    solved = read_design_chunks([archive.folder / chunk.name], wanted, chunk.point.assumed)
    return zip(numbered(wanted, drawn), solved, strict=True)


def designs(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks that each design is feasible and gives its stated current."""
    seen: dict[tuple[PurePosixPath, int], tuple[str, float]] = {}

    def check(chunk: Chunk) -> Iterator[Finding]:
        require_holds(archive.folder / chunk.name, chunk.realizations)
        for (realization, channel), design in _stored(archive, chunk):
            try:
                yield from design_differences(chunk.point, channel, design, realization)
            except NotRun as plugin:  # by then all that needs no plug-in has been checked
                yield not_run("the currents that it gives", str(plugin))
            key = (PurePosixPath(chunk.name).parent, realization)
            current = design.history[-1]
            other, theirs = seen.setdefault(key, (chunk.name, current))
            if not np.isclose(current, theirs, _solve_tolerance(chunk.point), 0):
                yield f"realization {realization}: {other} holds another design for it"

    for chunk in archive.chunks(DESIGNS):
        yield Check(chunk.name, partial(check, chunk), len(chunk.realizations))


def design_differences(point: Point, channel: Channel, design: Solution, realization: int) -> Iterator[str]:
    """Check that a stored design is feasible, and gives the current that it states."""
    problem = point.assumed.on(channel, realization)
    try:
        require_feasible(problem, design)
        _require_made_for_request(problem, design)
        true = float(evaluate([problem], [design]).value[0])
        for setting in design.settings:
            require_available(setting.surface, problem.hardware)
    except InputError as fault:
        yield f"realization {realization}: {fault}"
        return
    if not np.isclose(stored := design.history[-1], true, table_tolerance([point]), 0):
        yield f"realization {realization}: the current is stored as {stored:.9e} A, but is {true:.9e} A"
    elif not user_code_in(point.method) and (np.diff(design.history) < -1e-6 * true).any():
        yield f"realization {realization}: the history falls, which the solvers' never does"


def _require_made_for_request(problem: Problem, design: Solution) -> None:
    """Only solving again shows whether a rate was the right share of the capacity."""
    request = problem.information
    has_its_scheme = len(design.settings) == (2 if request and request.scheme == "time_switching" else 1)
    if not has_its_scheme or (request and request.rate_bits not in (None, design.requests["least_rate_bits"])):
        raise InputError("the design was not made for the rate and the scheme that its point asks for")


def solves(archive: ArchiveReader, sample: int | None) -> Iterator[Check]:
    """Solve all again, or a sample: spread over the chunks, and new on every run, so that nobody can prepare for it."""

    def check(chunk: Chunk, chosen: Collection[int]) -> Iterator[Finding]:
        stored = [pair for pair in _stored(archive, chunk) if pair[0].number in chosen]
        point = chunk.point
        batches = in_batches(point.run, point, point.channels.size, [realization for realization, _ in stored])
        for (realization, design), again in zip(stored, itertools.chain.from_iterable(batches), strict=True):
            for found in solve_differences(chunk, realization, design, again):
                yield found + _streams(archive, chunk) if isinstance(found, str) else found

    def out_of_reach(plugin: str) -> Iterator[Finding]:
        yield not_run("solving its designs again", plugin)

    chunks = []
    for chunk in archive.chunks(DESIGNS):
        if codes := user_code_in(chunk.point.method, *chunk.point.assumed.objects()):
            yield Check(chunk.name, partial(out_of_reach, codes[0].name), 0)
        else:
            chunks.append(chunk)
    picked = sampled(chunks, sample)
    yield from left_out("designs", chunks, picked)
    for chunk, realizations in zip(chunks, picked, strict=True):
        for start in range(0, len(realizations), _SOLVES_PER_STEP):
            chosen = realizations[start : start + _SOLVES_PER_STEP]
            yield Check(chunk.name, partial(check, chunk, chosen), len(chosen))


def sampled(chunks: list[Chunk], count: int | None) -> list[list[int]]:
    """Take this many realizations, or all, from the chunks in turn. Only those that a table uses are taken."""
    queues = []
    for index, chunk in enumerate(chunks):
        queues.append([(index, each) for each in random.sample(chunk.used, len(chunk.used))])
    turns = itertools.zip_longest(*random.sample(queues, len(queues)))
    picked: list[list[int]] = [[] for _ in chunks]
    for index, realization in itertools.islice(filter(None, itertools.chain.from_iterable(turns)), count):
        picked[index].append(realization)
    return list(map(sorted, picked))


def left_out(noun: str, chunks: list[Chunk], picked: list[list[int]]) -> Iterator[Check]:
    """Yield a finding for all that a sample leaves out, since an altered one could hide there."""
    total = sum(len(chunk.used) for chunk in chunks)
    if rest := total - sum(map(len, picked)):
        finding = Unchecked(f"{rest:,} of {total:,} {noun}", "they are not in the sample; --sample all takes them all")
        yield Check(noun, lambda: [finding], 0)


def table_tolerance(points: list[Point]) -> float:
    """Return the relative error allowed in numbers that are recomputed at these points."""
    return CIRCUIT_TOLERANCE if any(point.true_shape.needs_components for point in points) else TABLE_TOLERANCE


def _solve_tolerance(point: Point) -> float:
    return TREE_SOLVE_TOLERANCE if point.true.architecture.is_tree else SOLVE_TOLERANCE


def solve_differences(chunk: Chunk, realization: Realization, design: Solution, again: Solution) -> Iterator[Finding]:
    """Compare a design with the same solved again: first the designer's current, and then each that a table reports."""
    point = chunk.point
    (number, channel) = realization
    stored = design.history[-1]
    fresh = again.history[-1]
    if np.isclose(stored, fresh, _solve_tolerance(point), 0):
        yield from _reported_differences(chunk, realization, design, again)
        # The tables hold the first history whole. Rounding moves an entry of a few of the others by more than that.
        if not _took_same_steps(design, again, QUANTITY_TOLERANCE if number else _solve_tolerance(point)):
            yield Unchecked(
                chunk.name,
                "solved again, a design has the same current, but another history, count or reason to stop; another "
                "machine or release can do that, and so can an altered file",
            )
    elif not point.method.is_reproducible(point.assumed.on(channel, number)) and stored >= (1 - SEARCH_SPREAD) * fresh:
        cause = "solved again, the search ends at another local optimum, as it can on another machine or release"
        yield Unchecked(f"{point}, realization {number} (stored: {stored / fresh:.3f} of that current)", cause)
    else:
        yield f"realization {number}: solved again it gives {fresh:.6e} A, not the stored {stored:.6e} A"


def _took_same_steps(design: Solution, again: Solution, tolerance: float) -> bool:
    """Rounding can add a last step that gains next to nothing, and with it a few SDPs."""
    shorter, longer = sorted((design.history, again.history), key=len)
    further = len(longer) - len(shorter)
    if further > 1 or design.stop_reason != again.stop_reason or (design.counts != again.counts and not further):
        return False
    continued = np.pad(shorter, (0, further), mode="edge")
    # Each entry has its own tolerance, since a logarithmic axis shows the first as plainly as the last.
    return np.allclose(continued, longer, rtol=tolerance, atol=TABLE_TOLERANCE * abs(longer[-1]))


def _reported_differences(
    chunk: Chunk, realization: Realization, design: Solution, again: Solution
) -> Iterator[Finding]:
    """Two designs that tie on the assumed problem can differ widely on the true one, and rounding breaks such ties."""
    ratios = []
    others: dict[str, None] = {}
    for point in chunk.points:
        if realization.number not in point.realizations:
            continue
        if user_code_in(point.true.hardware.component):  # which may not run, and for which nothing can stand in
            continue
        if user_code_in(point.true.rectifier):  # it may not run, so the designer's rectifier stands in
            point = replace(point, true=replace(point.true, rectifier=point.assumed.rectifier))
        evaluated = point.evaluate([realization] * 2, [design, again])
        for stored, fresh in (evaluated.i_dc, evaluated.value, evaluated.rates_bits, evaluated.least_rates_bits):
            if not np.isclose(stored, fresh, _solve_tolerance(point), 0):
                ratios.append(stored / fresh if fresh else math.inf)
        others |= dict.fromkeys(_differing_quantities(evaluated, chunk.shown))
    if ratios:
        widest = max(ratios, key=lambda ratio: abs(ratio - 1))
        yield Unchecked(
            f"{chunk.name}, realization {realization.number} (reported: {widest:.3f} of that current)",
            "solved again, the design is as good for its designer, but gives another current in the tables; another "
            "machine's rounding can do that, and so can an altered design",
        )
    elif others:
        yield Unchecked(
            f"{', '.join(others)} in {chunk.name}",
            "solved again, a design has the same current, but another value of this; another machine's rounding can "
            "do that, and so can an altered design",
        )


def _differing_quantities(pair: Evaluation, shown: Collection[str]) -> Iterator[str]:
    """Yield the tables' quantities in which two designs differ. Equal currents leave some free, such as the peak."""
    values = {name: each.per_solve(pair) for name, each in QUANTITIES.items() if each.per_solve}
    if "tone_gain" not in shown:  # rounding decides the gain of a tone that carries no power
        values["tone_gain"] = values["tone_gain"] * (values["tone_power"][0] >= ACTIVE_SHARE)
    for name, (stored, fresh) in values.items():
        allowed = QUANTITY_TOLERANCE * np.nan_to_num(np.abs(fresh)).max()
        if not np.allclose(stored, fresh, rtol=0, atol=allowed, equal_nan=True):
            yield name


def probes(archive: ArchiveReader) -> Iterator[Check]:
    """Yield the checks on the samples of SDPs."""
    for job in archive.jobs:
        if isinstance(probe := job.params.get("probe"), Probe):
            yield Check(f"results/{job.files[0]}", partial(_probe_differences, archive.results / job.files[0], probe))


def _probe_differences(path: Path, probe: Probe) -> Iterator[str]:
    """The structured solver's half is solved again. SCS's values must fit it; SCS's times cannot be checked."""
    stored = pd.DataFrame(json.loads(path.read_bytes()))
    fresh = pd.DataFrame(row for row, _, _ in probe.structured_rows())
    yield from table_differences(stored[list(fresh)], fresh, SDP_TOLERANCE)
    scale = stored["structured_value_a"].replace(0, 1)
    implied = stored.assign(relative_difference=(stored["scs_value_a"] - stored["structured_value_a"]) / scale)
    yield from table_differences(stored, implied, TABLE_TOLERANCE)
