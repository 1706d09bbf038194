"""A researcher's own channels, from a file as they saved it."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from bdris_wpt.base.arrays import Complex, checked_array
from bdris_wpt.base.errors import InputError
from bdris_wpt.base.units import REFERENCE_IMPEDANCE_OHM, from_db
from bdris_wpt.model.channel import BANDWIDTH, PATHS, Channel, channel_of
from bdris_wpt.model.link import Link
from bdris_wpt.model.link_size import LinkSize, require_within_limits
from bdris_wpt.readers import ambiguities as ambiguity
from bdris_wpt.readers import axes as ax
from bdris_wpt.readers.containers import Container, open_container
from bdris_wpt.readers.locate import Found, Opener, find, stated_axes
from bdris_wpt.readers.options import HOPS, PORT_KEYS, ROLES, FileOptions, coupling_kind, flag, numbers_in
from bdris_wpt.readers.ports import link_between_ports


@dataclass(frozen=True, eq=False)
class ChannelFile:
    """The paths, (R, N, M, K), (R, N, M, U) and (R, N, U, K); any coupling, (R, N or 1, M, M); and how they were read.

    Attributes:
        is_batch: whether the file has an axis of realizations.
        band: `carrier_hz` and `bandwidth_hz`, if the file places its tones.
        is_converted: whether its matrices were turned into S-parameters, which are then those for 50 Ω.
        ambiguities: signs that the file means something else. It may be solved only when options have settled them all.
        used: each array that was read: the file as the options name it, or "" for the main one, and its name there.
    """

    incident: Complex
    reflected: Complex
    direct: Complex
    coupling: Complex | None
    reading: str
    is_batch: bool
    band: dict[str, float]
    ambiguities: tuple[str, ...] = ()
    used: tuple[tuple[str, str], ...] = ()
    is_converted: bool = False

    def __len__(self) -> int:
        return len(self.incident)

    @property
    def size(self) -> LinkSize:
        """The size of its channels."""
        (_, tones, elements, antennas) = self.incident.shape
        receivers = self.reflected.shape[-1]
        has = bool(self.direct.any()), self.coupling is not None
        return LinkSize(tones, elements, 2 * tones, *has, antennas, receivers)

    @property
    def warnings(self) -> list[str]:
        """What is odd about its channels, though the results on them are right."""
        found = []
        for role in HOPS:
            if dead := np.count_nonzero(~getattr(self, role).any(axis=(1, 2, 3))):
                where = f" in {dead} of {len(self)} realizations" if dead < len(self) else ""
                found.append(f"the {role} hop is all zero{where}, so the surface has no effect. Is it the right array?")
        return found

    def require_reference(self, reference_ohm: float) -> None:
        """Refuse a Z0 that its S-parameters are known not to have."""
        if self.is_converted and reference_ohm != REFERENCE_IMPEDANCE_OHM:
            raise InputError(
                f"reference_ohm is {reference_ohm:g}, but the file's network was converted to S-parameters for 50 ohm; "
                "keep it at 50"
            )

    def channel(self, realization: int) -> Channel:
        """Return one realization as a channel."""
        coupling = None if self.coupling is None else self.coupling[realization]
        return channel_of(
            Link(self.incident[realization], self.reflected[realization], self.direct[realization], coupling)
        )

    def shape_in_words(self) -> str:
        """Return its counts, as in `3 realizations x 4 tones x 6 elements`."""
        size = self.size
        counts = dict(zip(ax.AXES, self.incident.shape, strict=False))
        counts |= {"antennas": size.antennas, "receivers": size.receivers} if size.is_array else {}
        return " x ".join(f"{count} {axis if count > 1 else axis[:-1]}" for axis, count in counts.items())

    def description(self) -> str:
        """Return its counts, and how it was read."""
        remarks = [self.reading]
        if not self.size.has_direct_path:
            remarks.append("no direct path")
        if self.size.is_coupled:
            remarks.append("coupled")
        return f"{self.shape_in_words()} ({'; '.join(remarks)})"


def read_channels(path: Path, axes: str = "", *, locate: Callable[[str], Path] = Path, **more: str) -> ChannelFile:
    """Read a file with the fields of `FileOptions`. `locate` finds the other files that those name."""
    options = FileOptions(axes, **more)
    containers: list[tuple[str, Container]] = []

    @contextmanager
    def open_other(name: str) -> Iterator[Container]:
        with open_container(locate(name)) as other:
            containers.append((name, other))
            yield other

    with open_container(path) as container:
        containers.append(("", container))
        file = (_from_ports if container.format == "Touchstone" else _from_arrays)(container, options, open_other)
        for realization in range(len(file) if file.coupling is not None and file.coupling.strides[0] else 1):
            try:
                file.channel(realization)  # which checks the size and the coupling
            except InputError as error:
                if "not passive" in str(error) and container.format != "Touchstone":
                    raise InputError(f"{error}. If it holds Z or Y, {ambiguity.STATE_THE_KIND}") from None
                raise
        used = {(name, array) for name, each in containers for array in each.used}
        return _with_path_loss(replace(file, used=tuple(sorted(used))), options.path_loss_db)


def require_settled(path: Path, ambiguities: Sequence[str]) -> None:
    """Refuse a file about which there are ambiguities, and name them all."""
    if ambiguities:
        raise InputError("\n".join(f"{path}: {each}" for each in ambiguities))


def _with_path_loss(file: ChannelFile, stated: str) -> ChannelFile:
    """Apply the losses that a user states, and check the scale of any path that has none."""
    losses_db = numbers_in("path_loss_db", stated, "46,46")
    if len(losses_db) > 3 or not all(0 <= loss <= 300 for loss in losses_db):
        raise InputError(f"path_loss_db: must be up to three losses from 0 to 300 dB, as in 46,46; not {stated!r:.80}")
    if len(losses_db) == 1:
        losses_db *= 2
    if len(losses_db) == 2 and any(losses_db) and file.direct.any():
        raise InputError("path_loss_db: there is a direct path, so give its loss too, as in 46,46,0")
    amplitudes = {role: from_db(-loss / 2) for role, loss in zip(PATHS, losses_db, strict=False)}
    unscaled = {role: getattr(file, role) for role in PATHS if role not in amplitudes}
    scaled = {role: getattr(file, role) * amplitude for role, amplitude in amplitudes.items()}
    return replace(file, **scaled, ambiguities=(*file.ambiguities, *ambiguity.of_scale(unscaled)))


def _from_ports(container: Container, options: FileOptions, open_other: Opener) -> ChannelFile:
    scattering = checked_array("S", container.load("S"))
    paths, tones_hz, words = link_between_ports(scattering, container.load("frequency_hz"), options)
    band = {"carrier_hz": float(tones_hz[0])}
    if (count := len(tones_hz)) > 1:
        band["bandwidth_hz"] = float(f"{(tones_hz[-1] - tones_hz[0]) * count / (count - 1):.12g}")
        BANDWIDTH.check("the tones' bandwidth in Hz", band["bandwidth_hz"])
    coupling = paths["coupling"] if paths["coupling"].any() else None
    reading = f"{words}; {tones_hz[0] / 1e6:.8g} to {tones_hz[-1] / 1e6:.8g} MHz"
    hops = paths["incident"], paths["reflected"], paths["direct"]
    return ChannelFile(*hops, coupling, reading, False, band, is_converted=True)


def _from_arrays(container: Container, options: FileOptions, open_other: Opener) -> ChannelFile:
    for key in PORT_KEYS:
        if getattr(options, key):
            raise InputError(f"{flag(key)} is for Touchstone files")
    shared = ax.parse_axes(options.axes) if options.axes else ()
    found = _found_arrays(container, options, open_other)
    own = {
        role: ax.parse_axes(text) if (text := getattr(options, f"{role}_axes")) else () if shared else each.stated_axes
        for role, each in found.items()
        if role != "coupling"
    }
    shared = shared or stated_axes(container, "axes")
    unnamed = [role for role in HOPS if not (own[role] or shared)]
    if not shared and any(found[role].is_matlab and not own[role] for role in HOPS):
        shared = _settled_axes(container, found)

    hops = {}
    orders = {}
    ambiguities = list[str]()
    for role in HOPS:
        orders[role] = own[role] or shared or ax.numpy_axes(role, found[role].values.shape)
        hops[role] = _hop(found[role], role, orders[role])
        if role in unnamed:
            ambiguities += ambiguity.of_hop(found[role], orders[role], not shared, hops[role].shape[2])
    hops = _with_fixed_hop_repeated(hops, found, orders, unnamed)
    if hops["incident"].shape[:3] != hops["reflected"].shape[:3]:
        shapes = ", and ".join(f"{found[role].label} is {found[role].values.shape}" for role in hops)
        raise InputError(
            f"the shapes disagree: {shapes}. For orders that differ, give --incident-axes and --reflected-axes"
        )
    sizes = dict(zip(ax.AXES_OF["incident"], hops["incident"].shape, strict=True))
    sizes["receivers"] = hops["reflected"].shape[-1]
    common = shared or (() if own["incident"] or own["reflected"] else ax.EVERY_AXIS)
    require_within_limits(sizes["tones"], sizes["elements"], sizes["antennas"], sizes["receivers"])

    if "direct" in found:
        direct = _direct_path(found["direct"], own["direct"], common, sizes)
    else:
        direct = np.broadcast_to(0j, [sizes[axis] for axis in ax.AXES_OF["direct"]])
    used = [name for each in found.values() for name in each.names]
    for role in (role for role in HOPS if not getattr(options, role)):
        ambiguities += ambiguity.of_unused_part(container, used, role, found[role])
    if "direct" not in found and not options.direct:
        ambiguities += ambiguity.of_unused_path(container, used, sizes)
    coupling = None
    kind = coupling_kind(options.coupling_kind)
    reference_ohm = _reference_ohm(options.coupling_reference_ohm, kind)
    if each := found.get("coupling"):
        matrices = ax.arrange_coupling(each.label, each.values, orders["incident"], sizes)
        ambiguities += ambiguity.of_coupling(each.label, matrices, kind, bool(options.coupling_reference_ohm))
        coupling = np.broadcast_to(
            _scattering(each.label, matrices, kind, reference_ohm), (sizes["realizations"], *matrices.shape[1:])
        )
    elif not options.coupling:
        if kind:
            raise InputError("--coupling-kind is given, but no coupling was found; name it with --coupling")
        ambiguities += ambiguity.of_unused_coupling(container, used, sizes)
    stored = " and ".join(dict.fromkeys(",".join(order) for order in orders.values()))
    reading = f"stored as {stored}; " + ", ".join(f"{role} = {each.label}" for role, each in found.items())
    is_batch = any("realizations" in order for order in orders.values())
    paths = hops["incident"], hops["reflected"], direct, coupling
    is_converted = kind in ("impedance", "admittance")
    return ChannelFile(*paths, reading, is_batch, {}, tuple(ambiguities), is_converted=is_converted)


def _with_fixed_hop_repeated(
    hops: dict[str, Complex], found: dict[str, Found], orders: dict[str, ax.Axes], unnamed: list[str]
) -> dict[str, Complex]:
    """Repeat a hop that is the same in all realizations, as when its two ends stand still."""
    fixed, varying = sorted(HOPS, key=lambda role: len(hops[role]))
    if not len(hops[fixed]) == 1 < len(hops[varying]) or hops[fixed].shape[1:3] != hops[varying].shape[1:3]:
        return hops
    if fixed in unnamed and "realizations" not in orders[fixed]:  # the other's first axis could also hold its ends
        raise InputError(
            f"{found[varying].label} has {len(hops[varying])} realizations, and {found[fixed].label} has one. To "
            f"repeat that in all of them, give --{fixed}-axes {','.join(orders[fixed])}. If they are "
            f"{ax.AXES_OF[varying][-1]}, name them in --{varying}-axes"
        )
    return hops | {fixed: np.broadcast_to(hops[fixed], (len(hops[varying]), *hops[fixed].shape[1:]))}


def _reference_ohm(stated: str, kind: str) -> float:
    numbers = numbers_in("coupling_reference_ohm", stated, "50") or [1]
    if len(numbers) > 1 or not 1e-3 <= numbers[0] <= 1e6:
        raise InputError(f"coupling_reference_ohm: must be one number from 0.001 to 1e6, not {stated!r:.80}")
    if stated and kind not in ("impedance", "admittance"):
        raise InputError(f"--coupling-reference-ohm is for Z or Y; {ambiguity.STATE_THE_KIND}")
    return numbers[0]


def _scattering(label: str, matrices: Complex, kind: str, reference_ohm: float) -> Complex:
    """Return S at Z0, (..., M, M), of a coupling that is S already, or Z or Y normalised to this resistance."""
    identity = np.eye(matrices.shape[-1])
    try:
        if kind == "impedance":
            normalised = matrices * reference_ohm / REFERENCE_IMPEDANCE_OHM
            return np.asarray(np.linalg.solve(normalised + identity, normalised - identity), complex)
        if kind == "admittance":
            normalised = matrices / reference_ohm * REFERENCE_IMPEDANCE_OHM
            return np.asarray(np.linalg.solve(identity + normalised, identity - normalised), complex)
    except np.linalg.LinAlgError:
        raise InputError(f"{label} is no {kind} of a passive array") from None
    return matrices


def _found_arrays(container: Container, options: FileOptions, open_other: Opener) -> dict[str, Found]:
    found: dict[str, Found] = {}
    for role in ROLES:
        given = getattr(options, role)
        is_hop = role in HOPS
        beside = "".join(found["incident"].names[:1]).rpartition(".")[0] if found else ""
        each = find(container, role, given, open_other, beside) if is_hop or given != "none" else None
        if each and is_hop and not each.values.size:
            raise InputError(f"{each.label} is empty")
        # A direct path of [] or 0 is none, and so is a coupling of zeros.
        if each and (is_hop or each.values.any() or (role == "direct" and each.values.size > 1)):
            found[role] = each
    return found


def _hop(hop: Found, role: str, axes: ax.Axes) -> Complex:
    """Shared axes may name the other hop's antennas or receivers too. This array then lacks that axis, or has one."""
    own = tuple(axis for axis in axes if axis in (*ax.AXES_OF[role], ax.PARTS, ax.SPARE))
    for order in (axes, own) if hop.values.ndim == len(axes) else (own,):
        if shape := ax.stored_shape(hop.values.shape, len(order), hop.is_matlab, hop.cell_axes):
            return ax.arrange(hop.label, hop.values.reshape(shape), order, ax.AXES_OF[role])
    fault = f"{hop.label} has the shape {hop.values.shape}, which does not fit the axes {','.join(axes)}"
    if "realizations" in own and hop.values.ndim == len(own) - 1:
        others = ",".join(axis for axis in own if axis != "realizations")
        fault += f". If it is the same in all realizations, give --{role}-axes {others}"
    raise InputError(fault)


