"""Signs that a file means something else than it was read as. Each names the option that settles it.

A file with such a doubt is not solved.
"""

import itertools
import re
import shlex
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.axes import AXES_OF, Axes, Sizes, long_axes
from bdris_wpt.readers.containers import Container, printable
from bdris_wpt.readers.locate import Found, plain
from bdris_wpt.readers.options import HOPS, both_names

_PATH_LOSS = (
    "Was the path loss normalised away? The rectifier is not linear, so the design depends on the true scale. "
    f"Give each path's loss with {both_names('path_loss_db')}, or 0 if the file is meant as it is."
)
# A real array of that shape is more often a list of frequencies or delays, so its name must fit too.
_LIKE_A_PATH = re.compile(r"(d|[gh][a-z0-9]{0,3}|.*direct.*)(re|im|real|imag)?")
_LIKE_Z_OR_Y = re.compile(r"(?<![a-z])[yz][a-z]{0,3}(?![a-z])|imped|admit", re.IGNORECASE)
_ASYMMETRY = 0.1  # of the largest entry: a measured coupling is weak, and has noise
STATE_THE_KIND = "give --coupling-kind impedance or admittance (channels.coupling_kind in a study)"


def of_scale(paths: Mapping[str, Complex]) -> Iterator[str]:
    """Say so if the size of these paths, by their roles, suggests a missing path loss.

    The paths are (R, N, M, K), (R, N, M, U) and (R, N, U, K). None delivers more power than it is given.
    """
    gains = {role: np.sum(np.abs(path) ** 2, axis=2) for role, path in paths.items()}
    if above := [f"{role} {gain.max():.3g}" for role, gain in gains.items() if gain.max() > 1 + 1e-5]:
        yield f"power gain above 1 ({', '.join(above)}), which no passive channel has. {_PATH_LOSS}"
    elif unit := [role for role in HOPS if role in gains and _has_unit_norm(gains[role])]:
        yield f"the {' and the '.join(unit)} hop has unit norm. {_PATH_LOSS}"


def _has_unit_norm(gains: Real) -> bool:
    """Per tone and antenna, or summed over either or both."""
    return any(np.allclose(gains.sum(axis=axes), 1, rtol=0, atol=1e-5) for axes in ((), 1, 2, (1, 2)))


def of_hop(hop: Found, axes: Axes, is_default: bool, elements: int) -> Iterator[str]:
    """Say so if a hop's axes, which nobody named, may mean something else than they were read as."""
    shape = hop.values.shape
    if 2 in shape and not hop.values.imag.any():
        advice = f"Name its axes with {both_names('axes')}; if that one holds real and imaginary parts, call it parts."
        yield f"{hop.label} is real, and its shape {shape} has an axis of length 2. {advice}"
    elif is_default and (len(shape) > 3 or elements == 1 < hop.values.size):
        reading = f"{hop.label} has the shape {shape}, which by default is {','.join(axes)}"
        if elements == 1:
            reading += ", with one element"
        yield f"{reading}. Name its axes with {both_names('axes')}."


def of_unused_path(container: Container, used: Collection[str], sizes: Sizes, has_parts: bool) -> Iterator[str]:
    """Name what could be a direct path."""
    wanted = sorted(long_axes(sizes[axis] for axis in AXES_OF["direct"]))
    for name in container.names:
        shape = sorted(long_axes(container.entry(name).shape))
        if name in used or shape not in (wanted, sorted([*wanted, 2]) if has_parts else None):
            continue
        try:
            values = container.peek(name)
        except InputError:
            continue
        is_named_so = _LIKE_A_PATH.fullmatch(plain(name).rpartition(".")[2])
        if (
            values.dtype.kind in "fc"
            and values.any()
            and (values.imag.any() or (is_named_so and (abs(values) < 1).all()))
        ):
            advice = f"Give --direct {printable(name)}, or --direct none (channels.direct in a study)."
            yield f"{printable(name)} is shaped like a direct path, and is not used. {advice}"


def of_coupling(label: str, matrices: Complex, kind: str, states_reference: bool) -> Iterator[str]:
    """Say so if a coupling, (..., M, M), seems to be of another kind or unit than it is read as."""
    name = printable(label)
    advice = f"If it is one, {STATE_THE_KIND}; if not, give --coupling-kind scattering."
    if not kind and _LIKE_Z_OR_Y.search(label.rpartition(":")[2]):
        yield f"{name} is named like an impedance or an admittance. {advice}"
    elif not kind and _has_positive_real_part(matrices):
        yield f"{name} has a positive real part, as an impedance or an admittance has and S seldom does. {advice}"
    own_terms = np.abs(np.diagonal(matrices, axis1=-2, axis2=-1))
    is_far_from_z0 = {"impedance": (own_terms < 5).all(), "admittance": (own_terms > 0.2).all()}
    if is_far_from_z0.get(kind) and not states_reference:
        unit = "ohms" if kind == "impedance" else "siemens"
        yield (
            f"{name} has a diagonal near {own_terms.mean():.2g}, which is far from a matched element's in {unit}. "
            f"If it is normalised, give that resistance with {both_names('coupling_reference_ohm')}; "
            f"if it is in {unit}, give 1."
        )


def _has_positive_real_part(matrices: Complex) -> bool:
    """A passive array's Z and Y have it. Noise may leave a mode that hardly radiates a little below zero."""
    eigenvalues = np.linalg.eigvalsh(matrices.real + matrices.real.mT)
    return bool((eigenvalues[..., 0] > -0.01 * eigenvalues[..., -1]).all())


def of_unused_coupling(container: Container, used: Collection[str], sizes: Sizes) -> Iterator[str]:
    """Name what could be a coupling: symmetric M × M matrices that are neither diagonal nor a saved surface."""
    square = [sizes["elements"]] * 2
    shapes = [
        sorted(long_axes(square + more)) for more in ([], [sizes["tones"]], [sizes["tones"], sizes["realizations"]])
    ]
    for name in container.names:
        if name in used or sorted(long_axes(container.entry(name).shape)) not in shapes:
            continue
        matrices = symmetric_matrices(container, name, sizes["elements"], _ASYMMETRY)
        if matrices is not None and np.triu(matrices, 1).any() and not is_unitary(matrices):
            typed = shlex.quote(printable(name))
            advice = (
                f"Give --coupling {typed} and its --coupling-kind, or --coupling none (channels.coupling in a study)."
            )
            yield f"{printable(name)} is symmetric and shaped like the elements' coupling, and is not used. {advice}"


def symmetric_matrices(container: Container, name: str, size: int, asymmetry: float) -> Complex | None:
    """Return an array as matrices, (..., size, size), if it is symmetric in two axes, to this relative error."""
    try:
        values = container.peek(name)
    except InputError:
        return None
    if values.dtype.kind not in "fc" or not np.isfinite(values).all():
        return None
    for pair in itertools.combinations(np.flatnonzero(np.array(values.shape) == size), 2):
        matrices = np.moveaxis(values, pair, (-2, -1))
        if np.abs(matrices - matrices.mT).max() <= asymmetry * np.abs(matrices).max():
            return matrices
    return None


def is_unitary(matrices: Complex) -> bool:
    """Return whether all of these matrices are lossless, as a saved surface is."""
    return np.allclose(matrices @ adjoint(matrices), np.eye(matrices.shape[-1]), atol=1e-4)
