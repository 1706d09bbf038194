"""Files for a researcher who designs in another language: channels out, and their designs in."""

from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import Channel, stacked
from bdris_wpt.model.coupling import for_export
from bdris_wpt.model.link_size import LinkSize
from bdris_wpt.readers.axes import AXES, AXES_OF, Axes, long_axes
from bdris_wpt.readers.containers import Container, open_container
from bdris_wpt.storage.atomic import write_arrays

FORMAT_VERSION = 1
_USUAL_NAMES = {"theta": ("theta", "phi"), "waveform": ("waveform", "s", "w")}


def write_channels(path: Path, channels: list[Channel], settings: dict[str, Any]) -> None:
    """Write channels and their settings for another language.

    A .npz has the realizations first. A .mat has them last, and the tones before them.
    """
    paths = stacked(channels) | for_export([channel.coupling for channel in channels], channels[0].tones)
    is_matlab = path.suffix.lower() == ".mat"
    is_array = channels[0].direct.ndim > 1
    arrays = {
        name: _for_matlab(values, name in AXES_OF and is_array) if is_matlab else values
        for name, values in paths.items()
    }
    axes: dict[str, Axes] = {"axes": AXES[::-1] if is_matlab else AXES}
    if is_array:
        axes = {f"{role}_axes": own[2:] + own[1::-1] if is_matlab else own for role, own in AXES_OF.items()}
    stated = {name: ",".join(each) for name, each in axes.items()}
    write_arrays(path, arrays | stated | {"format_version": FORMAT_VERSION} | settings)


def _for_matlab(values: Complex, holds_matrices: bool) -> Complex:
    return values.transpose(2, 3, 1, 0) if holds_matrices else values.T


def read_designs(
    path: Path, count: int, size: LinkSize, theta: str = "", waveform: str = ""
) -> tuple[Complex, Complex]:
    """Return Θ, (R, M, M), and s, (R, N) or (R, N, K). The arrays' axes may be in that order, or reversed."""
    elements = size.elements
    waveform_shape = (size.tones, size.antennas) if size.is_array else (size.tones,)
    with open_container(path) as container:
        names = [_find(container, role, given) for role, given in (("theta", theta), ("waveform", waveform))]
        surfaces, weights = (checked_array(name, container.load(name)) for name in names)
        surfaces_by_order = _readings(names[0], surfaces, count, (elements, elements))
        weights_by_order = _readings(names[1], weights, count, waveform_shape)
        # Where R equals M, only one reading gives symmetric matrices. Where it equals N, s is stored as Θ is.
        order = min(surfaces_by_order, key=lambda key: np.abs(surfaces_by_order[key] - surfaces_by_order[key].mT).max())
        if 1 in (count, elements) and len(weights_by_order) > 1:  # Θ tells nothing
            order = "last" if container.is_matlab and "format_version" not in container.shapes else "first"
        return surfaces_by_order[order], weights_by_order.get(order, next(iter(weights_by_order.values())))


def _readings(name: str, values: Complex, count: int, each: tuple[int, ...]) -> dict[str, Complex]:
    readings = {}
    if long_axes(values.shape) == long_axes((count, *each)):
        readings["first"] = values.reshape(count, *each)
    if long_axes(values.shape) == long_axes(backwards := (*each[::-1], count)):
        readings["last"] = values.reshape(backwards).T
    if not readings:
        raise InputError(
            f"{name} has the shape {values.shape}, but these channels need {backwards} or {(count, *each)}"
        )
    return readings


def _find(container: Container, role: str, given: str) -> str:
    for wanted in [given] if given else _USUAL_NAMES[role]:
        if len(matches := [name for name in container.shapes if name == given or name.lower() == wanted]) == 1:
            return matches[0]
    raise InputError(f"name the array of {role} with --{role}. The file holds: {container.listing()}")
