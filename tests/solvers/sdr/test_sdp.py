import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
from reference import assert_sound, gaussian, rayleigh

from bdris_wpt import InputError, SdrSettings, StopReason, Taylor, solve
from bdris_wpt.model.channel import link_of
from bdris_wpt.solvers.sdr import method, structured
from bdris_wpt.solvers.sdr.randomization import takagi_phase_search
from bdris_wpt.solvers.sdr.relaxation import SdpStatus
from bdris_wpt.solvers.sdr.scs import solve_with_scs
from bdris_wpt.solvers.sdr.structured import solve_structured
from bdris_wpt.solvers.subspace import ReducedLink


def random_terms(seed, count, blocks, size):
    terms = gaussian(np.random.default_rng(seed), count, blocks, size, size)
    return terms + terms.mT


def interior_point_optimum(terms):
    """The SDP with explicit duplication and selection matrices, for another solver."""
    count, blocks, size, _ = terms.shape
    side = blocks * size
    pairs = [(i, j) for i in range(side) for j in range(i, side) if i // size == j // size]
    duplication = np.zeros((side, side, len(pairs)))
    for index, (i, j) in enumerate(pairs):
        duplication[i, j, index] = duplication[j, i, index] = 1
    dense = np.einsum("rbij,bc->rbicj", terms, np.eye(blocks)).reshape(count, -1)
    rows = dense.conj() @ duplication.reshape(side**2, -1)
    x = cp.Variable((len(pairs), len(pairs)), hermitian=True)
    unitary = [cp.trace(x @ duplication[i].T @ duplication[j]) == (i == j) for i, j in pairs]
    objective = cp.Maximize(cp.real(cp.trace(rows.conj().T @ rows @ x)))
    return cp.Problem(objective, [x >> 0, *unitary]).solve(cp.CLARABEL)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize("shape", [(2, 1, 3), (8, 1, 4), (3, 6, 1), (10, 10, 1)])
@pytest.mark.parametrize("scale", [1, 1e-9])
def test_both_back_ends_meet_an_interior_point_solver(shape, scale):
    terms = random_terms(0, *shape)
    optimum = interior_point_optimum(terms) * scale**2
    result = solve_structured(terms[None] * scale, 1e-4)[0]
    assert result.status is SdpStatus.OPTIMAL
    assert result.value * (1 - 1e-6) <= optimum <= result.bound * (1 + 1e-6)
    assert result.bound <= result.value * (1 + 1e-4)
    np.testing.assert_allclose(solve_with_scs(terms * scale, 1e-4).value, optimum, rtol=5e-4)


@pytest.mark.parametrize("shape", [(20, 1, 8), (14, 14, 1)])
def test_a_relaxation_that_is_not_tight_is_certified_at_higher_rank(shape):
    solved = [
        (terms, solve_structured(terms[None], 1e-4)[0]) for terms in (random_terms(seed, *shape) for seed in range(8))
    ]
    terms, result = max(solved, key=lambda pair: len(pair[1].factors))
    assert len(result.factors) > 1
    assert result.status is SdpStatus.OPTIMAL
    assert np.linalg.eigvalsh(np.sum(result.factors @ result.factors.conj().mT, axis=0)).max() <= 1 + 1e-9
    np.testing.assert_allclose(result.value, solve_with_scs(terms, 1e-5).value, rtol=2e-4)


def test_the_reduced_sdp_has_the_unreduced_optimum():
    channel = rayleigh(1, 7, 2)
    reduced, full = (ReducedLink.of(link_of(channel).squeeze_siso(), 7, reduce) for reduce in (True, False))
    assert reduced.cascade_terms.shape[-1] == 4
    values = [solve_with_scs(link.cascade_terms.conj(), 1e-5).value for link in (reduced, full)]
    np.testing.assert_allclose(*values, rtol=1e-4)


@pytest.mark.parametrize("architecture", ["fully", "diagonal"])
@pytest.mark.parametrize("direct", [0, 1e-4])
def test_scs_alone_and_unreduced_reaches_the_same_design(architecture, direct):
    channel = rayleigh(2, 5, 2, direct=direct)
    literal = solve(channel, 1e3, architecture, "sdr", settings=SdrSettings(backend="scs", reduce=False))
    assert_sound(literal, channel, architecture, 1e3)
    assert literal.stop_reason is StopReason.CONVERGED
    np.testing.assert_allclose(literal.i_dc, solve(channel, 1e3, architecture, "sdr").i_dc, rtol=1e-3)


@pytest.mark.parametrize("architecture", ["fully", "diagonal"])
@pytest.mark.parametrize(
    ("elements", "gain", "power_w"), [(1, 5e-3, 100), (3, 0, 100), (3, 5e-9, 100), (3, 0.05, 1e10)]
)
def test_scs_at_the_edges(architecture, elements, gain, power_w):
    channel = rayleigh(3, elements, 2, gain)
    design = solve(channel, power_w, architecture, "sdr", settings=SdrSettings(backend="scs"))
    assert_sound(design, channel, architecture, power_w)
    np.testing.assert_allclose(design.i_dc, solve(channel, power_w, architecture, "sdr").i_dc, rtol=1e-3)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(structured, "_RANK_ONE_STEPS", 1)
    monkeypatch.setattr(structured, "_HIGHER_RANK_STEPS", 1)


def test_an_uncertified_sdp_goes_to_scs_and_is_counted(impatient):
    design = solve(rayleigh(4, 4, 4), method="sdr")
    assert 0 < design.sdps.handed_to_scs <= design.sdps.solved
    assert design.stop_reason is StopReason.CONVERGED


def test_an_uncertified_sdp_too_large_for_scs_is_reported(impatient, monkeypatch):
    monkeypatch.setattr(method, "MAX_ORDER", 1)
    design = solve(rayleigh(4, 4, 4), method="sdr")
    assert design.stop_reason is StopReason.SDP_INACCURATE
    assert design.sdps.inaccurate > 0


def test_a_failing_solver_is_reported_with_a_feasible_design(monkeypatch):
    def fail(*arguments, **options):
        raise cp.SolverError

    monkeypatch.setattr(cp.Problem, "unpack_results", fail)
    channel = rayleigh(5, 6, 2)
    design = solve(channel, method="sdr", settings=SdrSettings(backend="scs"))
    assert design.stop_reason is StopReason.SDP_FAILED
    assert_sound(design, channel, "fully")


def test_algorithm_3_improves_a_poor_surface_and_keeps_an_optimal_one():
    channel, rng = rayleigh(6, 2, 1), np.random.default_rng(0)
    link = ReducedLink.of(link_of(channel).squeeze_siso(), 2, reduce=False)

    def gain(surface):
        return abs(channel.cascade(surface[0])[0])

    poor, optimal = np.array([[[0.5, 0.1], [0.1, 0.2j]]]), solve(channel).theta[None]
    searched = [
        takagi_phase_search(link, s, np.ones(1), Taylor(), draws, rng)
        for s, draws in ((poor, 0), (poor, 500), (optimal, 500))
    ]
    assert gain(searched[0]) < gain(searched[1]) <= gain(optimal)
    np.testing.assert_allclose(gain(searched[2]), gain(optimal), rtol=1e-9)
    np.testing.assert_allclose(searched[1][0] @ searched[1][0].conj(), np.eye(2), atol=1e-12)


INTERRUPTED_SOLVE = """
import os, signal, threading, scs
from bdris_wpt import SdrSettings, solve
from bdris_wpt.model.propagation.scenario import Scenario

def interrupted(solver, *arguments, real=scs.SCS.solve, **options):
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    return real(solver, *arguments, **options)

signal.signal(signal.SIGINT, signal.default_int_handler)
scs.SCS.solve = interrupted
try:
    solve(Scenario(12, 8).draw(0), method="sdr", settings=SdrSettings(backend="scs", reduce=False))
except KeyboardInterrupt:
    print("stopped with no design")
"""


def test_ctrl_c_inside_scs_stops_the_solve():
    finished = subprocess.run([sys.executable, "-c", INTERRUPTED_SOLVE], capture_output=True, text=True, timeout=60)
    assert "stopped with no design" in finished.stdout, finished.stderr


def test_a_broken_installation_of_scs_is_not_taken_for_a_failed_sdp(monkeypatch):
    def fail(*arguments, **options):
        raise cp.SolverError("not installed")

    monkeypatch.setattr(cp, "installed_solvers", list)
    monkeypatch.setattr(cp.Problem, "get_problem_data", fail)
    with pytest.raises(InputError, match="SCS cannot be imported"):
        solve(rayleigh(5, 2, 2), method="sdr", settings=SdrSettings(backend="scs"))
