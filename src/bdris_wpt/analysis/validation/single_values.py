"""The comparisons that are no study's point: a measured rectenna, and two closed forms."""

from collections.abc import Iterator

import numpy as np

from bdris_wpt.analysis.validation.agreement import Cited, Ours
from bdris_wpt.api import solve
from bdris_wpt.base.units import dbm_to_w
from bdris_wpt.model.channel import Channel
from bdris_wpt.model.propagation.dipoles import mutual_impedance_ohm
from bdris_wpt.model.rectifiers.rectenna import Rectenna
from bdris_wpt.model.rectifiers.taylor import Taylor

# (dBm, load in Ω, load voltage in V) of board 2AAEM30940C041 at 2450 MHz.
# From AMBIENT-6G/dataset-harvesters, at fe5c3b6.
MEASURED = [
    *[(-20, 959_545, 0.261), (-17.5, 35_121, 0.298), (-17.5, 959_544, 0.384), (-15, 9_236, 0.299)],
    *[(-15, 959_539, 0.551), (-10, 2_278, 0.297), (-10, 20_627, 0.798), (-10, 959_538, 1.070)],
    *[(-5, 924, 0.299), (-5, 3_717, 0.799), (-5, 10_828, 1.288), (-5, 66_628, 1.797)],
    *[(0, 431, 0.293), (0, 2_881, 1.291), (5, 653, 0.783), (5, 1_860, 1.775)],
]
_BOARD_TOLERANCE = 0.03
_HIGHEST_FITTED_DBM = 0
_Z0_OHM = 50.0
_ELEMENTS = 8
# The highest mean of |e|⁴ over the squared mean of |e|², for an envelope e of N tones.
_FOURTH_MOMENTS = {1: 1, 2: 3 / 2, 3: 15 / 7}
_SDR_TOLERANCE = 1e-3  # ten times the accuracy to which it solves an SDP


def load_voltage_v(power_dbm: float, load_ohm: float) -> float:
    """Return the default rectenna's load voltage for one received tone."""
    tone = np.sqrt([2 * dbm_to_w(power_dbm)])
    return load_ohm * float(Rectenna(load_ohm=load_ohm).current(tone))


def measured_rectenna() -> Iterator[tuple[Cited, Ours]]:
    """Yield the load voltage on one tone. Two of the model's values were fitted to this board, and the case says so."""
    for power_dbm, load_ohm, measured_v in MEASURED:
        voltage_v = load_voltage_v(power_dbm, load_ohm)
        fit = "in the range of the fit" if power_dbm <= _HIGHEST_FITTED_DBM else "beyond the fit"
        case = f"voltage at {power_dbm:g} dBm into {load_ohm} ohm ({fit})"
        measured = Cited("AMBIENT-6G board", case, measured_v, np.inf, _BOARD_TOLERANCE, is_fitted=True)
        yield measured, Ours.exactly(voltage_v)


def coupled_closed_form() -> Iterator[tuple[Cited, Ours]]:
    """Yield the best |h|² on one tone for a row of dipoles, by Nerini, Li and Clerckx (arXiv:2411.04949)."""
    places = np.arange(_ELEMENTS)
    z_incident_ohm = 0.1 * np.exp(0.7j * places) * (1 + places / _ELEMENTS)
    z_reflected_ohm = 0.1 * np.exp(-0.3j * places**2)
    for spacing in (0.25, 0.5):
        sideways = spacing * np.abs(places - places[:, None])
        impedance_ohm = mutual_impedance_ohm(sideways, np.zeros_like(sideways))
        np.fill_diagonal(impedance_ohm, impedance_ohm[0, 0].real)  # each dipole is tuned to resonance

        conductance_s = np.linalg.inv(impedance_ohm.real)
        norms = [np.sqrt((z.conj() @ conductance_s @ z).real) for z in (z_incident_ohm, z_reflected_ohm)]
        best = (abs(z_reflected_ohm @ conductance_s @ z_incident_ohm) + norms[0] * norms[1]) ** 2 / (16 * _Z0_OHM**2)

        loaded_s = np.linalg.inv(impedance_ohm + _Z0_OHM * np.eye(_ELEMENTS))
        channel = Channel(
            incident=[loaded_s @ z_incident_ohm],
            reflected=[loaded_s @ z_reflected_ohm],
            direct=[-z_reflected_ohm @ loaded_s @ z_incident_ohm / (2 * _Z0_OHM)],
            coupling=np.eye(_ELEMENTS) - 2 * _Z0_OHM * loaded_s,
        )
        for architecture in ("fully", "tree"):
            gain = abs(channel.cascade(solve(channel, architecture=architecture).theta)[0]) ** 2
            case = f"gain of {architecture}, dipoles {spacing:g} wavelengths apart"
            yield Cited("Nerini 2024", case, float(best), np.inf, 1e-6), Ours.exactly(float(gain))


def flat_closed_form() -> Iterator[tuple[Cited, Ours]]:
    """Yield the current that the paper's method finds where all tones have one channel, so that the optimum is known.

    The elements' gains differ, so BD-RIS beats D-RIS there.
    """
    places = np.arange(_ELEMENTS)
    incident = 1e-3 * (1 + places) * np.exp(0.7j * places)
    reflected = 1e-3 * (_ELEMENTS - places) * np.exp(-0.3j * places**2)
    gains = {
        "fully": np.sum(np.abs(incident) ** 2) * np.sum(np.abs(reflected) ** 2),
        "diagonal": np.sum(np.abs(incident * reflected)) ** 2,
    }
    power_w, taylor = 100.0, Taylor()
    for architecture, gain in gains.items():
        for tones, moment in _FOURTH_MOMENTS.items():
            received_w = power_w * gain
            best_a = taylor.k2_a_per_w * received_w + 1.5 * taylor.k4_a_per_w2 * moment * received_w**2
            channel = Channel(np.tile(incident, (tones, 1)), np.tile(reflected, (tones, 1)))
            found_a = solve(channel, power_w, architecture, method="sdr").i_dc
            case = f"current of {architecture} by sdr, with {tones} equal tones"
            yield Cited("Closed form for sdr", case, float(best_a), np.inf, _SDR_TOLERANCE), Ours.exactly(found_a)
