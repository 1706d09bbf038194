"""The ascent from many starts, on surfaces of blocks.

The objective is convex in the received tones, so maximising its linearisation never lowers it. Steps on the surface and
on the waveform alternate. Local optima differ in which tones carry power, so many starts race, and the best few are
finished. A `Kernel` supplies the steps: one for the paper's link, and one for arrays.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Indices, Mask, Real
from bdris_wpt.solvers.direct.settings import DirectSettings

SAME_START = 0.998  # the overlap of two unit directions above which they lead to the same optimum


class Iterates(NamedTuple):
    """S iterates on each of R rows.

    Attributes:
        realizations: the one that each row belongs to, (R,).
        directions: what the next surface step answers, of unit norm, (R, S, ...).
        waveforms: (R, S, ...), in the kernel's own form.
        received: the tones for the history, (R, S, U, N).
        values: the objective, or what the kernel maximises in its place, (R, S).
    """

    realizations: Indices
    directions: Complex
    waveforms: NDArray[Any]
    received: NDArray[Any]
    values: Real

    def rows(self, index: Indices | Mask | slice) -> "Iterates":
        """Return some of the rows."""
        return Iterates(*(each[index] for each in self))  # type: ignore[arg-type]

    def picked(self, rows: Indices, starts: Indices) -> "Iterates":
        """Return, of each of these rows, (B,), its own choice of iterates, (B, S)."""
        index = rows[:, None], starts
        return Iterates(self.realizations[rows], *(each[index] for each in self[1:]))  # type: ignore[arg-type]


def joined(batches: Sequence[Iterates]) -> Iterates:
    """Return the rows of all these batches."""
    if len(batches) == 1:
        return batches[0]
    return Iterates(*map(np.concatenate, zip(*batches, strict=True)))


class Kernel(ABC):
    """The steps of the ascent on some realizations.

    Attributes:
        finalists: how many starts of a race are finished.
        race_steps: the most that a race takes.
        patience: a finalist is given up when this many more steps like its last would not take it to the lead.
        finishes_in_turn: whether each finalist waits for the last, so that it can stop on nearing that one's optimum.
    """

    finalists: int
    race_steps: int
    patience: int
    finishes_in_turn: bool

    @abstractmethod
    def step(self, realizations: Indices, directions: Complex, waveforms: NDArray[Any], rough: bool) -> Iterates:
        """Take a step of the surface, and two of the waveform. A rough step is only good enough to rank starts."""

    @abstractmethod
    def survivors(self, step: int, before: Real, after: Iterates, to_beat: Real) -> tuple[Indices, Indices]:
        """Return each row's iterates, those that race on first and best first, (R, S); and how many do, (R,)."""


@dataclass
class Ascent:
    """One start's way up: the received tones, (U, N), after each step, and where it ends."""

    direction: Complex
    waveform: NDArray[Any]
    value: float
    history: list[NDArray[Any]] = field(default_factory=list)
    has_converged: bool = True


def best_ascents(
    kernel: Kernel, starts: Iterates | None, given: list[Iterates], known: list[Ascent], settings: DirectSettings
) -> list[Ascent]:
    """Return each realization's best ascent. Its history begins with the leading start at each step of the race.

    Args:
        starts: those that race, if any.
        given: further finalists, each with one iterate for every realization.
        known: for each realization a design that needs no step, and that the others must beat.
    """
    winners = list(known)
    rounds = given
    leaders: list[list[NDArray[Any]]] = [[] for _ in known]
    if starts is not None:
        rounds = _race(kernel, starts, np.array([each.value for each in known]), leaders) + given
    if not kernel.finishes_in_turn:
        rounds = [joined(rounds)]
    finished: list[list[Ascent]] = [[] for _ in known]
    for finalists in rounds:
        to_beat = np.array([winner.value for winner in winners])
        ascents = _finish(kernel, finalists, to_beat, finished, settings)
        for realization, ascent in zip(finalists.realizations.tolist(), ascents, strict=True):
            finished[realization].append(ascent)
            if ascent.value > winners[realization].value * (1 + 1e-12):
                winners[realization] = ascent
    return [replace(winner, history=race + winner.history) for winner, race in zip(winners, leaders, strict=True)]


