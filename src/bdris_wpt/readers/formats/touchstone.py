"""Read Touchstone files, from a network analyser or a field solver.

scikit-rf parses them. It knows fewer spellings than the format allows, so the lines around the data are tidied first.
"""

import io
import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bdris_wpt.base.arrays import Complex
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.text import decoded
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM
from bdris_wpt.readers.formats.entries import DAMAGED, Entries, StoredArray

SUFFIX = re.compile(r"\.([syz]\d+p|ts)", re.IGNORECASE)
MAX_BYTES = 2**28
MAX_PORTS = 1200

_FLAGS = re.IGNORECASE | re.MULTILINE
_OPTION_LINE = re.compile(r"^[ \t]*#([^!\n]*)", _FLAGS)
_COMMENT_LINE = re.compile(r"^[ \t]*!(.*)", _FLAGS)
_TRAILING_COMMENT = re.compile(r"^([ \t]*[^!\s][^!\n]*)!.*", _FLAGS)
_MATRIX_FORMAT = re.compile(r"^[ \t]*\[matrix format\](.*)", _FLAGS)
_DATA_LINE = re.compile(r"^[ \t]*[+.\d]", _FLAGS)
_INFORMATION = re.compile(r"^[ \t]*\[begin information\](?s:.*?)(\[end information\].*|\Z)", _FLAGS)
_END = re.compile(r"^[ \t]*\[end\]", _FLAGS)
_NUMBER = r"[-+]?[.\d]+(?:e[-+]?\d+)?"
# A field solver lists the ports' impedances in comments after each frequency, over as many lines as they take.
_SOLVER_NUMBERS = re.compile(rf"\s*(port impedance)?\s*({_NUMBER}(?:\s+{_NUMBER})+)\s*", _FLAGS)
# Each setting of the option line, with its default first.
_SETTINGS = {"unit": ("ghz", "mhz", "khz", "hz"), "kind": ("s", "y", "z"), "notation": ("ma", "db", "ri")}


def touchstone_entries(path: Path) -> Entries:
    """Return `S`, (frequencies, ports, ports), at Z0, and `frequency_hz`."""
    # Not skrf.Network, which first tries to unpickle the file.
    from skrf.io import Touchstone

    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"is above the limit of {MAX_BYTES:,} bytes; export a narrower band")
    text = io.StringIO(decoded(path.read_bytes()), newline=None).read()
    tidy, kind = _tidied(text)
    counts = re.findall(r"\d+", path.suffix) + re.findall(r"(?i)\[number of ports\]\s*(\d+)", tidy)
    if max(map(int, counts), default=0) > MAX_PORTS:
        raise InputError(f"has more ports than the limit of {MAX_PORTS:,}")
    if re.search(r"^[ \t]*\[mixed-mode order\][^!\n]*\b[dc]\d", tidy, _FLAGS):
        raise InputError("has mixed-mode ports, which are pairs of ports and no elements; export it single-ended")

    stream = io.StringIO(tidy)
    stream.name = path.name.lower()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        file = Touchstone(stream)
        frequencies_hz, matrices = file.get_sparameter_arrays()
        _require_whole(file, len(frequencies_hz), text)
        scattering = _scattering_at_z0(file, matrices, kind, text)
    return {
        "S": StoredArray(scattering.shape, lambda: scattering),
        "frequency_hz": StoredArray(frequencies_hz.shape, lambda: frequencies_hz),
    }


