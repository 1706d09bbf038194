"""Guess the options that read a file, for `bdris-wpt inspect`. Nothing is solved on a guess."""

import itertools
import math
import re
from contextlib import suppress

from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.ambiguities import symmetric_matrices
from bdris_wpt.readers.axes import AXES, AXES_OF, EVERY_AXIS, PARTS, Axes, Sizes, direct_path_orders, long_axes
from bdris_wpt.readers.containers import Container
from bdris_wpt.readers.locate import imaginary_twin, usual_name
from bdris_wpt.readers.options import HOPS

_LIKE_A_SURFACE = re.compile(r"(^|[._])(theta|phi)", re.IGNORECASE)

Options = dict[str, str]


def possible_readings(container: Container) -> list[Options]:
    """Return each set of options that the arrays' sizes allow, the likeliest first."""
    arrays = _candidates(container)
    usual = {}
    for role in HOPS:
        with suppress(InputError):
            if (found := usual_name(container, role)) and found in arrays:
                usual[role] = found
    others = (name for name in arrays if name not in usual.values() and _could_be_a_path(container, name, arrays[name]))
    largest = list(itertools.islice(others, 3 - len(usual)))
    unnamed = sorted(largest[: 2 - len(usual)], key=lambda name: (_hint(name), _place(container, name)))
    third = largest[len(unnamed) :]
    if len(usual) + len(unnamed) < 2:
        return []
    hops = {role: usual.get(role) or unnamed.pop(0) for role in HOPS}
    names = {role: name for role, name in hops.items() if role not in usual}

    namings = [_namings(container, role, name, long_axes(arrays[name])) for role, name in hops.items()]
    pairs = [pair for pair in itertools.product(*namings) if _agree(*pair)]
    if arrays[hops["incident"]] != arrays[hops["reflected"]]:  # the longest axis that they share is the likeliest
        pairs.sort(key=lambda pair: -pair[0]["elements"])
    with_direct = []
    without = []
    for incident, reflected in pairs:
        options = names | _axes_options(incident, reflected)
        if direct_paths := [each for name in third for each in _as_direct_path(container, name, incident | reflected)]:
            with_direct += [options | each for each in direct_paths]
        else:
            without.append(options)
    return with_direct + without  # a reading that explains a third array is the likelier


def _candidates(container: Container) -> dict[str, tuple[int, ...]]:
    """Return the arrays' shapes, the largest first. Real and imaginary parts are one array, named `RE,IM`."""
    arrays = {name: container.entry(name).shape for name in container.names if callable(container.entry(name).read)}
    for name in list(arrays):
        other = imaginary_twin(name)
        if name in arrays and arrays.get(other) == arrays[name]:
            arrays[f"{name},{other}"] = arrays.pop(name)
            del arrays[other]
    return dict(sorted(arrays.items(), key=lambda item: -math.prod(item[1])))


def _place(container: Container, name: str) -> int:
    return next(place for place, each in enumerate(container.names) if each in (name, name.partition(",")[0]))


def _could_be_a_path(container: Container, name: str, shape: tuple[int, ...]) -> bool:
    """Text and numbers are none. Nor is a symmetric matrix, which is a saved surface or a coupling."""
    if math.prod(shape) <= 1:
        return False
    if name not in container.names:  # two parts
        return True
    if math.prod(shape) < 100_000 and container.load(name).dtype.kind in "SU":
        return False
    if _LIKE_A_SURFACE.search(name):
        return False
    repeated = {size for size in long_axes(shape) if shape.count(size) > 1}
    return all(symmetric_matrices(container, name, size, asymmetry=1e-6) is None for size in repeated)


def _agree(incident: Sizes, reflected: Sizes) -> bool:
    return all(incident.get(axis, 1) == reflected.get(axis, 1) for axis in AXES)


def _axes_options(incident: Sizes, reflected: Sizes) -> Options:
    if list(incident) == list(reflected):
        return {"axes": ",".join(incident)}
    return {"incident_axes": ",".join(incident), "reflected_axes": ",".join(reflected)}


def _as_direct_path(container: Container, name: str, sizes: Sizes) -> list[Options]:
    """Return the ways in which a complex array fits beside hops of these sizes as the direct path."""
    if name not in container.names:
        return []
    sizes = dict.fromkeys(EVERY_AXIS, 1) | sizes
    orders = direct_path_orders(container.entry(name).shape, (), sizes)
    if not orders or container.load(name).dtype.kind != "c":
        return []
    return [{"direct": name, "direct_axes": ",".join(order)} for order in orders]


def _hint(name: str) -> int:
    """Return −1 if a name sounds like the first hop, 1 if like the second, and else 0."""
    words = name.lower()
    return bool(re.search("ref|rx|receiv|user|_?ue|^h_?r$", words)) - bool(re.search("inc|tx|transmit|bs", words))


def _namings(container: Container, role: str, name: str, shape: tuple[int, ...]) -> list[Sizes]:
    """Return each naming of the long axes, with their sizes, the more usual first."""
    has_parts = 2 in shape and name in container.names and container.load(name).dtype.kind != "c"
    places_of_parts = [place for place, size in enumerate(shape) if size == 2][::-1] if has_parts else []
    count = len(shape) - has_parts
    usual: Axes = (AXES[::-1][:count] if container.is_matlab else AXES[-count:]) + AXES_OF[role][3:count]
    orders = dict.fromkeys([usual, *itertools.permutations((*AXES[::-1], AXES_OF[role][3]), count)])
    fitting = [order for order in orders if len(order) == count and "elements" in order]
    if has_parts:
        fitting = [(*order[:place], PARTS, *order[place:]) for place in places_of_parts for order in fitting]
    return [dict(zip(order, shape, strict=True)) for order in fitting]
