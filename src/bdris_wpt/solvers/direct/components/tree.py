"""The networks with which a tree of ideal components serves one tone in full (Nerini, Shen and Clerckx).

A network X sends the wave u back for the wave v if it meets X·(u + v) = j·(u − v). That has as many real equations as
a tree has components, so one linear solve gives it. With coupling the same holds on the decoupled link.
"""

import numpy as np

from bdris_wpt.base.arrays import Complex, Real, complex_normal, phase_of
from bdris_wpt.model.circuit import Circuit
from bdris_wpt.model.hardware.nodal import nodal_entries
from bdris_wpt.model.link import SisoPaths
from bdris_wpt.model.network import LARGEST_LINK

_TURNS = 16  # common phases tried; each gives another network with the same gain on that tone
_NUDGES = (1e-5, 1e-4, 1e-3, 1e-2)


def one_tone_networks(circuit: Circuit, decoupled: SisoPaths, tone: int, rng: np.random.Generator) -> Real:
    """Return networks, (count, C), that send all that the elements get on this tone towards the receiver."""
    architecture = circuit.architecture
    incident = decoupled.incident[tone]
    reflected = decoupled.reflected[tone].conj()
    direct = decoupled.direct[tone]
    if not (np.linalg.norm(incident) and np.linalg.norm(reflected)):
        return np.zeros((0, architecture.components))
    turns = np.exp(2j * np.pi * (np.arange(_TURNS) + 0.37) / _TURNS)  # off the axes, where real hops are singular
    if direct:  # which fixes the common phase
        turns = phase_of(np.array([direct]))
    # A dead element or a symmetric channel makes the system singular. A nudge of ε mends that and costs ε².
    nudges = np.array([0] * len(turns) + [*_NUDGES])[:, None]

    def nudged(vector: Complex) -> Complex:
        noise = complex_normal(rng, len(nudges), architecture.elements) / np.sqrt(architecture.elements)
        moved = vector / np.linalg.norm(vector) + nudges * noise
        return moved / np.linalg.norm(moved, axis=-1, keepdims=True)

    arriving = nudged(incident)
    leaving = np.resize(turns, len(nudges))[:, None] * nudged(reflected)
    voltages = leaving + arriving
    currents = 1j * (leaving - arriving)
    ports = circuit.on_tones([tone]).ports
    if ports.admittance is not None:  # undo the change of variables of `Ports.decoupled`
        voltages = np.matvec(ports.conductance_power(-0.5), voltages)
        currents = np.matvec(ports.conductance_power(0.5), currents) - np.matvec(ports.admittance.imag, voltages)
    nodal = architecture.fit_networks(voltages, currents)
    return nodal_entries(nodal[np.abs(nodal).max(axis=-1) < LARGEST_LINK], architecture)