def _tidied(text: str) -> tuple[str, str]:
    """Return the text as scikit-rf reads it, and which parameters it holds: s, y or z.

    The text calls them S in any case. They then come back as written, whatever a version of scikit-rf makes of Y.
    """
    text = _INFORMATION.sub("", text)
    text = _END.split(text, maxsplit=1)[0]
    text = _TRAILING_COMMENT.sub(r"\1", text)  # which scikit-rf would take for part of a keyword's value
    if (stated := _MATRIX_FORMAT.search(text)) and stated[1].strip().lower() not in ("full", "lower", "upper"):
        raise InputError(f"its [Matrix Format] must be Full, Lower or Upper, not {stated[1].strip()!r:.40}")
    text = re.sub(r"^([ \t]*\[[^\]\n]*\])", r"\1 ", text, flags=_FLAGS)
    first_data = _DATA_LINE.search(text)
    option_line = _OPTION_LINE.search(text)
    settings = _settings(option_line[1] if option_line else "")

    def plain_comment(comment: re.Match[str]) -> str:
        """scikit-rf takes any comment for data that starts as a field solver's do."""
        numbers = _SOLVER_NUMBERS.fullmatch(comment[1])
        is_about_s = settings["kind"] == "s"  # Z and Y refer to the option line, or to nothing
        if numbers and is_about_s and first_data and comment.start() > first_data.start():
            return f"! {numbers[1] or ''} {numbers[2]}"
        return f"! -{comment[1]}"

    text = _COMMENT_LINE.sub(plain_comment, text)
    plain_line = f"# {settings['unit']} s {settings['notation']} r {settings['ohms']}"
    return _OPTION_LINE.sub(plain_line, text, count=1), settings["kind"]


def _settings(option_line: str) -> dict[str, str]:
    """Return what an option line sets. Its words may stand in any order, and any may be left out."""
    resistance = re.compile(r"\br(?![a-z])([-+.\dej()\s]*)", re.IGNORECASE)
    stated = resistance.search(option_line)
    settings = {"ohms": stated[1] if stated and stated[1].strip() else "50"}
    for word in resistance.sub(" ", option_line, count=1).lower().split():
        name = next((name for name, choices in _SETTINGS.items() if word in choices), None)
        if name is None or name in settings:
            raise InputError(f"its option line has no place for {word!r:.40}; it should read like `# GHz S RI R 50`")
        settings[name] = word
    return {name: choices[0] for name, choices in _SETTINGS.items()} | settings


def _require_whole(file: Any, frequencies: int, text: str) -> None:
    """Version 2 states its number of frequencies and its end. Version 1 cannot show a cut between frequencies."""
    if not frequencies:
        raise InputError(f"{DAMAGED}: it holds no frequency")
    if file.frequency_nb not in (None, frequencies):
        raise InputError(f"{DAMAGED}: it states {file.frequency_nb} frequencies, and holds {frequencies}")
    could_go_on = file.frequency_nb is None or not text[-1].isspace()
    if file.version.startswith("2") and could_go_on and not _END.search(text):
        raise InputError(f"{DAMAGED}: it has no [End]")
    if np.shape(file.z0) != (frequencies, file.rank):
        raise InputError(f"{DAMAGED}: its comments do not give each port's impedance at each frequency")


def _scattering_at_z0(file: Any, matrices: Complex, kind: str, text: str) -> Complex:
    """Return the S-parameters at Z0, (frequencies, ports, ports), of the matrices as they were written."""
    from skrf.network import renormalize_s, y2s, z2s

    if kind != "s":
        to_scattering = y2s if kind == "y" else z2s
        if file.version.startswith("2"):  # in siemens or ohms
            return np.asarray(to_scattering(matrices, REFERENCE_IMPEDANCE_OHM))
        matrices = to_scattering(matrices, 1)  # version 1 normalises them to its reference
    states_impedances = kind != "s" or file.has_hfss_port_impedances or file.reference is not None
    if not states_impedances and re.search(r"!.*\bnot (been )?re-?normali[sz]ed", text, _FLAGS):
        raise InputError(
            "says that its data are not renormalized, and does not give the ports' impedances; "
            "export it renormalized to 50 ohm, or with its port impedances"
        )
    if not (np.real(file.z0) > 0).all():
        raise InputError("its reference impedances must be above 0")
    if (file.z0 == REFERENCE_IMPEDANCE_OHM).all():
        return matrices
    return np.asarray(renormalize_s(matrices, file.z0, REFERENCE_IMPEDANCE_OHM, "power", file.s_def or "power"))
