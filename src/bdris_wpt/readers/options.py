"""How a user says what to read from a file."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from bdris_wpt.base.errors import InputError, require_choice
from bdris_wpt.base.parameters import Checked, parameter

HOPS = ("incident", "reflected")
ROLES = (*HOPS, "direct", "coupling")
PORT_KEYS = ("transmit_ports", "receive_ports", "band_hz")  # for Touchstone files; the others are for arrays
_IN_FILE = re.compile(r"(.+\.\w{1,5}):([^:]*)|(.+\.(?:npy|npz|mat|h5|hdf5))", re.IGNORECASE)
COUPLING_KINDS = {"s": "scattering", "z": "impedance", "y": "admittance"}


def coupling_kind(text: str) -> str:
    """Return the kind of a coupling matrix by its name or its letter; empty if none is stated."""
    word = text.strip().lower()
    kind = COUPLING_KINDS.get(word, word)
    if kind:
        require_choice("channels.coupling_kind", kind, COUPLING_KINDS.values())
    return kind


@dataclass(frozen=True)
class FileOptions(Checked):
    """What a user says about a file's arrays. An empty text leaves that to be found from the file."""

    axes: str = parameter("", None, "The arrays' axes in order, such as elements,tones")
    incident: str = parameter("", None, "The array from the transmitter to the surface: NAME, RE,IM or FILE:NAME")
    reflected: str = parameter("", None, "The array from the surface to the rectenna: NAME, RE,IM or FILE:NAME")
    direct: str = parameter("", None, "The array of the direct path, or 'none' to ignore it")
    coupling: str = parameter("", None, "The array of the elements' mutual coupling, or 'none' to ignore it")
    incident_axes: str = parameter("", None, "The axes of the incident array alone")
    reflected_axes: str = parameter("", None, "The axes of the reflected array alone")
    direct_axes: str = parameter("", None, "The axes of the direct array alone")
    transmit_ports: str = parameter(
        "", None, "The transmitting ports of a Touchstone file, as in 1,2; by default the first"
    )
    receive_ports: str = parameter("", None, "The receiving ports of a Touchstone file; by default the last")
    band_hz: str = parameter("", None, "The frequencies to take from a Touchstone file: LOW,HIGH or LOW,HIGH,SPACING")
    coupling_kind: str = parameter(
        "",
        coupling_kind,
        "What the coupling holds: scattering (if not stated), impedance in ohms or admittance in siemens",
    )

    coupling_reference_ohm: str = parameter(
        "", None, "The resistance to which a coupling's Z or Y is normalised; 1 if it is in ohms or siemens"
    )
    path_loss_db: str = parameter(
        "", None, "The loss that normalised paths lack: one for both hops, or INCIDENT,REFLECTED[,DIRECT]; 0 for none"
    )


def both_names(key: str) -> str:
    """Return an option as it is typed on the command line, and in a study."""
    return f"{flag(key)} (channels.{key} in a study)"


def flag(key: str) -> str:
    """Return a key as it is typed on the command line."""
    return f"--{key.replace('_', '-')}"


class Place(NamedTuple):
    """An array's file, or "" for the main one; and its name, or "" if it is to be found."""

    file: str
    name: str


def places(text: str) -> list[Place]:
    """Return one array, or its real and imaginary parts. The second lies in the first's file unless it names one."""
    found: list[Place] = []
    for part in map(str.strip, text.split(",")):
        match = _IN_FILE.fullmatch(part)
        found.append(
            Place(match[1] or match[3], match[2] or "") if match else Place(found[0].file if found else "", part)
        )
    return found


def files_in(text: str) -> list[str]:
    """Return the other files that an option names."""
    return [place.file for place in places(text) if place.file]


def with_files_renamed(text: str, rename: Callable[[str], str]) -> str:
    """Return an option with other names for its files."""
    if not files_in(text):
        return text
    return ",".join(f"{rename(file)}:{name}".removesuffix(":") if file else name for file, name in places(text))


def numbers_in(key: str, text: str, example: str) -> list[float]:
    """Return the numbers of a list as people type it."""
    try:
        return [float(word) for word in re.findall(r"[^\s,;:()\[\]]+", text)]
    except ValueError:
        raise InputError(f"{key}: must be numbers, as in {example}; not {text!r:.80}") from None
