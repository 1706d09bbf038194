"""Algorithm 2 of the paper: alternate between the surface, by semidefinite relaxation, and the waveform.

With blocks of one element it is the D-RIS baseline of Feng, Clerckx and Zhao (IEEE TWC 2022).
"""

from collections.abc import Callable

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, random_phases
from bdris_wpt.model.architectures.interface import Architecture
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.design import SdpCounts, Solution, StopReason
from bdris_wpt.model.rectifiers.taylor import Taylor
from bdris_wpt.solvers.sdr.randomization import gaussian_randomization, takagi_phase_search
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus
from bdris_wpt.solvers.sdr.scs import MAX_ORDER, order_of, solve_with_scs
from bdris_wpt.solvers.sdr.settings import SdrSettings
from bdris_wpt.solvers.sdr.structured import solve_structured
from bdris_wpt.solvers.sdr.unknowns import Unknowns
from bdris_wpt.solvers.subspace import ReducedLink
from bdris_wpt.solvers.waveform import in_phase, matched_filter, optimise_amplitudes


def alternate(
    channel: Channel,
    architecture: Architecture,
    power_w: float,
    rectifier: Taylor,
    settings: SdrSettings,
    seed: int,
    observe: Callable[[Complex], None] | None = None,
) -> Solution:
    """Run Algorithm 2 from one random start, then Algorithm 3. `observe` sees the terms of each SDP first."""
    rng = np.random.default_rng(seed)
    link = ReducedLink.of(channel, architecture.block_size, settings.reduce)
    unknowns = Unknowns(link)
    counts = SdpCounts()

    last_solution: Complex | None = None

    def solve_sdp(terms: Complex) -> SdpResult:
        nonlocal last_solution
        if observe:
            observe(terms)
        result = _solve_sdp(terms, settings, counts, last_solution)
        last_solution = next(iter(result.factors), None)
        return result

    def algorithm_1(cascade: Complex, amplitudes: Real) -> tuple[Real, bool]:
        return optimise_amplitudes(
            np.abs(cascade), amplitudes, power_w, rectifier, settings.tolerance, settings.max_iterations
        )

    # Random phases are feasible for both architectures, so both start from the same surface.
    start = random_phases(rng, channel.elements)
    surface = None
    cascade = unknowns.cascade(unknowns.from_surface(link.compress_diagonal(start)))
    amplitudes = matched_filter(np.abs(cascade), power_w, settings.beta)
    iterates = [amplitudes * np.abs(cascade)]
    current = float(rectifier.current(iterates[-1]))

    stop_reason = StopReason.ITERATION_LIMIT
    for _ in range(settings.max_iterations):
        waveform = in_phase(amplitudes, cascade)
        relaxed, settled = _relax(unknowns, cascade, waveform, rectifier, settings, solve_sdp)
        if relaxed.status is SdpStatus.FAILED:
            stop_reason = StopReason.SDP_FAILED
            break
        candidate, candidate_current = gaussian_randomization(
            unknowns, relaxed.factors, waveform, rectifier, settings.gaussian_draws, rng
        )
        if candidate_current > current:
            surface, cascade = candidate, unknowns.cascade(unknowns.from_surface(candidate))
        amplitudes, waveform_settled = algorithm_1(cascade, amplitudes)
        iterates.append(amplitudes * np.abs(cascade))
        previous, current = current, float(rectifier.current(iterates[-1]))
        if current - previous <= settings.tolerance * current:
            if settled and waveform_settled:
                stop_reason = StopReason.SDP_INACCURATE if counts.inaccurate else StopReason.CONVERGED
            break

    if surface is not None and architecture.block_size > 1:
        waveform = in_phase(amplitudes, cascade)
        surface = takagi_phase_search(link, surface, waveform, rectifier, settings.phase_draws, rng)
    theta = np.diag(start) if surface is None else link.lift(surface)
    cascade = channel.cascade(theta)
    amplitudes, _ = algorithm_1(cascade, amplitudes)
    iterates[-1] = amplitudes * np.abs(cascade)  # this finish belongs to the last iteration
    return Solution(theta, in_phase(amplitudes, cascade), np.array(iterates), stop_reason, counts)


def _relax(
    unknowns: Unknowns,
    cascade: Complex,
    waveform: Complex,
    rectifier: Taylor,
    settings: SdrSettings,
    solve_sdp: Callable[[Complex], SdpResult],
) -> tuple[SdpResult, bool]:
    """The inner loop: linearise i_dc at X and solve the SDP, until its value settles. Says whether it did."""
    received = (waveform * cascade)[None]
    tolerance = max(settings.tolerance, settings.sdp_accuracy)
    previous = -1.0
    for _ in range(settings.max_iterations):
        weight = rectifier.linearisation(received.T @ received.conj())
        # W = Σ_r λ_r·v_r·v_rᴴ turns ZᴴWZ into N terms of rank one.
        values, vectors = np.linalg.eigh(weight)
        mixing = (vectors * np.sqrt(np.maximum(values, 0))).conj().T * waveform
        result = solve_sdp((mixing @ unknowns.rows).conj().reshape(unknowns.couplings.shape))
        if result.status is SdpStatus.FAILED or abs(result.value - previous) <= tolerance * result.value:
            return result, True
        previous, received = result.value, waveform * unknowns.cascade(result.factors)
    return result, False


def _solve_sdp(terms: Complex, settings: SdrSettings, counts: SdpCounts, start: Complex | None) -> SdpResult:
    counts.solved += 1
    if settings.backend == "scs":
        result = solve_with_scs(terms, settings.sdp_accuracy)
    else:
        result = solve_structured(terms, settings.sdp_accuracy, start)
        if result.status is not SdpStatus.OPTIMAL and order_of(*terms.shape[1:3]) <= MAX_ORDER:
            counts.handed_to_scs += 1
            result = solve_with_scs(terms, settings.sdp_accuracy)
    counts.inaccurate += result.status is not SdpStatus.OPTIMAL
    return result