def _direct_path(direct: Found, own: ax.Axes, shared: ax.Axes, sizes: ax.Sizes) -> Complex:
    shape = direct.values.shape
    wanted = ax.AXES_OF["direct"]
    if own:
        values = _hop(direct, "direct", own)
        whole = [sizes[axis] for axis in wanted]
        fits = values.size == 1 or all(values.shape[wanted.index(axis)] == sizes[axis] for axis in {*own} & {*wanted})
        readings = [np.broadcast_to(values, whole)] if fits else []  # it is the same along an axis that it lacks
    else:
        long = direct.values.reshape(ax.long_axes(shape))
        readings = [
            ax.arrange(direct.label, long, order, wanted) for order in ax.direct_path_orders(shape, shared, sizes)
        ]
    if len(readings) != 1:
        counts = ", ".join(f"{sizes[axis]} {axis}" for axis in wanted if sizes[axis] > 1) or "one entry"
        raise InputError(
            f"{direct.label} has the shape {shape}, and the hops give {counts}. Name its axes with --direct-axes"
        )
    return readings[0]


def _settled_axes(container: Container, found: dict[str, Found]) -> ax.Axes:
    """MATLAB files have no default, but their sizes and stated counts may leave one reading."""
    counts: ax.Sizes = {}
    for name, entry in container.entries.items():
        if (axis := ax.axis_name(name)) in ax.AXES and entry.shape == (1, 1) and callable(entry.read):
            counts |= {str(axis): count.item()} if (count := container.load(name)).dtype.kind in "iuf" else {}
    direct = found["direct"].values.shape if "direct" in found else None
    possible = ax.possible_axes(found["incident"].values.shape, direct, counts)
    if len(possible) == 1:
        return possible[0]
    options = " or ".join(f"--axes {','.join(axes)}" for axes in possible) or "--axes, as in --axes elements,tones"
    raise InputError(
        f"the file does not settle which axis is which. Give {options} (channels.axes in a study). "
        f"It holds: {container.listing()}"
    )
