"""Signs that a file means something else than it was read as. Each names the option that settles it.

A file with such an ambiguity is not solved.
"""

import itertools
import re
import shlex
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real, adjoint
from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.axes import AXES_OF, Axes, Sizes, long_axes
from bdris_wpt.readers.containers import Container, printable
from bdris_wpt.readers.locate import Found, imaginary_twin, plain
from bdris_wpt.readers.options import HOPS, both_names

_PATH_LOSS = (
    "Was the path loss normalised away? The rectifier is not linear, so the design depends on the true scale. "
    f"Give each path's loss with {both_names('path_loss_db')}, or 0 if the file is meant as it is."
)
# A real array of that shape is more often a list of frequencies or delays, so its name must fit too.
_LIKE_A_PATH = re.compile(r"(d|[gh][a-z0-9]{0,3}|.*direct.*)(re|im|real|imag)?")
_LIKE_A_COUPLING = re.compile(r".*(coupl|mutual).*|[syz]_?(ii|ss|ris)", re.IGNORECASE)
_LIKE_Z_OR_Y = re.compile(r"(?<![a-z])[yz][a-z]{0,3}(?![a-z])|imped|admit", re.IGNORECASE)
_LIKE_A_SECOND_PART = re.compile(r"(?<![a-zA-Z])(?i:im|imag|phase|angle|arg)(?![a-z])|(?i:imag|phase)|Im(?![a-z])")
_NEARLY_LOSSLESS = 0.5  # a power gain that two real hops do not both reach
_ASYMMETRY = 0.1  # of the largest entry: a measured coupling is weak, and has noise
STATE_THE_KIND = "give --coupling-kind impedance or admittance (channels.coupling_kind in a study)"


def of_scale(paths: Mapping[str, Complex]) -> Iterator[str]:
    """Say so if the size of these paths, by their roles, suggests a missing path loss.

    The paths are (R, N, M, K), (R, N, M, U) and (R, N, U, K). None delivers more power than it is given.
    """
    gains = {role: np.sum(np.abs(path) ** 2, axis=2) for role, path in paths.items()}
    if above := [f"{role} {gain.max():.3g}" for role, gain in gains.items() if gain.max() > 1 + 1e-5]:
        yield f"power gain above 1 ({', '.join(above)}), which no passive channel has. {_PATH_LOSS}"
    elif unit := [role for role, gain in gains.items() if _has_unit_norm(gain)]:
        names = (f"{role} {'hop' if role in HOPS else 'path'}" for role in unit)
        yield f"the {' and the '.join(names)} has unit norm. {_PATH_LOSS}"
    elif all(role in gains and gains[role].max() > _NEARLY_LOSSLESS for role in HOPS):
        yield f"neither hop loses as much as 3 dB. {_PATH_LOSS}"


def _has_unit_norm(gains: Real) -> bool:
    """At its strongest; or summed over the tones, the antennas, both, or the whole file."""
    totals = [gains.max(), *(gains.sum(axis=axes) for axes in (1, 2, (1, 2), (0, 1, 2)))]
    return any(np.allclose(total, 1, rtol=0, atol=1e-5) for total in totals)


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


def of_unused_part(container: Container, used: Collection[str], role: str, hop: Found) -> Iterator[str]:
    """Name what could be the imaginary part or the phase of a hop that is real."""
    if hop.values.imag.any():
        return
    for name in container.names:
        if name not in used and container.entry(name).shape == hop.values.shape and _LIKE_A_SECOND_PART.search(name):
            first, second = printable(hop.label), printable(name)
            yield (
                f"{first} is real, and {second} beside it is not used. If that is its imaginary part, give "
                f"--{role} {first},{second}; if it is its phase, save the complex array; if neither, give "
                f"--{role} {first} (channels.{role} in a study)."
            )
            return


def of_unused_path(container: Container, used: Collection[str], sizes: Sizes) -> Iterator[str]:
    """Name what could be a direct path, also one that all realizations or all tones share."""
    whole = sorted(long_axes(sizes[axis] for axis in AXES_OF["direct"]))
    shapes = _shapes_within((*whole, 2))  # that axis may hold the real and imaginary parts
    for name in container.names:
        shape = sorted(long_axes(container.entry(name).shape))
        values = _numbers_in(container, name) if name not in used and shape in shapes else None
        if values is None or values.dtype.kind not in "fc" or not values.any():
            continue
        is_complex = values.imag.any()
        is_named_so = _is_named_like_a_path(name) or imaginary_twin(name) in container.entries
        # A workspace has many single numbers, so one of them must be both complex and named like a path.
        is_likely = (is_complex or is_named_so) if shape or not whole else (is_complex and is_named_so)
        if (is_complex and shape == whole) or (is_likely and (abs(values) < 1).all()):
            advice = f"Give --direct {printable(name)}, or --direct none (channels.direct in a study)."
            yield f"{printable(name)} is shaped like a direct path, and is not used. {advice}"


