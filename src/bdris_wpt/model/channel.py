"""A channel as users give and see it, and its conversion to the package's own `Link`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.parameters import Label, Parameter, Range
from bdris_wpt.model.coupling import checked_coupling, require_one_kind, with_tone_axis, without_lone_axis
from bdris_wpt.model.link import Link, received_tones
from bdris_wpt.model.link_size import require_within_limits

PATHS = ("incident", "reflected", "direct")
CARRIER = Parameter(
    2.4e9, Range(1e6, 1e13), "The lowest tone f_c, at which components have their values", "paper", "Hz",
    Label("Carrier", r"$f_\mathrm{c}$", "GHz", 1e9))  # fmt: skip
BANDWIDTH = Parameter(
    10e6, Range(1e3, 1e12), "The bandwidth N·Δf", "authors' code", "Hz", Label("Bandwidth", "", "MHz", 1e6)
)


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Channel:
    """Complex amplitude gains, path loss included, at N evenly spaced tones.

    Attributes:
        incident: h_I, (N, M), from the transmitter to each element.
        reflected: h_R, (N, M), from each element to the rectenna.
        direct: h_D, (N,), past the surface. Zero unless given.
        coupling: S, the elements' own scattering matrix: (M, M), or (N, M, M) if it differs between tones; or None.
            All four are then S-parameters, with every port ended in Z0.

    With K antennas and U receivers the paths are (N, M, K), (N, M, U) and (N, U, K), and a waveform is (N, K).
    """

    incident: Complex
    reflected: Complex
    direct: Complex
    coupling: Complex | None

    def __init__(
        self,
        incident: ArrayLike,
        reflected: ArrayLike,
        direct: ArrayLike | None = None,
        coupling: ArrayLike | None = None,
    ) -> None:
        incident = checked_array("incident", incident)
        reflected = checked_array("reflected", reflected)
        for name, hop, axis in (("incident", incident, "antennas"), ("reflected", reflected, "receivers")):
            if hop.ndim not in (2, 3) or hop.size == 0:
                shapes = f"(tones, elements) or (tones, elements, {axis})"
                raise InputError(f"{name} must have the shape {shapes}, not {hop.shape}")
        if reflected.shape[:2] != incident.shape[:2]:
            raise InputError(f"reflected has the shape {reflected.shape}, but incident has {incident.shape}")
        tones, elements = incident.shape[:2]
        shape = (len(incident), *reflected.shape[2:], *incident.shape[2:])
        axes = ", ".join(["tones", *["receivers"][: reflected.ndim - 2], *["antennas"][: incident.ndim - 2]])
        if len(shape) > 1:
            incident, reflected = np.atleast_3d(incident, reflected)
        full = (tones, *reflected.shape[2:], *incident.shape[2:])
        require_within_limits(tones, elements, incident[0, 0].size, reflected[0, 0].size)
        direct = checked_array("direct", np.zeros(full) if direct is None else direct)
        if direct.shape not in (shape, full):
            raise InputError(f"direct must have the shape ({axes}) = {shape}, not {direct.shape}")
        direct = direct.reshape(full)
        coupling = checked_coupling(coupling, tones, elements)
        vars(self).update(incident=incident, reflected=reflected, direct=direct, coupling=coupling)

    def __repr__(self) -> str:
        paths = {name: np.mean(np.abs(getattr(self, name)) ** 2) for name in PATHS}
        gains = (f"{name} {10 * np.log10(gain):.1f} dB" if gain else f"no {name} path" for name, gain in paths.items())
        elements = f"{self.elements} {'' if self.coupling is None else 'coupled '}elements"
        if self.direct.ndim > 1:
            elements += f", K = {self.antennas} antennas, U = {self.receivers} receivers"
        return f"<Channel: N = {self.tones} tones, M = {elements}; mean gains: {', '.join(gains)}>"

    @property
    def tones(self) -> int:
        """The number of tones, N."""
        return int(self.incident.shape[0])

    @property
    def elements(self) -> int:
        """The number of elements, M."""
        return int(self.incident.shape[1])

    @property
    def antennas(self) -> int:
        """The number of transmit antennas, K."""
        return self.incident[0, 0].size

    @property
    def receivers(self) -> int:
        """The number of receivers, U."""
        return self.reflected[0, 0].size

    @property
    def has_direct_path(self) -> bool:
        """Whether anything reaches a receiver past the surface."""
        return bool(self.direct.any())

    def cascade(self, theta: Complex) -> Complex:
        """Return h_n = h_D,n + h_R,nᵀ Θ h_I,n, shaped like h_D. Θ is (M, M), or (N, M, M) with one per tone."""
        thetas = theta.reshape(-1, self.elements, self.elements)
        return link_of(self).cascade(thetas).reshape(self.direct.shape)


def link_of(channel: Channel) -> Link:
    """Return a view of a channel with every axis present."""
    tones, elements = channel.incident.shape[:2]
    incident = channel.incident.reshape(tones, elements, -1)
    reflected = channel.reflected.reshape(tones, elements, -1)
    direct = channel.direct.reshape(tones, reflected.shape[-1], -1)
    return Link(incident, reflected, direct, with_tone_axis(channel.coupling))


def channel_of(link: Link) -> Channel:
    """Return a link as users see it: in the paper's shapes if it has one antenna and one receiver."""
    coupling = without_lone_axis(link.coupling)
    if link.antennas * link.receivers == 1:
        return Channel(*link.squeeze_siso(), coupling)
    return Channel(link.incident, link.reflected, link.direct, coupling)


def squeezed(channel: Channel) -> Channel:
    """Return an array of one antenna and one receiver as the paper's link, and any other channel as it is."""
    return channel_of(link_of(channel)) if channel.direct.shape[1:] == (1, 1) else channel


def waveform_shape(channel: Channel) -> tuple[int, ...]:
    """Return the shape in which users give and get a waveform on this channel: (N,) or (N, K)."""
    return (channel.tones, *channel.incident.shape[2:])


def stacked(channels: list[Channel]) -> dict[str, Complex]:
    """Return each array of these channels by name, with the realizations first. No coupling is no array."""
    require_one_kind([channel.coupling for channel in channels])
    names = [name for name, values in vars(channels[0]).items() if values is not None]
    return {name: np.array([getattr(channel, name) for channel in channels]) for name in names}


def checked_theta(channel: Channel, values: ArrayLike) -> Complex:
    """Return a caller's Θ, of one matrix or one per tone, as (F, M, M)."""
    theta = checked_array("theta", values)
    square = (channel.elements, channel.elements)
    if theta.shape not in (square, (channel.tones, *square)):
        raise InputError(f"theta must have the shape {square} or {(channel.tones, *square)}, not {theta.shape}")
    return theta.reshape(-1, *square)


def checked_received_tones(channel: Channel, theta: ArrayLike, waveform: ArrayLike) -> Complex:
    """Return x_n = s_n·h_n in √W, (U, N), from a caller's arrays."""
    require_channel(channel)
    theta = checked_theta(channel, theta)
    waveform = checked_array("waveform", waveform)
    if waveform.shape != waveform_shape(channel):
        raise InputError(f"waveform must have the shape {waveform_shape(channel)}, not {waveform.shape}")
    return received_tones(link_of(channel).cascade(theta), waveform.reshape(channel.tones, -1))


def require_channel(channel: object) -> None:
    """Refuse anything but a `Channel`."""
    if not isinstance(channel, Channel):
        raise InputError(f"channel must be a bdris_wpt.Channel, not {type(channel).__name__}")
