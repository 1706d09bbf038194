"""Every corner of the limits on size, from channels to tables, under a cap on memory."""

import os
import resource
import signal
import tempfile
import time

from bdris_wpt import InputError
from bdris_wpt.config.schema import load_config
from bdris_wpt.pipeline.jobs import with_upstream
from bdris_wpt.pipeline.plan.resource_estimate import ResourceEstimate
from bdris_wpt.pipeline.plan.run_plan import Plan
from bdris_wpt.pipeline.provenance.environment import peak_memory_mb
from bdris_wpt.solvers.direct import lbfgs
from bdris_wpt.solvers.direct.components import continuous, search
from bdris_wpt.solvers.direct.convex import mimo, siso
from bdris_wpt.solvers.memory import memory_bytes
from bdris_wpt.solvers.sdr import structured
from benchmarks.processes import in_own_process

CAP_BYTES = 4 * 10**9
_MAX_S = 900
_REAL = {"frequency_dependent": True, "quality_factor": 50, "susceptance_bits": 6}
_SCS = {"method": "sdr", "sdr.backend": "scs", "sdr.sdp_accuracy": 0.1}
_LOUD = {"rectifier": "diode", "power_dbm": 120}
_RATE = {"information.rate_share": 0.5, "information.noise_dbm": -60}
# M, N, architecture, and what else is set.
CORNERS: list[tuple[int, int, str, dict[str, object]]] = [
    (16, 1024, "fully", {"method": "sdr", "sdr.gaussian_draws": 10**6, "sdr.phase_draws": 10**6}),
    (1, 1024, "diagonal", {"method": "sdr", "direct_path_loss_db": 90}),
    (16, 1024, "fully", _LOUD | {"direct.random_starts": 2000}),
    (16, 1024, "tree", _LOUD),
    (64, 1024, "diagonal", _REAL),
    (24, 12, "fully", _SCS),
    (24, 1024, "fully", _SCS),
    (300, 1024, "diagonal", _SCS),
    *(
        (m, n, "fully", {"method": method})
        for m, n in ((128, 1024), (256, 256), (4096, 128))
        for method in ("sdr", "direct")
    ),
    (4096, 1024, "diagonal", {"method": "sdr", "delay_profile": "uniform", "taps": 1024}),
    (4096, 1024, "diagonal", {"direct.random_starts": 2000}),
    (4096, 1024, "group:4", {"rectifier": "diode", "estimation_error_db": -10}),
    (4096, 1024, "tree", {}),
    (256, 64, "fully", _REAL),
    (256, 64, "tree", _REAL),
    (4096, 1, "fully", {"method": "sdr", "sdr.reduce": False, "direct_path_loss_db": 90}),
    (2048, 4, "fully", {"method": "sdr", "sdr.reduce": False, "direct_path_loss_db": 90}),
    (64, 1024, "diagonal", {"receivers": 64}),
    (64, 1024, "fully", {"antennas": 64}),
    (4096, 16, "diagonal", {"antennas": 64, "receivers": 64, "reference_loss_db": 60}),
    (16, 128, "diagonal", {"receivers": 32, "direct.random_starts": 2000}),
    (16, 1024, "diagonal", {"receivers": 64, "direct.random_starts": 2000}),
    (64, 15, "fully", _RATE | {"antennas": 16, "receivers": 16}),
    (16, 128, "diagonal", _RATE | {"antennas": 4, "receivers": 16}),
    (16, 1024, "diagonal", _RATE | {"receivers": 7}),
    (16, 15, "diagonal", _RATE | {"antennas": 64, "receivers": 64, "information.receivers": 1}),
    (1, 8, "diagonal", {"receivers": 64, "realizations": 200}),
    (1, 1, "diagonal", {"realizations": 100_000}),
    (1, 1024, "diagonal", {"realizations": 100_000}),
]


def _stop(*_: object) -> None:
    raise TimeoutError(f"still running after {_MAX_S} s")


def _run(elements: int, tones: int, architecture: str, values: dict[str, object]) -> dict[str, object]:
    resource.setrlimit(resource.RLIMIT_AS, (CAP_BYTES, CAP_BYTES))
    # Every step of a loop takes the same memory, so two of each show the peak, but for the memory of L-BFGS.
    structured._RANK_ONE_STEPS = structured._HIGHER_RANK_STEPS = search._SCREENING_STEPS = 2
    search._FIRST_MOVES, search._final_moves = 2, lambda components: 2
    siso.SisoKernel.race_steps = mimo.MimoKernel.race_steps = 2
    continuous.maximise = lambda function, points, effort: lbfgs.maximise(function, points, effort._replace(steps=2))
    fixed = {"elements": elements, "subcarriers": tones, "architecture": architecture} | values
    fixed = {"delay_profile": "independent"} | fixed  # so that the channels have full rank
    fixed = {"realizations": 1, "sdr.max_iterations": 1, "direct.max_iterations": 2} | fixed
    started, outcome, estimate_mb = time.process_time(), "ran", None
    signal.signal(signal.SIGALRM, _stop)
    signal.alarm(_MAX_S)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        try:
            plan = Plan(load_config([], {"studies": {"corner": {"set": fixed}}}))
            (point,), needs = plan.study("corner").points, ResourceEstimate()
            estimate_mb = memory_bytes(point, point.channels.size, len(point.realizations)) / 2**20
            needs.add(point, [])
            needs.require_memory()
            for job in with_upstream([plan.tables(plan.study("corner"))]):
                job.run_here()
        except (InputError, MemoryError, TimeoutError) as error:
            outcome = f"{type(error).__name__}: {error}"
    size = {"elements": elements, "subcarriers": tones, "architecture": architecture}
    settings = " ".join(f"{key}={value}" for key, value in values.items())
    cost = {"time_s": time.process_time() - started, "peak_memory_mb": peak_memory_mb(), "estimate_mb": estimate_mb}
    return size | {"settings": settings, "outcome": outcome} | cost


def measure_corner(corner: tuple[int, int, str, dict[str, object]]) -> dict[str, object]:
    return in_own_process(_run, *corner)