def _is_named_like_a_path(name: str) -> bool:
    has_subscript = name.rpartition(".")[2].lower().startswith(("g_", "h_"))
    return has_subscript or bool(_LIKE_A_PATH.fullmatch(plain(name).rpartition(".")[2]))


def _shapes_within(sizes: tuple[int, ...]) -> list[list[int]]:
    """Return the sorted shapes that have any of these axes."""
    return [sorted(each) for count in range(len(sizes) + 1) for each in itertools.combinations(sizes, count)]


def _numbers_in(container: Container, name: str) -> NDArray[Any] | None:
    """Return an array without using it, if it holds numbers."""
    try:
        values = container.peek(name)
    except InputError:
        return None
    return values if values.dtype.kind in "iufc" else None


def of_coupling(label: str, matrices: Complex, kind: str, states_reference: bool) -> Iterator[str]:
    """Say so if a coupling, (..., M, M), seems to be of another kind or unit than it is read as."""
    name = printable(label)
    advice = f"If it is one, {STATE_THE_KIND}; if not, give --coupling-kind scattering."
    if not kind and _LIKE_Z_OR_Y.search(label.rpartition(":")[2]):
        yield f"{name} is named like an impedance or an admittance. {advice}"
    elif not kind and _has_positive_real_part(matrices):
        yield f"{name} has a positive real part, as an impedance or an admittance has and S seldom does. {advice}"
    own_terms = np.diagonal(matrices, axis1=-2, axis2=-1)
    if kind in ("impedance", "admittance") and not states_reference and _seems_normalised(own_terms, kind):
        mean = np.abs(own_terms).mean()
        unit = "ohms" if kind == "impedance" else "siemens"
        yield (
            f"{name} has a diagonal near {mean:.2g}, which is far from a matched element's in {unit}. "
            f"If it is normalised, give that resistance with {both_names('coupling_reference_ohm')}; "
            f"if it is in {unit}, give 1."
        )


def _seems_normalised(own_terms: Complex, kind: str) -> bool:
    """Only a short antenna has under 5 Ω of resistance, and that one has hundreds of ohms of reactance."""
    impedances = own_terms if kind == "impedance" else 1 / (own_terms + 1e-300)
    return bool(((impedances.real < 5) & (np.abs(impedances) < 50)).all())


def _has_positive_real_part(matrices: Complex) -> bool:
    """A passive array's Z and Y have it. Noise may leave a mode that hardly radiates a little below zero."""
    eigenvalues = np.linalg.eigvalsh(matrices.real + matrices.real.mT)
    return bool((eigenvalues[..., 0] > -0.01 * eigenvalues[..., -1]).all())


def of_unused_coupling(container: Container, used: Collection[str], sizes: Sizes) -> Iterator[str]:
    """Name what could be a coupling: M × M matrices that are named like one, or are symmetric like one."""
    square = [sizes["elements"]] * 2
    shapes = [sorted(long_axes(square + more)) for more in _shapes_within((sizes["tones"], sizes["realizations"], 2))]
    for name in container.names:
        if name in used or sorted(long_axes(container.entry(name).shape)) not in shapes:
            continue
        if _LIKE_A_COUPLING.fullmatch(name.rpartition(".")[2]) and sizes["elements"] > 1:
            values = _numbers_in(container, name)
            is_like_a_coupling = values is not None and bool(values.any())
        else:
            matrices = symmetric_matrices(container, name, sizes["elements"], _ASYMMETRY)
            is_like_a_coupling = matrices is not None and _is_neither_diagonal_nor_unitary(matrices)
        if is_like_a_coupling:
            typed = shlex.quote(printable(name))
            advice = (
                f"Give --coupling {typed} and its --coupling-kind, or --coupling none (channels.coupling in a study)."
            )
            yield f"{printable(name)} is shaped like the elements' coupling, and is not used. {advice}"


def symmetric_matrices(container: Container, name: str, size: int, asymmetry: float) -> Complex | None:
    """Return an array as matrices, (..., size, size), if it is symmetric in two axes, to this relative error."""
    values = _numbers_in(container, name)
    if values is None or values.dtype.kind not in "fc" or not np.isfinite(values).all():
        return None
    for pair in itertools.combinations(np.flatnonzero(np.array(values.shape) == size), 2):
        matrices = np.moveaxis(values, pair, (-2, -1))
        if np.abs(matrices - matrices.mT).max() <= asymmetry * np.abs(matrices).max():
            return matrices
    return None


def _is_neither_diagonal_nor_unitary(matrices: Complex) -> bool:
    """A saved surface is lossless, and so unitary."""
    is_unitary = np.allclose(matrices @ adjoint(matrices), np.eye(matrices.shape[-1]), atol=1e-4)
    return bool(np.triu(matrices, 1).any()) and not is_unitary
