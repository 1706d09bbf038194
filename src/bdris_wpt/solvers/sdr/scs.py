"""The SDP (18) as the paper writes it, solved by cvxpy and SCS."""

import warnings

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.solvers.sdr.relaxation import SdpResult, SdpStatus

MAX_ORDER = 300  # of X: a fully connected block of 24
_INTERRUPTED = -5  # SCS catches Ctrl-C itself, and cvxpy would call that a failure


def order_of(blocks: int, size: int) -> int:
    """Return the length of θ, which holds one triangle of each block."""
    return blocks * size * (size + 1) // 2


def too_large_for_scs(blocks: int, size: int) -> str | None:
    """Say so if SCS cannot take blocks of this size."""
    order = order_of(blocks, size)
    if order <= MAX_ORDER:
        return None
    return (
        f"SCS would need a semidefinite variable of order {order}, above the limit of {MAX_ORDER}; "
        "use method 'direct', or 'sdr' with the backend 'structured'"
    )


def solve_with_scs(terms: Complex, accuracy: float) -> SdpResult:
    """Maximise Tr(ZᴴWZ·X) over X ⪰ 0 with Tr(X·P_iᵀP_j) = δ_ij, for the terms B_r, (R, blocks, g, g)."""
    import cvxpy as cp
    from scipy import sparse

    _, blocks, size, _ = terms.shape
    if reason := too_large_for_scs(blocks, size):
        raise InputError(reason)
    order = order_of(blocks, size)

    # The duplication matrix P of (12) as an index: Θ = θ[place].
    row, column = np.triu_indices(size)
    place = np.empty((blocks, size, size), int)
    place[:, row, column] = place[:, column, row] = np.arange(order).reshape(blocks, -1)
    folded = (terms[:, :, row, column] * np.where(row == column, 1, 2)).reshape(len(terms), order)
    objective = folded.T @ folded.conj()
    # SCS's tolerances are absolute too: on a tiny objective it calls any feasible point optimal.
    scale = float(np.linalg.norm(objective)) or 1.0

    # (ΘΘᴴ)_ij = Σ_k X[place_ik, place_jk], for i ≤ j: the traces of (15).
    entries = (place[:, row, :] * order + place[:, column, :]).ravel()
    gram = sparse.csr_array((np.ones(len(entries)), (np.repeat(np.arange(order), size), entries)), (order, order**2))
    relaxed = cp.Variable((order, order), hermitian=order > 1)
    flat = cp.vec(relaxed, order="C")
    value = (objective.conj() / scale).ravel() @ flat
    problem = cp.Problem(
        cp.Maximize(cp.real(value)), [relaxed >> 0, gram @ flat == np.tile(row == column, blocks).astype(float)]
    )
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status reports it
            # SCS bounds its residuals, and the error of its value is some ten times larger.
            data, chain, inverse = problem.get_problem_data(cp.SCS)
            raw = chain.solve_via_data(problem, data, solver_opts={"eps_abs": accuracy / 10, "eps_rel": accuracy / 10})
            if raw["info"]["status_val"] == _INTERRUPTED:
                raise KeyboardInterrupt
            problem.unpack_results(raw, chain, inverse)
    except cp.SolverError:
        if cp.SCS not in cp.installed_solvers():
            raise InputError("SCS cannot be imported; install it again, in a version that fits this NumPy") from None
    if relaxed.value is None:
        return SdpResult(terms[:0], 0.0, SdpStatus.FAILED)

    weights, vectors = np.linalg.eigh(relaxed.value)
    kept = weights > accuracy * weights[-1]
    factors = (vectors[:, kept] * np.sqrt(weights[kept])).T[::-1].astype(complex)
    status = SdpStatus.OPTIMAL if problem.status == cp.OPTIMAL else SdpStatus.INACCURATE
    return SdpResult(factors[:, place], float(problem.value) * scale, status)
