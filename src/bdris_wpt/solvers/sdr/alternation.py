"""Algorithm 2 of the paper: alternate between the surface, by semidefinite relaxation, and the waveform.

With blocks of one element it is the D-RIS baseline of Feng, Clerckx and Zhao (IEEE TWC 2022).
docs/departures.md lists where it differs from the printed text.

The first axis of every array runs over realizations. `rows` are those that have not stopped yet.
"""

from collections.abc import Callable, Sequence

import numpy as np

from bdris_wpt.base.arrays import Complex, Indices, Mask, random_phases
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.model.solution import Solution, StopReason
from bdris_wpt.model.surface import MatrixSurface
from bdris_wpt.solvers.sdr.randomization import gaussian_randomization, takagi_phase_search
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.unknowns import Unknowns
from bdris_wpt.solvers.subspace import ReducedLink
from bdris_wpt.solvers.waveform import in_phase, matched_filter, optimise_amplitudes

# Solves the SDPs with these terms, which belong to these realizations.
SolveSdps = Callable[[Complex, Indices], list[SdpResult]]


def alternate(
    problems: Sequence[Problem],
    links: Sequence[ReducedLink],
    settings: SdrSettings,
    solve_sdps: SolveSdps,
    rngs: Sequence[np.random.Generator],
) -> list[Solution]:
    """Solve problem (4) on each link, from one random start."""
    problem = problems[0]
    tolerance = settings.tolerance
    cap = settings.max_iterations
    rectifier = problem.rectifier
    assert isinstance(rectifier, Taylor)
    unknowns = Unknowns.of(links)  # θ and the a_n of (11) and (12)

    # Start from random phases, which both architectures allow, and the scaled matched filter (9).
    starts = [random_phases(rng, problem.link.elements) for rng in rngs]
    surface = np.array([link.compress_diagonal(start) for link, start in zip(links, starts, strict=True)])
    has_moved = np.zeros(len(links), bool)
    cascade = unknowns.cascade(unknowns.from_surface(surface))
    gains = np.abs(cascade)
    amplitudes = matched_filter(problem, gains, settings.beta)
    received = amplitudes * gains
    iterates = [[tones] for tones in received]
    current = rectifier.current(received)

    stop_reasons = np.array([StopReason.ITERATION_LIMIT for _ in links], object)
    rows = np.arange(len(links))
    own = unknowns  # those of `rows`
    for _ in range(cap):
        # The surface for this waveform, (10), relaxed to an SDP.
        waveform = in_phase(amplitudes[rows], cascade[rows])
        relaxed, is_settled = _relaxed_surface(own, waveform, cascade[rows], rectifier, settings, solve_sdps, rows)
        factors = [result.factors for result in relaxed if result.status is not SdpStatus.FAILED]
        if len(factors) < len(rows):
            has_failed = np.array([result.status is SdpStatus.FAILED for result in relaxed])
            stop_reasons[rows[has_failed]] = StopReason.SDP_FAILED
            if has_failed.all():
                break
            rows = rows[~has_failed]
            waveform = waveform[~has_failed]
            is_settled = is_settled[~has_failed]
            own = unknowns.take(rows)

        # A feasible θ from X, kept if it beats the last.
        candidate, candidate_cascade, candidate_current = gaussian_randomization(
            own, factors, waveform, rectifier, settings.gaussian_draws, [rngs[row] for row in rows.tolist()]
        )
        is_better = candidate_current > current[rows]
        improved = rows[is_better]
        surface[improved] = candidate[is_better]
        cascade[improved] = candidate_cascade[is_better]
        has_moved[improved] = True

        # The waveform for this surface, (5): Algorithm 1.
        gains = np.abs(cascade[rows])
        sent, is_waveform_settled = optimise_amplitudes(problem, gains, amplitudes[rows], tolerance, cap)
        amplitudes[rows] = sent
        received = sent * gains
        for row, tones in zip(rows.tolist(), received, strict=True):
            iterates[row].append(tones)

        # Stop where the current has settled.
        reached = rectifier.current(received)
        stops = reached - current[rows] <= tolerance * reached
        current[rows] = reached
        if np.count_nonzero(stops):
            stop_reasons[rows[stops & is_settled & is_waveform_settled]] = StopReason.CONVERGED
            rows = rows[~stops]
            own = unknowns.take(rows)
        if not len(rows):
            break

    # Algorithm 3, and Algorithm 1 once more. Both count as part of the last iteration.
    surfaces = []
    for row, link in enumerate(links):
        if has_moved[row] and problem.architecture.block_size > 1:
            waveform = in_phase(amplitudes[row], cascade[row])
            surface[row] = takagi_phase_search(link, surface[row], waveform, rectifier, settings.phase_draws, rngs[row])
        theta = link.lift(surface[row].copy()) if has_moved[row] else np.diag(starts[row])
        surfaces.append(MatrixSurface(problem.architecture, theta))
        cascade[row] = surfaces[row].cascade(problems[row].link).ravel()
    amplitudes, _ = optimise_amplitudes(problem, np.abs(cascade), amplitudes, tolerance, cap)

    solutions = []
    for row, waveform in enumerate(in_phase(amplitudes, cascade)):
        history = np.array([*iterates[row][:-1], amplitudes[row] * np.abs(cascade[row])])
        solutions.append(Solution.of(surfaces[row], waveform[:, None], history[:, None], StopReason(stop_reasons[row])))
    return solutions


