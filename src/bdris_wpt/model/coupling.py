"""Mutual coupling among the elements, as the scattering matrix S of the array itself.

A user gives S as (M, M), or as (N, M, M) with one per tone. All else here has the shapes of a `Link`.
"""

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError

MAX_COUPLED_ELEMENTS = 1024
MAX_COUPLING_ENTRIES = 2**24
NOISE_TOLERANCE = 0.01  # −40 dB, about what a calibrated network analyser leaves
LEAST_LOSS = 1e-9  # of any mode of the array; one without loss could be driven without bound


def checked_coupling(given: ArrayLike | None, tones: int, elements: int) -> Complex | None:
    """Return S without the noise that makes it active or not reciprocal; None if it is zero; or refuse it."""
    if given is None:
        return None
    coupling = checked_array("coupling", given)
    square = (elements, elements)
    if coupling.shape not in (square, (tones, *square)):
        raise InputError(f"coupling must have the shape {square} or {(tones, *square)}, not {coupling.shape}")
    if not coupling.any():
        return None
    if coupling.ndim == 3 and (coupling == coupling[0]).all():
        coupling = coupling[0]
    if elements > MAX_COUPLED_ELEMENTS or coupling.size > MAX_COUPLING_ENTRIES:
        limits = f"{MAX_COUPLED_ELEMENTS} elements and {MAX_COUPLING_ENTRIES:,} entries"
        raise InputError(f"coupling has the shape {coupling.shape}, above the limits of {limits}")
    if (error := np.abs(coupling - coupling.mT).max()) > NOISE_TOLERANCE:
        raise InputError(
            f"coupling is not reciprocal: it differs from its transpose by {error:.3g}, "
            f"above the {NOISE_TOLERANCE} allowed for noise"
        )
    coupling = (coupling + coupling.mT) / 2
    if (gain := np.linalg.svd(coupling, compute_uv=False).max()) > 1 + NOISE_TOLERANCE:
        raise InputError(
            f"coupling is not passive: its largest singular value is {gain:.4g}, which exceeds 1 by {gain - 1:.3g}, "
            f"above the {NOISE_TOLERANCE} allowed for noise. It must hold S-parameters, as amplitudes and not in dB"
        )
    if gain > 1 - LEAST_LOSS / 2:
        # A mode that noise has lifted above 1 is put as far below it, since its loss is known no better than that.
        left, gains, right = np.linalg.svd(coupling)
        passive = (left * np.minimum(1 - np.abs(1 - gains), 1 - LEAST_LOSS)[..., None, :]) @ right
        coupling = (passive + passive.mT) / 2
    coupling.flags.writeable = False
    return coupling


def with_tone_axis(coupling: Complex | None) -> Complex | None:
    """Return a user's S as a `Link` holds it, (F, M, M)."""
    if coupling is None:
        return None
    return coupling.reshape(-1, *coupling.shape[-2:])


def without_lone_axis(coupling: Complex | None) -> Complex | None:
    """Return a link's S as users see it: (M, M) if it is the same on all tones."""
    if coupling is not None and len(coupling) == 1:
        return coupling[0]
    return coupling


def require_one_kind(couplings: list[Complex | None]) -> None:
    """Refuse realizations whose couplings do not fit into one array."""
    if len({None if coupling is None else coupling.shape for coupling in couplings}) > 1:
        raise InputError("the coupling must be of one kind in all realizations: none, one matrix, or one per tone")


def for_export(couplings: list[Complex | None], tones: int) -> dict[str, Complex]:
    """Return the realizations' S as an array to write: once if they share it, and else as (R, N, M, M)."""
    first = couplings[0]
    if first is None:
        return {}
    each = np.array(couplings)
    if (each == first).all():
        return {"coupling": first}
    # With both axes, so that neither is taken for the other.
    square = first.shape[-2:]
    return {"coupling": np.broadcast_to(each.reshape(len(each), -1, *square), (len(each), tones, *square))}