def _race(kernel: Kernel, starts: Iterates, to_beat: Real, leaders: list[list[NDArray[Any]]]) -> list[Iterates]:
    """Take rough steps, and drop the starts that the kernel gives up. Return the best, the second best, and so on.

    Realizations with equally many starts left share a batch. Each one's list of `leaders` gets the tones of its best
    start after every step.
    """
    batches_left = [starts]
    ended = []
    for step in range(kernel.race_steps):
        by_count: dict[int, list[Iterates]] = {}
        for before in batches_left:
            after = kernel.step(before.realizations, before.directions, before.waveforms, rough=True)
            best = after.received[np.arange(len(after.values)), after.values.argmax(axis=1)]
            for realization, tones in zip(after.realizations.tolist(), best, strict=True):
                leaders[realization].append(tones)
            order, counts = kernel.survivors(step, before.values, after, to_beat[after.realizations])
            for count in set(counts.tolist()):
                (rows,) = (counts == count).nonzero()
                by_count.setdefault(count, []).append(after.picked(rows, order[rows, :count]))
        ended += [batch for count, batches in by_count.items() if count <= kernel.finalists for batch in batches]
        batches_left = [joined(batches) for count, batches in by_count.items() if count > kernel.finalists]
        if not batches_left:
            break
    ranks = []
    for rank in range(kernel.finalists):
        ranked = [each for each in ended + batches_left if each.values.shape[1] > rank]
        if ranked:
            ranks.append(joined([Iterates(each[0], *(part[:, rank, None] for part in each[1:])) for each in ranked]))  # type: ignore[arg-type]
    return ranks


def _finish(
    kernel: Kernel, starts: Iterates, to_beat: Real, finished: list[list[Ascent]], settings: DirectSettings
) -> list[Ascent]:
    """Take exact steps from one start in each row, with momentum while that helps. Each row stops on its own test."""
    last = earlier = kernel.step(starts.realizations, starts.directions, starts.waveforms, rough=False)
    histories = [[tones] for tones in last.received[:, 0]]
    optima, optimal_values = _optima(last, finished)
    ends: dict[int, Ascent] = {}
    rows = np.arange(len(histories))
    streak = np.zeros(len(rows))
    stops = np.zeros(len(rows), bool)
    leads = to_beat.copy()
    for iteration in range(settings.max_iterations):
        if optima.size:  # a start that nears a finished optimum from below is not taken there a second time
            overlaps = np.abs(np.vecdot(optima, last.directions.reshape(len(rows), 1, -1)))
            stops |= ((overlaps > SAME_START) & (last.values < optimal_values)).any(axis=1)
        is_last = iteration == settings.max_iterations - 1
        if is_last or np.count_nonzero(stops):
            (ending,) = (stops | is_last).nonzero()
            for index in ending.tolist():
                end = last.directions[index, 0], last.waveforms[index, 0], float(last.values[index, 0])
                ends[rows[index]] = Ascent(*end, histories[rows[index]], bool(stops[index]))
            if len(ending) == len(rows):
                break
            goes_on = ~stops
            last = last.rows(goes_on)
            earlier = earlier.rows(goes_on)
            rows = rows[goes_on]
            streak = streak[goes_on]
            optima = optima[goes_on]
            optimal_values = optimal_values[goes_on]

        directions, waveforms = last.directions, last.waveforms
        has_no_momentum = streak == 0
        if np.count_nonzero(streak):
            momentum = streak / (streak + 2)
            directions = _pushed(directions, earlier.directions, momentum)
            waveforms = _pushed(waveforms, earlier.waveforms, momentum)
        trial = kernel.step(last.realizations, directions, waveforms, rough=False)
        value = trial.values[:, 0]
        gain = value - last.values[:, 0]
        has_gained = gain > 0
        for row, tones, is_kept in zip(rows.tolist(), trial.received, has_gained.tolist(), strict=True):
            if is_kept:
                histories[row].append(tones[0])
        earlier = last
        last = _where(has_gained, trial, last)

        if not kernel.finishes_in_turn:  # the others of this round may have taken the lead
            np.maximum.at(leads, last.realizations, last.values[:, 0])
        is_stalled = (gain <= settings.tolerance * value) | (value + kernel.patience * gain < leads[last.realizations])
        stops = is_stalled & has_no_momentum  # only a plain step proves that nothing is left to gain
        streak += 1
        streak[is_stalled] = 0
    return [ends[row] for row in range(len(histories))]


def _optima(iterates: Iterates, finished: list[list[Ascent]]) -> tuple[Complex, Real]:
    """Return the directions, (R, count, D), and the values of the optima that each row's realization has reached."""
    shape = (len(iterates.values), max(map(len, finished)))
    directions = np.zeros((*shape, iterates.directions[0].size), complex)
    values = np.zeros(shape)
    for row, realization in enumerate(iterates.realizations.tolist()):
        for index, ascent in enumerate(finished[realization]):
            directions[row, index] = ascent.direction.ravel()
            values[row, index] = ascent.value
    return directions, values


def _pushed(now: NDArray[Any], before: NDArray[Any], momentum: Real) -> NDArray[Any]:
    return now + (momentum * (now - before).T).T


def _where(condition: Mask, chosen: Iterates, other: Iterates) -> Iterates:
    count = np.count_nonzero(condition)
    if count in (0, len(condition)):
        return chosen if count else other
    return joined([other, chosen]).rows(np.arange(len(condition)) + len(condition) * condition)
