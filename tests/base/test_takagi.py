import numpy as np
import pytest
from reference import gaussian

from bdris_wpt.base.takagi import takagi


@pytest.mark.parametrize(
    "values", [[3, 2, 1], [1, 1, 1, 1], [2, 2, 1, 0, 0], [1, 0, 0, 0], [0, 0, 0], [1, 1e-9, 1e-15, 0], [5], [0]]
)
@pytest.mark.parametrize("scale", [1, 1e-30])
def test_repeated_and_zero_singular_values(values, scale):
    unitary = np.linalg.qr(gaussian(np.random.default_rng(0), 20, len(values), len(values)))[0]
    matrices = scale * (unitary * values) @ unitary.mT
    factor, found = takagi(matrices)
    np.testing.assert_allclose(factor.conj().mT @ factor - np.eye(len(values)), 0, atol=1e-13)
    np.testing.assert_allclose((factor * found[:, None, :]) @ factor.mT, matrices, atol=1e-13 * scale)
    np.testing.assert_allclose(found / scale - values, 0, atol=1e-13)


@pytest.mark.parametrize("matrix", [-np.eye(3), 1j * np.eye(2), np.array([[0, 1], [1, 0]]), np.diag([0, -2, 0])])
def test_matrices_with_exact_structure(matrix):
    factor, values = takagi(matrix.astype(complex))
    np.testing.assert_allclose((factor * values) @ factor.T, matrix, atol=1e-14)
    np.testing.assert_allclose(factor.conj().T @ factor, np.eye(len(matrix)), atol=1e-14)
