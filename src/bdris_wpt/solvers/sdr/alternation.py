"""Algorithm 2 of the paper: alternate between the surface, by semidefinite relaxation, and the waveform.

With blocks of one element it is the D-RIS baseline of Feng, Clerckx and Zhao (IEEE TWC 2022).
docs/departures.md lists where it differs from the printed text.
"""

from collections.abc import Callable

import numpy as np

from bdris_wpt.base.arrays import Complex, random_phases
from bdris_wpt.model.design import StopReason
from bdris_wpt.model.problem import Problem
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.interface import Solution
from bdris_wpt.solvers.sdr.randomization import gaussian_randomization, takagi_phase_search
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.unknowns import Unknowns
from bdris_wpt.solvers.subspace import ReducedLink
from bdris_wpt.solvers.waveform import in_phase, matched_filter, optimise_amplitudes


def alternate(
    problem: Problem, settings: SdrSettings, solve_sdp: Callable[[Complex], SdpResult], rng: np.random.Generator
) -> Solution:
    """Solve problem (4) from one random start."""
    rectifier, tolerance, cap = problem.rectifier, settings.tolerance, settings.max_iterations
    assert isinstance(rectifier, Taylor)
    link = ReducedLink.of(problem.channel, problem.architecture.block_size, settings.reduce)
    unknowns = Unknowns(link)  # θ and the a_n of (11) and (12)

    # Start from random phases, which both architectures allow, and the scaled matched filter (9).
    start, surface = random_phases(rng, problem.channel.elements), None
    cascade = unknowns.cascade(unknowns.from_surface(link.compress_diagonal(start)))
    amplitudes = matched_filter(np.abs(cascade), problem.power_w, settings.beta)
    iterates = [amplitudes * np.abs(cascade)]
    current = float(rectifier.current(iterates[-1]))

    stop_reason = StopReason.ITERATION_LIMIT
    for _ in range(cap):
        # The surface for this waveform, (10), lifted to X = θθᴴ in (14) to (16). `received` holds the factors of ZXZᴴ.
        waveform = in_phase(amplitudes, cascade)
        received, value = (waveform * cascade)[None], -1.0
        for _ in range(cap):
            weight = rectifier.linearisation(received.T @ received.conj())  # (17)
            relaxed = solve_sdp(unknowns.objective_terms(weight, waveform))  # (18), with J of (19)
            settled = abs(relaxed.value - value) <= max(tolerance, settings.sdp_accuracy) * relaxed.value
            if settled or relaxed.status is SdpStatus.FAILED:
                break
            received, value = waveform * unknowns.cascade(relaxed.factors), relaxed.value
        if relaxed.status is SdpStatus.FAILED:
            stop_reason = StopReason.SDP_FAILED
            break

        # A feasible θ from X, kept if it beats the last.
        candidate, candidate_current = gaussian_randomization(
            unknowns, relaxed.factors, waveform, rectifier, settings.gaussian_draws, rng
        )
        if candidate_current > current:
            surface, cascade = candidate, unknowns.cascade(unknowns.from_surface(candidate))

        # The waveform for this surface, (5): Algorithm 1.
        amplitudes, waveform_settled = optimise_amplitudes(problem, np.abs(cascade), amplitudes, tolerance, cap)
        iterates.append(amplitudes * np.abs(cascade))
        previous, current = current, float(rectifier.current(iterates[-1]))
        if current - previous <= tolerance * current:
            if settled and waveform_settled:
                stop_reason = StopReason.CONVERGED
            break

    # Algorithm 3, and Algorithm 1 once more. Both count as part of the last iteration.
    if surface is not None and problem.architecture.block_size > 1:
        waveform = in_phase(amplitudes, cascade)
        surface = takagi_phase_search(link, surface, waveform, rectifier, settings.phase_draws, rng)
    theta = np.diag(start) if surface is None else link.lift(surface)
    cascade = problem.channel.cascade(theta)
    amplitudes, _ = optimise_amplitudes(problem, np.abs(cascade), amplitudes, tolerance, cap)
    iterates[-1] = amplitudes * np.abs(cascade)
    return Solution(theta, in_phase(amplitudes, cascade), np.array(iterates), stop_reason)
