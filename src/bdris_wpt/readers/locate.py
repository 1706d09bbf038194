"""Which of a file's arrays, or of another file's, is which path."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import NamedTuple, NoReturn

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.readers.axes import Axes, long_axes, parse_axes
from bdris_wpt.readers.containers import MEMBER, Container
from bdris_wpt.readers.formats.entries import joined
from bdris_wpt.readers.options import HOPS, Place, places

# Compared in lower case, without underscores.
_USUAL_NAMES = {
    "incident": ("incident", "hi", "hinc", "hincident"),
    "reflected": ("reflected", "hr", "href", "hrefl", "hreflected"),
    "direct": ("direct", "hd", "hdir", "hdirect"),
    "coupling": ("coupling",),
}

_REAL_PART = re.compile(r"(re|real)(?=$|_)", re.IGNORECASE)
# Opens another file by the name that an option has for it.
Opener = Callable[[str], AbstractContextManager[Container]]


class Found(NamedTuple):
    """An array, and what its file says of it. `names` are those that it takes up in the main file."""

    label: str
    values: Complex
    is_matlab: bool
    cell_axes: int
    stated_axes: Axes
    names: tuple[str, ...]


def plain(name: str) -> str:
    """Return a name in lower case and without separators, for comparing."""
    return re.sub(r"[\s_-]", "", name).lower().replace("/", ".").strip(".")


def imaginary_twin(name: str) -> str:
    """Return the name of the imaginary part, such as `H_im` for `H_re`; or "" if this is no real part's name."""

    def imaginary(real: re.Match[str]) -> str:
        word = "im" if len(real[0]) == 2 else "imag"
        return word.upper() if real[0].isupper() else word.capitalize() if real[0][0].isupper() else word

    twin, count = _REAL_PART.subn(imaginary, name)
    return twin if count else ""


def find(container: Container, role: str, given: str, open_other: Opener, beside: str = "") -> Found | None:
    """Return the array that is given, or else one of a usual name. `beside` is the struct that holds the hops."""
    if re.search(r"\{[^}]*[,:]", given):
        raise InputError(f"--{role} {given}: name a cell's member by one number, counted down the columns from 1")
    wanted = [Place("", given)] if given in container.entries else places(given)
    if len(wanted) > 2 or (len(wanted) == 2 and Place("", "") in wanted):
        raise InputError(f"--{role} {given}: name one array, or two as RE,IM")
    parts = []
    for file, name in wanted:
        if file:
            with open_other(file) as other:
                only = next(iter(other.entries)) if len(other.entries) == 1 and not name else name
                name = usual_name(other, role, only) or _missing(other, role)
                parts.append(_loaded(other, role, name)._replace(label=f"{file}:{name}", names=()))
        elif found := usual_name(container, role, name, beside):
            parts.append(_loaded(container, role, found))
        else:
            return _missing(container, role) if role in HOPS else None
    if len(parts) == 1:
        return parts[0]
    real, imaginary = parts
    if real.values.shape != imaginary.values.shape or real.values.imag.any() or imaginary.values.imag.any():
        raise InputError(f"{real.label} and {imaginary.label} must be real and of one shape, to be a hop's two parts")
    values = joined(real.values.real, imaginary.values.real)
    return real._replace(label=f"{real.label},{imaginary.label}", values=values, names=real.names + imaginary.names)


def usual_name(container: Container, role: str, given: str = "", beside: str = "") -> str | None:
    """Return the name in the file, if one fits."""
    names = list(container.entries)
    if given in names:
        return given
    if len(members := [name for name in names if MEMBER.search(name) and plain(name) == plain(given)]) == 1:
        return members[0]  # an excerpt holds a cell's member without the cell
    if numbers := [member[0] for member in MEMBER.finditer(given)]:
        cell = usual_name(container, role, MEMBER.sub("", given))
        return cell and cell + "".join(numbers)
    if container.format == "NumPy .npy" and not given:
        return names[0] if role == "incident" else None
    wanted = (plain(given),) if given else [plain(f"{beside}.{name}") for name in _USUAL_NAMES[role]]
    matches = [name for name in names if plain(name) in wanted]
    if not matches and not given and role in HOPS:  # in a struct or a group
        matches = [name for name in names if plain(name).rpartition(".")[2] in _USUAL_NAMES[role]]
    if role == "coupling" and not given:  # not a flag or a word of that name
        matches = [name for name in matches if len(long_axes(container.entries[name].shape)) > 1]
    if len(matches) > 1:
        raise InputError(f"{' and '.join(matches)} could each be the {role} channel; {_how(role)}")
    if given and not matches:
        raise InputError(f"no array is named {given!r}. The file holds: {container.listing()}")
    return matches[0] if matches else None


def _how(role: str) -> str:
    return f"name it with --{role} (channels.{role} in a study)"


def _missing(container: Container, role: str) -> NoReturn:
    both = ". A BD-RIS needs both hops apart: their cascade holds only what a D-RIS sees" if role in HOPS else ""
    raise InputError(f"no {role} channel was found; {_how(role)}{both}. The file holds: {container.listing()}")


def _loaded(container: Container, role: str, name: str) -> Found:
    values = checked_array(name, container.load(name))
    entry = container.entry(name)
    return Found(name, values, container.is_matlab, entry.cell_axes, stated_axes(container, f"{role}_axes"), (name,))


def stated_axes(container: Container, name: str) -> Axes:
    """Return those in a text variable of this name, if there is one."""
    if name not in container.entries or isinstance(container.entries[name].read, str):
        return ()
    text = container.load(name)
    return parse_axes(",".join(text.astype(str).ravel())) if text.dtype.kind in "SU" else ()
