"""Channels, saved in the ways that people save them. Each way returns the main file and the options that read it."""

import itertools

import h5py
import numpy as np
from scipy.io import savemat

ROLES = ("incident", "reflected", "direct")
AXES = "realizations,tones,elements,receivers,antennas"
REVERSED = ",".join(AXES.split(",")[::-1])
PORTS_FIRST = {
    "incident_axes": "elements,antennas,tones,realizations",
    "reflected_axes": "receivers,elements,tones,realizations",
    "direct_axes": "receivers,antennas,tones,realizations",
}


def save_v73(path, arrays):
    """As MATLAB's -v7.3 writes: HDF5 behind a header, with reversed axes. A dict is a struct, and a list a cell."""
    numbers = itertools.count()

    def store(group, name, values):
        if isinstance(values, dict):
            node, kind = group.create_group(name), "struct"
            for field, each in values.items():
                store(node, field, each)
        elif isinstance(values, list):
            members = group.file.require_group("#refs#")
            references = [[store(members, str(next(numbers)), each).ref] for each in values]
            node, kind = group.create_dataset(name, data=references, dtype=h5py.ref_dtype), "cell"
        else:
            stored = np.empty(values.T.shape, [("real", "f8"), ("imag", "f8")])
            stored["real"], stored["imag"] = values.T.real, values.T.imag
            node, kind = group.create_dataset(name, data=stored), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in arrays.items():
            store(file, name, values)
    with path.open("r+b") as stream:
        stream.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def save_npz(path, arrays):
    with path.open("wb") as stream:
        np.savez(stream, **arrays)


def save_v7(path, arrays):
    savemat(path, arrays, do_compression=True)


def as_matlab_holds(values):
    """It drops trailing axes of length one, but keeps two."""
    while values.ndim > 2 and values.shape[-1] == 1:
        values = values[..., 0]
    return values


def ports_first(paths):
    orders = {"incident": (2, 3, 1, 0), "reflected": (3, 2, 1, 0), "direct": (2, 3, 1, 0)}
    return {role: paths[role].transpose(orders[role]) for role in ROLES}


def cells_of(values):
    return [as_matlab_holds(values[..., k]) for k in range(values.shape[-1])]


def npz(path, paths):
    save_npz(path, paths)
    return {"axes": AXES}


def struct(save):
    def saver(path, paths):
        save(path, {"run": {"link": {role[:3]: as_matlab_holds(each.T) for role, each in paths.items()}}})
        return {"axes": REVERSED} | {role: f"run.link.{role[:3]}" for role in ROLES}

    return saver


def cells_v7(path, paths):
    arrays = {role: np.empty((1, each.shape[-1]), object) for role, each in ports_first(paths).items()}
    for role, each in ports_first(paths).items():
        for k, member in enumerate(cells_of(each)):
            arrays[role][0, k] = member
    save_v7(path, arrays)
    return PORTS_FIRST


def cells_v73(path, paths):
    save_v73(path, {role: cells_of(each) for role, each in ports_first(paths).items()})
    return PORTS_FIRST


def struct_array(path, paths):
    members = list(zip(*(cells_of(each) for each in ports_first(paths).values()), strict=True))
    trials = np.empty((1, len(members)), [(role, object) for role in ROLES])
    trials[0] = members
    savemat(path, {"trial": trials, "note": {"by": "us", "flags": np.array([True])}})
    return PORTS_FIRST


def parts_apart(path, paths):
    save_v7(path, {f"{role}_{part}": getattr(each, part) for role, each in paths.items() for part in ("real", "imag")})
    return {"axes": AXES} | {role: f"{role}_real, {role}_imag" for role in ROLES}


def axis_of_parts(path, paths):
    save_npz(path, {role: np.stack([each.real, each.imag], axis=1) for role, each in paths.items()})
    return {"axes": AXES.replace(",", ",parts,", 1)}


def file_per_hop(path, paths):
    with path.open("wb") as stream:
        np.save(stream, paths["incident"])
    np.save(path.with_name("second hop.npy"), paths["reflected"])
    save_v7(path.with_name("rest.mat"), {"D": as_matlab_holds(paths["direct"].T), "fc": 2.4e9})
    others = {"reflected": str(path.with_name("second hop.npy")), "direct": f"{path.with_name('rest.mat')}:D"}
    return {"axes": AXES, "direct_axes": "antennas,receivers,tones,realizations"} | others


def plain_hdf5(path, paths):
    with h5py.File(path, "w") as file:
        for role, each in paths.items():
            file.create_dataset(f"channels/{role}", data=each, compression="gzip", fletcher32=True)
        file["axes"] = AXES
    return {}


def version_4(path, paths):
    """It holds matrices alone, so this is for one realization, antenna and receiver."""
    savemat(path, {role: each[0, ..., 0].T for role, each in paths.items()} | {"axes": "elements,tones"}, format="4")
    return {}


def touchstone_text(frequencies_hz, scattering, ohm=50.0):
    """`scattering` is at 50 Ω, and is written for `ohm`, as magnitudes and angles."""
    identity, lines = np.eye(scattering.shape[-1]), ["! a link, 23 °C", f"# MHz S MA R {ohm}"]
    impedance = 50 * (identity + scattering) @ np.linalg.inv(identity - scattering)
    for hertz, matrix in zip(
        frequencies_hz, (impedance - ohm * identity) @ np.linalg.inv(impedance + ohm * identity), strict=True
    ):
        rows = [" ".join(f"{abs(each):.17g} {np.angle(each, deg=True):.17g}" for each in row) for row in matrix]
        lines += [f"{hertz / 1e6:.10g} {rows[0]}", *rows[1:]]
    return "\n".join(lines) + "\n"


WAYS = {
    "npz": npz,
    "struct v7": struct(save_v7),
    "struct v7.3": struct(save_v73),
    "cells v7": cells_v7,
    "cells v7.3": cells_v73,
    "struct array": struct_array,
    "parts apart": parts_apart,
    "axis of parts": axis_of_parts,
    "file per hop": file_per_hop,
    "plain HDF5": plain_hdf5,
    "version 4": version_4,
}
