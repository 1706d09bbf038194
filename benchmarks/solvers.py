"""Time, peak memory and current of five routes to a fully connected design, on the same Rician channels."""

import time
from collections.abc import Callable

from bdris_wpt import Channel, SdrSettings, solve
from bdris_wpt.model.propagation.scenario import Scenario
from bdris_wpt.pipeline.provenance.environment import peak_memory_mb
from bdris_wpt.solvers.subspace import ReducedLink
from benchmarks.processes import in_own_process

POWER_W = 100.0


def _literal(scs_tolerance: float) -> Callable[[Channel, int], float]:
    settings = SdrSettings(backend="scs", reduce=False, sdp_accuracy=10 * scs_tolerance)
    return lambda channel, seed: solve(channel, POWER_W, method="sdr", seed=seed, settings=settings).i_dc


def _quasi_newton(channel: Channel, seed: int) -> float:
    from benchmarks.quasi_newton import quasi_newton_current

    return quasi_newton_current(channel, POWER_W, seed)


ROUTES: dict[str, Callable[[Channel, int], float]] = {
    "literal 1e-5": _literal(1e-5),
    "literal 1e-4": _literal(1e-4),
    "quasi-Newton": _quasi_newton,
    "sdr": lambda channel, seed: solve(channel, POWER_W, method="sdr", seed=seed).i_dc,
    "direct": lambda channel, seed: solve(channel, POWER_W, seed=seed).i_dc,
}


def _measure(route: str, elements: int, tones: int, realizations: int) -> list[dict[str, object]]:
    ROUTES[route](Scenario(3, 2).draw(0), 0)  # imports are not timed
    forming = [0.0]
    lift = ReducedLink.lift

    def timed_lift(link, reduced):
        started = time.process_time()
        theta = lift(link, reduced)
        forming[0] += time.process_time() - started
        return theta

    ReducedLink.lift = timed_lift
    rows = []
    for realization in range(realizations):
        channel, forming[0] = Scenario(elements, tones).draw(realization), 0.0
        started = time.process_time()
        current = ROUTES[route](channel, realization)
        seconds = time.process_time() - started
        rows.append({"realization": realization, "time_s": seconds, "forming_theta_s": forming[0], "i_dc_a": current})
    point = {"route": route, "elements": elements, "subcarriers": tones, "peak_memory_mb": peak_memory_mb()}
    return [point | row for row in rows]


def measure(route: str, elements: int, tones: int, realizations: int) -> list[dict[str, object]]:
    """Run in a process of its own, so that the peak memory is this route's."""
    return in_own_process(_measure, route, elements, tones, realizations)


def cases(quick: bool) -> list[tuple[str, int, int, int]]:
    """Return (route, M, N, realizations). Slow routes get fewer channels, and only the sizes that they can finish."""
    if quick:
        return [
            (route, m, n, 2)
            for m, n in ((4, 8), (6, 8), (16, 1), (16, 2))
            for route in ROUTES
            if not route.startswith("literal") or m < 16
        ]
    sizes = [(m, 8) for m in (4, 8, 12, 16, 32, 64, 256, 1024)] + [(16, n) for n in (1, 2, 4, 16, 32, 64)]
    found = []
    for m, n in sizes:
        if m <= 16 and n in (1, 4, 8):
            found += [(route, m, n, 4 if (m, n) == (16, 8) else 2) for route in ("literal 1e-5", "literal 1e-4")]
        count = 200 if (m, n) == (16, 8) else 40 if m <= 64 else 8
        found += [
            (route, m, n, count) for route in ("quasi-Newton", "sdr", "direct") if m <= 64 or route != "quasi-Newton"
        ]
    return found + [("direct", m, n, 8) for m, n in ((64, 64), (64, 16), (256, 16), (1024, 16), (4096, 16))]