def _relaxed_surface(
    unknowns: Unknowns,
    waveform: Complex,
    cascade: Complex,
    rectifier: Taylor,
    settings: SdrSettings,
    solve_sdps: SolveSdps,
    realizations: Indices,
) -> tuple[list[SdpResult], Mask]:
    """The inner loop: lift (10) to X = θθᴴ by (14) to (16), and solve SDPs until their value settles.

    Returns:
        Each realization's last SDP, and whether it settled.
    """
    results: dict[int, SdpResult] = {}
    is_settled = np.zeros(len(waveform), bool)
    covariance = _outer_products((waveform * cascade)[:, None])  # ZXZᴴ
    rows = np.arange(len(waveform))
    tolerance = max(settings.tolerance, settings.sdp_accuracy)
    for _ in range(settings.max_iterations):
        weight = rectifier.linearisation(covariance)  # (17)
        solved = solve_sdps(unknowns.objective_terms(weight, waveform), realizations[rows])  # (18), with J of (19)

        goes_on = []
        for index, (row, result) in enumerate(zip(rows.tolist(), solved, strict=True)):
            if row in results and abs(result.value - results[row].value) <= tolerance * result.value:
                is_settled[row] = True
            elif result.status is not SdpStatus.FAILED:
                goes_on.append(index)
            results[row] = result
        if not goes_on:
            break
        if len(goes_on) < len(rows):
            rows = rows[goes_on]
            waveform = waveform[goes_on]
            unknowns = unknowns.take(np.array(goes_on))
        covariance = _covariance(unknowns, [solved[index].factors for index in goes_on], waveform)
    return list(results.values()), is_settled


def _covariance(unknowns: Unknowns, factors: Sequence[Complex], waveform: Complex) -> Complex:
    """Return ZXZᴴ, (R, N, N): the covariance of the received tones under each X, from its factors."""
    covariance = _outer_products(waveform[:, None] * unknowns.cascade(np.array([each[:1] for each in factors])))
    for row, each in enumerate(factors):
        if len(each) > 1:  # which is rare
            received = waveform[row] * unknowns.take(slice(row, row + 1)).cascade(each[None])
            covariance[row] = _outer_products(received)[0]
    return covariance


def _outer_products(received: Complex) -> Complex:
    """Return Σ x·xᴴ, (R, N, N), over the vectors (R, count, N)."""
    return received.mT @ received.conj()
