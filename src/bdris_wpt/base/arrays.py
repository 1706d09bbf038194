"""Array types, and the small array operations that every solver needs."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bdris_wpt.base.errors import InputError

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
MAX_MAGNITUDE = 1e12  # keeps the fourth power of any received signal finite
row_dot = partial(np.vecdot, keepdims=True)  # the inner product of each row with its partner, (B, 1)


def checked_array(name: str, values: ArrayLike) -> Complex:
    """Return a read-only complex copy, or say why the values are not finite numbers."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} is not a rectangular array") from None
    if array.dtype.kind not in "iufc":
        raise InputError(f"{name} must hold numbers, not {array.dtype}")
    array = np.array(array, dtype=np.complex128, order="C")
    if not np.isfinite(array).all():
        index = tuple(int(i) for i in np.argwhere(~np.isfinite(array))[0])
        raise InputError(f"{name} holds NaN or infinity, first at index {index}")
    if np.abs(array).max(initial=0) > MAX_MAGNITUDE:
        raise InputError(f"{name} holds a magnitude above the limit of {MAX_MAGNITUDE:g}")
    array.flags.writeable = False
    return array


def phase_of(values: Complex) -> Complex:
    """Return values / |values|, and 1 where a value is zero."""
    size = np.abs(values)
    is_sizeable = size > 1e-300  # dividing by a subnormal number overflows
    if np.count_nonzero(is_sizeable) == size.size:
        return values / size
    return np.divide(values, size, out=np.ones_like(values), where=is_sizeable)


def adjoint(matrices: Complex) -> Complex:
    """Return the conjugate transpose of the last two axes."""
    return matrices.conj().mT


def complex_normal(rng: np.random.Generator, *shape: int) -> Complex:
    """Draw CN(0, 1). A longer first axis extends the draw and keeps its beginning."""
    return rng.standard_normal((*shape, 2)).view(np.complex128)[..., 0] / np.sqrt(2)


def random_phases(rng: np.random.Generator, *shape: int) -> Complex:
    """Draw uniformly from the unit circle."""
    return phase_of(complex_normal(rng, *shape))


def block_diagonal(blocks: Complex) -> Complex:
    """Place blocks (count, G, G) along the diagonal of a (count·G, count·G) matrix."""
    count, size, _ = blocks.shape
    if count == 1:
        return blocks[0]
    matrix = np.zeros((count, size, count, size), blocks.dtype)
    matrix[np.arange(count), :, np.arange(count), :] = blocks
    return matrix.reshape(count * size, count * size)


def with_norm(vectors: Real, norm: float) -> Real:
    """Scale each row, (B, D), to this Euclidean norm."""
    return vectors * (norm / np.sqrt(np.vecdot(vectors, vectors)))[:, None]


def groups_by(keys: Iterable[Hashable]) -> list[list[int]]:
    """Return the indices of equal keys together, such as those of the realizations that fit into one array."""
    groups: dict[Hashable, list[int]] = {}
    for index, key in enumerate(keys):
        groups.setdefault(key, []).append(index)
    return list(groups.values())


def product(left: NDArray[Any], right: NDArray[Any]) -> NDArray[Any]:
    """Return left @ right. Over an axis of length 1, as that of one antenna, `matmul` takes several times as long."""
    return left * right if left.shape[-1] == 1 else left @ right
