"""Which axis of a user's array is which."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.errors import InputError, suggestion
from bdris_wpt.readers.formats.entries import joined

AXES = ("realizations", "tones", "elements")
AXES_OF = {
    "incident": (*AXES, "antennas"),
    "reflected": (*AXES, "receivers"),
    "direct": ("realizations", "tones", "receivers", "antennas"),
}
EVERY_AXIS = (*AXES, "receivers", "antennas")
PARTS, SPARE = "parts", "_"  # the real and imaginary parts; any axis of length one
_SYNONYMS = {"subcarriers": "tones", "realisations": "realizations", "users": "receivers"}

Axes = tuple[str, ...]
Sizes = dict[str, int]


def axis_name(word: str) -> str | None:
    """Return our name for an axis as a user calls it, if it is one."""
    plural = word.lower().removesuffix("s") + "s"
    name = _SYNONYMS.get(plural, plural)
    return name if name in (*EVERY_AXIS, PARTS) else None


def parse_axes(text: str) -> Axes:
    """Return the axes that a text lists, or refuse it."""
    names = []
    for word in re.findall(r"[^\s,;()\[\]]+", text):
        if word.lower().removesuffix("s") in ("tap", "delay", "path"):
            raise InputError(
                f"axes: {word} are an impulse response, and the tones need a frequency response. "
                "Take the FFT along that axis (or sum the paths with their delays' phases), and call it tones"
            )
        if (name := SPARE if word in (SPARE, "1") else axis_name(word)) is None:
            raise InputError(f"axes: unknown axis {word!r}; {suggestion(word, (*EVERY_AXIS, PARTS))}")
        names.append(name)
    named = [name for name in names if name != SPARE]
    if not named or len(set(named)) < len(named):
        raise InputError(f"axes: name each axis once, as in elements,tones; not {text!r}")
    return tuple(names)


def long_axes(shape: Iterable[int]) -> tuple[int, ...]:
    """Return a shape without its axes of length one."""
    return tuple(size for size in shape if size != 1)


def numpy_axes(role: str, shape: tuple[int, ...]) -> Axes:
    """Return the default: up to three axes are the last of `AXES`, and a fourth holds the antennas or receivers."""
    count = len(long_axes(shape))
    if len(shape) <= 3:
        return AXES[-max(len(shape), 1) :]
    return AXES_OF[role] if count > 3 or (count < 3 and len(shape) == 4) else AXES[-max(count, 1) :]


def stored_shape(shape: tuple[int, ...], count: int, is_matlab: bool, cell_axes: int = 0) -> tuple[int, ...] | None:
    """Return the shape with `count` axes, if dropping or restoring axes of length one leaves one reading."""
    own, cell = shape[: len(shape) - cell_axes], shape[len(shape) - cell_axes :]
    if math.prod(shape) == 1:
        return (1,) * count
    if len(shape) > count:
        return next((each for each in (long_axes(shape), long_axes(own) + cell) if len(each) == count), None)
    if is_matlab:  # which drops trailing axes of length one
        return own + (1,) * (count - len(shape)) + cell
    return shape if len(shape) == count else None


def arrange(name: str, values: NDArray[Any], axes: Axes, wanted: Axes) -> NDArray[Any]:
    """Return an array whose axes are `axes` with the `wanted` ones, and with its parts joined."""
    if PARTS in axes:
        if values.shape[place := axes.index(PARTS)] != 2 or values.imag.any():
            raise InputError(f"{name} must be real, with an axis of length 2 for its parts, not {values.shape}")
        values = joined(*np.moveaxis(values.real, place, 0))
        axes = axes[:place] + axes[place + 1 :]
    for axis, size in zip(axes, values.shape, strict=True):
        if axis not in wanted and size > 1:
            raise InputError(f"{name} has the shape {values.shape}, but its axis {axis} must have the length 1")
    sizes = dict(zip(axes, values.shape, strict=True))
    order = sorted(range(len(axes)), key=lambda index: wanted.index(axes[index]) if axes[index] in wanted else -1)
    return values.transpose(order).reshape([sizes.get(axis, 1) for axis in wanted])


def direct_path_orders(shape: tuple[int, ...], axes: Axes, sizes: Sizes) -> list[Axes]:
    """Return the namings of a direct path's long axes: by the hops' shared `axes` if they name all, or else by size."""
    sizes = sizes | {PARTS: 2}
    needed = [axis for axis in AXES_OF["direct"] if sizes[axis] > 1]
    if PARTS in axes and math.prod(shape) == 2 * math.prod(sizes[axis] for axis in needed):
        needed.append(PARTS)
    orders = (
        [tuple(axis for axis in axes if axis in needed)] if set(needed) <= set(axes) else itertools.permutations(needed)
    )
    return [order for order in orders if tuple(sizes[axis] for axis in order) == long_axes(shape)]


def arrange_coupling(name: str, values: NDArray[Any], axes: Axes, sizes: Sizes) -> NDArray[Any]:
    """Return (R or 1, N or 1, M, M). Beside two of elements, the array has no axis, the tones, or all the hops'."""
    readings, sizes, square = [], sizes | {PARTS: 2}, (sizes["elements"],) * 2
    for kept in itertools.product(((), (PARTS,)), ((), ("tones",), ("tones", "realizations"))):
        others = tuple(axis for axis in axes if axis in sum(kept, ()))
        shape = tuple(sizes[axis] for axis in others)
        if PARTS in others and values.imag.any():
            continue
        for first in range(len(others), -1, -1):
            if long_axes(values.shape) == long_axes((*shape[:first], *square, *shape[first:])):
                flat = values.reshape(*shape[:first], -1, *shape[first:])
                arranged = arrange(name, flat, (*others[:first], "elements", *others[first:]), AXES)
                readings.append((PARTS in axes and PARTS not in others, arranged.reshape(*arranged.shape[:2], *square)))
    if not readings:
        raise InputError(
            f"{name} has the shape {values.shape}, but a coupling is {sizes['elements']} x {sizes['elements']}: "
            "once, for each tone, or for each tone and realization. To ignore it, give --coupling none"
        )
    # Where there are as many tones as elements, only the right reading is reciprocal.
    _, best = min(readings, key=lambda reading: (reading[0], np.abs(reading[1] - reading[1].mT).max()))
    return best


def possible_axes(shape: tuple[int, ...], direct_shape: tuple[int, ...] | None, counts: Sizes) -> list[Axes]:
    """Return every naming of the long axes that agrees with the direct path and with counts stated in the file."""
    long = long_axes(shape)
    if not long:
        return [("elements",)]
    possible = []
    for axes in itertools.permutations(AXES[::-1], len(long)):
        sizes = dict.fromkeys(EVERY_AXIS, 1) | dict(zip(axes, long, strict=True))
        agrees = all(sizes[axis] == count for axis, count in counts.items())
        if agrees and (direct_shape is None or direct_path_orders(direct_shape, axes, sizes)):
            possible.append(axes)
    return possible
