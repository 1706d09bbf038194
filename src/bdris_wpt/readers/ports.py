"""A link from the S-parameters of all its ports: transmitters, elements and receivers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bdris_wpt.base.arrays import Complex, Real
from bdris_wpt.base.errors import InputError
from bdris_wpt.model.channel import CARRIER
from bdris_wpt.model.link_size import MAX_TONES
from bdris_wpt.readers.options import PORT_KEYS, FileOptions, flag, numbers_in

_UNEVENNESS = 0.01  # of the spacing, as from frequencies that are written with few digits
_HOW = "--band-hz LOW,HIGH or LOW,HIGH,SPACING (channels.band_hz in a study)"


class MeasuredLink(NamedTuple):
    """The paths with a first axis of one realization, by role; the tones in Hz; and the ports in words."""

    paths: dict[str, Complex]
    tones_hz: Real
    words: str


def link_between_ports(scattering: Complex, frequencies_hz: Real, options: FileOptions) -> MeasuredLink:
    """Return the paths between the ports that the options name, on the tones that they pick."""
    for key, value in vars(options).items():
        if (
            value
            and key not in (*PORT_KEYS, "path_loss_db")
            and not (key in ("direct", "coupling") and value == "none")
        ):
            raise InputError(f"{flag(key)} does not apply; give --transmit-ports and --receive-ports")
    count = scattering.shape[-1]
    sending = _ports("transmit_ports", options.transmit_ports or "1", count)
    receiving = _ports("receive_ports", options.receive_ports or str(count), count)
    elements = [port for port in range(count) if port not in sending + receiving]
    if not elements:
        raise InputError(
            f"none of its {count} ports is left as an element. A BD-RIS needs both hops, so a port for each"
        )
    if len(elements) + len(sending) + len(receiving) != count:
        raise InputError("a port is named twice among --transmit-ports and --receive-ports")
    tones = _tones(frequencies_hz, options.band_hz)

    def block(rows: list[int], columns: list[int]) -> Complex:
        return scattering[np.ix_(tones.tolist(), rows, columns)][None]

    paths = {
        "incident": block(elements, sending),
        "reflected": block(receiving, elements).mT,
        "direct": block(receiving, sending) * (options.direct != "none"),
        "coupling": block(elements, elements) * (options.coupling != "none"),
    }
    sent, received = (",".join(str(port + 1) for port in ports) for ports in (sending, receiving))
    return MeasuredLink(paths, frequencies_hz[tones], f"from port {sent} to port {received}")


def _ports(key: str, text: str, count: int) -> list[int]:
    ports = numbers_in(key, text, "1,2")
    if not ports or not set(ports) <= set(range(1, count + 1)):
        raise InputError(f"{key}: must be among the ports 1 to {count}, not {text!r:.80}")
    return [int(port) - 1 for port in ports]


def _tones(frequencies_hz: Real, band_hz: str) -> NDArray[np.intp]:
    """Return the indices of the frequencies to use, which must be evenly spaced."""
    held = (
        f"it has {len(frequencies_hz)} frequencies from {frequencies_hz.min():.10g} to {frequencies_hz.max():.10g} Hz"
    )
    is_wanted = np.ones(len(frequencies_hz), bool)
    if band_hz:
        if len(band := numbers_in("band_hz", band_hz, "2.4e9,2.41e9")) not in (2, 3) or not min(band) > 0:
            raise InputError(f"band_hz: must be LOW,HIGH or LOW,HIGH,SPACING, in Hz; not {band_hz!r:.80}")
        is_wanted = (frequencies_hz >= band[0] * (1 - 1e-12)) & (frequencies_hz <= band[1] * (1 + 1e-12))
        if band[2:] and is_wanted.any():
            steps = (frequencies_hz - frequencies_hz[is_wanted][0]) / band[2]
            is_wanted &= np.abs(steps - np.round(steps)) * band[2] <= _UNEVENNESS * np.diff(frequencies_hz).min(
                initial=band[2]
            )
    chosen = frequencies_hz[is_wanted]
    if not 0 < len(chosen) <= MAX_TONES:
        raise InputError(f"{held}, which gives {len(chosen)} tones; pick 1 to {MAX_TONES} with {_HOW}")
    even, spacing = np.linspace(chosen[0], chosen[-1], len(chosen), retstep=True)
    if len(chosen) > 1 and not np.abs(chosen - even).max() < _UNEVENNESS * spacing:
        raise InputError(f"{held}, but tones must be evenly spaced and rising; pick some that are with {_HOW}")
    try:
        CARRIER.check("the lowest tone in Hz", float(chosen[0]))
    except InputError as error:
        raise InputError(f"{error}; pick a band with {_HOW}") from None
    return np.flatnonzero(is_wanted)
